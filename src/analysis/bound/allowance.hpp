// What the searches for a bound share: the best bound so far, and when to stop.
#pragma once

#include <algorithm>

#include "runtime/monitor.hpp"

namespace commdet::analysis {

/// The right to go on searching: until a time, or for an amount of work that no machine or backend changes.
class Allowance {
 public:
  /// `work` is in steps of about a nanosecond, and may be infinite. A bound below `enough` ends the search.
  Allowance(const runtime::Monitor& monitor, double seconds, double work, double enough)
      : monitor_(monitor.until(monitor.seconds() + seconds)),
        began_(monitor.seconds()),
        seconds_(seconds),
        work_(work),
        enough_(enough) {}

  /// The same, with only this share of what is left.
  [[nodiscard]] Allowance part(double share) const {
    Allowance part(monitor_, share * (seconds_ - (monitor_.seconds() - began_)), share * (work_ - spent_),
                   enough_);
    part.best_ = best_;
    return part;
  }
  /// Takes over what a part has found and spent.
  void absorb(const Allowance& part) {
    spent_ += part.spent_;
    offer(part.best_);
  }

  /// Before so much work: throws runtime::TimeUp if nothing is left, and Cancelled.
  void spend(double work) {
    if (spent_ >= work_) throw runtime::TimeUp();
    spent_ += work;
    monitor_.check();
  }
  /// For the calling thread.
  void report() const {
    monitor_.report(std::min(1.0, std::max(spent_ / work_, (monitor_.seconds() - began_) / seconds_)));
  }
  [[nodiscard]] const runtime::Monitor& monitor() const { return monitor_; }

  /// The value must be a proved bound.
  void offer(double bound) { best_ = std::min(best_, bound); }
  [[nodiscard]] double best() const { return best_; }
  [[nodiscard]] double enough() const { return enough_; }
  [[nodiscard]] bool satisfied() const { return best_ < enough_; }

 private:
  runtime::Monitor monitor_;
  double began_;
  double seconds_;
  double work_;
  double enough_;
  double spent_ = 0;
  double best_ = HUGE_VAL;
};

}  // namespace commdet::analysis

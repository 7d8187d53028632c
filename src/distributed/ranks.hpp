// The collectives of processes that work on one graph, and their agreement on a failure.
//
// A rank that fails cannot take part in whatever the others do next, and they would wait for it for ever. So
// every collective starts with the same small all-gather, in which each rank says whether it is well. A rank
// that has failed makes just that one call, and all then throw its error. Whatever can fail, such as
// allocating a buffer, comes before that all-gather.
#pragma once

#include <array>
#include <cstring>
#include <functional>

#include "commdet/shares.hpp"
#include "runtime/monitor.hpp"
#include "runtime/types.hpp"

namespace commdet::distributed {

/// The indices from `first` to `last` - 1.
struct Range {
  Offset first = 0;
  Offset last = 0;

  [[nodiscard]] Offset size() const { return last - first; }
};
/// One for each rank.
using Ranges = std::vector<Range>;

/// Ranges of these sizes, end to end.
Ranges in_a_row(std::span<const Offset> sizes);

struct Traffic {
  /// That this rank has received.
  std::int64_t bytes = 0;
  std::int64_t collectives = 0;
};

class Ranks {
 public:
  /// A process on its own.
  Ranks() = default;
  explicit Ranks(Communicator& communicator);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return static_cast<int>(notices_.size()); }
  [[nodiscard]] bool takes_device_memory() const {
    return size() > 1 && communicator_->takes_device_memory();
  }

  /// Runs work, which may call the collectives. If it throws on any rank, this throws on all: the error of
  /// the lowest rank among those that failed first.
  void together(const std::function<void()>& work);

  /// Every rank's value.
  template <class T>
  std::vector<T> gather(const T& own) {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) <= sizeof(Notice::value));
    std::vector<T> all(notices_.size());
    Notice notice;
    std::memcpy(notice.value.data(), &own, sizeof own);
    share(notice);
    for (std::size_t r = 0; r < all.size(); ++r)
      std::memcpy(static_cast<void*>(&all[r]), notices_[r].value.data(), sizeof own);
    return all;
  }
  /// Wraps.
  std::int64_t sum(std::int64_t own);
  bool any(bool own) { return sum(own ? 1 : 0) != 0; }
  /// Element by element.
  std::vector<Offset> sum(std::vector<Offset> own);
  /// Sends values[r] to rank r, and returns what each has sent here.
  std::vector<Offset> all_to_all(std::span<const Offset> values);

  /// Sends the range sent[r] of `from` to rank r, and receives the range received[r] of `to` from it. A
  /// rank's own entries are passed over. The ranges count elements of `width` bytes.
  void exchange(const void* from, const Ranges& sent, void* to, const Ranges& received, std::size_t width);

  /// The values of rank 0.
  template <class T>
  void broadcast(std::vector<T>& values) {
    values.resize(gather(values.size()).front());
    Ranges sent(size(), {0, rank_ == 0 ? std::ssize(values) : 0});
    Ranges received(size());
    received.front() = {0, std::ssize(values)};
    exchange(values.data(), sent, values.data(), received, sizeof(T));
  }

  /// Sends the values to the rank `step` above, in a ring, and returns those of the rank `step` below. After
  /// the steps 1, 2, 4... below size(), something that each rank merges into its own has reached all.
  template <class T>
  std::vector<T> pass_on(const std::vector<T>& own, int step) {
    std::vector<T> theirs(gather(own.size())[neighbour(-step)]);
    exchange(own.data(), only(neighbour(step), std::ssize(own)), theirs.data(),
             only(neighbour(-step), std::ssize(theirs)), sizeof(T));
    return theirs;
  }
  [[nodiscard]] int neighbour(int step) const { return (rank_ + step + size()) % size(); }
  /// The first `count` elements for one rank, and none for the others.
  [[nodiscard]] Ranges only(int rank, Offset count) const;
  /// `count` elements in equal ranges.
  [[nodiscard]] Ranges evenly(Offset count) const;

  /// Each rank has a clock of its own, so the monitor must have no deadline, and the ranks check this one.
  void set_deadline(const runtime::Monitor& monitor, double seconds);
  /// Throws TimeUp on all ranks once the deadline has passed on any.
  void check_time();

  [[nodiscard]] const Traffic& traffic() const { return traffic_; }
  /// The part of it that went into sweeps of local moving, and their number. The mover keeps these.
  Traffic in_sweeps;
  std::int64_t sweeps = 0;

 private:
  enum class Health : std::int64_t {
    well,
    invalid_input,
    out_of_memory,
    device,
    timed_out,
    cancelled,
    other
  };
  struct Notice {
    Health health = Health::well;
    /// What gather() carries, or the length of an error's message.
    std::array<std::int64_t, 7> value{};
  };

  /// Throws if a rank has failed.
  void share(const Notice& own);
  void transfer(const void* from, const Ranges& sent, void* to, const Ranges& received, std::size_t width);
  /// For the exception that is being handled.
  void announce_failure();

  Communicator* communicator_ = nullptr;
  int rank_ = 0;
  std::vector<Notice> notices_ = std::vector<Notice>(1);
  std::vector<Communicator::Message> sends_;
  std::vector<Communicator::Message> receives_;
  std::size_t longest_message_ = 0;
  /// The ranks have agreed on a failure, or can no longer talk.
  bool ended_ = false;
  std::array<char, 2048> message_{};

  const runtime::Monitor* monitor_ = nullptr;
  double deadline_ = runtime::Monitor::kNever;
  Traffic traffic_;
};

}  // namespace commdet::distributed

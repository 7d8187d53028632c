// Finds exactly K connected communities.
//
//   1. Search. The number of communities rises with the resolution, but not evenly, and may skip K. Each
//      trial starts from the last one's partition, and then contracts small groups within its communities, so
//      that the next trial has a smaller graph. The search ends with K communities or a few more.
//   2. Merge the surplus. If a size limit keeps preventing that, balance the sizes as well.
//   3. Improve that by cycles on the whole graph, in which no move empties or founds a community.
#include "graph/labels.hpp"
#include "methods/hierarchy/hierarchy.hpp"
#include "methods/leiden/leiden.hpp"
#include "methods/problem.hpp"
#include "methods/steering/balance.hpp"
#include "methods/steering/merge_down.hpp"
#include "methods/steering/steering.hpp"

namespace commdet::methods {
namespace {

using engine::Partition;

/// Guesses the resolution for a number of communities, which grows roughly as a power of it.
class Bracket {
 public:
  void record(double resolution, double count, bool too_few) {
    (too_few ? below_ : above_) = {resolution, count};
  }
  void forget_above() { above_.reset(); }

  [[nodiscard]] double resolution_for(double count) const {
    constexpr double kLongestStep = 256;
    // The count grows a little faster than the square root of the resolution.
    constexpr double kPower = 1.7;
    if (below_ && above_) {
      const double share = std::log(count / below_->count) / std::log(above_->count / below_->count);
      return rounded(below_->resolution *
                     std::pow(above_->resolution / below_->resolution, std::clamp(share, 0.2, 0.8)));
    }
    const Trial& known = below_ ? *below_ : *above_;
    const double step = std::pow(count / known.count, kPower);
    return rounded(known.resolution *
                   (below_ ? std::clamp(step, 1.1, kLongestStep) : std::clamp(step, 1 / kLongestStep, 0.9)));
  }

  /// To 12 bits, so that the last bit of std::pow, in which hosts differ, does not matter.
  static double rounded(double resolution) {
    resolution = std::clamp(resolution, 1e-300, 1e300);
    const int shift = 11 - std::ilogb(resolution);
    return std::ldexp(std::round(std::ldexp(resolution, shift)), -shift);
  }

 private:
  struct Trial {
    double resolution;
    double count;
  };

  std::optional<Trial> below_;
  std::optional<Trial> above_;
};

/// A graph of groups of the vertices, and a partition of it.
struct Groups {
  engine::Level level;
  Buffer<Vertex> group_of;
  Partition partition;
};

class CountSearch {
 public:
  explicit CountSearch(const Call& call)
      : call_(call),
        engine_(call.engine),
        level_(call.problem.level),
        problem_(borrow(call.problem)),
        wanted_(*call.options.communities),
        effort_(call.options.effort.value_or(Effort::standard)),
        seeds_(call.options.seed) {}

  Outcome run(std::span<const Vertex> start) {
    // Balancing moves vertices at a loss, so merges alone get their chance first.
    constexpr int kAttemptsWithoutBalancing = 3;
    call_.begin("multilevel");
    check_reachable();
    Outcome best;
    for (int done = 0; done == 0 || wants_another(done, best.bound == wanted_, start.empty()); ++done) {
      Partition found = search(start);
      if (done >= kAttemptsWithoutBalancing && found.communities > wanted_ && call_.options.max_size)
        call_.monitor.in_time([&] { balance(call_, found, wanted_, seeds_.next()); });
      improve(found);
      const engine::Terms terms = engine_.terms(level_, found);
      const auto merit = [&](Vertex count, const engine::Terms& of) {
        return std::pair(-count, of.score(call_.problem.penalty));
      };
      if (done != 0 && merit(found.communities, terms) <= merit(best.bound, best.terms)) continue;
      best = {std::move(found.labels), found.communities, terms};
      call_.result.resolution = problem_.resolution;
      if (call_.options.levels) call_.result.levels = graph::nest(hierarchy_, best.labels.download());
    }
    if (best.bound == wanted_) return best;
    const Options& options = call_.options;
    throw InvalidInput("found no " + std::to_string(wanted_) + " connected communities" +
                       (options.max_size ? " within the size limit" : "") +
                       (options.fixed.empty() ? "" : " that keep the fixed labels") + "; the fewest were " +
                       std::to_string(best.bound) + ", and another seed or the effort best may find fewer");
  }

 private:
  void check_reachable() {
    if (wanted_ > level_.vertices) {
      throw InvalidInput("with the fixed labels there can be at most " + std::to_string(level_.vertices) +
                         " communities, not " + std::to_string(wanted_));
    }
    components_ = find_components(engine_, level_).communities;
    require_components(wanted_, components_);
  }

  /// A small graph gets several attempts, as it gets several starts without a count.
  bool wants_another(int done, bool reached, bool from_scratch) {
    constexpr int kAttemptsToReach = 12;
    constexpr int kAttemptsOfBest = 16;
    const bool best = effort_ == Effort::best;
    const int starts = from_scratch ? starts_for(preset_for(effort_, level_.size()), level_.size()) : 1;
    const int attempts =
        std::max(best ? kAttemptsOfBest * starts : starts, reached ? 1 : kAttemptsToReach * starts);
    const double seconds = call_.monitor.seconds();
    const double share = best && call_.options.time_limit ? seconds * (done + 1) / done / call_.time_limit
                                                          : static_cast<double>(done) / attempts;
    return share < 1 &&
           call_.monitor.in_time([&] { call_.nested ? call_.monitor.check() : call_.monitor.report(share); });
  }

  Leiden cycles(Effort effort, const LevelView& level) {
    return {engine_, problem_, call_.monitor, preset_for(effort, level.size()), seeds_.next()};
  }

  Partition connected(const LevelView& level, const Partition& partition) {
    return engine_.connected_components(level, partition.labels.data(), nullptr);
  }

  Partition upload(std::span<const Vertex> labels) {
    return engine_.partition(level_, Buffer<Vertex>::upload(engine_.memory(), labels));
  }

  /// Every component takes a community at any resolution, so the search leaves them out of its counts.
  [[nodiscard]] double beyond_components(double count) const { return count - components_ + 1; }

  /// Steps 1 and 2. Leaves the problem at the resolution that was found.
  Partition search(std::span<const Vertex> start) {
    Groups groups{{level_},
                  Buffer<Vertex>::upload(engine_.memory(), counting(level_.vertices)),
                  engine_.singletons(level_)};
    call_.monitor.in_time([&] { try_resolutions(groups); });
    // A start that is close is kept, as an update needs it to be.
    if (!start.empty()) {
      Partition given = connected(level_, upload(start));
      if (given.communities >= wanted_ &&
          beyond_components(given.communities) <= 2 * beyond_components(wanted_)) {
        call_.monitor.in_time([&] { merge_down(call_, problem_, level_, given, wanted_); });
        if (given.communities == wanted_) return given;
      }
    }
    Partition found = connected(groups.level, groups.partition);
    if (found.communities < wanted_) found = engine_.singletons(groups.level);
    regardless_of_time(call_, [&] { merge_down(call_, problem_, groups.level, found, wanted_); });
    return engine_.project(found, groups.group_of);
  }

  void try_resolutions(Groups& groups) {
    constexpr int kMostTrials = 24;
    const double wanted = beyond_components(wanted_);
    // The surplus that may end the search, as a share of what is wanted. More slack saves trials and leaves
    // more to the merges, which decide less well. It grows with each trial, and most with those on a large
    // graph.
    constexpr double kSlack = 0.01;
    constexpr double kSlackForAWholeGraph = 0.03;
    constexpr int kTrialsToBracket = 6;
    double slack = kSlack;
    Bracket bracket;
    problem_.set_resolution(Bracket::rounded(std::max(problem_.resolution, 1e-9)));
    for (int trial = 0; trial < kMostTrials; ++trial) {
      const LevelView& level = groups.level;
      if (trial == 0) {
        cycles(Effort::fast, level).solve(level, groups.partition);
      } else {
        cycles(Effort::standard, level).improve(level, groups.partition);
      }
      groups.partition = connected(level, groups.partition);
      const double count = beyond_components(groups.partition.communities);
      if (count >= wanted && count <= wanted * (1 + slack)) return;
      if (count >= wanted && trial + 1 == kMostTrials) return;
      bracket.record(problem_.resolution, count, count < wanted);
      slack += kSlack +
               kSlackForAWholeGraph * static_cast<double>(level.size()) / static_cast<double>(level_.size());
      // Trials are noisy, so an early one may have closed the bracket below the count.
      if (count < wanted && trial >= kTrialsToBracket) bracket.forget_above();
      if (count < wanted && trial >= 2) slack *= 1.25;
      const double next = bracket.resolution_for(wanted * (1 + slack / 2));
      contract_groups(groups, next);
      problem_.set_resolution(next);
    }
  }

  /// Goes on to a coarser graph while that leaves enough groups for each community.
  void contract_groups(Groups& groups, double next) {
    constexpr double kGroupsInACommunity = 16;
    constexpr int kMostSteps = 2;
    problem_.set_resolution(std::max(next, problem_.resolution));
    const double fewest = kGroupsInACommunity * beyond_components(wanted_) + components_;
    for (int step = 0; step < kMostSteps && groups.level.vertices > 2 * fewest; ++step) {
      const Partition refined =
          engine_.refine(groups.level, groups.partition, {seeds_.next(), problem_.penalty});
      if (refined.communities < fewest ||
          refined.communities > groups.level.vertices - groups.level.vertices / 8)
        return;
      groups.level = engine_.contract(problem_, groups.level, refined);
      groups.partition = engine_.lift(groups.partition, refined);
      engine_.compose(groups.group_of, refined.labels);
    }
  }

  /// Step 3. A cycle may cut a community in two, and merging the surplus may then lose more than it gained.
  void improve(Partition& best) {
    // A band of resolutions gives about this count. The cycles take its end that is nearer to the caller's.
    constexpr double kBand = 1.1;
    // On a large graph, a second cycle runs only if the first gained this share of the edges' weight.
    constexpr double kGainForAnother = 0.004;
    const double found_at = problem_.resolution;
    problem_.set_resolution(std::clamp(call_.problem.resolution, found_at / kBand, found_at * kBand));
    double score = engine_.terms(level_, best).score(problem_.penalty);
    const auto cycle = [&](bool settled) {
      Partition found = engine_.partition(
          level_, Buffer<Vertex>::copy_of(engine_.memory(), best.labels.data(), level_.vertices));
      Leiden leiden = cycles(Effort::standard, level_);
      leiden.keep_communities();
      if (call_.options.levels) leiden.record(hierarchy_);
      leiden.improve(level_, found, settled);
      found = connected(level_, found);
      merge_down(call_, problem_, level_, found, wanted_);
      const double reached = engine_.terms(level_, found).score(problem_.penalty);
      if (found.communities < wanted_ ||
          std::pair(-found.communities, reached) <= std::pair(-best.communities, score))
        return;
      best = std::move(found);
      score = reached;
    };
    call_.monitor.in_time([&] {
      const double before = score;
      cycle(false);
      const bool gained = score - before >= kGainForAnother * static_cast<double>(problem_.total);
      if (effort_ != Effort::fast && (gained || level_.size() <= kMediumGraph)) cycle(true);
    });
    problem_.set_resolution(found_at);
  }

  const Call& call_;
  engine::Engine& engine_;
  const LevelView& level_;
  /// At the resolution that is being tried.
  engine::Problem problem_;
  Vertex wanted_;
  Vertex components_ = 1;
  Effort effort_;
  Seeds seeds_;
  std::vector<std::vector<Vertex>> hierarchy_;
};

}  // namespace

Outcome with_count(const Call& call, std::span<const Vertex> start) { return CountSearch(call).run(start); }

}  // namespace commdet::methods

// How much work leiden does at each effort. The thresholds that trade its time for modularity are here, and
// the `ablation` benchmark measures each mechanism. Sizes count a level's arcs and vertices together.
//
// Elsewhere are the bound on the levels' memory (leiden.hpp), the search of Effort::best (memetic.cpp), and
// the rules within a sweep (engine/sweeps.hpp, moves.hpp and refinement.hpp).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "commdet/cluster.hpp"

namespace commdet::methods {

/// When local moving stops.
struct SweepLimit {
  int max_sweeps = 0;
  /// It also stops after a sweep in which at most this fraction of the vertices moved or wanted to.
  double moved_fraction = 0;
  /// See engine::Attention::parts. Fewer parts spare more reads of long rows, and miss more moves.
  int attention = 0;
};

/// A greedy pass coarsens a level by letting each vertex follow one arc. It takes a third of the time of
/// local moving, and the moves on the way up mend its mistakes, as long as one arc says much about a vertex.
struct Greedy {
  /// So it is used if the graph's mean weighted degree is below this many times its heaviest edge.
  double below_degree = 0;
  /// Rows longer than this many times the mean have no turn. A hub's best arc says the least about it, and
  /// hubs hold most of the arcs.
  double longest_row = 0;
  /// The passes end at this share of the graph's vertices. Local moving costs little from there on.
  double down_to = 0;
  /// Smaller groups are better ones, but make more levels; see engine::GainEvaluator::favouring_small.
  bool prefer_small = true;
};

struct Preset {
  const char* name = "";
  /// Before a level is aggregated. Coarser levels mend most of what is left undone, so this can be loose.
  SweepLimit down;
  /// On the way back up. Nothing follows these moves, so they go on for longer.
  SweepLimit up;
  Greedy greedy{};
  /// A level that starts from singletons and has this share of the graph's size is aggregated without
  /// refinement, as in Louvain. That saves a pass and shrinks it faster, but the coarser levels cannot split
  /// its communities again.
  double unrefined_share = INFINITY;
  /// Spends more on graphs whose communities are weak; see kDenseDegree and kMovedForPerturbing.
  bool weak_communities = false;
  /// Cycles after the first.
  int further_cycles = 0;
  /// They run only if the moves that ended the first gained this much, in units of modularity. A further
  /// cycle gains up to half of what they did.
  double gain_for_further_cycles = 0;
  /// The most independent runs, of which the best is kept; see starts_for().
  int max_starts = 1;
  /// In each cycle on a dense graph, the first level with at most kRestartShare of the graph's size is also
  /// solved afresh, up to so many times, and the best is kept.
  int coarse_restarts = 0;
  /// Ends by merging communities until no merge gains, which costs one more aggregation.
  bool merge_until_stable = true;
};

/// Up to this size a cycle takes about a millisecond. One alone is easily unlucky there, and more cost
/// little.
constexpr std::int64_t kSmallGraph = 1 << 14;
/// Up to this one it takes about ten, and updates and searches for a count can afford more.
constexpr std::int64_t kMediumGraph = 1 << 17;

constexpr Preset kFastSmall{.name = "fast_small",
                            .down = {.max_sweeps = 12},
                            .up = {.max_sweeps = 16},
                            .further_cycles = 1,
                            .merge_until_stable = false};
constexpr Preset kFast{
    .name = "fast",
    .down = {.max_sweeps = 2, .moved_fraction = 0.3, .attention = 32},
    .up = {.max_sweeps = 12, .moved_fraction = 0.05, .attention = 32},
    .greedy = {.below_degree = 16, .longest_row = 8, .down_to = 0.01, .prefer_small = false},
    .unrefined_share = 0.1,
    .merge_until_stable = false};
constexpr Preset kDefaultSmall{.name = "default_small",
                               .down = {.max_sweeps = 12},
                               .up = {.max_sweeps = 16},
                               .further_cycles = 2,
                               .max_starts = 6};
constexpr Preset kDefault{.name = "default",
                          .down = {.max_sweeps = 12, .moved_fraction = 0.2, .attention = 32},
                          .up = {.max_sweeps = 16, .moved_fraction = 0.002, .attention = 64},
                          .greedy = {.below_degree = 12, .longest_row = 1.5, .down_to = 0.1},
                          .unrefined_share = 1,
                          .weak_communities = true,
                          .further_cycles = 1,
                          .gain_for_further_cycles = 0.002};
/// With negative weights, few large communities form within a few sweeps, and which of them combine is the
/// hard part. One sweep a level and restarts keep that open for longer: on correlation matrices they gain
/// about 0.003, for half as much time again.
constexpr Preset kSigned{.name = "signed",
                         .down = {.max_sweeps = 1},
                         .up = kDefault.up,
                         .weak_communities = true,
                         .further_cycles = 1,
                         .gain_for_further_cycles = 0.002,
                         .coarse_restarts = 8};
inline constexpr std::array kPresets{kFastSmall, kFast, kDefaultSmall, kDefault};

/// Effort::best runs the default's cycles inside its memetic search.
constexpr const Preset& preset_for(Effort effort, std::int64_t size) {
  if (effort == Effort::fast) return size <= kSmallGraph ? kFastSmall : kFast;
  return size <= kSmallGraph ? kDefaultSmall : kDefault;
}

/// The smaller the graph, the more of the preset's starts it gets, so that all together stay under about a
/// millisecond.
constexpr int starts_for(const Preset& preset, std::int64_t size) {
  constexpr std::int64_t kSteps = 6;
  const std::int64_t steps = std::clamp<std::int64_t>(kSmallGraph / 2 / size, 1, kSteps);
  return static_cast<int>((steps * preset.max_starts + kSteps - 1) / kSteps);
}

/// Refinement has stalled if aggregating by community would remove this many times as many vertices. The
/// connected components of the communities then serve as the groups, or there would be too many levels.
constexpr std::int64_t kStalledRefinementDivisor = 8;

/// Vertices that pick at once do not see each other's groups, so a greedy pass has 2 to this power
/// sub-rounds.
constexpr int kGreedySubroundBits = 3;
/// After a greedy start, the further cycles run on the first level with at most this share of the vertices.
/// They gain there most of what they would on the whole graph.
constexpr double kFurtherCycleShare = 0.25;
/// The whole graph gets them too if its moves gained this much, since the greedy groups were then poor.
constexpr double kGainAfterPoorGroups = 0.02;

/// The restarts of a level together have at most the graph's size.
constexpr double kRestartShare = 0.125;

/// A coarse level is dense from this mean degree on, if it has also kept this share of the graph's size. Weak
/// communities first form there, and vertices that move at once then mislead each other, so sweeps have
/// 2^kDenseSubroundBits sub-rounds and go on for longer. At a lower resolution a few communities take the
/// lead, where many would freeze in a poor optimum.
constexpr std::int64_t kDenseDegree = 16;
constexpr double kUnshrunkLevel = 0.7;
constexpr int kDenseSubroundBits = 4;
constexpr double kDenseMovedFraction = 0.05;
constexpr double kDenseResolution = 0.9;

/// If at least this fraction of a dense graph's vertices moved at the end of the first cycle, its communities
/// are weak. Leiden::perturb then gains about 0.005, and takes half as long again.
constexpr double kMovedForPerturbing = 0.23;
/// It makes this many sweeps at this share of the resolution. From 0.3 to 0.8 gains alike.
constexpr int kPerturbingSweeps = 4;
constexpr double kPerturbingResolution = 0.5;

}  // namespace commdet::methods

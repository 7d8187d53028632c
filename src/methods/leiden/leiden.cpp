// The Leiden algorithm: V. A. Traag, L. Waltman and N. J. van Eck, "From Louvain to Leiden: guaranteeing
// well-connected communities", Scientific Reports 9, 5233 (2019).
//
// Moving single vertices soon gets stuck. So each community is refined into small connected groups, and the
// groups become the vertices of a coarser graph, on which a whole group can move at once. aggregate() has the
// paper's three phases in order. Two things come from multilevel graph partitioning instead: the first
// levels of a sparse graph are coarsened by one greedy pass each, and, as in a V-cycle, vertices move again
// on the way back up.
#include "methods/leiden/leiden.hpp"

#include "methods/leiden/small_levels.hpp"

namespace commdet::methods {
namespace {

using engine::Level;
using engine::Partition;

/// What a gain of all the edges' weight adds to SweepCounts::gain.
constexpr double kGainUnit = 0x1p40;

Offset memory_of(const LevelView& level) { return level_memory(level.vertices, level.arcs); }

bool breaks_a_cap(const engine::Columns& columns, const Partition& groups) {
  if (columns.capped == 0) return false;
  const std::vector<Weight> volumes = groups.extra_volumes.download();
  for (Vertex group = 0; group < groups.communities; ++group) {
    for (int column = columns.penalised; column < columns.count(); ++column) {
      if (volumes[columns.at(group, column)] > columns.cap(column)) return true;
    }
  }
  return false;
}

}  // namespace

void Leiden::cycle(const LevelView& level, Partition& partition, Start start, Descent descent) {
  std::optional<Aggregate> coarser = aggregate(level, partition, start, descent);
  if (!coarser) return;
  cycle_on(std::move(*coarser), partition, descent);
  move_up(level, partition, descent.counted);
}

void Leiden::cycle_or_free(Level level, Partition& partition, Start start, Descent descent) {
  std::optional<Aggregate> coarser = aggregate(level, partition, start, descent);
  if (!coarser) return;
  const bool kept = descent.held + memory_of(coarser->level) <= most_memory_held(memory_of(problem_.level));
  if (!kept) descent.held -= memory_of(std::exchange(level, {}));
  cycle_on(std::move(*coarser), partition, descent);
  if (kept) move_up(level, partition, descent.counted);
}

std::optional<Leiden::Aggregate> Leiden::aggregate(const LevelView& level, Partition& partition, Start start,
                                                   const Descent& descent) {
  if (recorded_ != nullptr) recorded_->resize(descent.depth);
  last_moves_ = {};

  // 1. Local moving: each vertex goes to the neighbouring community that gains most.
  const bool grouped = descent.greedy && group_greedily(level, partition);
  if (!grouped) move_down(level, partition, start, descent.depth);

  // 2. Refinement: each community is cut into connected groups.
  const bool unrefined =
      grouped || (start == Start::singletons && share_of(level) >= preset_.unrefined_share);
  if (unrefined && !grouped) engine_->compact(partition);
  Partition refined = unrefined ? Partition() : refine(level, partition);
  Partition& groups = unrefined ? partition : refined;
  if (groups.communities == level.vertices) {
    if (!unrefined && !keeps_communities_) partition = std::move(refined);
    return std::nullopt;
  }
  if (recorded_ != nullptr) recorded_->push_back(groups.labels.download());

  // 3. Aggregation: each group becomes a vertex, which starts in the community of its members.
  report(level);
  Level coarse = engine_->contract(problem_, level, groups);
  if (!unrefined) partition = engine_->lift(partition, groups);
  Buffer<Vertex> group_of = std::exchange(groups, {}).labels;
  if (unrefined) partition = engine_->singletons(coarse);
  const bool repeats = grouped && preset_.further_cycles != 0 &&
                       vertex_share_of(level) > kFurtherCycleShare &&
                       vertex_share_of(coarse) <= kFurtherCycleShare;
  const bool restarts = preset_.coarse_restarts != 0 &&
                        problem_.level.arcs >= kDenseDegree * problem_.level.vertices &&
                        share_of(level) > kRestartShare && share_of(coarse) <= kRestartShare;
  return Aggregate{std::move(coarse),
                   std::move(group_of),
                   unrefined ? Start::singletons : Start::partition,
                   grouped,
                   repeats,
                   restarts};
}

void Leiden::cycle_on(Aggregate coarser, Partition& partition, const Descent& descent) {
  const Descent below{descent.depth + 1, coarser.greedy, descent.held + memory_of(coarser.level),
                      coarser.repeats};
  try {
    on_level(coarser.level, partition, [&] {
      if (!coarser.repeats && !coarser.restarts)
        return cycle_or_free(std::move(coarser.level), partition, coarser.start, below);
      cycle(coarser.level, partition, coarser.start, below);
      if (coarser.restarts) restart(coarser.level, partition, below);
      if (coarser.repeats && last_moves_.gain >= preset_.gain_for_further_cycles) {
        for (int further = 0; further < preset_.further_cycles; ++further)
          cycle(coarser.level, partition, Start::settled, {.depth = below.depth, .held = below.held});
        repeated_coarsely_ = true;
      }
      coarser.level = {};
    });
  } catch (const runtime::TimeUp&) {
    partition = engine_->project(partition, coarser.group_of);
    throw;
  }
  partition = engine_->project(partition, coarser.group_of);
}

void Leiden::restart(const LevelView& level, Partition& partition, const Descent& descent) {
  double best = engine_->terms(level, partition).score(penalty_);
  for (int i = 1; i <= preset_.coarse_restarts && i * share_of(level) <= 1; ++i) {
    Partition trial = engine_->singletons(level);
    cycle(level, trial, Start::singletons, descent);
    const double score = engine_->terms(level, trial).score(penalty_);
    if (score <= best) continue;
    best = score;
    partition = std::move(trial);
  }
}

void Leiden::on_level(Level& level, Partition& partition, const std::function<void()>& work) {
  struct Restore {
    engine::Engine*& current;
    engine::Engine* before;
    ~Restore() { current = before; }
  } const restore{engine_, engine_};
  on_suitable_engine(*engine_, monitor_, problem_.level, level, partition, [&](engine::Engine& suitable) {
    engine_ = &suitable;
    work();
  });
}

void Leiden::solve(const LevelView& level, Partition& partition) {
  partition = engine_->singletons(level);
  repeated_coarsely_ = false;
  cycle(level, partition, Start::singletons, {.greedy = starts_greedily(), .counted = true});
}

Partition Leiden::solve(const LevelView& level) {
  Partition partition;
  solve(level, partition);
  return partition;
}

void Leiden::improve(const LevelView& level, Partition& partition, bool settled) {
  cycle(level, partition, settled ? Start::settled : Start::partition, {.counted = true});
}

void Leiden::follow_up(const LevelView& level, Partition& partition) {
  const Moves moves = last_moves_;
  if (preset_.weak_communities && moves.fraction >= kMovedForPerturbing &&
      level.arcs >= kDenseDegree * level.vertices)
    perturb(level, partition);
  if (moves.gain <
      (std::exchange(repeated_coarsely_, false) ? kGainAfterPoorGroups : preset_.gain_for_further_cycles))
    return;
  for (int further = 0; further < preset_.further_cycles; ++further) improve(level, partition, true);
}

void Leiden::settle(const LevelView& level, Partition& partition) { move_up(level, partition, true); }

void Leiden::move_up(const LevelView& level, Partition& partition, bool counted) {
  // Only under modularity without negative weights is it rare that a vertex with no cut arc gains by being
  // alone.
  const bool tracks = !problem_.counts_vertices && !level.is_signed;
  const engine::SweepCounts counts =
      move(level, partition, preset_.up, {.track_interior = tracks, .counted = counted});
  last_moves_ = {static_cast<double>(counts.moved) / level.vertices,
                 static_cast<double>(counts.gain) / kGainUnit};
}

void Leiden::perturb(const LevelView& level, Partition& partition) {
  Partition trial = engine_->partition(
      level, runtime::Buffer<Vertex>::copy_of(engine_->memory(), partition.labels.data(), level.vertices));
  move(level, trial, {kPerturbingSweeps}, {.counted = false}, kPerturbingResolution);
  settle(level, trial);
  if (engine_->terms(level, trial).score(penalty_) > engine_->terms(level, partition).score(penalty_))
    partition = std::move(trial);
}

double Leiden::share_of(const LevelView& level) const {
  return static_cast<double>(level.size()) / static_cast<double>(problem_.level.size());
}

double Leiden::vertex_share_of(const LevelView& level) const {
  return static_cast<double>(level.linked) / std::max(problem_.level.linked, 1);
}

bool Leiden::starts_greedily() const {
  const double mean_degree = 2 * static_cast<double>(problem_.total) / std::max(problem_.level.linked, 1);
  return problem_.weighs_degrees &&
         mean_degree < preset_.greedy.below_degree * static_cast<double>(problem_.heaviest);
}

bool Leiden::group_greedily(const LevelView& level, Partition& partition) {
  if (vertex_share_of(level) <= preset_.greedy.down_to) return false;
  report(level);
  Partition whole_graph;
  Partition groups = engine_->refine(
      level, whole_graph,
      {.seed = seeds_.next(),
       .penalty = penalty_,
       .subround_bits = kGreedySubroundBits,
       .longest_row =
           static_cast<Offset>(preset_.greedy.longest_row * static_cast<double>(level.arcs) / level.linked),
       .prefer_small = preset_.greedy.prefer_small});
  // Vertices that join at once can break a cap, or make a hub's group so heavy that they would gain by
  // leaving.
  const bool overshot =
      penalty_ * static_cast<double>(groups.heaviest) > 1 || breaks_a_cap(level.columns, groups);
  if (overshot || level.vertices - groups.communities <= level.linked / kStalledRefinementDivisor)
    return false;
  partition = std::move(groups);
  return true;
}

void Leiden::move_down(const LevelView& level, Partition& partition, Start start, std::size_t depth) {
  if (start == Start::settled) return;
  engine::MoveRules rules{.from_singletons = start == Start::singletons, .counted = false};
  SweepLimit limit = preset_.down;
  double resolution_factor = 1;
  const bool dense = level.arcs > kDenseDegree * level.vertices && share_of(level) > kUnshrunkLevel;
  if (preset_.weak_communities && dense && depth != 0 && rules.from_singletons) {
    rules.subround_bits = kDenseSubroundBits;
    limit.moved_fraction = std::min(limit.moved_fraction, kDenseMovedFraction);
    resolution_factor = kDenseResolution;
  }
  move(level, partition, limit, rules, resolution_factor);
}

engine::SweepCounts Leiden::move(const LevelView& level, Partition& partition, SweepLimit limit,
                                 engine::MoveRules rules, double resolution_factor) {
  report(level);
  rules.seed = seeds_.next();
  rules.penalty = penalty_ * resolution_factor;
  rules.keep_communities = keeps_communities_;
  rules.max_sweeps = limit.max_sweeps;
  rules.tolerance = static_cast<std::int64_t>(limit.moved_fraction * level.linked);
  if (!problem_.counts_vertices)
    rules.attention = {limit.attention, level.sparse.present() ? 0 : problem_.size_exponent};
  rules.gain_scale = kGainUnit / static_cast<double>(std::max<Weight>(problem_.total, 1));
  if (!level.is_signed) return engine_->move(level, partition, rules, monitor_);
  const auto before = Buffer<Vertex>::copy_of(engine_->memory(), partition.labels.data(), level.vertices);
  const engine::SweepCounts counts = engine_->move(level, partition, rules, monitor_);
  keep_connected(level, partition, before);
  return counts;
}

void Leiden::keep_connected(const LevelView& level, Partition& partition, const Buffer<Vertex>& before) {
  engine_->compact(partition);
  Partition parts = engine_->connected_components(level, partition.labels.data(), nullptr);
  if (parts.communities == partition.communities) return;
  const auto score = [&](const Partition& one) { return engine_->terms(level, one).score(penalty_); };
  partition = engine_->connected_components(level, before.data(), nullptr);
  if (score(parts) > score(partition)) partition = std::move(parts);
}

Partition Leiden::refine(const LevelView& level, Partition& partition) {
  report(level);
  Partition groups = engine_->refine(level, partition, {seeds_.next(), penalty_});
  const bool stalled = level.vertices - groups.communities <=
                       (level.vertices - partition.communities) / kStalledRefinementDivisor;
  if (stalled) return engine_->connected_components(level, partition.labels.data(), nullptr);
  return groups;
}

void Leiden::report(const LevelView& level) {
  // The steps to come are unknown, so the fraction closes in on 1 at the pace of a usual run.
  constexpr double kUsualPasses = 5;
  if (!reports_) return monitor_.check();
  monitor_.report(1 - std::exp(-work_done_ / kUsualPasses));
  work_done_ += share_of(level);
}

engine::Terms Leiden::merge_until_stable(const LevelView& level, Partition& parts) {
  reports_ = false;
  // On the graph of communities, a merge is the move of a vertex that is alone.
  Level coarse = engine_->contract(problem_, level, parts);
  Partition all_merges = engine_->singletons(coarse);
  engine::Terms terms;
  on_level(coarse, all_merges, [&] {
    Partition merged = engine_->singletons(coarse);
    while (move(coarse, merged, {}).moved != 0) {
      merged = engine_->connected_components(coarse, merged.labels.data(), nullptr);
      // keep_connected() may have undone the moves.
      if (merged.communities == coarse.vertices) break;
      engine_->compose(all_merges.labels, merged.labels);
      coarse = engine_->contract(problem_, coarse, merged);
      merged = engine_->singletons(coarse);
    }
    terms = engine_->terms(coarse, merged);
  });
  engine_->compose(parts.labels, all_merges.labels);
  return terms;
}

}  // namespace commdet::methods

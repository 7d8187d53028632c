// Coarsening as in Louvain's method, but at a resolution so high that no group grows large. The resolution
// falls whenever the graph stops shrinking, and the last step is partly undone, so that it ends near the
// number of groups that was asked for.
#include "methods/grouping.hpp"

#include <numeric>

namespace commdet::methods {
namespace {

using engine::Engine;
using engine::Level;
using engine::Partition;

/// 1 for each vertex that has an arc, else 0.
std::vector<Vertex> find_linked(Engine& engine, const LevelView& level) {
  const std::vector<Offset> begin = runtime::download(engine.memory(), level.begin, level.vertices);
  const std::vector<Offset> end = runtime::download(engine.memory(), level.end, level.vertices);
  std::vector<Vertex> linked(level.vertices);
  std::ranges::transform(begin, end, linked.begin(), [](Offset a, Offset b) { return a != b ? 1 : 0; });
  return linked;
}

Vertex sum_of(std::span<const Vertex> values) { return std::reduce(values.begin(), values.end()); }

Partition compacted(Engine& engine, const LevelView& level, std::span<const Vertex> labels) {
  Partition partition = engine.partition(level, Buffer<Vertex>::upload(engine.memory(), labels));
  engine.compact(partition);
  return partition;
}

/// The penalty at which one community of all vertices would neither gain nor lose: resolution 1, for
/// modularity.
double neutral_penalty(const Call& call) {
  const LevelView& level = call.problem.level;
  const Partition whole =
      call.engine.partition(level, Buffer<Vertex>::zeros(call.engine.memory(), level.vertices));
  return 2 * static_cast<double>(call.problem.total) /
         std::max(static_cast<double>(call.engine.terms(level, whole).squares), 1.0);
}

/// Small connected groups, compacted.
Partition group_once(const Call& call, const LevelView& level, double penalty, std::uint64_t seed) {
  // Without hubs, one greedy pass groups as well as local moving, in under half the time.
  constexpr Offset kMostForGreedy = 16;
  // Four sweeps take twice as long, and add under 0.001 of modularity.
  constexpr int kSweeps = 2;
  Engine& engine = call.engine;
  if (level.max_degree <= kMostForGreedy) {
    Partition whole_graph;
    return engine.refine(level, whole_graph, {seed, penalty});
  }
  Partition groups = engine.singletons(level);
  engine.move(
      level, groups,
      {.seed = seed, .penalty = penalty, .max_sweeps = kSweeps, .from_singletons = true, .counted = false},
      call.monitor);
  return engine.connected_components(level, groups.labels.data(), nullptr);
}

/// Dissolves groups into their vertices, the heaviest first, as long as at most `most` groups are linked.
Partition dissolve_heaviest(Engine& engine, const LevelView& level, const Partition& groups,
                            std::span<const Vertex> linked, Vertex most) {
  std::vector<Vertex> labels = groups.labels.download();
  std::vector<Vertex> sizes(groups.communities);
  std::vector<Vertex> lowest(groups.communities);
  for (Vertex v = level.vertices; v-- != 0;) {
    ++sizes[labels[v]];
    lowest[labels[v]] = v;
  }
  const std::vector<Weight> volumes = runtime::download(engine.memory(), groups.volume.data(), sizes.size());
  std::vector<Vertex> order = counting(groups.communities);
  std::erase_if(order, [&](Vertex group) { return sizes[group] == 1; });
  std::ranges::stable_sort(order, std::greater(), [&](Vertex group) { return volumes[group]; });
  Vertex room = most - sum_of(linked);
  for (const Vertex group : order) {
    if (sizes[group] - linked[group] > room) continue;
    room -= sizes[group] - linked[group];
    lowest[group] = kNone;
  }
  for (Vertex v = 0; v < level.vertices; ++v) labels[v] = lowest[labels[v]] == kNone ? v : lowest[labels[v]];
  return compacted(engine, level, labels);
}

/// Numbers the groups that have no arc last, and takes them out of the level.
Grouping set_components_aside(const Call& call, const LevelView& level, std::vector<Vertex> group_of) {
  std::vector<Vertex> linked = find_linked(call.engine, level);
  if (sum_of(linked) == 0) linked.front() = 1;
  const Vertex kept = sum_of(linked);
  std::vector<Vertex> number(level.vertices);
  for (Vertex group = 0, front = 0, back = kept; group < level.vertices; ++group)
    number[group] = linked[group] != 0 ? front++ : back++;
  for (Vertex& group : group_of) group = number[group];

  // They contract into one last vertex, which has no arc and so can be left off.
  for (Vertex& group : number) group = std::min(group, kept);
  Level rest = call.engine.contract(call.problem, level, compacted(call.engine, level, number));
  rest.vertices = kept;
  return {std::move(group_of), level.vertices, std::move(rest)};
}

}  // namespace

Grouping find_groups(const Call& call, Vertex most, Seeds seeds) {
  // At resolution r, a community's volume stays below about 1 / r of the whole. This lets a group grow to
  // that many times the mean.
  constexpr double kLargestGroup = 8;
  // The resolution falls by this factor after a step that leaves over half of the groups.
  constexpr double kEasing = 4;
  Engine& engine = call.engine;
  const engine::Problem& problem = call.problem;
  Vertex count = sum_of(find_linked(engine, problem.level));
  if (count <= most) return set_components_aside(call, simple_level(call), counting(problem.level.vertices));

  double penalty = std::max(neutral_penalty(call) * most / kLargestGroup, problem.penalty);
  Buffer<Vertex> group_of;
  Level level;
  for (const LevelView* fine = &problem.level; count > most; fine = &level) {
    call.monitor.report(static_cast<double>(most) / count);
    Partition groups = group_once(call, *fine, penalty, seeds.next());
    Level coarse = engine.contract(problem, *fine, groups);
    const std::vector<Vertex> linked = find_linked(engine, coarse);
    if (sum_of(linked) > count / 2) penalty /= kEasing;
    count = sum_of(linked);
    if (count < most) {
      coarse = {};
      groups = dissolve_heaviest(engine, *fine, groups, linked, most);
      coarse = engine.contract(problem, *fine, groups);
    }
    if (fine == &problem.level) {
      group_of = std::move(groups.labels);
    } else {
      engine.compose(group_of, groups.labels);
    }
    level = std::move(coarse);
  }
  return set_components_aside(call, level, group_of.download());
}

}  // namespace commdet::methods

// The multilevel scheme of graph partitioning, around any method: coarsen the graph, solve the small one,
// carry the solution back and improve it. The graph of groups keeps the volumes of the whole, so a partition
// of the groups has the same objective in both.
#include "methods/coarsen.hpp"

#include <numeric>

#include "methods/agglomerative/agglomerative.hpp"
#include "methods/finishing.hpp"
#include "methods/grouping.hpp"
#include "methods/hierarchy/hierarchy.hpp"
#include "methods/steering/merge_down.hpp"
#include "methods/steering/steering.hpp"

namespace commdet::methods {
namespace {

/// The number of communities that the method must find, besides the components that were set aside.
Vertex communities_among_groups(const Call& call, const Grouping& grouping) {
  const Vertex wanted = *call.options.communities;
  const Vertex aside = grouping.groups - grouping.level.vertices;
  require_components(wanted, aside + find_components(call.engine, grouping.level).communities);
  if (wanted <= grouping.groups) return wanted - aside;
  throw InvalidInput("coarsening leaves " + std::to_string(grouping.groups) + " groups, too few for " +
                     std::to_string(wanted) + " communities; raise coarsen");
}

/// Restates the dendrogram of the groups for their vertices: each group first forms at height 0.
void expand_dendrogram(const Call& call, const Grouping& grouping, std::span<const Vertex> sizes,
                       Vertex clustered, bool rate) {
  const Vertex n = call.problem.level.vertices;
  Result& result = call.result;
  std::vector<MergeStep> merges;
  merges.reserve(n);
  // For each node of the groups' dendrogram, the vertex that names it, and its size.
  std::vector<Vertex> names(grouping.groups, kNone);
  for (Vertex v = 0; v < n; ++v) {
    Vertex& name = names[grouping.group_of[v]];
    if (name == kNone) name = v;
    if (name != v) merges.push_back({name, v, 0});
  }
  names.resize(clustered);
  std::vector<Vertex> node_sizes(sizes.begin(), sizes.end());
  std::size_t made = merges.size();
  for (const Merge& row : result.dendrogram) {
    const bool first_is_kept = node_sizes[row.first] >= node_sizes[row.second];
    const Vertex kept = names[first_is_kept ? row.first : row.second];
    merges.push_back({kept, names[first_is_kept ? row.second : row.first], row.height});
    names.push_back(kept);
    node_sizes.push_back(node_sizes[row.first] + node_sizes[row.second]);
    // The other rows join what the method left apart.
    if (row.height < clustered) ++made;
  }
  result.dendrogram = to_dendrogram(std::span(merges).first(made), n);
  if (!rate) return;
  const std::vector<Weight> joined = joined_weights(call, merges);
  result.quality_by_step =
      rate_cuts(call, std::span(merges).first(made), joined, std::reduce(joined.begin(), joined.end()));
}

}  // namespace

Outcome coarsened(const Call& call, const GroupMethod& method) {
  engine::Engine& engine = call.engine;
  const engine::Problem& problem = call.problem;
  Result& result = call.result;
  Seeds seeds(call.options.seed);

  // 1. Cut the graph into small connected groups.
  call.monitor.begin("groups");
  Grouping grouping = find_groups(call, *call.options.coarsen, Seeds(seeds.next()));
  const Vertex clustered = grouping.level.vertices;
  std::vector<Vertex> sizes(grouping.groups);
  for (const Vertex group : grouping.group_of) ++sizes[group];
  sizes.resize(clustered);

  // 2. Run the method on the graph of groups. One that searches until its limit must leave time for step 3,
  // which takes about as long as step 1.
  Options options = call.options;
  if (options.communities) options.communities = communities_among_groups(call, grouping);
  const engine::Problem of_groups{problem, std::move(grouping.level)};
  Call inner = call.with(of_groups, options);
  inner.group_sizes = sizes;
  inner.hurried = true;
  inner.time_limit -= 2 * call.monitor.seconds();
  const Outcome found = method.run(inner);

  // 3. Carry its results back to the vertices.
  call.monitor.begin("vertices");
  std::vector<Vertex> community_of = found.labels.download();
  for (Vertex group = clustered; group < grouping.groups; ++group) community_of.push_back(group);
  std::vector<Vertex> labels = grouping.group_of;
  for (Vertex& label : labels) label = community_of[label];
  engine::Partition partition =
      engine.partition(problem.level, runtime::Buffer<Vertex>::upload(engine.memory(), labels));
  if (!method.steps_are_merges) {
    // The method did not see the penalty of the components that were set aside.
    const double unseen =
        problem.quality(engine.terms(problem.level, partition)) - problem.quality(found.terms);
    for (double& quality : result.quality_by_step) quality += unseen;
  }
  if (method.dendrogram) expand_dendrogram(call, grouping, sizes, clustered, method.steps_are_merges);

  // 4. Move single vertices.
  const engine::MoveRules rules = finishing_moves(problem.level, problem.penalty);
  call.monitor.in_time([&] { settle(call, engine, problem.level, partition, rules, Seeds(seeds.next())); });
  engine.compact(partition);
  if (call.options.communities) {
    // Moves that keep the count may cut a community in two. Its pieces then merge with their neighbours.
    regardless_of_time(call, [&] {
      engine::Partition parts = engine.connected_components(problem.level, partition.labels.data(), nullptr);
      merge_down(call, problem, problem.level, parts, *call.options.communities);
      partition = std::move(parts);
    });
  }
  if (method.forces) result.forces = find_forces(call, partition);
  const engine::Terms terms = engine.terms(problem.level, partition);
  return {std::move(partition.labels), partition.communities, terms};
}

MemoryUse coarsened_memory(const Dimensions& size, MemoryUse (*method)(const Dimensions&)) {
  Dimensions groups = size;
  groups.vertices = std::min<double>(size.vertices, *size.options.coarsen);
  groups.arcs = std::min(size.arcs, groups.vertices * groups.vertices);
  MemoryUse use = method(groups);
  // A level is held while the next is made.
  use.buffers =
      std::max(use.buffers + groups.level(), size.arc_bytes * size.arcs) + size.level() + 48 * size.vertices;
  if (size.options.method == Method::adclust) use.buffers = std::max(use.buffers, forces_bytes(size));
  use.heap += size.host_copy() + 160 * size.vertices;
  return use;
}

}  // namespace commdet::methods

// Clusters each community above a size again on its own, and so on: the hierarchy of graspologic's
// hierarchical_leiden, which GraphRAG uses.
//
// All communities of one depth are clustered in one run, as the disjoint union of their subgraphs. Each has a
// null model of its own, whose penalty is inverse to its total weight. Scaling its degrees by the root of
// that ratio lets one penalty serve them all.
#include <memory>

#include "graph/labels.hpp"
#include "methods/leiden/driver.hpp"
#include "methods/problem.hpp"
#include "methods/steering/steering.hpp"

namespace commdet::methods {
namespace {

/// `subgraph_of` is below `subgraphs`, or kNone for a vertex that has no edges.
void scale_by_subgraph(engine::Engine& engine, engine::Problem& problem, std::span<const Vertex> subgraph_of,
                       Vertex subgraphs) {
  HostColumns columns = HostColumns::of(engine, problem.level);
  const int exponent = finest_size_exponent(problem);
  for (std::vector<Weight>& degrees : std::span(columns.values).first(columns.layout.penalised)) {
    std::vector<double> factors(subgraphs);
    double all = 0;
    for (std::size_t v = 0; v < degrees.size(); ++v) {
      if (subgraph_of[v] != kNone) factors[subgraph_of[v]] += static_cast<double>(degrees[v]);
      all += static_cast<double>(degrees[v]);
    }
    for (double& factor : factors) {
      if (factor != 0) factor = std::ldexp(std::sqrt(all / factor), exponent - problem.size_exponent);
    }
    for (std::size_t v = 0; v < degrees.size(); ++v) {
      if (degrees[v] != 0)
        degrees[v] = std::llround(static_cast<double>(degrees[v]) * factors[subgraph_of[v]]);
    }
  }
  columns.store(engine, problem.level);
  problem.size_exponent = exponent;
  // The degrees have only grown. But above resolution 1 the shortcuts that rely on them need their true
  // scale.
  problem.weighs_degrees = problem.weighs_degrees && problem.resolution <= 1;
  problem.set_resolution(problem.resolution);
}

/// One cycle is enough for subgraphs, which are small beside the graph.
Outcome one_cycle(const Call& call, std::span<const Vertex> start) {
  const Offset size = call.problem.level.size();
  Preset preset = preset_for(call.options.effort.value_or(Effort::standard), size);
  preset.merge_until_stable = true;
  if (size > kSmallGraph) preset.further_cycles = 0;
  return leiden_with(call, start, preset);
}

/// Clusters a graph in which only the vertices that are `open` have edges. Once the others are many, they
/// become a single vertex, so that the cycles need not pass over them.
std::vector<Vertex> cluster_open(const Call& call, std::span<const Vertex> open) {
  if (std::ranges::count(open, kNone) <= std::ssize(open) / 4)
    return constrained(call, {}, one_cycle).labels.download();
  std::vector<Vertex> group_of(open.size());
  std::vector<Vertex> fixed(call.options.fixed.empty() ? 0 : 1, kNone);
  Vertex count = 1;
  for (std::size_t v = 0; v < open.size(); ++v) {
    if (open[v] == kNone) continue;
    group_of[v] = count++;
    if (!fixed.empty()) fixed.push_back(call.options.fixed[v]);
  }
  engine::Partition groups = call.engine.partition(
      call.problem.level, runtime::Buffer<Vertex>::upload(call.engine.memory(), group_of));
  call.engine.compact(groups);
  const engine::Problem problem = contracted(call, groups);
  Options options = call.options;
  options.fixed = fixed;
  return expanded(call, constrained(call.with(problem, options), {}, one_cycle), std::move(groups.labels))
      .labels.download();
}

}  // namespace

void subdivide(const Call& call, std::vector<Vertex> top) {
  call.monitor.begin("subdivide");
  Options options = call.options;
  options.resolution = call.result.resolution;
  options.communities = std::nullopt;
  options.max_size = std::nullopt;
  options.previous = {};
  if (options.effort == Effort::best) options.effort = Effort::standard;
  const auto n = static_cast<Vertex>(top.size());
  graph::DenseLabels current = graph::densify(top);
  std::vector<std::vector<Vertex>>& levels = call.result.levels = {std::move(top)};
  // For each vertex, the size of its community one depth up. One that is as large now has proved indivisible.
  std::vector<Vertex> size_above(n, INT32_MAX);
  std::unique_ptr<Reweighted> subgraphs;
  while (!call.monitor.timed_out()) {
    const std::vector<Vertex> sizes = graph::sizes_of(current);
    std::vector<Vertex> open = current.labels;
    Vertex closed = 0;
    for (Vertex v = 0; v < n; ++v) {
      const Vertex size = sizes[open[v]];
      if (std::exchange(size_above[v], size) != size && size > *options.split_above) continue;
      open[v] = kNone;
      ++closed;
    }
    if (closed == n || !call.monitor.in_time([&] { call.monitor.report(static_cast<double>(closed) / n); }))
      break;

    const auto selected = runtime::Buffer<Vertex>::upload(call.engine.memory(), open);
    subgraphs = std::make_unique<Reweighted>(call.with(call.problem, options),
                                             subgraphs ? subgraphs->graphs : call.graphs,
                                             engine::Reweighting{0, 1, selected.data(), 1});
    if (!subgraphs->problem.counts_vertices)
      scale_by_subgraph(call.engine, subgraphs->problem, open, current.count);
    std::vector<Vertex> parts = cluster_open(call.nested_with(subgraphs->problem, options), open);
    if (call.monitor.timed_out()) break;
    for (Vertex v = 0; v < n; ++v) parts[v] = open[v] != kNone ? current.count + parts[v] : current.labels[v];
    const Vertex before = std::exchange(current, graph::densify(parts)).count;
    if (current.count != before) levels.push_back(current.labels);
  }
  std::ranges::reverse(levels);
}

}  // namespace commdet::methods

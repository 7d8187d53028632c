// Clusters each community above a size again on its own, and so on: the hierarchy of graspologic's
// hierarchical_leiden, which GraphRAG uses.
//
// All communities of one depth are clustered in one run, as the disjoint union of their subgraphs. Each has a
// null model of its own, whose penalty is inverse to its total weight. Scaling its degrees by the root of
// that ratio lets one penalty serve them all.
//
// An update starts each depth from the previous hierarchy, and is at least as deep, so that levels match.
#include <memory>

#include "graph/labels.hpp"
#include "methods/leiden/driver.hpp"
#include "methods/problem.hpp"
#include "methods/steering/reach.hpp"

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

/// The previous communities of a depth within the present ones above it. A community that they do not divide
/// starts from single vertices.
std::vector<Vertex> start_below(const graph::DenseLabels& above, const graph::DenseLabels& previous) {
  std::vector<Vertex> start = graph::intersect(above.labels, with_new_alone(previous)).labels;
  std::vector<Vertex> first_part(above.count, kNone);
  std::vector<bool> divided(above.count);
  for (std::size_t v = 0; v < start.size(); ++v) {
    if (previous.labels[v] == kNone) continue;
    Vertex& first = first_part[above.labels[v]];
    if (first == kNone) first = start[v];
    if (first != start[v]) divided[above.labels[v]] = true;
  }
  for (Vertex v = 0; v < std::ssize(start); ++v) start[v] = divided[above.labels[v]] ? start[v] : ~v;
  return graph::densify(start).labels;
}

/// Brings the parts of the open communities up to the least size. The other vertices have no edges here, and
/// so take part as single ones.
graph::DenseLabels large_enough(const Call& call, const graph::DenseLabels& parts,
                                std::span<const Vertex> open) {
  std::vector<Vertex> labels = parts.labels;
  for (Vertex v = 0; v < std::ssize(open); ++v) labels[v] = open[v] == kNone ? ~v : labels[v];
  labels = with_least_size(call, upload(call, {graph::densify(labels).labels})).labels.download();
  for (Vertex v = 0; v < std::ssize(open); ++v) labels[v] = open[v] == kNone ? ~parts.labels[v] : labels[v];
  return graph::densify(labels);
}

/// The labels of the vertices whose community is to be clustered again, and kNone for the others.
/// `size_above` is the size of each vertex's community one depth up, and becomes the present one.
std::vector<Vertex> open_at(int depth, const graph::DenseLabels& current, std::vector<Vertex>& size_above,
                            const Reach& reach, Vertex split_above) {
  const std::vector<Vertex> sizes = graph::sizes_of(current);
  std::vector<bool> is_open(current.count);
  for (Vertex v = 0; v < std::ssize(size_above); ++v) {
    const Vertex size = sizes[current.labels[v]];
    // One that is as large as it was has proved indivisible. A kept community must be cut out of any.
    const bool divisible = std::exchange(size_above[v], size) != size && size > split_above;
    if ((divisible && !reach.keeps(v, depth)) || reach.is_due(v, depth)) is_open[current.labels[v]] = true;
  }
  std::vector<Vertex> open = current.labels;
  for (Vertex& label : open) label = is_open[label] ? label : kNone;
  return open;
}

}  // namespace

void subdivide(const Call& call, Reach reach, std::vector<Vertex> top) {
  call.monitor.begin("subdivide");
  Options options = call.options;
  options.resolution = call.result.resolution;
  options.communities = std::nullopt;
  options.max_size = std::nullopt;
  if (options.previous_levels.empty()) options.previous = {};
  if (options.effort == Effort::best) options.effort = Effort::standard;
  const auto n = static_cast<Vertex>(top.size());
  graph::DenseLabels current = graph::densify(top);
  std::vector<std::vector<Vertex>>& levels = call.result.levels = {std::move(top)};
  std::vector<Vertex> size_above(n, INT32_MAX);
  std::unique_ptr<Reweighted> subgraphs;
  for (int depth = 1; !call.monitor.timed_out(); ++depth) {
    constexpr const char* kNote =
        "the least size changed some communities that the change of the graph did not reach";
    if (options.min_size && reach.give_up_broken(depth - 1, current) &&
        std::ranges::count(call.result.notes, kNote) == 0)
      call.result.notes.emplace_back(kNote);
    const std::vector<Vertex> open = open_at(depth, current, size_above, reach, *options.split_above);
    const auto closed = static_cast<double>(std::ranges::count(open, kNone));
    if ((closed == n && depth >= reach.depths()) ||
        !call.monitor.in_time([&] { call.monitor.report(closed / n); }))
      break;

    const auto selected = runtime::Buffer<Vertex>::upload(call.engine.memory(), open);
    subgraphs = std::make_unique<Reweighted>(call.with(call.problem, options),
                                             subgraphs ? subgraphs->graphs : call.graphs,
                                             engine::Reweighting{0, 1, selected.data(), 1});
    if (!subgraphs->problem.counts_vertices)
      scale_by_subgraph(call.engine, subgraphs->problem, open, current.count);
    const Call within = call.nested_with(subgraphs->problem, options);
    const std::vector<Vertex> start =
        depth < reach.depths() ? start_below(current, reach.previous(depth)) : std::vector<Vertex>();
    graph::DenseLabels parts = reach.cluster(within, depth, open, current.labels, start, one_cycle);
    if (options.min_size) parts = large_enough(within, parts, open);
    if (call.monitor.timed_out()) break;
    const Vertex before = std::exchange(current, std::move(parts)).count;
    if (current.count != before || depth < reach.depths()) levels.push_back(current.labels);
  }
  std::ranges::reverse(levels);
}

}  // namespace commdet::methods

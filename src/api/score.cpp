#include "commdet/score.hpp"

#include "api/guard.hpp"
#include "api/options.hpp"
#include "api/score.hpp"
#include "cpu/device.hpp"
#include "engine/steps/validate.hpp"
#include "graph/agreement.hpp"
#include "graph/labels.hpp"
#include "graph/slices.hpp"

namespace commdet {
namespace {

void check_layer(const GraphView& graph, const Options& options) {
  cpu::Device device({.threads = 1});
  const engine::Level rows = engine::checked_rows(device, graph);
  const engine::RawWeights weights(graph);
  engine::check_neighbours(device, rows);
  engine::check_weights(device, rows.arcs, weights, options.negative.has_value());
  if (!graph.directed) engine::check_symmetry(device, rows, weights);
  for (Vertex v = 0; v < std::ssize(options.slice_of); ++v) {
    for (Offset arc = rows.begin[v]; arc < rows.end[v]; ++arc) {
      if (options.slice_of[rows.heads[arc]] != options.slice_of[v] && weights[arc] != 0)
        graph::refuse_edge_between_slices(v);
    }
  }
  if (!options.bipartite) return;
  constexpr std::uint8_t kSource = 1;
  constexpr std::uint8_t kTarget = 2;
  std::vector<std::uint8_t> sides(rows.vertices);
  for (Vertex v = 0; v < rows.vertices; ++v) {
    for (Offset arc = rows.begin[v]; arc < rows.end[v]; ++arc) {
      if (weights[arc] == 0) continue;
      sides[v] |= kSource;
      sides[rows.heads[arc]] |= kTarget;
    }
  }
  const auto both = std::ranges::find(sides, kSource | kTarget);
  if (both != sides.end()) graph::refuse_both_sides(static_cast<Vertex>(both - sides.begin()));
}

/// Communities that may overlap.
struct Cover {
  /// Pairs of a vertex and a community, in rising order.
  std::vector<std::pair<Vertex, std::size_t>> memberships;
  std::vector<std::vector<Vertex>> communities;

  explicit Cover(std::span<const std::vector<Vertex>> given) {
    for (std::vector<Vertex> members : given) {
      if (members.empty()) continue;
      std::ranges::sort(members);
      members.erase(std::unique(members.begin(), members.end()), members.end());
      if (members[0] < 0)
        throw InvalidInput("a community has the negative member " + std::to_string(members[0]));
      for (const Vertex v : members) memberships.emplace_back(v, communities.size());
      communities.push_back(std::move(members));
    }
    std::ranges::sort(memberships);
  }
};

/// The mean over the communities of `from` of the F1 score with their best match in `to`.
double mean_best_f1(const Cover& from, const Cover& to) {
  std::vector<double> shared(to.communities.size());
  std::vector<std::size_t> met;
  double sum = 0;
  for (const std::vector<Vertex>& members : from.communities) {
    for (const Vertex v : members) {
      auto at = std::ranges::lower_bound(to.memberships, std::pair(v, std::size_t{0}));
      for (; at != to.memberships.end() && at->first == v; ++at) {
        if (shared[at->second]++ == 0) met.push_back(at->second);
      }
    }
    double best = 0;
    for (const std::size_t other : met) {
      const auto sizes = static_cast<double>(members.size() + to.communities[other].size());
      best = std::max(best, 2 * std::exchange(shared[other], 0) / sizes);
    }
    met.clear();
    sum += best;
  }
  return sum / static_cast<double>(from.communities.size());
}

}  // namespace

void api::check_for_scoring(const GraphView& graph, const Options& options) {
  engine::check_sizes(graph);
  check_options(options, graph.vertices(), graph.directed);
  for (std::size_t i = 0; i <= options.layers.size(); ++i) {
    const GraphView& layer = i == 0 ? graph : options.layers[i - 1];
    if (layer.memory != Memory::host) throw InvalidInput("scoring labels needs a graph in host memory");
    if (layer.vertices() != 0) graph::in_layer(i, [&] { check_layer(layer, options); });
  }
}

double modularity(const GraphView& graph, std::span<const Vertex> labels, double resolution) {
  return quality(graph, labels, {.resolution = resolution});
}

double quality(const GraphView& graph, std::span<const Vertex> labels, const Options& options) try {
  api::check_for_scoring(graph, options);
  if (std::ssize(labels) != graph.vertices()) {
    throw InvalidInput("there are " + std::to_string(labels.size()) + " labels for " +
                       std::to_string(graph.vertices()) + " vertices");
  }
  const graph::DenseLabels dense = graph::densify(labels);
  return graph::quality_lines(graph, dense.labels, dense.count, options).objective.at(options.resolution);
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

Agreement compare(std::span<const Vertex> labels, std::span<const Vertex> truth) try {
  if (labels.size() != truth.size()) {
    throw InvalidInput("cannot compare " + std::to_string(labels.size()) + " labels with " +
                       std::to_string(truth.size()));
  }
  return graph::agreement_of(labels, truth, true);
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

Agreement compare_groups(std::span<const std::vector<Vertex>> found,
                         std::span<const std::vector<Vertex>> truth) try {
  const Cover first(found);
  const Cover second(truth);
  for (const Cover* cover : {&first, &second}) {
    const auto twice =
        std::ranges::adjacent_find(cover->memberships, {}, &std::pair<Vertex, std::size_t>::first);
    if (twice != cover->memberships.end()) throw runtime::VertexError(twice->first, "is in two communities");
  }
  std::vector<Vertex> labels;
  std::vector<Vertex> true_labels;
  auto other = second.memberships.begin();
  for (const auto& [v, community] : first.memberships) {
    while (other != second.memberships.end() && other->first < v) ++other;
    if (other == second.memberships.end() || other->first != v) continue;
    labels.push_back(static_cast<Vertex>(community));
    true_labels.push_back(static_cast<Vertex>(other->second));
  }
  if (labels.empty() && first.memberships.size() + second.memberships.size() != 0)
    throw InvalidInput("the two partitions have no vertex in common");
  return graph::agreement_of(labels, true_labels, true);
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

double best_match_f1(std::span<const std::vector<Vertex>> found,
                     std::span<const std::vector<Vertex>> truth) try {
  const Cover first(found);
  const Cover second(truth);
  if (first.communities.empty() || second.communities.empty())
    return first.communities.size() == second.communities.size() ? 1 : 0;
  return (mean_best_f1(first, second) + mean_best_f1(second, first)) / 2;
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

}  // namespace commdet

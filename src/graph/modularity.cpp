#include "graph/modularity.hpp"

#include <numeric>
#include <vector>

#include "graph/slices.hpp"

namespace commdet::graph {
namespace {

using Sum = long double;

/// One layer's edges of one sign, by their magnitudes.
struct EdgeSums {
  Degrees degrees;
  /// Of the degrees, and of those arcs among them that leave a community.
  Sum total = 0;
  Sum cut = 0;

  /// With each edge counted once.
  [[nodiscard]] Sum inside() const { return (total - cut) / (degrees.in.empty() ? 2 : 1); }

  /// If the degrees are summed by community.
  [[nodiscard]] QualityLine modularity() const {
    if (total == 0) return {};
    const std::vector<Sum>& in = degrees.arriving();
    const Sum arriving = std::accumulate(in.begin(), in.end(), Sum{0});
    const auto expected = [&](Sum a, Sum b) { return (a / arriving) * (b / total); };
    return {1 - cut / total,
            std::inner_product(in.begin(), in.end(), degrees.out.begin(), Sum{0}, std::plus(), expected)};
  }
};

/// Vertex v's degrees go to `place_of(v)`, which is below `places`.
template <class PlaceOf>
EdgeSums sum_edges(const GraphView& graph, Sign sign, std::span<const Vertex> labels, Vertex places,
                   const PlaceOf& place_of) {
  EdgeSums sums{{std::vector<Sum>(places), std::vector<Sum>(graph.directed ? places : 0)}};
  const auto sum_rows = [&](auto offsets, auto weights) {
    Sum cut = 0;
    for (Vertex v = 0; v < std::ssize(labels); ++v) {
      if (offsets[v] == offsets[v + 1]) continue;
      Sum degree = 0;
      for (auto arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
        const Vertex u = graph.neighbours[arc];
        const Sum weight = std::max(static_cast<int>(sign) * (weights.empty() ? 1.0 : weights[arc]), 0.0);
        degree += u == v && !graph.directed ? 2 * weight : weight;
        cut += weight * static_cast<int>(labels[u] != labels[v]);
        if (graph.directed) sums.degrees.in[place_of(u)] += weight;
      }
      sums.degrees.out[place_of(v)] += degree;
    }
    return cut;
  };
  sums.cut = std::visit(sum_rows, graph.offsets, graph.weights);
  sums.total = checked_total(std::accumulate(sums.degrees.out.begin(), sums.degrees.out.end(), Sum{0}));
  return sums;
}

/// The ordered pairs inside communities, where a vertex counts for its weight.
Sum ordered_pairs(std::span<const Vertex> labels, Vertex communities, std::span<const double> weights) {
  std::vector<Sum> sizes(communities);
  for (std::size_t v = 0; v < labels.size(); ++v) sizes[labels[v]] += weights.empty() ? 1 : weights[v];
  Sum pairs = 0;
  for (const Sum size : sizes) pairs += size * (size - 1);
  return pairs;
}

}  // namespace

QualityLines quality_lines(const GraphView& graph, std::span<const Vertex> labels, Vertex communities,
                           const Options& options) {
  if (!options.slice_of.empty()) {
    const EdgeSums sums =
        sum_edges(graph, Sign::positive, labels, static_cast<Vertex>(labels.size()), std::identity());
    return multislice_lines(sums.degrees, sums.inside(), labels, communities, options);
  }
  const bool potts = options.objective == Objective::constant_potts;
  const Sum pairs = potts ? ordered_pairs(labels, communities, options.vertex_weights) : 0;
  const auto sums_of = [&](const GraphView& layer, Sign sign) {
    return sum_edges(layer, sign, labels, communities, [&](Vertex v) { return labels[v]; });
  };
  QualityLines lines;
  const auto add = [&](const EdgeSums& sums, Sum in_modularity, Sum in_potts) {
    const QualityLine line = sums.modularity();
    lines.modularity.reward += in_modularity * line.reward;
    lines.modularity.charge += in_modularity * line.charge;
    lines.objective.reward += in_potts * sums.inside();
  };
  for (std::size_t i = 0; i <= options.layers.size(); ++i) {
    const Sum weight = layer_weight(options, i);
    const EdgeSums positive = sums_of(i == 0 ? graph : options.layers[i - 1], Sign::positive);
    lines.objective.charge += weight * pairs / (graph.directed ? 1 : 2);
    if (!options.negative) {
      add(positive, weight, weight);
      continue;
    }
    const EdgeSums negative = sums_of(graph, Sign::negative);
    add(positive, sign_weight(*options.negative, Sign::positive, positive.total, negative.total), 1);
    add(negative, sign_weight(*options.negative, Sign::negative, positive.total, negative.total), -1);
  }
  if (!potts) lines.objective = lines.modularity;
  return lines;
}

}  // namespace commdet::graph

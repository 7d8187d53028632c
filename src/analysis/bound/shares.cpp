#include "analysis/bound/shares.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace commdet::analysis {
namespace {

/// The greatest power of two that divides a positive number.
double lowest_bit_of(double value) {
  int exponent = 0;
  const auto mantissa = static_cast<std::uint64_t>(std::ldexp(std::frexp(value, &exponent), 53));
  return std::ldexp(static_cast<double>(mantissa & -mantissa), exponent - 53);
}

/// In units of the weights' common power of two, let m be their total. Then m^2 Q is a whole number less the
/// resolution times another. Without direction that holds for 2 m^2 Q: the volumes sum to 2 m, so the sum of
/// their squares is even.
double step_between_values(double units, double resolution, bool directed) {
  constexpr double kExactBelow = 0x1p24;
  if (!(units < kExactBelow)) return 0;
  return (resolution == 0 ? 1 : std::min(1.0, lowest_bit_of(resolution))) /
         (units * units * (directed ? 1 : 2));
}

}  // namespace

Shares::Shares(const GraphView& graph, double given_resolution)
    : resolution(given_resolution),
      rounding_(0x1p-49 * static_cast<double>(graph.vertices() + std::ssize(graph.neighbours) + 16)) {
  const auto offsets = std::get<0>(graph.offsets);
  const auto given = std::get<0>(graph.weights);
  const int exponent = given.empty() ? 0 : -std::ilogb(std::ranges::max(given));
  const auto weight_of = [&](Offset arc) { return given.empty() ? 1 : std::ldexp(given[arc], exponent); };
  const auto reverse_of = [&](Vertex v, Vertex u) -> Offset {
    const auto row = graph.neighbours.subspan(offsets[u], offsets[u + 1] - offsets[u]);
    const auto at = std::ranges::lower_bound(row, v);
    return at != row.end() && *at == v ? offsets[u] + (at - row.begin()) : -1;
  };
  std::vector<double> leaving(graph.vertices());
  std::vector<double> entering(graph.vertices());
  double total = 0;
  double unit = 1;
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    for (Offset arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      const Vertex u = graph.neighbours[arc];
      if (!graph.directed && u < v) continue;
      const double weight = weight_of(arc);
      total += weight;
      unit = weight == 0 ? 0 : std::min(unit, lowest_bit_of(weight));
      leaving[v] += weight;
      entering[u] += weight;
      const Offset reverse = graph.directed ? reverse_of(v, u) : -1;
      if (u == v || (u < v && reverse >= 0)) continue;
      edges.push_back({v, u});
      weights.push_back(weight + (reverse >= 0 ? weight_of(reverse) : 0));
    }
  }

  std::vector<Vertex> number(graph.vertices());
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    const double both = leaving[v] + entering[v];
    number[v] = both == 0 ? kNone : vertices();
    if (both == 0) continue;
    out.push_back((graph.directed ? leaving[v] : both / 2) / total);
    in.push_back((graph.directed ? entering[v] : both / 2) / total);
  }
  std::size_t kept = 0;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    // A weight may be too small for a double beside the heaviest.
    if (!std::isnormal(weights[e] / total)) continue;
    edges[kept] = {number[edges[e].source], number[edges[e].target]};
    weights[kept++] = weights[e] / total;
  }
  edges.resize(kept);
  weights.resize(kept);
  step = total == 0 ? 0 : step_between_values(total / unit, resolution, graph.directed);
}

double Shares::plain_bound() const {
  return 1 - resolution * std::inner_product(out.begin(), out.end(), in.begin(), 0.0);
}

}  // namespace commdet::analysis

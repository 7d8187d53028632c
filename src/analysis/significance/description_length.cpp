#include "analysis/significance/description_length.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "graph/labels.hpp"
#include "runtime/types.hpp"

namespace commdet::analysis {
namespace {

double log_factorial(double n) {
#ifdef __linux__
  int sign = 0;  // std::lgamma would write it to a global, which is a race between threads
  return lgamma_r(n + 1, &sign);
#else
  return std::lgamma(n + 1);
#endif
}
double log_binomial(double n, double k) { return log_factorial(n) - log_factorial(k) - log_factorial(n - k); }

/// The integral of t / (e^t - 1) from 0 to v.
double debye_integral(double v) {
  if (v < 0.1) return v * (1 - v / 4 + v * v / 36 - std::pow(v, 4) / 3600);
  double tail = 0;
  for (int k = 1; k * v < 40; ++k) tail += std::exp(-k * v) * (v / k + 1.0 / k / k);
  return std::numbers::pi * std::numbers::pi / 6 - tail;
}

/// Of the number of ways to write a large `sum` with at most so many parts. For any but very few parts, it is
/// Szekeres's formula, as in T. P. Peixoto, Physical Review E 95, 012317 (2017).
double log_of_many_partitions(double sum, double parts) {
  parts = std::min(parts, sum);
  if (parts < std::pow(sum, 0.25)) return log_binomial(sum - 1, parts - 1) - log_factorial(parts);
  const double u = parts / std::sqrt(sum);
  double v = u;
  for (int i = 0; i < 64; ++i) v = u * std::sqrt(debye_integral(v));
  const double factor =
      v / (std::sqrt(8.0) * std::numbers::pi * u * std::sqrt(1 - (1 + u * u / 2) * std::exp(-v)));
  return std::log(factor / sum) + std::sqrt(sum) * (2 * v / u - u * std::log1p(-std::exp(-v)));
}

struct Block {
  Offset size = 0;
  Offset volume = 0;
  Offset inside = 0;
};

/// The sum over the blocks of the logarithm of the ways to share the volume among the members.
double log_degree_sequences(std::vector<Block> blocks) {
  constexpr Offset kCountedBelow = 10000;
  double sum = 0;
  Offset most = 0;
  for (const Block& block : blocks) most = std::max(most, block.volume < kCountedBelow ? block.volume : 0);
  // By volume, the ways with at most `parts` parts, which rises with the sizes.
  std::vector<double> ways(most + 1);
  ways[0] = 1;
  Offset parts = 0;
  std::ranges::sort(blocks, {}, [](const Block& block) { return std::pair(block.size, block.volume); });
  for (const Block& block : blocks) {
    if (block.volume >= kCountedBelow) {
      sum += log_of_many_partitions(static_cast<double>(block.volume), static_cast<double>(block.size));
      continue;
    }
    while (parts < std::min(block.size, most)) {
      for (Offset volume = ++parts; volume <= most; ++volume) ways[volume] += ways[volume - parts];
    }
    sum += std::log(ways[block.volume]);
  }
  return sum;
}

/// Without the terms that no partition changes.
double description_length(const GraphView& graph, const graph::DenseLabels& partition) {
  const auto offsets = std::get<0>(graph.offsets);
  std::vector<Block> blocks(partition.count);
  std::vector<std::pair<Vertex, Offset>> degrees;
  degrees.reserve(partition.labels.size());
  for (const Vertex label : partition.labels) degrees.emplace_back(label, 0);
  double inside = 0;
  double between = 0;
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    for (const Vertex u : graph.neighbours.subspan(offsets[v], offsets[v + 1] - offsets[v])) {
      if (!graph.directed && u < v) continue;
      ++degrees[v].second;
      ++degrees[u].second;
      const bool stays = partition.labels[v] == partition.labels[u];
      ++(stays ? inside : between);
      blocks[partition.labels[v]].inside += stays ? 1 : 0;
    }
  }

  // The partition, and each community's degrees. The factorials of the sizes cancel between the two.
  const double count = partition.count;
  double length = log_binomial(static_cast<double>(graph.vertices()) - 1, count - 1);
  std::ranges::sort(degrees);
  for (std::size_t i = 0, alike = 0; i < degrees.size(); ++i) {
    alike = i != 0 && degrees[i] == degrees[i - 1] ? alike + 1 : 1;
    length -= std::log(static_cast<double>(alike));
    ++blocks[degrees[i].first].size;
    blocks[degrees[i].first].volume += degrees[i].second;
  }
  length += log_degree_sequences(blocks);
  // The numbers of edges within and between the communities, and the graph given all that.
  length += log_binomial(count + inside - 1, inside);
  if (count > 1)
    length +=
        std::log(inside + between + 1) + between * std::log(count * (count - 1) / 2) - log_factorial(between);
  for (const Block& block : blocks) {
    const auto edges = static_cast<double>(block.inside);
    length +=
        log_factorial(static_cast<double>(block.volume)) - edges * std::numbers::ln2 - log_factorial(edges);
  }
  return length;
}

}  // namespace

double description_gain(const GraphView& graph, std::span<const Vertex> labels) {
  if (labels.empty()) return 0;
  return description_length(graph, {std::vector<Vertex>(labels.size()), 1}) -
         description_length(graph, graph::densify(labels));
}

}  // namespace commdet::analysis

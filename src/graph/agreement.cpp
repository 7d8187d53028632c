#include "graph/agreement.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "graph/labels.hpp"

namespace commdet::graph {
namespace {

/// A partition's entropy, and the number of pairs of vertices that share a community.
struct Spread {
  double entropy = 0;
  double pairs = 0;
};

Spread spread_of(const DenseLabels& partition) {
  Spread spread;
  for (const double size : sizes_of(partition)) {
    const double share = size / static_cast<double>(partition.labels.size());
    spread.entropy -= share * std::log(share);
    spread.pairs += size * (size - 1) / 2;
  }
  return spread;
}

/// What two communities of these sizes add to the mutual information, if their members are drawn at random
/// from n. The number that they share is hypergeometric, and is followed from its mode until it is
/// negligible.
double expected_term(double a, double b, double n) {
  constexpr double kNegligible = 1e-18;
  const double mode = std::floor((a + 1) * (b + 1) / (n + 2));
  const auto rise_after = [&](double k) { return (a - k) * (b - k) / ((k + 1) * (n - a - b + k + 1)); };
  double chances = 0;
  double sum = 0;
  const auto add = [&](double k, double chance) {
    chances += chance;
    if (k != 0) sum += chance * k / n * std::log(k * n / (a * b));
  };
  double k = mode;
  for (double chance = 1; chance > kNegligible; chance *= rise_after(k++)) add(k, chance);
  k = mode;
  for (double chance = 1; k > std::max(0.0, a + b - n) && chance > kNegligible;) {
    chance /= rise_after(--k);
    add(k, chance);
  }
  return sum / chances;
}

/// N. X. Vinh, J. Epps and J. Bailey, Journal of Machine Learning Research 11, 2837 (2010). Communities of
/// one size count alike, and a partition has few distinct sizes.
double expected_mutual_information(const DenseLabels& first, const DenseLabels& second) {
  const auto count_sizes = [](const DenseLabels& partition) {
    std::map<Vertex, double> counts;
    for (const Vertex size : sizes_of(partition)) ++counts[size];
    return counts;
  };
  const std::map<Vertex, double> of_second = count_sizes(second);
  double sum = 0;
  for (const auto& [a, times_a] : count_sizes(first)) {
    for (const auto& [b, times_b] : of_second)
      sum += times_a * times_b * expected_term(a, b, static_cast<double>(first.labels.size()));
  }
  return sum;
}

}  // namespace

Agreement agreement_of(std::span<const Vertex> first, std::span<const Vertex> second, bool ami_wanted) {
  const DenseLabels one = densify(first);
  const DenseLabels other = densify(second);
  const auto vertices = static_cast<Vertex>(first.size());
  if (one.labels == other.labels) return {1, 1, 1, 1, 0, vertices};
  const Spread a = spread_of(one);
  const Spread b = spread_of(other);
  const Spread both = spread_of(intersect(first, second));
  const double n = vertices;
  const double pairs = n * (n - 1) / 2;
  const double by_chance = a.pairs * b.pairs / pairs;
  const double mutual = a.entropy + b.entropy - both.entropy;
  const double mean_entropy = (a.entropy + b.entropy) / 2;
  const double expected = ami_wanted ? expected_mutual_information(one, other) : 0;
  return {.nmi = std::max(0.0, mutual / mean_entropy),
          .rand = 1 - (a.pairs + b.pairs - 2 * both.pairs) / pairs,
          .adjusted_rand = (both.pairs - by_chance) / ((a.pairs + b.pairs) / 2 - by_chance),
          .ami = ami_wanted ? (mutual - expected) / (mean_entropy - expected) : 0,
          .vi = both.entropy - mutual,
          .vertices = vertices};
}

}  // namespace commdet::graph

// An objective in fixed point, and the graph on which it is to be maximised.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/level.hpp"
#include "graph/objective.hpp"

namespace commdet::engine {

/// The two terms of the objective for one partition, as exact integers.
struct Terms {
  Weight cut = 0;
  /// The sum of volume[k] * volume[k ^ partner] over all communities and penalised columns, less
  /// that over the attracting ones.
  __int128_t squares = 0;

  /// Higher is better. Only differences mean anything.
  [[nodiscard]] double score(double penalty) const {
    return -static_cast<double>(cut) - penalty / 2 * static_cast<double>(squares);
  }
  bool operator==(const Terms&) const = default;
};

/// A partition of a caller's graph, on the weights as they were given.
struct Score {
  long double total = 0;
  /// The weight inside communities, and its share of the total.
  long double inside = 0;
  long double coverage = 0;
  /// The share that the configuration model expects.
  long double expected = 0;

  [[nodiscard]] long double modularity(double resolution) const { return coverage - resolution * expected; }
};

/// How an objective is computed on integer weights. Each objective is, up to a constant and a scale,
///
///     -Terms::cut - penalty / 2 * Terms::squares.
struct FixedObjective {
  double penalty = 0;
  /// An extreme penalty is capped so that gains fit a float. This is the part cut off, in the caller's units,
  /// for an undirected graph.
  double withheld = 0;
  /// The weight of all edges, each counted once and by its magnitude.
  Weight total = 0;
  /// That of the heaviest entry in the caller's rows.
  Weight heaviest = 0;
  /// A weight w of the caller's is w * 2^exponent here.
  int exponent = 0;
  /// False if any weight was rounded.
  bool exact = true;
  /// True under constant Potts.
  bool counts_vertices = false;
  bool directed = false;
  /// Whether a vertex's weights sum to at least the weight of its row.
  bool weighs_degrees = true;
  double resolution = 1;
  /// The penalised columns hold degrees, or sizes under constant Potts, times 2^size_exponent.
  int size_exponent = 0;
  /// Under constant Potts: the sum of the sizes, and that of the layers' weights.
  long double total_size = 0;
  double pair_weight = 1;
  /// False if the penalised sizes are too unlike the caller's vertex weights to give the objective's value.
  bool exact_sizes = true;
  /// Whether light vertex weights were lost to rounding, so that they may not have had their effect.
  bool rough_sizes = false;

  /// The weight of all edges in the caller's units.
  [[nodiscard]] long double given_total() const {
    return graph::checked_total(std::ldexp(static_cast<long double>(total), -exponent));
  }

  /// Whether the graph of these compacted groups needs weights of 64 bits.
  [[nodiscard]] bool needs_wide_weights(const LevelView& fine, const Partition& groups) const {
    return fine.has_wide_rows() ||
           (2 * total > INT32_MAX && (!weighs_degrees || groups.heaviest > INT32_MAX));
  }

  /// What constant Potts charges for the pairs of vertices inside communities.
  [[nodiscard]] long double potts_penalty(const Terms& terms) const {
    return potts_penalty(std::ldexp(static_cast<long double>(terms.squares), -2 * size_exponent), total_size);
  }
  /// The same, from the sums of the communities' squared sizes and of their sizes.
  [[nodiscard]] long double potts_penalty(long double squares, long double sizes) const {
    return resolution * pair_weight * (squares - sizes) / (directed ? 1 : 2);
  }

  /// A change of the objective, in the caller's units.
  [[nodiscard]] double in_quality(double gain) const {
    return counts_vertices ? std::ldexp(gain, -exponent) : gain / static_cast<double>(total);
  }

  /// The objective's value, in the caller's units.
  [[nodiscard]] double quality(const Terms& terms) const {
    using Real = long double;
    const auto inside = static_cast<Real>(total - terms.cut);
    const Real squares = std::ldexp(static_cast<Real>(terms.squares), -2 * size_exponent);
    if (counts_vertices) return static_cast<double>(std::ldexp(inside, -exponent) - potts_penalty(terms));
    if (total == 0) return 0;
    const auto all = static_cast<Real>(total);
    return static_cast<double>(inside / all - resolution * (squares / (all * all * (directed ? 2 : 4))));
  }

  /// Sets the resolution, and the penalty that follows from it.
  void set_resolution(double value) {
    resolution = value;
    withheld = 0;
    if (total == 0) return;
    const auto all = static_cast<double>(total);
    const double wanted =
        counts_vertices
            ? std::ldexp(resolution * pair_weight, exponent - 2 * size_exponent) * (directed ? 2 : 1)
            : std::ldexp(resolution / (all * (directed ? 1 : 2)), -2 * size_exponent);
    // Cap the penalty so that every gain fits a float. A larger one would not change which moves gain.
    const auto volume =
        static_cast<double>(std::ldexp(counts_vertices ? total_size : 2 * all, size_exponent));
    penalty = std::min({wanted, 0x1p60, 0x1p126 / (volume * volume)});
    if (penalty != wanted)
      withheld = resolution / (counts_vertices ? 1 : 2 * all * all) - in_quality(penalty);
  }
};

/// A graph made ready for one objective.
struct Problem : FixedObjective {
  Level level;
  /// The given_total() of each layer; or on a signed level, that of the positive and of the negative weights.
  std::vector<long double> layer_totals{};
  /// With slices: the degrees without the coupling, in the caller's units.
  graph::Degrees given_degrees{};
  /// Whether only some of the coupled pairs are edges; see graph::Timelines::coupling_graph.
  bool sampled_coupling = false;
  /// The rows that the level borrows, if they are not the caller's.
  Buffer<std::byte> offset_storage{};
  Buffer<std::byte> neighbour_storage{};
};

}  // namespace commdet::engine

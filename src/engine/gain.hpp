// The gain of moving a vertex and the order among gains: the one definition that both backends use.
// Compile with floating-point contraction off, or their roundings differ.
#pragma once

#include "engine/level.hpp"
#include "runtime/hash.hpp"

namespace commdet::engine {

/// A community and the gain of joining it, packed so that the greatest integer is the best choice: the
/// gain as a float above a seeded, invertible hash of the community. Taking a maximum commutes, so the
/// order of threads and memory cannot matter.
using Choice = std::int64_t;

COMMDET_SHARED bool gains(Choice choice) { return (choice >> 32) > 0; }
COMMDET_SHARED float gain_of(Choice choice) {
  return bit_cast<float>(static_cast<std::int32_t>(choice >> 32));
}

/// What one vertex needs to rate the communities around it.
struct alignas(16) GainEvaluator {
  /// The penalty for each unit of a community's volume in column 0.
  double per_volume = 0;
  /// For each unit of a product in the other columns.
  double per_product = 0;
  /// The value of staying: the weight to the rest of the vertex's community, less the penalty for it.
  double stay = 0;
  std::uint32_t salt = 0;
  Vertex vertex = 0;

  /// Penalties are biased against a move by more than their rounding error, so a gain that is positive here
  /// is positive exactly, and moving cannot cycle.
  static constexpr double kRoundingBias = 0x1p-48;

  COMMDET_SHARED static double per_product_of(const LevelView& level, double penalty) {
    return penalty * (1 + bias_of(level));
  }

  /// For a vertex that is alone.
  COMMDET_SHARED static GainEvaluator alone(const LevelView& level, double penalty, Vertex v,
                                            std::uint32_t round_salt) {
    return of(level, penalty, v, level.vertex_weight[v], round_salt);
  }

  /// For a vertex with weight `inside` to the rest of its community `own`.
  COMMDET_SHARED static GainEvaluator member(const LevelView& level, const PartitionView& partition,
                                             double penalty, Vertex v, Vertex own, Weight inside,
                                             std::uint32_t round_salt) {
    const Weight weight = level.vertex_weight[v];
    GainEvaluator evaluator = of(level, penalty, v, weight, round_salt);
    double cost = evaluator.per_volume * static_cast<double>(partition.volume[own] - weight);
    if (level.extra_weights != nullptr) cost += evaluator.extra_cost(level, partition, own, 1);
    if (level.sparse.present()) cost += evaluator.sparse_cost(level, partition, own, 1);
    evaluator.stay = static_cast<double>(inside) - cost * (1 - 2 * bias_of(level));
    return evaluator;
  }

  /// Whether a link is worth rating. It gains less than its weight, except on a signed level. There only
  /// positive edges may be followed.
  [[nodiscard]] COMMDET_SHARED bool may_gain(const LevelView& level, Weight link) const {
    return level.is_signed ? level.connects(link) : static_cast<double>(link) > stay;
  }

  /// The gain of moving to `community`, to which the vertex's arcs have total weight `link`; none if that
  /// would break a cap. With `prefer_small`, it is what favouring_small() makes of that gain.
  [[nodiscard]] COMMDET_SHARED Choice rate(const LevelView& level, const PartitionView& partition,
                                           Vertex community, Weight link, bool prefer_small = false) const {
    double cost = per_volume * static_cast<double>(partition.volume[community]);
    if (level.extra_weights != nullptr) {
      if (!fits(level, partition, community)) return 0;
      cost += extra_cost(level, partition, community, 0);
    }
    if (level.sparse.present()) cost += sparse_cost(level, partition, community, 0);
    const auto gain = static_cast<float>((static_cast<double>(link) - cost) - stay);
    return pack(prefer_small ? favouring_small(gain, static_cast<float>(cost)) : gain, community);
  }

  /// In proportion to the gain over the fourth root of the penalty, or 0 for a loss. By gain alone, the first
  /// groups to form attract the most, and outgrow their natural bounds; see Noack and Rotta, "Multi-level
  /// algorithms for modularity clustering", SEA 2009. The bits of a float are close to its logarithm, and
  /// unlike a root they are the same on every processor.
  COMMDET_SHARED static float favouring_small(float gain, float penalty) {
    const std::int32_t divided =
        greater(bit_cast<std::int32_t>(gain), 0) - (bit_cast<std::int32_t>(penalty) >> kRootBits);
    return bit_cast<float>(greater(divided, 0));
  }
  static constexpr int kRootBits = 2;

  [[nodiscard]] COMMDET_SHARED Choice pack(float gain, Vertex community) const {
    const std::uint64_t high = bit_cast<std::uint32_t>(gain);
    return static_cast<Choice>(high << 32 | (static_cast<std::uint32_t>(community) ^ salt) * kGolden);
  }

  [[nodiscard]] COMMDET_SHARED Vertex community_of(Choice choice) const {
    return static_cast<Vertex>(static_cast<std::uint32_t>(choice) * kGoldenInverse ^ salt);
  }

  COMMDET_SHARED static std::uint32_t salt_of(Vertex v, std::uint32_t round_salt) {
    return mix32(static_cast<std::uint32_t>(v) + round_salt);
  }

 private:
  /// `weight` is the vertex's in column 0.
  COMMDET_SHARED static GainEvaluator of(const LevelView& level, double penalty, Vertex v, Weight weight,
                                         std::uint32_t round_salt) {
    GainEvaluator evaluator;
    evaluator.per_product = per_product_of(level, penalty);
    if (level.columns.partner != 0) weight = level.weight_of(v, 1);
    evaluator.per_volume = level.sparse.present() ? 0 : evaluator.per_product * static_cast<double>(weight);
    evaluator.vertex = v;
    evaluator.salt = salt_of(v, round_salt);
    return evaluator;
  }

  COMMDET_SHARED static double bias_of(const LevelView& level) {
    return kRoundingBias * level.columns.penalised;
  }

  /// The penalty in the columns from 1 on. `within` is 1 if the community's volumes include the vertex.
  [[nodiscard]] COMMDET_SHARED double extra_cost(const LevelView& level, const PartitionView& partition,
                                                 Vertex community, Weight within) const {
    double products = 0;
    COMMDET_NO_UNROLL
    for (int column = 1; column < level.columns.penalised; ++column) {
      const Weight others =
          partition.volume_of(level.columns, community, column) - within * level.weight_of(vertex, column);
      double product = static_cast<double>(level.weight_of(vertex, column ^ level.columns.partner)) *
                       static_cast<double>(others);
      // A reward needs the opposite bias.
      if (column >= level.columns.repelling()) product *= (within != 0 ? -4 : 2) * bias_of(level) - 1;
      products += product;
    }
    return per_product * products;
  }

  /// The same in the sparse columns.
  [[nodiscard]] COMMDET_SHARED double sparse_cost(const LevelView& level, const PartitionView& partition,
                                                  Vertex community, Weight within) const {
    const SparseColumns& columns = level.sparse;
    __uint128_t products = 0;
    COMMDET_NO_UNROLL
    for (Offset i = columns.first[vertex]; i < columns.first[vertex + 1]; ++i) {
      const ColumnEntry& entry = columns.entries[i];
      const Weight volume = partition.sparse.volume(community, entry.column ^ columns.partner);
      products += product_of(entry.weight, volume - within * entry.partner_weight);
    }
    return per_product * to_double(products);
  }

  [[nodiscard]] COMMDET_SHARED bool fits(const LevelView& level, const PartitionView& partition,
                                         Vertex community) const {
    const Columns& columns = level.columns;
    COMMDET_NO_UNROLL
    for (int column = columns.penalised; column < columns.count(); ++column) {
      if (partition.volume_of(columns, community, column) + level.weight_of(vertex, column) >
          columns.cap(column))
        return false;
    }
    return true;
  }
};

}  // namespace commdet::engine

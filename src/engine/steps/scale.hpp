// Chooses the power of two by which a caller's weights become integers.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "engine/peers.hpp"
#include "engine/steps/validate.hpp"
#include "graph/objective.hpp"

namespace commdet::engine {

/// The weights of a graph sum to less than 2^kTotalBits, so that every volume is exact as a double.
constexpr int kTotalBits = 51;

COMMDET_SHARED int sign_bit(double value) { return static_cast<int>(bit_cast<std::uint64_t>(value) >> 63); }

/// Reads the magnitudes of the caller's weights times a power of two, rounded, but never to 0.
struct FixedPoint {
  RawWeights raw;
  /// Two factors, since one could overflow.
  double first = 1;
  double second = 1;
  /// Weights with this sign bit are read as 0. Signs are hard to predict, so nothing branches on them.
  int dropped_bit;

  FixedPoint(const RawWeights& weights, int exponent, graph::Sign only = graph::Sign::either)
      : raw(weights),
        first(std::ldexp(1.0, exponent / 2)),
        second(std::ldexp(1.0, exponent - exponent / 2)),
        dropped_bit(only == graph::Sign::either ? -1 : static_cast<int>(only == graph::Sign::positive)) {}

  [[nodiscard]] COMMDET_SHARED double scaled(double weight) const { return weight * first * second; }
  [[nodiscard]] COMMDET_SHARED Weight rounded(double weight) const {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative
    return greater(static_cast<Weight>(scaled(weight) + 0.5), Weight{weight > 0 ? 1 : 0});
  }
  COMMDET_SHARED Weight operator[](Offset arc) const {
    const double weight = raw[arc];
    return rounded(fabs(weight)) & -Weight{sign_bit(weight) != dropped_bit};
  }
};

struct Scale {
  int exponent = 0;
  /// False if any weight is rounded.
  bool exact = true;
};

inline int width_of(std::uint64_t value) { return static_cast<int>(std::bit_width(value)); }

/// The weights of all processes together.
struct AllWeights : WeightRange {
  Offset count = 0;

  static AllWeights of(const WeightRange& own, Offset count, Peers* peers) {
    if (peers == nullptr) return {own, count};
    Summary range{.sum = static_cast<std::uint64_t>(count), .count = static_cast<std::uint64_t>(own.zeros)};
    if (count != own.zeros) {
      range.max = bit_cast<std::uint64_t>(own.heaviest);
      range.inverse_min = Summary::as_min(bit_cast<std::int64_t>(own.unit));
    }
    range = peers->merge(range);
    if (range.sum == 0) return {};
    return {{bit_cast<double>(range.max), bit_cast<double>(range.min()), static_cast<Offset>(range.count)},
            static_cast<Offset>(range.sum)};
  }
};

/// As much precision as kTotalBits allows, but no more than makes every weight whole. So small integers stay
/// small, and weights times any power of two give the same integers.
template <class Device>
Scale finest_scale(Device& device, Offset count, const RawWeights& raw, const AllWeights& range,
                   Peers* peers) {
  if (range.heaviest == 0) return {};
  const int exact = -std::ilogb(range.unit);
  const int top = std::ilogb(range.heaviest) + 1;
  if (top + exact + width_of(range.count) <= kTotalBits) return {exact, true};
  const int trial = std::min(kTotalBits, 62 - width_of(range.count)) - top;
  const FixedPoint weights(raw, trial);
  const Summary all = device.summarise(count, [=] COMMDET_STEP(Offset i) {
    Summary one;
    one.sum = static_cast<std::uint64_t>(weights[i]);
    return one;
  });
  const int finest = trial + kTotalBits - width_of(merged(peers, all).sum);
  return {std::min(exact, finest), exact <= finest};
}

/// Just enough precision for local moving, which mostly keeps the sum of a row within 32 bits: a third less
/// work than with 64. In every row the weights' geometric mean gets kBits bits, so the lightest parts of a
/// graph are resolved as well as the rest. Rows far lighter than the heaviest weight get as few as
/// kLeastBits, which keeps the first coarse levels within 32 bits too. Returns nothing where that would not
/// pay or not do.
template <class Device>
std::optional<Scale> coarse_scale(Device& device, const LevelView& rows, const RawWeights& raw,
                                  const AllWeights& range, Peers* peers) {
  constexpr int kBits = 10;
  constexpr int kLeastBits = 6;
  constexpr int kHeaviestBits = 18;
  constexpr int kMantissaBits = 52;
  constexpr int kExponentBias = 1023;
  if (range.heaviest == 0) return {};
  const int exact = -std::ilogb(range.unit);
  const int top = std::ilogb(range.heaviest) + 1;
  const bool whole_numbers = exact <= 0 && top <= kMantissaBits;
  if (whole_numbers || top + exact <= 2 * kBits || range.unit < DBL_MIN) return {};

  const Buffer<Weight> exponents(device, rows.vertices);
  Weight* sums = exponents.data();
  device.sum_rows(rows, sums, [raw, heaviest = range.heaviest] COMMDET_STEP(Vertex /*v*/, Offset arc) {
    return bit_cast<Weight>(raw[arc] > 0 ? raw[arc] : heaviest) >> kMantissaBits;
  });
  const Summary means = device.summarise(rows.vertices, [=] COMMDET_STEP(Offset v) {
    const auto degree = static_cast<double>(rows.degree(static_cast<Vertex>(v)));
    Summary one;
    if (degree != 0)
      one.inverse_min = Summary::as_min(static_cast<Weight>(static_cast<double>(sums[v]) / degree));
    return one;
  });
  const int lightest = static_cast<int>(merged(peers, means).min()) - kExponentBias;
  const int exponent = std::clamp(kHeaviestBits - top, kLeastBits - lightest, kBits - lightest);
  if (exponent >= exact || top + exponent + width_of(range.count) > kTotalBits) return {};
  return Scale{exponent, false};
}

}  // namespace commdet::engine

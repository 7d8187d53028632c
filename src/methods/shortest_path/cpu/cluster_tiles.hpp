// The rows of clusters in tiles of 64 entries, and each tile's least entry;
// methods/shortest_path/cluster_rows.hpp has the scheme.
#pragma once

#include <limits>

#include "cpu/device.hpp"
#include "cpu/simd.hpp"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::cpu {

/// A cache line of the usual matrix, and a word of flags.
constexpr Offset kRowTile = 64;

template <class T>
T least_of_tile(const T* tile) {
  T least = std::numeric_limits<T>::max();
  for (Offset i = 0; i < kRowTile; ++i) least = std::min(least, tile[i]);
  return least;
}

#if COMMDET_HAS_SIMD
COMMDET_SIMD inline std::uint64_t at_most_simd(const std::uint32_t* tile, std::uint32_t limit) {
  using namespace simd;
  constexpr auto kWords = All<std::uint32_t>();
  std::uint64_t bits = 0;
  for (int i = 0; i < kRowTile; i += kLanes) {
    const auto entries = hn::LoadU(kWords, tile + i);
    const auto within = hn::Eq(hn::Min(entries, hn::Set(kWords, limit)), entries);
    bits |= std::uint64_t{bits_of(hn::RebindMask(kInts, within))} << i;
  }
  return bits;
}
#endif

/// A bit for each entry of a tile that is at most `limit`.
template <class Units>
std::uint64_t at_most(Units /*units*/, const std::uint32_t* tile, std::uint32_t limit) {
#if COMMDET_HAS_SIMD
  if constexpr (Units::value == VectorUnits::simd) return at_most_simd(tile, limit);
#endif
  std::uint64_t bits = 0;
  for (int i = 0; i < kRowTile; ++i) bits |= static_cast<std::uint64_t>(tile[i] <= limit) << i;
  return bits;
}

/// The rows of all vertices and of the stored clusters.
template <class Hops>
struct RowTable {
  Hops* vertices;
  std::uint32_t* stored;
  Offset stride;

  [[nodiscard]] Hops* vertex_row(Vertex v) const { return vertices + v * stride; }
  [[nodiscard]] std::uint32_t* stored_row(Vertex row) const { return stored + row * stride; }

  /// Combines the tile at column `at` from the scan's parts. `to` may lie in the first stored row.
  template <Linkage kLinkage, class Units>
  void combine(Units /*units*/, const methods::Scan& scan, Offset at, std::uint32_t* to) const {
    constexpr bool kWeighted = kLinkage == Linkage::weighted;
    alignas(64) std::uint32_t tile[kRowTile];
    if constexpr (Units::value == VectorUnits::simd && sizeof(Hops) == 1 && kLinkage == Linkage::average) {
      sum_vertices_simd(scan, at, tile);
    } else {
      combine_vertices<kLinkage>(scan, at, tile);
    }
    // Entries are kFar or below 2^31, so the sign bit tells them apart.
    for (int source = 0; source < scan.stored_count; ++source) {
      const auto* from = reinterpret_cast<const std::int32_t*>(stored_row(scan.stored[source]) + at);
      const int shift = kWeighted ? scan.stored_shift : 0;
#pragma omp simd
      for (Offset i = 0; i < kRowTile; ++i) {
        const auto far = static_cast<std::uint32_t>((from[i] | static_cast<std::int32_t>(tile[i])) >> 31);
        tile[i] =
            methods::LinkageRule{kLinkage}.combine(tile[i], static_cast<std::uint32_t>(from[i] >> shift)) |
            far;
      }
    }
    std::memcpy(to, tile, sizeof tile);
  }

 private:
  template <Linkage kLinkage>
  void combine_vertices(const methods::Scan& scan, Offset at, std::uint32_t* tile) const {
    std::fill_n(tile, kRowTile, kLinkage == Linkage::single ? INT32_MAX : 0);
    for (int source = 0; source < scan.vertex_count; ++source) {
      const Hops* from = vertex_row(scan.vertices[source]) + at;
      const int shift = kLinkage == Linkage::weighted ? scan.vertex_shift[source] : 0;
#pragma omp simd
      for (Offset i = 0; i < kRowTile; ++i) {
        const std::uint32_t hops = from[i];
        const std::uint32_t far =
            0 - (static_cast<std::uint32_t>(hops == std::numeric_limits<Hops>::max()) | tile[i] >> 31);
        tile[i] = methods::LinkageRule{kLinkage}.combine(tile[i], hops << shift) | far;
      }
    }
  }

  /// The usual case. Sums of bytes fit 15 bits, and stay in registers.
  COMMDET_SIMD void sum_vertices_simd([[maybe_unused]] const methods::Scan& scan, [[maybe_unused]] Offset at,
                                      [[maybe_unused]] std::uint32_t* tile) const {
#if COMMDET_HAS_SIMD
    using namespace simd;
    constexpr auto kShorts = All<std::int16_t>();
    constexpr int kEach = 2 * kLanes;
    constexpr int kVectors = kRowTile / kEach;
    Vector<std::int16_t> sums[kVectors];
    Vector<std::int16_t> farthest[kVectors];
#pragma GCC unroll 8
    for (int i = 0; i < kVectors; ++i) sums[i] = farthest[i] = hn::Zero(kShorts);
    for (int source = 0; source < scan.vertex_count; ++source) {
      const Hops* from = vertex_row(scan.vertices[source]) + at;
#pragma GCC unroll 8
      for (int i = 0; i < kVectors; ++i) {
        const auto hops = hn::PromoteTo(kShorts, hn::LoadU(AsMany<Hops, std::int16_t>(), from + i * kEach));
        sums[i] = hn::Add(sums[i], hops);
        farthest[i] = hn::Max(farthest[i], hops);
      }
    }
#pragma GCC unroll 8
    for (int i = 0; i < kVectors; ++i) {
      constexpr auto kHalf = AsMany<std::int16_t, std::int32_t>();
      const auto far = hn::VecFromMask(kShorts, hn::Eq(farthest[i], hn::Set(kShorts, UINT8_MAX)));
      const auto entries = hn::Or(sums[i], far);
      store(tile + i * kEach, hn::PromoteTo(kInts, hn::LowerHalf(kHalf, entries)));
      store(tile + i * kEach + kLanes, hn::PromoteTo(kInts, hn::UpperHalf(kHalf, entries)));
    }
#endif
  }
};

}  // namespace commdet::cpu

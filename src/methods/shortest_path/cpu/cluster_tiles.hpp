// The rows of clusters in tiles of 64 entries, and each tile's least entry;
// methods/shortest_path/cluster_rows.hpp has the scheme.
#pragma once

#include <limits>

#include "cpu/device.hpp"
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

#ifdef COMMDET_X86
COMMDET_AVX2 inline std::uint64_t at_most_avx2(const std::uint32_t* tile, std::uint32_t limit) {
  const __m256i limits = _mm256_set1_epi32(static_cast<int>(limit));
  std::uint64_t bits = 0;
  for (int i = 0; i < kRowTile; i += 8) {
    const __m256i entries = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(tile + i));
    const __m256i within = _mm256_cmpeq_epi32(_mm256_min_epu32(entries, limits), entries);
    bits |= static_cast<std::uint64_t>(_mm256_movemask_ps(_mm256_castsi256_ps(within))) << i;
  }
  return bits;
}
#endif

/// A bit for each entry of a tile that is at most `limit`.
template <class Units>
std::uint64_t at_most(Units /*units*/, const std::uint32_t* tile, std::uint32_t limit) {
#ifdef COMMDET_X86
  if constexpr (Units::value == VectorUnits::avx2) return at_most_avx2(tile, limit);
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
    if constexpr (Units::value == VectorUnits::avx2 && sizeof(Hops) == 1 && kLinkage == Linkage::average) {
      sum_vertices_avx2(scan, at, tile);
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
  COMMDET_AVX2 void sum_vertices_avx2([[maybe_unused]] const methods::Scan& scan, [[maybe_unused]] Offset at,
                                      [[maybe_unused]] std::uint32_t* tile) const {
#ifdef COMMDET_X86
    constexpr int kLanes = 16;
    constexpr int kVectors = kRowTile / kLanes;
    __m256i sums[kVectors];
    __m256i farthest[kVectors];
#pragma GCC unroll 4
    for (int i = 0; i < kVectors; ++i) sums[i] = farthest[i] = _mm256_setzero_si256();
    for (int source = 0; source < scan.vertex_count; ++source) {
      const auto* from = reinterpret_cast<const __m128i*>(vertex_row(scan.vertices[source]) + at);
#pragma GCC unroll 4
      for (int i = 0; i < kVectors; ++i) {
        const __m256i hops = _mm256_cvtepu8_epi16(_mm_loadu_si128(from + i));
        sums[i] = _mm256_add_epi16(sums[i], hops);
        farthest[i] = _mm256_max_epi16(farthest[i], hops);
      }
    }
    auto* to = reinterpret_cast<__m256i*>(tile);
#pragma GCC unroll 4
    for (Offset i = 0; i < kVectors; ++i) {
      const __m256i far = _mm256_cmpeq_epi16(farthest[i], _mm256_set1_epi16(UINT8_MAX));
      const __m256i entries = _mm256_or_si256(sums[i], far);
      _mm256_store_si256(to + 2 * i, _mm256_cvtepi16_epi32(_mm256_castsi256_si128(entries)));
      _mm256_store_si256(to + 2 * i + 1, _mm256_cvtepi16_epi32(_mm256_extracti128_si256(entries, 1)));
    }
#endif
  }
};

}  // namespace commdet::cpu

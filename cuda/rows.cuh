// Deals the arcs of rows out to the lanes of a warp, an arc a lane, whatever the rows' lengths.
#pragma once

#include "cuda/block.cuh"
#include "engine/level.hpp"

namespace commdet::gpu {

/// In shared memory, one for each warp. The rows are laid end to end. For each 32 positions, a mask marks
/// those at which a row starts, and a lane counts the marks up to its own to find its row.
class WarpRows {
 public:
  /// For the whole warp, each lane with a row of its own. Calls f(lane that has the row, its tag, arc).
  template <class F>
  __device__ void for_each_arc(Offset begin, int length, Vertex tag, const F& f) {
    const unsigned filled = __ballot_sync(kAllLanes, length != 0);
    if (filled == 0) return;
    const int end = inclusive_sum_in_warp(length);
    const int start = length != 0 ? end - length : -1;
    const int total = __shfl_sync(kAllLanes, end, kWarp - 1);
    if (length != 0) rows_[__popc(filled & lanes_below())] = {begin - start, lane(), tag};
    __syncwarp();
    const unsigned up_to_own = 2 * lanes_below() + 1;
    const int own = lane();
    int before = -1;
    for (int base = 0; base < total; base += kWarp) {
      const unsigned starts = or_in_warp(bit_or_none(start - base));
      if (base + own < total) {
        const Row row = rows_[before + __popc(starts & up_to_own)];
        f(row.lane, row.tag, row.to_arc + (base + own));
      }
      before += __popc(starts);
    }
    __syncwarp();
  }

 private:
  struct alignas(16) Row {
    /// What to add to a position to get its arc.
    Offset to_arc;
    int lane;
    Vertex tag;
  };
  Row rows_[kWarp];
};

/// A warp's share of a level: this many rows and arcs together. A hub is thus spread over many warps, and so
/// is a run of empty rows.
constexpr int kWarpTile = 1024;

/// The merge-path search, for a whole warp. In the sequence that lists each row as a marker and then its
/// arcs, finds the last row whose marker is at or before `position`.
__device__ inline Vertex row_at(const engine::LevelView& level, Offset position) {
  Vertex low = 0;
  for (std::uint32_t count = level.vertices; count > 1;) {
    const std::uint32_t step = (count + kWarp - 1) / kWarp;
    const std::uint32_t offset = lane() * step;
    const bool before = offset < count && level.begin[low + offset] + (low + offset) <= position;
    const std::uint32_t passed = (__popc(__ballot_sync(kAllLanes, before)) - 1) * step;
    low += static_cast<Vertex>(passed);
    count = lesser(step, count - passed);
  }
  return low;
}

/// For a whole warp: calls f(v, begin, length) with the next 32 rows of its tile, a row a lane, each cut to
/// the arcs that lie in the tile.
template <class F>
__device__ void for_rows_of_tile(const engine::LevelView& level, Offset tile, const F& f) {
  const Offset start = tile * kWarpTile;
  for (auto v = static_cast<std::uint32_t>(row_at(level, start) + lane());; v += kWarp) {
    Offset begin = 0;
    int length = 0;
    bool goes_on = false;
    if (v < static_cast<std::uint32_t>(level.vertices)) {
      const Offset to_arc = start - v - 1;
      const Offset end = level.begin[v + 1];
      begin = greater(level.begin[v], to_arc);
      length = static_cast<int>(greater<Offset>(lesser(end, to_arc + kWarpTile) - begin, 0));
      goes_on = end < to_arc + kWarpTile;
    }
    f(static_cast<Vertex>(v), begin, length);
    if (!__all_sync(kAllLanes, goes_on)) return;
  }
}

}  // namespace commdet::gpu

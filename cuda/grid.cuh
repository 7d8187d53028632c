// What all blocks of a cooperative launch do together. Such a kernel runs many phases with a barrier between
// them, where each would otherwise be a launch.
#pragma once

#include <cooperative_groups.h>

#include "cuda/block.cuh"

namespace commdet::gpu {

/// Waits for every thread of the grid, and makes their writes visible.
__device__ inline void sync_grid() {
  if (gridDim.x == 1) {
    __syncthreads();
  } else {
    cooperative_groups::this_grid().sync();
  }
}

/// Warps are numbered across the blocks first, so that a short list is spread over all multiprocessors.
__device__ inline std::uint32_t warp_in_grid() { return warp() * gridDim.x + blockIdx.x; }
/// The same numbering, for threads.
__device__ inline std::uint32_t lane_in_grid() {
  const auto [own_warp, own_lane] = warp_and_lane();
  return (own_warp * gridDim.x + blockIdx.x) * kWarp + own_lane;
}
__device__ inline std::uint32_t warps_in_grid() { return gridDim.x * kWarps; }

/// Replaces each value by the sum of those before it. `partial` has a slot for each warp, which sums one
/// stretch of the values and then scans it. Starts and ends with a barrier.
template <class T>
__device__ void exclusive_sum_in_grid(T* values, Offset count, T* partial) {
  // The values are at most a few more than the vertices.
  const std::uint32_t steps = static_cast<std::uint32_t>((count - 1) / kWarp) / warps_in_grid() + 1;
  const std::uint32_t own_warp = warp_in_grid();
  const int own_lane = lane();
  const Offset begin = Offset{own_warp} * steps * kWarp;
  const Offset end = lesser(begin + Offset{steps} * kWarp, count);
  sync_grid();
  if (begin < end) {
    T sum = 0;
    for (Offset i = begin + own_lane; i < end; i += kWarp) sum += values[i];
    sum = sum_in_warp(sum);
    if (own_lane == 0) partial[own_warp] = sum;
  }
  sync_grid();
  if (begin < end) {
    T before = 0;
    for (std::uint32_t i = own_lane; i < own_warp; i += kWarp) before += partial[i];
    before = sum_in_warp(before);
    for (Offset i = begin + own_lane; i - own_lane < end; i += kWarp) {
      const T value = i < end ? values[i] : 0;
      const T through = inclusive_sum_in_warp(value);
      if (i < end) values[i] = before + through - value;
      before += __shfl_sync(kAllLanes, through, kWarp - 1);
    }
  }
  sync_grid();
}

}  // namespace commdet::gpu

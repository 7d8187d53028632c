// What the threads of a warp or a block do together.
#pragma once

#include <cub/block/block_scan.cuh>
#include <type_traits>

#include "runtime/types.hpp"

namespace commdet::gpu {

constexpr int kWarp = 32;
constexpr unsigned kAllLanes = 0xffffffff;
/// The threads of every block.
constexpr int kBlock = 256;
constexpr int kWarps = kBlock / kWarp;

/// Volatile, or the compiler would hoist all that follows from it out of a long kernel's loops, into
/// registers.
__device__ inline int thread() {
  int index;
  asm volatile("mov.u32 %0, %%tid.x;" : "=r"(index));
  __builtin_assume(index >= 0 && index < kBlock);
  return index;
}
__device__ inline int lane() { return static_cast<int>(static_cast<unsigned>(thread()) % kWarp); }
__device__ inline int warp() { return static_cast<int>(static_cast<unsigned>(thread()) / kWarp); }
__device__ inline int2 warp_and_lane() {
  const auto index = static_cast<unsigned>(thread());
  return make_int2(static_cast<int>(index / kWarp), static_cast<int>(index % kWarp));
}
__device__ inline unsigned lanes_below() {
  unsigned mask;
  asm("mov.u32 %0, %%lanemask_lt;" : "=r"(mask));
  return mask;
}
/// 0 unless the index is from 0 to 31.
__device__ inline unsigned bit_or_none(int index) {
  return __funnelshift_lc(0, 1, static_cast<unsigned>(index));
}
__device__ inline Offset thread_in_grid() { return Offset{blockIdx.x} * kBlock + threadIdx.x; }
__device__ inline Offset threads_in_grid() { return Offset{gridDim.x} * kBlock; }

/// Relaxed atomics on global or shared memory; see engine/steps/summary.hpp.
struct Atomics {
  /// The type that CUDA's overloads take for T.
  template <class T>
  using Native =
      std::conditional_t<sizeof(T) == 8,
                         std::conditional_t<std::is_signed_v<T>, long long, unsigned long long>, T>;

  template <class T>
  __device__ T add(T* at, T value) const {
    using Unsigned = Native<std::make_unsigned_t<T>>;
    return static_cast<T>(atomicAdd(reinterpret_cast<Unsigned*>(at), static_cast<Unsigned>(value)));
  }
  template <class T>
  __device__ void maximise(T* at, T value) const {
    atomicMax(reinterpret_cast<Native<T>*>(at), static_cast<Native<T>>(value));
  }
  template <class T>
  __device__ void minimise(T* at, T value) const {
    if (value < load(at)) atomicMin(at, value);
  }
  template <class T>
  __device__ T load(const T* at) const {
    return *static_cast<const volatile T*>(at);
  }
  template <class T>
  __device__ void store(T* at, T value) const {
    *static_cast<volatile T*>(at) = value;
  }
  template <class T>
  __device__ void raise(T* at) const {
    store(at, T{1});
  }
  template <class T>
  __device__ T compare_exchange(T* at, T expected, T desired) const {
    using Unsigned = Native<std::make_unsigned_t<T>>;
    return static_cast<T>(atomicCAS(reinterpret_cast<Unsigned*>(at), static_cast<Unsigned>(expected),
                                    static_cast<Unsigned>(desired)));
  }
};

/// Shared memory has no 64-bit add: one compiles to a loop of compare-and-swaps. Adding the halves apart,
/// with the carry, gives the same sum once all are done.
template <class T>
__device__ void add_shared(T* at, T value) {
  auto* halves = reinterpret_cast<std::uint32_t*>(at);
  const auto low = static_cast<std::uint32_t>(value);
  const std::uint32_t before = atomicAdd(halves, low);
  if constexpr (sizeof(T) == 8) {
    const std::uint32_t high = static_cast<std::uint32_t>(value >> 32) + (before + low < low ? 1 : 0);
    if (high != 0) atomicAdd(halves + 1, high);
  }
}

/// For words of which other threads may be storing other bytes.
__device__ inline uint4 load_relaxed(const uint4* at) {
  uint4 words;
  asm volatile("ld.volatile.v4.u32 {%0, %1, %2, %3}, [%4];"
               : "=r"(words.x), "=r"(words.y), "=r"(words.z), "=r"(words.w)
               : "l"(at));
  return words;
}

/// A warp-aggregated atomic increment, which returns the old value: lanes with the same counter share one
/// add.
template <class T>
__device__ T append_index(T* counter) {
  const unsigned peers = __match_any_sync(__activemask(), reinterpret_cast<unsigned long long>(counter));
  const int leader = __ffs(peers) - 1;
  T first = 0;
  if (lane() == leader) first = Atomics{}.add(counter, static_cast<T>(__popc(peers)));
  return __shfl_sync(peers, first, leader) + __popc(peers & ((1U << lane()) - 1));
}

/// For a whole warp. Every lane gets the result.
template <class T, class Combine>
__device__ T reduce_warp(T value, const Combine& combine) {
#pragma unroll
  for (int apart = kWarp / 2; apart != 0; apart /= 2)
    value = combine(value, __shfl_xor_sync(kAllLanes, value, apart));
  return value;
}

template <class T>
__device__ T sum_in_warp(T value) {
#if __CUDA_ARCH__ >= 800
  if constexpr (sizeof(T) == 4)
    return __reduce_add_sync(kAllLanes, value);
  else
#endif
    return reduce_warp(value, [](T a, T b) { return a + b; });
}

__device__ inline unsigned or_in_warp(unsigned value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_or_sync(kAllLanes, value);
#else
  return reduce_warp(value, [](unsigned a, unsigned b) { return a | b; });
#endif
}

/// For values that are not negative, and mostly 0.
__device__ inline std::int64_t most_in_warp(std::int64_t value) {
  return __any_sync(kAllLanes, value != 0)
             ? reduce_warp(value, [](std::int64_t a, std::int64_t b) { return greater(a, b); })
             : 0;
}

template <class T>
__device__ T inclusive_sum_in_warp(T value) {
  const int own = lane();
#pragma unroll
  for (int apart = 1; apart < kWarp; apart *= 2) {
    const T below = __shfl_up_sync(kAllLanes, value, apart);
    if (own >= apart) value += below;
  }
  return value;
}

__device__ inline std::uint32_t least_in_warp(std::uint32_t value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_min_sync(kAllLanes, value);
#else
  return reduce_warp(value, lesser<std::uint32_t>);
#endif
}

/// The last i from `low` to `high` - 1 for which rising[i] <= value; rising[low] must be such. The number of
/// steps does not depend on the value, so lanes stay together.
template <class T>
__device__ int last_at_most(const T* rising, int low, int high, T value) {
  for (int length = high - low; length > 1;) {
    const int half = length / 2;
    low += rising[low + half] <= value ? half : 0;
    length -= half;
  }
  return low;
}

struct Extent {
  Offset begin;
  Offset length;
};

/// For a whole warp: each lane's row, or an empty one for kNone. Two lanes side by side read both ends of
/// one row and then of the other, which takes one request a row where two loads a lane would take two.
__device__ inline Extent extent_of(const Offset* offsets, Vertex v) {
  const int odd = lane() % 2;
  const Vertex other = __shfl_xor_sync(kAllLanes, v, 1);
  const Vertex first = odd != 0 ? other : v;
  const Vertex second = odd != 0 ? v : other;
  const Offset of_first = first != kNone ? offsets[first + odd] : 0;
  const Offset of_second = second != kNone ? offsets[second + odd] : 0;
  const Offset swapped = __shfl_xor_sync(kAllLanes, odd != 0 ? of_first : of_second, 1);
  return odd != 0 ? Extent{swapped, of_second - swapped} : Extent{of_first, swapped - of_first};
}

/// Load-balanced search within a block, in shared memory. A prefix sum lays the threads' rows end to end, and
/// a binary search finds each arc's row, so that threads get equal numbers of arcs whatever the degrees.
template <class Count>
struct ArcBalancer {
  /// Thread t's row takes positions first[t] to first[t + 1] - 1.
  Count first[kBlock + 1];
  /// What to add to a position in that row to get its arc.
  Offset to_arc[kBlock];
  typename cub::BlockScan<Count, kBlock, cub::BLOCK_SCAN_WARP_SCANS>::TempStorage scan;

  /// For the whole block, after a barrier if it has been used. Ends with a barrier. Returns the total length.
  __device__ Count lay_out(Offset begin, Count length) {
    Count before = 0;
    cub::BlockScan<Count, kBlock, cub::BLOCK_SCAN_WARP_SCANS>(scan).ExclusiveSum(length, before);
    if (thread() == 0) first[0] = 0;
    first[thread() + 1] = before + length;
    to_arc[thread()] = begin - before;
    __syncthreads();
    return first[kBlock];
  }

  /// For the whole block: calls f(thread that holds the row, arc) for the rows of threads below `rows`.
  template <class F>
  __device__ void for_each(int rows, const F& f) const {
    for (Count position = thread(), total = first[rows]; position < total; position += kBlock) {
      const int row = last_at_most(first, 0, rows, position);
      f(row, to_arc[row] + position);
    }
  }
};

}  // namespace commdet::gpu

// Open-addressing hash tables with linear probing, in which many threads sum weights by label in global
// memory.
#pragma once

#include "cuda/device.cuh"

namespace commdet::gpu {

/// The slots for so many labels, at a load factor of 2/3.
template <class Count>
__host__ __device__ constexpr Count slots_for(Count labels) {
  return labels + labels / 2;
}

/// Sum is std::uint32_t where that is enough, and else std::uint64_t.
template <class Sum>
struct Table {
  /// A label plus 1, so that a table of zeros is empty.
  Vertex* keys;
  Sum* sums;

  template <class Count>
  [[nodiscard]] __device__ Table from(Count slot) const {
    return {keys + slot, sums + slot};
  }

  /// The table has `size` slots, and no more labels than that. Returns whether the label is new.
  __device__ bool add(std::uint32_t size, Vertex label, Sum weight) const {
    std::uint32_t slot = __umulhi(static_cast<std::uint32_t>(label) * kGolden, size);
    Vertex found = 0;
    while ((found = atomicCAS(keys + slot, 0, label + 1)) != 0 && found != label + 1)
      slot = slot + 1 == size ? 0 : slot + 1;
    Atomics{}.add(sums + slot, weight);
    return found == 0;
  }

  /// Calls f(label, sum) on every `stride`th slot from `first` to `end` - 1 that is used, and empties it.
  template <class F>
  __device__ void drain(std::uint32_t first, std::uint32_t end, std::uint32_t stride, const F& f) const {
#pragma unroll 1
    for (std::uint32_t slot = first; slot < end; slot += stride) {
      const Vertex key = keys[slot];
      if (key == 0) continue;
      const Sum sum = sums[slot];
      keys[slot] = 0;
      sums[slot] = 0;
      f(key - 1, sum);
    }
  }
};

template <class Sum>
struct TableStorage {
  Buffer<Vertex> keys;
  Buffer<Sum> sums;

  TableStorage(Device& device, Offset slots) : keys(device, slots), sums(device, slots) {}
  [[nodiscard]] Table<Sum> view() const { return {keys.data(), sums.data()}; }
};

/// Calls f(Sum{}) with the type that holds any sum of arcs within one row.
template <class F>
auto with_sum(bool wide, const F& f) {
  return wide ? f(std::uint64_t{}) : f(std::uint32_t{});
}

}  // namespace commdet::gpu

// Sums the arcs of a batch of rows by the labels of their heads, into links. Moving, refinement and
// contraction all do this.
//
// A block takes the batch, and a thread sets up one row. A warp then takes a stretch of the arcs, whatever
// rows they belong to. Each lane reads its six heads and then their six labels, so that many loads are in
// flight, and adds each arc to its row's part of a hash table in shared memory. Whoever fills a slot lists
// it, so that a thread can then take a link without looking through empty slots.
#pragma once

#include "cuda/batches.cuh"
#include "cuda/table.cuh"

namespace commdet::gpu {

/// So many blocks are half of a multiprocessor's warps. Four allow a thread 64 registers.
#if __CUDA_ARCH__ == 750
constexpr int kResidentBlocks = 2;
#elif __CUDA_ARCH__ == 860 || __CUDA_ARCH__ == 890
constexpr int kResidentBlocks = 3;
#else
constexpr int kResidentBlocks = 4;
#endif

/// An object within a Links, as a number of bytes from its start. That has 16 bits, and unlike an index it
/// needs no multiplication.
template <class T>
struct Within {
  std::uint32_t bytes;

  __device__ Within operator+(int count) const { return {bytes + count * std::uint32_t{sizeof(T)}}; }
};

/// What the threads that read a row's arcs need to know.
struct alignas(16) RowKeys {
  Vertex vertex;
  /// Arcs to this label make no link. They add to `inside`, unless they are loops.
  Vertex own;
  Within<Vertex> first_slot;
  int slots;
};

template <class Sum>
struct OpenRow {
  RowKeys keys;
  /// What to add to a place in the batch to get the row's arc.
  Offset to_arc;
  Sum inside;
};

/// In shared memory. Sum is std::uint32_t where that is enough, and else std::uint64_t.
template <class Sum>
class Links {
 public:
  /// A used slot. Its last use must empty it.
  struct Link {
    Vertex& label;
    Sum& sum;

    __device__ void empty() const {
      label = kNone;
      sum = 0;
    }
  };

  /// For the whole block, once, before a barrier.
  __device__ void start() {
    constexpr int kLabels = sizeof(uint4) / sizeof(Vertex);
    constexpr int kSums = sizeof(uint4) / sizeof(Sum);
#pragma unroll
    for (int i = 0; i < kSlots / kLabels; i += kBlock)
      reinterpret_cast<uint4*>(labels_)[i + thread()] = {~0U, ~0U, ~0U, ~0U};
#pragma unroll
    for (int i = 0; i < kSlots / kSums; i += kBlock) reinterpret_cast<uint4*>(sums_)[i + thread()] = {};
    if (lane() == 0) stretches_[warp()] = {};
  }

  /// For one thread, before a barrier and then the calls of open().
  __device__ void begin_batch() { count_ = 0; }

  /// The places from `begin` to `end` - 1 among a batch's arcs.
  struct Places {
    std::uint32_t begin;
    std::uint32_t end;
  };

  /// For the thread of a row; a barrier must follow. The slots are shared out among the batch's `arcs`, and
  /// the row uses those of `pooled`: its own places, or those of all the rows that are summed together with
  /// it.
  __device__ void open(Vertex vertex, Vertex own, Offset first_arc, Places places, Places pooled, int arcs) {
    const std::uint32_t first_slot = pooled.begin * kSlots / arcs;
    OpenRow<Sum>& row = rows_[thread()];
    row.keys.vertex = vertex;
    row.keys.own = own;
    row.keys.first_slot = Within<Vertex>{offsetof(Links, labels_)} + first_slot;
    row.keys.slots = static_cast<int>(pooled.end * kSlots / arcs - first_slot);
    row.to_arc = first_arc - places.begin;
    row.inside = 0;
    std::uint32_t stretch = places.begin / kStretch;
    if (const std::uint32_t within = places.begin - stretch * kStretch; within != 0)
      atomicOr(stretches_[stretch++].starts + within / kWarp, 1U << within % kWarp);
#pragma unroll 1
    for (; stretch * kStretch < places.end; ++stretch)
      stretches_[stretch].first_row = offsetof(Links, rows_) / sizeof(OpenRow<Sum>) + thread();
  }

  /// For the whole block; a barrier must follow.
  template <bool kSumsInside>
  __device__ void sum_arcs(const LevelView& level, const Vertex* labels, int arcs) {
    const auto [own, own_lane] = warp_and_lane();
    if (own * kStretch >= arcs) return;
    const Stretch stretch = stretches_[own];
    __syncwarp();
    if (own_lane == 0) stretches_[own] = {};
    int before = stretch.first_row;
    const int first = own * kStretch + own_lane;
#pragma unroll
    for (int step = 0; step < kSteps; step += kInFlight)
      sum_steps<kSumsInside>(level, labels, stretch.starts + step, before, first + step * kWarp, arcs);
  }

  /// For the whole block: calls f(row, link) on each link, with the row as a T.
  template <class T, class F>
  __device__ void for_each(const F& f) {
#pragma unroll 1
    for (int index = thread(), count = count_; index < count; index += kBlock) {
      const std::uint32_t both = listed_[index];
      f(at(Within<T>{both >> 16}), link_at({both & UINT16_MAX}));
    }
  }

  /// Once the batch is summed, a row's memory can hold something else.
  template <class T = OpenRow<Sum>>
  __device__ T& row(int index) {
    static_assert(sizeof(T) <= sizeof(OpenRow<Sum>));
    return reinterpret_cast<T&>(rows_[index]);
  }
  /// Between batches, each warp has that of 32 rows.
  template <class T>
  __device__ T& spare() {
    static_assert(sizeof(T) <= kWarp * sizeof(OpenRow<Sum>));
    return reinterpret_cast<T&>(rows_[warp() * kWarp]);
  }

 private:
  static constexpr int kStretch = kBatchArcs / kWarps;
  static constexpr int kSteps = kStretch / kWarp;
  /// Wide weights take twice the registers.
  static constexpr int kInFlight = sizeof(Sum) == sizeof(Vertex) ? kSteps : kSteps / 2;
  static constexpr int kSlots = kBatchArcs * 4 / 3;
  static constexpr std::uint32_t kSumPerLabel = sizeof(Sum) / sizeof(Vertex);

  /// A lane finds its row by counting the rows that start up to its place.
  struct alignas(16) Stretch {
    unsigned starts[kSteps];
    /// Counted as if rows began at the start of the Links.
    int first_row;
  };

  /// Sums kInFlight arcs in each lane, from the place `first` on. `before` is the row in which they begin.
  template <bool kSumsInside>
  __device__ void sum_steps(const LevelView& level, const Vertex* labels, const unsigned* starts, int& before,
                            int first, int arcs) {
    const unsigned up_to_own = 2 * lanes_below() + 1;
    Within<OpenRow<Sum>> row[kInFlight];
    Offset arc[kInFlight];
    Vertex head[kInFlight];
#pragma unroll
    for (int step = 0; step < kInFlight; ++step) {
      row[step] = Within<OpenRow<Sum>>{} + (before + __popc(starts[step] & up_to_own));
      // Keeps it in its register, where the compiler would rather compute it again at each use.
      asm("" : "+r"(row[step].bytes));
      before += __popc(starts[step]);
      // Lanes past the batch's end read its last arc again.
      arc[step] = at(row[step]).to_arc + lesser(first + step * kWarp, arcs - 1);
      head[step] = level.heads[arc[step]];
    }
    Sum weight[kInFlight];
    read_weights(level, arc, weight);
    Vertex label[kInFlight];
#pragma unroll
    for (int step = 0; step < kInFlight; ++step) label[step] = labels[head[step]];
#pragma unroll
    for (int step = 0; step < kInFlight; ++step) {
      if (step * kWarp >= arcs - first) return;
      // In one load.
      const int4 words = reinterpret_cast<const int4&>(at(row[step]));
      const auto open = bit_cast<RowKeys>(words);
      if (label[step] != open.own) {
        add_shared(&link_at(find(row[step], open.first_slot, open.slots, label[step])).sum, weight[step]);
      } else if (kSumsInside && head[step] != open.vertex) {
        add_shared(&at(row[step]).inside, weight[step]);
      }
    }
  }

  __device__ static void read_weights(const LevelView& level, const Offset* arc, Sum* weight) {
    const auto each = [&](const auto& weight_of) {
#pragma unroll
      for (int step = 0; step < kInFlight; ++step) weight[step] = static_cast<Sum>(weight_of(arc[step]));
    };
    if (level.narrow != nullptr) return each([&](Offset one) { return level.narrow[one]; });
    if (sizeof(Sum) == sizeof(Weight) && level.wide != nullptr)
      return each([&](Offset one) { return level.wide[one]; });
    each([](Offset /*one*/) { return 1; });
  }

  template <class T>
  __device__ T& at(Within<T> object) {
    return *reinterpret_cast<T*>(reinterpret_cast<char*>(this) + object.bytes);
  }
  __device__ Link link_at(Within<Vertex> slot) {
    static_assert(offsetof(Links, labels_) == 0);
    return {at(slot), at(Within<Sum>{std::uint32_t{offsetof(Links, sums_)} + slot.bytes * kSumPerLabel})};
  }

  /// The label's slot, by linear probing.
  __device__ Within<Vertex> find(Within<OpenRow<Sum>> row, Within<Vertex> first, int slots, Vertex label) {
    auto slot = first + static_cast<int>(__umulhi(static_cast<std::uint32_t>(label) * kGolden, slots));
    Vertex found = atomicCAS(&at(slot), kNone, label);
    if (found == label) return slot;
    while (found != kNone) {
      slot = (slot.bytes != first.bytes ? slot : first + slots) + -1;
      found = atomicCAS(&at(slot), kNone, label);
      if (found == label) return slot;
    }
    listed_[atomicAdd(&count_, 1)] = row.bytes << 16 | slot.bytes;
    return slot;
  }

  alignas(16) Vertex labels_[kSlots];
  Sum sums_[kSlots];
  OpenRow<Sum> rows_[kBlock];
  Stretch stretches_[kWarps];
  /// Where each link's row is, above where its slot is.
  std::uint32_t listed_[kBatchArcs];
  int count_;
};

}  // namespace commdet::gpu

// Sums the arcs of a batch of rows by the labels of their heads, into links. Moving, refinement and contraction
// all do this.
//
// A block takes the batch, and a thread sets up one row. A warp then takes a stretch of the arcs, whatever rows
// they belong to. Each lane reads its six heads and then their six labels, so that many loads are in flight,
// and adds each arc to its row's part of a hash table in shared memory. Whoever fills a slot lists it, so that
// a thread can then take a link without looking through empty slots.
#pragma once

#include "cuda/batches.cuh"
#include "cuda/table.cuh"

namespace commdet::gpu {

/// Four blocks on a multiprocessor are half of its warps. That allows a thread 64 registers.
constexpr int kResidentBlocks = 4;

/// What the threads that read a row's arcs need to know.
struct alignas(16) OpenRow {
  /// What to add to a place in the batch to get the row's arc.
  Offset to_arc;
  int end;
  /// Arcs to this vertex are passed over.
  Vertex vertex;
  /// Arcs to this label make no link.
  Vertex own;
  std::uint32_t first_slot;
  std::uint32_t slots;
};

/// In shared memory. Sum is std::uint32_t where that is enough, and else std::uint64_t.
template <class Sum>
class Links {
 public:
  /// For the whole block, once, before a barrier.
  __device__ void start() {
    constexpr int kKeys = sizeof(uint4) / sizeof(Vertex);
    constexpr int kSums = sizeof(uint4) / sizeof(Sum);
#pragma unroll
    for (int i = 0; i < kSlots / kKeys; i += kBlock)
      reinterpret_cast<uint4*>(labels_)[i + thread()] = {~0U, ~0U, ~0U, ~0U};
#pragma unroll
    for (int i = 0; i < kSlots / kSums; i += kBlock) reinterpret_cast<uint4*>(sums_)[i + thread()] = {};
    if (lane() == 0) stretches_[warp()] = {};
  }

  /// The slots are shared out in proportion to the arcs. This is the first slot for a place in the batch.
  __device__ static std::uint32_t slot_at(int place, int arcs) {
    return static_cast<std::uint32_t>(place * kSlots) / static_cast<std::uint32_t>(arcs);
  }

  /// For the thread of a row, which has the places from `place` to `end` - 1; those are at least one. A barrier
  /// must follow.
  __device__ void open(int place, int end, const OpenRow& row) {
    rows_[thread()] = row;
    if (thread() == 0) count_ = 0;
    const auto at = static_cast<std::uint32_t>(place);
    if (at % kStretch != 0) atomicOr(stretches_[at / kStretch].starts + at % kStretch / kWarp, 1U << at % kWarp);
#pragma unroll 1
    for (std::uint32_t stretch = (at + kStretch - 1) / kStretch; stretch * kStretch < end; ++stretch)
      stretches_[stretch].first_row = thread();
  }

  /// For the whole block; a barrier must follow. Calls inside(row, weight) for each arc to a row's own label.
  template <class Inside>
  __device__ void sum(const LevelView& level, const Vertex* labels, int arcs, const Inside& inside) {
    if (warp() * kStretch >= arcs) return;
    const Stretch stretch = stretches_[warp()];
    __syncwarp();
    if (lane() == 0) stretches_[warp()] = {};

    const int first = warp() * kStretch + lane();
    const unsigned up_to_own = 2 * lanes_below() + 1;
    int row[kSteps];
    Vertex tail[kSteps];
    Vertex head[kSteps];
    Sum weight[kSteps];
#pragma unroll
    for (int step = 0, before = stretch.first_row; step < kSteps; ++step) {
      row[step] = before + __popc(stretch.starts[step] & up_to_own);
      before += __popc(stretch.starts[step]);
      const int4 words = reinterpret_cast<const int4&>(rows_[row[step]]);
      const OpenRow& open = reinterpret_cast<const OpenRow&>(words);
      head[step] = tail[step] = open.vertex;
      weight[step] = 1;
      if (first + step * kWarp >= open.end) continue;
      const Offset arc = open.to_arc + first + step * kWarp;
      head[step] = level.heads[arc];
      weight[step] = weight_as<Sum>(level, arc);
    }
    Vertex label[kSteps];
#pragma unroll
    for (int step = 0; step < kSteps; ++step) label[step] = head[step] != tail[step] ? labels[head[step]] : kNone;
#pragma unroll
    for (int step = 0; step < kSteps; ++step) {
      if (label[step] == kNone) continue;
      const OpenRow open = rows_[row[step]];
      if (label[step] == open.own) {
        inside(row[step], weight[step]);
      } else {
        add_shared(sums_ + find(open, row[step], label[step]), weight[step]);
      }
    }
  }

  /// For the whole block: calls f(row, slot) on each link. Its last use must empty the slot.
  template <class F>
  __device__ void for_each(const F& f) const {
#pragma unroll 1
    for (int link = thread(), count = count_; link < count; link += kBlock)
      f(int{row_of_[link]}, int{slot_of_[link]});
  }
  __device__ Vertex label(int slot) const { return labels_[slot]; }
  __device__ Sum& sum(int slot) { return sums_[slot]; }
  __device__ void empty(int slot) {
    labels_[slot] = kNone;
    sums_[slot] = 0;
  }

  /// Once the batch is summed, a row's memory can hold something else.
  template <class T = OpenRow>
  __device__ T& row(int index) {
    static_assert(sizeof(T) <= sizeof(OpenRow));
    return reinterpret_cast<T&>(rows_[index]);
  }
  /// Between batches, each warp has that of 32 rows.
  template <class T>
  __device__ T& spare() {
    static_assert(sizeof(T) <= kWarp * sizeof(OpenRow));
    return reinterpret_cast<T&>(rows_[warp() * kWarp]);
  }

 private:
  static constexpr int kStretch = kBatchArcs / kWarps;
  static constexpr int kSteps = kStretch / kWarp;
  static constexpr int kSlots = kBatchArcs * 4 / 3;

  /// A lane finds its row by counting the rows that start up to its place.
  struct alignas(16) Stretch {
    unsigned starts[kSteps];
    int first_row;
  };

  __device__ std::uint32_t find(const OpenRow& open, int row, Vertex label) {
    std::uint32_t slot = open.first_slot + __umulhi(static_cast<std::uint32_t>(label) * kGolden, open.slots);
    Vertex found = atomicCAS(labels_ + slot, kNone, label);
    while (found != kNone && found != label) {
      slot = slot != open.first_slot ? slot - 1 : slot + open.slots - 1;
      found = atomicCAS(labels_ + slot, kNone, label);
    }
    if (found == kNone) {
      const int link = atomicAdd(&count_, 1);
      slot_of_[link] = static_cast<std::uint16_t>(slot);
      row_of_[link] = static_cast<std::uint8_t>(row);
    }
    return slot;
  }

  OpenRow rows_[kBlock];
  Stretch stretches_[kWarps];
  alignas(16) Vertex labels_[kSlots];
  alignas(16) Sum sums_[kSlots];
  std::uint16_t slot_of_[kBatchArcs];
  std::uint8_t row_of_[kBatchArcs];
  int count_;
};

}  // namespace commdet::gpu

// A list of rows that is cut into batches of about equal work, one for a block; links.cuh sums a batch.
//
// Threads append rows in any order. The rows lie end to end, and one atomic tells a thread both how many rows
// and how many arcs come before its own. As in a merge path, those two counts give the row's cost so far, and
// so its batch, without a search.
#pragma once

#include <bit>

#include "commdet/errors.hpp"
#include "cuda/block.cuh"
#include "engine/level.hpp"

namespace commdet::gpu {

/// The most arcs in a batch. It also has at most a row for each thread.
constexpr int kBatchArcs = engine::kHubDegree;
/// A batch has the rows that start within this much cost.
constexpr int kBatchCost = 1024;
/// So the last of them fits if it has up to this many arcs.
constexpr int kLongestListed = kBatchArcs - kBatchCost;

/// A row that has arcs, or a part of a long one.
struct alignas(16) ListedRow {
  Offset begin;
  /// Its vertex, or the group that it belongs to.
  Vertex owner;
  /// The low bits of the number of arcs that are listed before it.
  std::uint16_t place;
  std::uint16_t length;
};

/// A number of arcs above a number of rows, in one word. It is the size of some rows, or a place in the list.
using Tally = std::uint64_t;

/// A row costs its arcs and kRowCost, which bounds the rows of a batch.
template <int kRowCost>
struct BatchList {
  /// Of ListedRow, which the compiler would read and write a field at a time.
  uint4* rows;
  /// Where each batch but the first starts.
  Tally* starts;
  int row_bits;

  [[nodiscard]] __device__ Tally tally(Offset arcs, std::uint32_t count) const {
    return static_cast<Tally>(arcs) << row_bits | count;
  }
  [[nodiscard]] __host__ __device__ Offset arcs_of(Tally tally) const {
    return static_cast<Offset>(tally >> row_bits);
  }
  [[nodiscard]] __host__ __device__ std::uint32_t rows_of(Tally tally) const {
    return static_cast<std::uint32_t>(tally) & ~0U >> (32 - row_bits);
  }
  [[nodiscard]] __device__ Tally cost_of(Tally tally) const {
    return arcs_of(tally) + Tally{kRowCost} * rows_of(tally);
  }
  [[nodiscard]] __device__ std::uint32_t batch_at(Tally place) const {
    return static_cast<std::uint32_t>(cost_of(place) / kBatchCost);
  }

  __device__ void put(Tally place, Offset begin, Vertex owner, int length) const {
    const ListedRow row{begin, owner, static_cast<std::uint16_t>(arcs_of(place)),
                        static_cast<std::uint16_t>(length)};
    rows[rows_of(place)] = bit_cast<uint4>(row);
  }
  /// Says that the rows between two places stay in one batch. Each row must be in one such stretch.
  __device__ void keep_together(Tally from, Tally to) const {
    if (batch_at(to) != batch_at(from)) starts[batch_at(to)] = to;
  }

  struct alignas(16) Batch {
    Tally start;
    int rows;
    int arcs;
  };

  /// For a list that ends at `end`. The last batch may be empty.
  [[nodiscard]] __device__ std::uint32_t batches(Tally end) const { return end != 0 ? batch_at(end) + 1 : 0; }
  [[nodiscard]] __device__ Batch batch(std::uint32_t index, Tally end) const {
    const Tally start = index != 0 ? starts[index] : 0;
    const Tally size = (index != batch_at(end) ? starts[index + 1] : end) - start;
    return {start, static_cast<int>(rows_of(size)), static_cast<int>(arcs_of(size))};
  }
  [[nodiscard]] __device__ ListedRow row_in(const Batch& batch, int index) const {
    const uint4 words = rows[rows_of(batch.start) + index];
    return bit_cast<ListedRow>(words);
  }
  /// How many of the batch's arcs come before a row's.
  [[nodiscard]] __device__ std::uint32_t place_in(const Batch& batch, const ListedRow& row) const {
    return (row.place - static_cast<std::uint32_t>(arcs_of(batch.start))) & UINT16_MAX;
  }
};

template <int kRowCost>
class BatchStorage {
 public:
  /// For at most so many rows, of which there is at least one, and arcs.
  BatchStorage(runtime::MemorySpace& space, Offset rows, Offset arcs)
      : rows_(space, rows),
        starts_(space, (arcs + kRowCost * rows) / kBatchCost + 1),
        row_bits_(static_cast<int>(std::bit_width(static_cast<Tally>(rows)))) {
    if (row_bits_ > 32 || row_bits_ + std::bit_width(static_cast<Tally>(arcs)) > 64)
      throw OutOfMemory("the graph has more vertices and arcs than one GPU can take");
  }

  [[nodiscard]] BatchList<kRowCost> view() const { return {rows_.data(), starts_.data(), row_bits_}; }

 private:
  runtime::Buffer<uint4> rows_;
  runtime::Buffer<Tally> starts_;
  int row_bits_;
};

}  // namespace commdet::gpu

// Sums cut arcs by label on all threads at once, where they are too many for one: a hub's row, or the rows of
// a huge group.
//
// Each thread sums a piece of the arcs in its own table, and adds those links to totals that all share. The
// first to add to a label lists it in Worker::labels.
#pragma once

#include "cpu/device.hpp"
#include "cpu/workers.hpp"

namespace commdet::cpu {

class SharedLinks {
 public:
  /// Sharing costs an atomic for each link, so it pays only if one thread would keep the others waiting.
  /// `work` is that of the whole loop.
  static Offset worth_sharing_above(Offset work, int threads) {
    return threads == 1 ? INT64_MAX : std::max(4 * kLongestPiece, work / threads / 2);
  }

  /// Labels are below `bound`.
  SharedLinks(Device& device, const LevelView& level, Vertex bound)
      : device_(device), level_(level), bound_(bound) {}

  /// Sums `arcs` arcs, and returns the weight of those that are not cut. list(begin, end, add) calls
  /// add(v, first arc, length) for the parts of rows that make up those from `begin` to `end` - 1.
  template <class List>
  Weight sum(std::span<Worker> workers, const Vertex* labels, Offset arcs, const List& list) {
    if (totals_.size() == 0) totals_ = Buffer<Weight>::zeros(device_, bound_);
    Weight inside = 0;
    for (Worker& worker : workers) worker.labels.clear();
    const int threads = static_cast<int>(workers.size());
    const Offset piece = std::clamp<Offset>(arcs / threads / kPiecesAThread, kBatchArcs, kLongestPiece);
    device_.team().for_chunks(threads, arcs, piece, [&](int thread, Offset begin, Offset end) {
      Worker& worker = workers[thread];
      auto links = worker.storage.hashed<Weight>(end - begin);
      with_row_sum(level_, [&]<class Sum>(Sum) {
        RowBatch<Sum> batch(level_, labels, device_.units());
        Weight inside_piece = 0;
        const auto sum_batch = [&] {
          const int rows = batch.scan();
          inside_piece = std::accumulate(batch.inside, batch.inside + rows, inside_piece);
          links.add(batch, 0, batch.first[rows]);
        };
        list(begin, end,
             [&](Vertex v, Offset first, Offset length) { batch.add_in_parts(v, first, length, sum_batch); });
        sum_batch();
        Atomics{}.add(&inside, inside_piece);
      });
      add_to_totals(links, worker.labels);
    });
    return inside;
  }

  /// Every listed label must be taken before the next sum.
  Weight take(Vertex label) { return Held<Weight>::sum_in(std::exchange(totals_.data()[label], 0)); }

 private:
  static constexpr Offset kLongestPiece = 4 * kBatchArcs;
  static constexpr Offset kPiecesAThread = 4;

  void add_to_totals(Links<HashedSlots<Weight>>& links, std::vector<Vertex>& listed) {
    constexpr Offset kAtOnce = 64;
    Vertex labels[kAtOnce];
    Weight sums[kAtOnce];
    Weight* const totals = totals_.data();
    while (const Offset count = links.take(labels, sums, kAtOnce)) {
      for (Offset i = 0; i < count; ++i) runtime::prefetch_to_write(totals + labels[i]);
      for (Offset i = 0; i < count; ++i) {
        Weight* const total = totals + labels[i];
        Weight held = Atomics{}.load(total);
        for (Weight found;
             (found = Atomics{}.compare_exchange(total, held, Held<Weight>::plus(held, sums[i]))) != held;)
          held = found;
        if (held == 0) listed.push_back(labels[i]);
      }
    }
  }

  Device& device_;
  const LevelView& level_;
  Vertex bound_;
  Buffer<Weight> totals_;
};

}  // namespace commdet::cpu

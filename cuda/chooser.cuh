// Finds the best neighbouring community of each listed vertex, for moving and for refinement.
//
// A block sums a batch of rows into links (links.cuh). A thread then rates a link, and at the end a thread acts
// on one row's best link. A row that is too long to be listed is a batch by itself. A hub is several, whose
// blocks add their links to a hash table in global memory and then rate a share of that table each.
//
// A Policy has:
//
//   level(), partition()       the arcs, and the labels under which they are summed
//   wants_turn(v), takes_turn(v, degree)
//   evaluator(v, own, inside)
//   may_join(v, label)
//   prefers_small()            see GainEvaluator::rate
//   accept(v, own, evaluator, best, interior)
//                              called once for each listed vertex; returns its proposal's index
#pragma once

#include "cuda/links.cuh"
#include "cuda/turns.cuh"

namespace commdet::gpu {

using engine::Choice;
using engine::GainEvaluator;

/// A link that is at most the value of staying cannot gain, which saves reading its community's volume.
template <class Policy>
__device__ Choice rate_link(const Policy& policy, const GainEvaluator& evaluator, Vertex label, Weight link) {
  if (static_cast<double>(link) <= evaluator.stay || !policy.may_join(evaluator.vertex, label)) return 0;
  return evaluator.rate(policy.level(), policy.partition(), label, link, policy.prefers_small());
}

/// In shared memory. Its functions are for the whole grid.
template <class Sum>
class Chooser {
 public:
  /// Once, before the first barrier.
  __device__ void start() { links_.start(); }

  /// Needs a barrier before and after.
  template <class Policy>
  __device__ void choose(Policy& policy, const Lists<Sum>& lists, const ListSizes& lengths) {
    const std::uint32_t batches = lengths.pieces + lists.turns.batches(lengths.turns);
#pragma unroll 1
    for (std::uint32_t batch = blockIdx.x; batch < batches; batch += gridDim.x)
      choose_in_batch(policy, lists, lengths, batch);
    if (lengths.hub_slots == 0) return;
    sync_grid();
    for (std::uint32_t i = blockIdx.x; i < lengths.pieces; i += gridDim.x)
      rate_piece(policy, lists, lists.pieces + i);
    sync_grid();
    for (Offset i = thread_in_grid(); i < lengths.pieces; i += threads_in_grid()) {
      Piece& hub = lists.pieces[i];
      if (hub.index != 0 || hub.degree <= kHubDegree) continue;
      const Vertex own = policy.partition().labels[hub.vertex];
      hub.proposal = policy.accept(hub.vertex, own, policy.evaluator(hub.vertex, own, hub.inside), hub.best,
                                   hub.has_cut_arc == 0);
    }
  }

  /// A warp's memory is free between two calls of choose().
  template <class T>
  __device__ T& spare() {
    return links_.template spare<T>();
  }

 private:
  /// Shared memory has no quick 64-bit maximum, so the halves of a row's best Choice are found one after the
  /// other.
  struct alignas(8) Best {
    std::uint32_t tie;
    std::int32_t gain;
  };

  /// The pieces are the first batches.
  template <class Policy>
  __device__ void choose_in_batch(Policy& policy, const Lists<Sum>& lists, const ListSizes& lengths,
                                  std::uint32_t index) {
    TurnList::Batch batch{0, 1, 0};
    ListedRow row{0, kNone, 0, 0};
    bool of_a_hub = false;
    if (index < lengths.pieces) {
      const Piece& piece = lists.pieces[index];
      const Offset skipped = piece.index * kHubDegree;
      of_a_hub = piece.degree > kHubDegree;
      batch.arcs = static_cast<int>(lesser(piece.degree - skipped, kHubDegree));
      if (thread() == 0) {
        row = {policy.level().begin[piece.vertex] + skipped, piece.vertex, 0,
               static_cast<std::uint16_t>(batch.arcs)};
      }
    } else {
      batch = lists.turns.batch(index - lengths.pieces, lengths.turns);
      if (batch.rows == 0) return;
      if (thread() < batch.rows) row = lists.turns.rows[lists.turns.rows_of(batch.start) + thread()];
    }
    const bool has_row = thread() < batch.rows;
    if (has_row) {
      const int place = lists.turns.place_in(batch, row);
      const int end = place + greater<int>(row.length, 1);
      const std::uint32_t first_slot = links_.slot_at(place, batch.arcs);
      links_.open(place, end,
                  {row.begin - place, place + row.length, row.owner, policy.partition().labels[row.owner],
                   first_slot, links_.slot_at(end, batch.arcs) - first_slot});
      inside_[thread()] = 0;
    }
    __syncthreads();
    links_.sum(policy.level(), policy.partition().labels, batch.arcs,
               [&](int tail, Sum weight) { add_shared(inside_ + tail, weight); });
    __syncthreads();
    if (of_a_hub) return add_to_hub(policy, lists, *(lists.pieces + index - lists.pieces[index].index));

    Vertex own = kNone;
    if (has_row) {
      const OpenRow open = links_.row(thread());
      own = open.own;
      evaluator(thread()) = policy.evaluator(open.vertex, own, static_cast<Weight>(inside_[thread()]));
      has_link(thread()) = 0;
      best_[thread()] = {};
    }
    __syncthreads();
    rate_links(policy);
    if (!has_row) return;
    const GainEvaluator rater = evaluator(thread());
    policy.accept(rater.vertex, own, rater, bit_cast<Choice>(best_[thread()]), has_link(thread()) == 0);
  }

  __device__ GainEvaluator& evaluator(int row) { return links_.template row<GainEvaluator>(row); }
  __device__ Sum& has_link(int row) { return inside_[row]; }

  /// Finds each row's best link among those that gain. Ends with a barrier.
  template <class Policy>
  __device__ void rate_links(const Policy& policy) {
    links_.for_each([&](int row, int slot) {
      has_link(row) = 1;
      const GainEvaluator rater = evaluator(row);
      const Choice choice = rate_link(policy, rater, links_.label(slot), static_cast<Weight>(links_.sum(slot)));
      const auto gain = static_cast<std::int32_t>(choice >> 32);
      links_.sum(slot) = gain > 0 && atomicMax(&best_[row].gain, gain) <= gain ? gain : -1;
    });
    __syncthreads();
    links_.for_each([&](int row, int slot) {
      if (static_cast<std::int32_t>(links_.sum(slot)) == best_[row].gain)
        atomicMax(&best_[row].tie, static_cast<std::uint32_t>(evaluator(row).pack(0, links_.label(slot))));
      links_.empty(slot);
    });
    __syncthreads();
  }

  template <class Policy>
  __device__ void add_to_hub(const Policy& policy, const Lists<Sum>& lists, Piece& hub) {
    if (thread() == 0) Atomics{}.add(&hub.inside, static_cast<Weight>(inside_[0]));
    links_.for_each([&](int /*row*/, int slot) {
      lists.hub_tables.from(hub.first_slot)
          .add(lists.hub_slots(policy.level(), hub.degree), links_.label(slot), links_.sum(slot));
      links_.empty(slot);
      if (thread() == 0) Atomics{}.raise(&hub.has_cut_arc);
    });
    __syncthreads();
  }

  /// Each piece of a hub rates an equal share of its table.
  template <class Policy>
  __device__ void rate_piece(const Policy& policy, const Lists<Sum>& lists, Piece* piece) {
    if (piece->degree <= kHubDegree) return;
    constexpr Offset kShare = slots_for(kHubDegree);
    const Offset slots = lists.hub_slots(policy.level(), piece->degree);
    const Offset first = piece->index * kShare;
    if (first + warp() * kWarp >= slots) return;
    Piece& hub = *(piece - piece->index);
    const GainEvaluator evaluator =
        policy.evaluator(hub.vertex, policy.partition().labels[hub.vertex], hub.inside);
    Choice best = 0;
    lists.hub_tables.from(hub.first_slot + first)
        .drain(thread(), static_cast<std::uint32_t>(lesser(slots - first, kShare)), kBlock,
               [&](Vertex label, Sum link) {
                 best = greater(best, rate_link(policy, evaluator, label, static_cast<Weight>(link)));
               });
    best = most_in_warp(best);
    if (lane() == 0 && best != 0) Atomics{}.maximise(&hub.best, best);
  }

  Links<Sum> links_;
  Best best_[kBlock];
  /// A row's weight within its community, until its evaluator has that.
  Sum inside_[kBlock];
};

}  // namespace commdet::gpu

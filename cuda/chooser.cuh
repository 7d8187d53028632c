// Finds the best neighbouring community of each listed vertex, for moving and for refinement.
//
// A block sums a batch of rows into links (links.cuh). A thread then rates a link, and at the end a thread
// acts on one row's best link. A row that is too long to be listed is a batch by itself. A hub is several,
// whose blocks add their links to a hash table in global memory and then rate a share of that table each.
//
// A Policy has:
//
//   level(), partition()       the arcs, and the labels under which they are summed
//   wants_turn(v), takes_turn(v, degree)
//   penalty(), evaluator(v, own, inside)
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

/// A link that cannot gain saves reading its community's volume.
template <class Policy>
__device__ Choice rate_link(const Policy& policy, const GainEvaluator& evaluator, Vertex label, Weight link) {
  if (!evaluator.may_gain(policy.level(), link) || !policy.may_join(evaluator.vertex, label)) return 0;
  return evaluator.rate(policy.level(), policy.partition(), label, link, policy.prefers_small());
}

/// In shared memory. Its functions are for the whole grid.
template <class Sum>
class Chooser {
 public:
  /// Once, before the first barrier.
  __device__ void start() { links_.start(); }

  /// Needs a barrier before, and one after unless it returns false, for empty lists.
  template <class Policy>
  __device__ bool choose(const Policy& policy, const Lists<Sum>& lists, ListSizes& lengths) {
    const std::uint32_t batches = lengths.pieces + lists.turns.batches(lengths.turns);
    // Most sub-rounds have neither isolated vertices nor hubs.
    const bool only_batches = (lengths.isolated | lengths.hub_slots) == 0;
    if (batches == 0 && only_batches) return false;
#pragma unroll 1
    for (std::uint32_t batch = blockIdx.x; batch < batches; batch += gridDim.x)
      choose_in_batch(policy, lists, lengths, batch);
    if (only_batches) return true;
#pragma unroll 1
    for (std::uint32_t i = blockIdx.x * kBlock + thread(); i < lengths.isolated; i += gridDim.x * kBlock) {
      const Vertex v = lists.isolated[i];
      const Vertex own = policy.partition().labels[v];
      policy.accept(v, own, policy.evaluator(v, own, 0), 0, true);
    }
    if (lengths.hub_slots == 0) return true;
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
      if (hub.proposal != kNone) Atomics{}.raise(&lengths.hub_proposes);
    }
    return true;
  }

  /// A warp's memory is free between two calls of choose().
  template <class T>
  __device__ T& spare() {
    return links_.template spare<T>();
  }

 private:
  using Link = typename Links<Sum>::Link;

  /// Of the present batch's rows.
  enum class Source { list, long_row, hub };

  /// A row while its links are rated: the fields of its evaluator, and its best Choice. Shared memory has no
  /// quick 64-bit maximum, so the halves of that are found one after the other.
  struct alignas(16) RatedRow {
    double per_volume;
    double stay;
    std::uint32_t salt;
    Vertex vertex;
    std::uint32_t tie;
    std::int32_t gain;
  };
  /// The tie of a row until one of its links is seen.
  static constexpr std::uint32_t kNoLink = 1;

  template <class Policy>
  __device__ static GainEvaluator evaluator_of(const Policy& policy, const RatedRow& row) {
    return {row.per_volume, GainEvaluator::per_product_of(policy.level(), policy.penalty()), row.stay,
            row.salt, row.vertex};
  }

  /// The pieces are the first batches.
  template <class Policy>
  __device__ void choose_in_batch(const Policy& policy, const Lists<Sum>& lists, const ListSizes& lengths,
                                  std::uint32_t index) {
    open_batch(policy, lists, lengths, index);
    links_.template sum_arcs<true>(policy.level(), policy.partition().labels, batch_.arcs);
    __syncthreads();
    if (source_ == Source::hub)
      return add_to_hub(policy, lists, lists.pieces[index - lists.pieces[index].index]);

    const int own_row = thread();
    const bool has_row = own_row < batch_.rows;
    RatedRow& rated = links_.template row<RatedRow>(own_row);
    Vertex own = kNone;
    if (has_row) {
      const OpenRow<Sum> open = links_.row(own_row);
      own = open.keys.own;
      asm volatile("" ::: "memory");  // the row changes its type, so the compiler sees no dependence
      const GainEvaluator evaluator =
          policy.evaluator(open.keys.vertex, own, static_cast<Weight>(open.inside));
      rated = {evaluator.per_volume, evaluator.stay, evaluator.salt, open.keys.vertex, kNoLink, 0};
    }
    __syncthreads();
    rate_links(policy);
    if (!has_row) return;
    const RatedRow found = rated;
    policy.accept(found.vertex, own, evaluator_of(policy, found),
                  found.gain > 0 ? Choice{found.gain} << 32 | found.tie : 0,
                  found.gain == 0 && found.tie == kNoLink);
  }

  /// Ends with a barrier.
  template <class Policy>
  __device__ void open_batch(const Policy& policy, const Lists<Sum>& lists, const ListSizes& lengths,
                             std::uint32_t index) {
    const int own_row = thread();
    ListedRow row{};
    if (own_row == 0) row = begin_batch(policy.level(), lists, lengths, index);
    __syncthreads();
    if (const TurnList::Batch batch = batch_; own_row < batch.rows) {
      if (source_ == Source::list) row = lists.turns.row_in(batch, own_row);
      const std::uint32_t place = lists.turns.place_in(batch, row);
      const typename Links<Sum>::Places places{place, place + row.length};
      links_.open(row.owner, policy.partition().labels[row.owner], row.begin, places, places, batch.arcs);
    }
    __syncthreads();
  }

  /// For one thread. If the batch is a piece, returns that as its only row.
  __device__ ListedRow begin_batch(const LevelView& level, const Lists<Sum>& lists, const ListSizes& lengths,
                                   std::uint32_t index) {
    links_.begin_batch();
    if (index >= lengths.pieces) {
      source_ = Source::list;
      batch_ = lists.turns.batch(index - lengths.pieces, lengths.turns);
      return {};
    }
    const Piece& piece = lists.pieces[index];
    const Offset skipped = piece.index * kHubDegree;
    const auto arcs = static_cast<std::uint16_t>(lesser(piece.degree - skipped, kHubDegree));
    source_ = piece.degree > kHubDegree ? Source::hub : Source::long_row;
    batch_ = {0, 1, arcs};
    return {level.begin[piece.vertex] + skipped, piece.vertex, 0, arcs};
  }

  /// Finds each row's best link among those that gain. Ends with a barrier.
  template <class Policy>
  __device__ void rate_links(const Policy& policy) {
    links_.template for_each<RatedRow>([&](RatedRow& row, const Link& link) {
      row.tie = 0;
      const Choice choice =
          rate_link(policy, evaluator_of(policy, row), link.label, static_cast<Weight>(link.sum));
      const auto gain = static_cast<std::int32_t>(choice >> 32);
      link.sum = gain > 0 && atomicMax(&row.gain, gain) <= gain ? gain : -1;
    });
    __syncthreads();
    links_.template for_each<RatedRow>([&](RatedRow& row, const Link& link) {
      if (static_cast<std::int32_t>(link.sum) == row.gain)
        atomicMax(&row.tie, static_cast<std::uint32_t>(evaluator_of(policy, row).pack(0, link.label)));
      link.empty();
    });
    __syncthreads();
  }

  template <class Policy>
  __device__ void add_to_hub(const Policy& policy, const Lists<Sum>& lists, Piece& hub) {
    if (thread() == 0) Atomics{}.add(&hub.inside, static_cast<Weight>(links_.row(0).inside));
    links_.template for_each<OpenRow<Sum>>([&](const OpenRow<Sum>& /*row*/, const Link& link) {
      lists.hub_tables.from(hub.first_slot)
          .add(lists.hub_slots(policy.level(), hub.degree), link.label, link.sum);
      link.empty();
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
  TurnList::Batch batch_;
  Source source_;
};

}  // namespace commdet::gpu

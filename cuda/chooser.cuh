// Finds the best neighbouring community of each listed vertex, for moving and for refinement.
//
// A row's arcs are summed by the label of their heads, into links, and each link is rated. How depends on its
// length:
//
//   up to 32 arcs   A warp packs whole rows into its lanes, an arc a lane, and matches labels in registers.
//                   The links wait in a queue until there are enough to fill the lanes again.
//   kWarpDegree     A warp sums the row in a hash table in shared memory.
//   kHubDegree      A block does, in the tables of all its warps.
//   a hub           Each block sums a piece in that way, and adds its links to a table in global memory.
//
// A Policy has:
//
//   level(), partition()       the arcs, and the labels under which they are summed
//   wants_turn(v), takes_turn(v, degree)
//   evaluator(v, own)          as if v had no arc within its community
//   may_join(v, label)
//   prefers_small()            see GainEvaluator::rate
//   accept(v, own, evaluator, best, interior)
//                              called once for each listed vertex; returns its proposal's index
#pragma once

#include "cuda/rows.cuh"
#include "cuda/turns.cuh"

namespace commdet::gpu {

using engine::Choice;
using engine::GainEvaluator;

/// Raises a choice in shared memory, for a whole warp, without a 64-bit atomic: whoever is better writes, one
/// of them wins, and the others look again.
__device__ inline void offer_choice(Choice* best, Choice choice) {
  while (__any_sync(kAllLanes, choice > Atomics{}.load(best))) {
    if (choice > Atomics{}.load(best)) Atomics{}.store(best, choice);
    __syncwarp();
  }
}

/// A link that is at most the value of staying cannot gain, which saves reading its community's volume.
template <class Policy>
__device__ Choice rate_link(const Policy& policy, const GainEvaluator& evaluator, Vertex label, Weight link) {
  if (static_cast<double>(link) <= evaluator.stay || !policy.may_join(evaluator.vertex, label)) return 0;
  return evaluator.rate(policy.level(), policy.partition(), label, link, policy.prefers_small());
}

__device__ inline GainEvaluator with_inside(GainEvaluator evaluator, Weight inside) {
  evaluator.stay += static_cast<double>(inside);
  return evaluator;
}

/// Sums every `stride`th arc of a row in a table, and returns the thread's sum of those inside `own`.
template <class Sum, class Policy>
__device__ Sum sum_arcs(const Policy& policy, const Table<Sum, true>& table, std::uint32_t slots, Vertex v,
                        Vertex own, Offset begin, int first, int length, int stride) {
  const LevelView& level = policy.level();
  Sum inside = 0;
#pragma unroll 1
  for (int i = first; i < length; i += stride) {
    const Vertex u = level.heads[begin + i];
    const Vertex label = policy.partition().labels[u];
    const Sum weight = weight_as<Sum>(level, begin + i);
    if (label != own) {
      table.add(slots, label, weight);
    } else if (u != v) {
      inside += weight;
    }
  }
  return inside;
}

/// One warp's part of the chooser, in shared memory. It takes up to 32 vertices at a time, a lane each.
template <class Sum>
class WarpChooser {
 public:
  static constexpr int kSlots = kWarpDegree * 4 / 3;

  template <class Policy>
  __device__ void choose(Policy& policy, const Turn* turns, int count, bool short_rows,
                         const Table<Sum, true>& table) {
    Turn turn{0, kNone, 0};
    if (lane() < count) turn = turns[lane()];
    // An empty row takes one position too, and is marked by having no vertex.
    const int length = greater(turn.degree, 1);
    const int end = short_rows ? inclusive_sum_in_warp(length) : length;
    Vertex own = kNone;
    if (lane() < count) {
      own = policy.partition().labels[turn.vertex];
      rows_[lane()] = {turn.begin - (end - length), turn.degree != 0 ? turn.vertex : kNone, own};
      evaluator(lane()) = policy.evaluator(turn.vertex, own);
      sums_[kQueue + lane()] = 0;
      best_[lane()] = 0;
      has_cut_arc_[lane()] = false;
    }
    __syncwarp();
    if (short_rows) {
      match_rows(policy, count, end - length, end);
    } else {
      for (int row = 0; row < count; ++row)
        sum_row(policy, row, __shfl_sync(kAllLanes, turn.degree, row), table);
    }
    __syncwarp();
    if (lane() < count)
      policy.accept(turn.vertex, own, evaluator_of(lane()), best_[lane()], !has_cut_arc_[lane()]);
    __syncwarp();
  }

 private:
  static constexpr int kQueue = 2 * kWarp;

  struct alignas(16) Row {
    /// What to add to a position in the row to get its arc.
    Offset to_arc;
    Vertex vertex;
    Vertex own;
  };

  __device__ GainEvaluator& evaluator(int row) { return reinterpret_cast<GainEvaluator*>(evaluators_)[row]; }
  __device__ GainEvaluator evaluator_of(int row) {
    return with_inside(evaluator(row), static_cast<Weight>(sums_[kQueue + row]));
  }

  /// Each lane's row takes the positions from `start` to `end` - 1.
  template <class Policy>
  __device__ void match_rows(const Policy& policy, int count, int start, int end) {
    const LevelView& level = policy.level();
    const bool weighted = sizeof(Sum) == sizeof(Weight) || level.narrow != nullptr;
    const unsigned up_to_own = 2 * lanes_below() + 1;
    if (lane() >= count) end = INT32_MAX;
    int queued = 0;
    for (int first = 0, base = 0; first < count;) {
      const bool fits = end - base <= kWarp;
      const int last = __popc(__ballot_sync(kAllLanes, fits));
      const int next = __shfl_sync(kAllLanes, end, last - 1);
      const int row = first - 1 + __popc(or_in_warp(fits ? bit_or_none(start - base) : 0) & up_to_own);
      const Row tail = rows_[row];
      Vertex label = kNone;
      Sum weight = 0;
      if (base + lane() < next && tail.vertex != kNone) {
        const Offset arc = tail.to_arc + (base + lane());
        const Vertex u = level.heads[arc];
        if (weighted) weight = weight_as<Sum>(level, arc);
        if (u != tail.vertex) label = policy.partition().labels[u];
      }

      // The lowest lane of those with one row and label starts their sum: in the queue, or as the row's
      // inside.
      const unsigned peers = __match_any_sync(
          kAllLanes, static_cast<std::uint64_t>(row) << 32 | static_cast<std::uint32_t>(label));
      const bool leads = (peers & lanes_below()) == 0 && label != kNone;
      const bool is_cut = label != tail.own;
      const unsigned links = __ballot_sync(kAllLanes, leads && is_cut);
      const int at = is_cut ? queued + __popc(links & ((peers - 1) & ~peers)) : kQueue + row;
      if (leads) {
        sums_[at] = weighted ? weight : __popc(peers);
        if (is_cut) {
          labels_[at] = label;
          row_of_[at] = static_cast<std::uint8_t>(row);
        }
      }
      if (weighted) {
        __syncwarp();
        if (!leads && label != kNone) add_shared(sums_ + at, weight);
      }
      queued += __popc(links);
      first = last;
      base = next;
      while (queued >= kWarp || (queued != 0 && first == count)) {
        const int taken = lesser(queued, kWarp);
        rate_queue(policy, queued -= taken, taken);
      }
    }
  }

  template <class Policy>
  __device__ void rate_queue(const Policy& policy, int first, int count) {
    __syncwarp();
    int row = 0;
    Choice choice = 0;
    if (lane() < count) {
      row = row_of_[first + lane()];
      has_cut_arc_[row] = true;
      choice = rate_link(policy, evaluator_of(row), labels_[first + lane()],
                         static_cast<Weight>(sums_[first + lane()]));
    }
    offer_choice(best_ + row, choice);
    __syncwarp();
  }

  template <class Policy>
  __device__ void sum_row(const Policy& policy, int row, int degree, const Table<Sum, true>& table) {
    const Row tail = rows_[row];
    const std::uint32_t slots = (degree * 4 / 3 + kWarp - 1) / kWarp * kWarp;
    const Sum inside = sum_in_warp(
        sum_arcs(policy, table, slots, tail.vertex, tail.own, tail.to_arc, lane(), degree, kWarp));
    if (lane() == 0) sums_[kQueue + row] = inside;
    __syncwarp();
    const GainEvaluator rater = with_inside(evaluator(row), static_cast<Weight>(inside));
    Choice best = 0;
    table.drain(lane(), slots, kWarp, [&](Vertex label, Sum link) {
      has_cut_arc_[row] = true;
      best = greater(best, rate_link(policy, rater, label, static_cast<Weight>(link)));
    });
    offer_choice(best_ + row, best);
    __syncwarp();
  }

  Row rows_[kWarp];
  /// Raw, since shared memory runs no constructor.
  alignas(GainEvaluator) unsigned char evaluators_[kWarp * sizeof(GainEvaluator)];
  Choice best_[kWarp];
  /// The queue's links, and then each row's weight inside its community.
  Sum sums_[kQueue + kWarp];
  Vertex labels_[kQueue];
  std::uint8_t row_of_[kQueue];
  bool has_cut_arc_[kWarp];
};

/// In shared memory. Its functions are for the whole grid.
template <class Sum>
class Chooser {
 public:
  /// Once, before the first barrier.
  __device__ void start() {
    for (int slot = thread(); slot < kSlots; slot += kBlock) table().clear(slot);
  }

  /// Needs a barrier before and after.
  template <class Policy>
  __device__ void choose(Policy& policy, const Lists<Sum>& lists, const ListSizes& lengths) {
    const Table<Sum, true> own_table = table().from(warp() * WarpChooser<Sum>::kSlots);
#pragma unroll 1
    for (int kind = 0; kind < (lengths.medium_rows() != 0 ? 2 : 1); ++kind) {
      const bool is_short = kind == 0;
      const std::uint32_t length = is_short ? lengths.short_rows() : lengths.medium_rows();
      const Turn* turns = lists.turns + (is_short ? 0 : lists.capacity - length);
      lists.for_shares(length, is_short ? lists.least_width : lesser(lists.least_width, kLeastMediumRows),
                       [&](std::uint32_t first, int count) {
                         warps_[warp()].choose(policy, turns + first, count, is_short, own_table);
                       });
    }
    if (lengths.pieces == 0) return;
    for (std::uint32_t i = blockIdx.x; i < lengths.pieces; i += gridDim.x)
      sum_piece(policy, lists, lists.pieces + i);
    if (policy.level().max_degree <= kHubDegree) return;
    sync_grid();
    for (std::uint32_t i = blockIdx.x; i < lengths.pieces; i += gridDim.x)
      rate_piece(policy, lists, lists.pieces + i);
    sync_grid();
    for (Offset i = thread_in_grid(); i < lengths.pieces; i += threads_in_grid()) {
      Piece& hub = lists.pieces[i];
      if (hub.index != 0 || policy.level().degree(hub.vertex) <= kHubDegree) continue;
      const Vertex own = policy.partition().labels[hub.vertex];
      hub.proposal =
          policy.accept(hub.vertex, own, with_inside(policy.evaluator(hub.vertex, own), hub.inside), hub.best,
                        hub.has_cut_arc == 0);
    }
  }

  /// A warp's memory is free between two calls of choose().
  template <class T>
  __device__ T& spare() {
    static_assert(sizeof(T) <= sizeof(WarpChooser<Sum>));
    return reinterpret_cast<T&>(warps_[warp()]);
  }

 private:
  static constexpr int kSlots = kWarps * WarpChooser<Sum>::kSlots;
  static constexpr std::uint32_t kLeastMediumRows = 4;

  __device__ Table<Sum, true> table() { return {keys_, sums_}; }

  template <class Policy>
  __device__ void sum_piece(Policy& policy, const Lists<Sum>& lists, Piece* piece) {
    const LevelView& level = policy.level();
    const Vertex v = piece->vertex;
    const Vertex own = policy.partition().labels[v];
    const Offset degree = level.degree(v);
    const Offset skipped = piece->index * kHubDegree;
    const auto length = static_cast<int>(lesser(degree - skipped, kHubDegree));
    const std::uint32_t slots = (length * 4 / 3 + kWarp - 1) / kWarp * kWarp;
    __syncthreads();
    const Sum inside = sum_in_warp(
        sum_arcs(policy, table(), slots, v, own, level.begin[v] + skipped, thread(), length, kBlock));
    if (lane() == 0) inside_[warp()] = inside;
    __syncthreads();
    const auto all_inside = static_cast<Weight>(sum_in_warp(lane() < kWarps ? inside_[lane()] : Sum{0}));
    bool has_cut_arc = false;
    if (degree > kHubDegree) {
      Piece& hub = *(piece - piece->index);
      if (thread() == 0) Atomics{}.add(&hub.inside, all_inside);
      table().drain(thread(), slots, kBlock, [&](Vertex label, Sum link) {
        has_cut_arc = true;
        lists.hub_tables.from(hub.first_slot).add(lists.hub_slots(level, degree), label, link);
      });
      if (has_cut_arc) Atomics{}.raise(&hub.has_cut_arc);
      return;
    }
    const GainEvaluator evaluator = with_inside(policy.evaluator(v, own), all_inside);
    Choice best = 0;
    table().drain(thread(), slots, kBlock, [&](Vertex label, Sum link) {
      has_cut_arc = true;
      best = greater(best, rate_link(policy, evaluator, label, static_cast<Weight>(link)));
    });
    best = most_in_warp(best);
    if (lane() == 0) bests_[warp()] = best;
    has_cut_arc = __syncthreads_or(has_cut_arc ? 1 : 0) != 0;
    if (warp() != 0) return;
    best = most_in_warp(lane() < kWarps ? bests_[lane()] : 0);
    if (lane() == 0) policy.accept(v, own, evaluator, best, !has_cut_arc);
  }

  /// Each piece of a hub rates an equal share of its table.
  template <class Policy>
  __device__ void rate_piece(const Policy& policy, const Lists<Sum>& lists, Piece* piece) {
    const Vertex v = piece->vertex;
    const Offset degree = policy.level().degree(v);
    if (degree <= kHubDegree) return;
    Piece& hub = *(piece - piece->index);
    const GainEvaluator evaluator =
        with_inside(policy.evaluator(v, policy.partition().labels[v]), hub.inside);
    constexpr Offset kShare = slots_for(kHubDegree);
    const Offset slots = lists.hub_slots(policy.level(), degree);
    const Offset first = lesser(piece->index * kShare, slots);
    Choice best = 0;
    lists.hub_tables.from(hub.first_slot + first)
        .drain(thread(), static_cast<std::uint32_t>(lesser(slots - first, kShare)), kBlock,
               [&](Vertex label, Sum link) {
                 best = greater(best, rate_link(policy, evaluator, label, static_cast<Weight>(link)));
               });
    best = most_in_warp(best);
    if (lane() == 0 && best != 0) Atomics{}.maximise(&hub.best, best);
  }

  WarpChooser<Sum> warps_[kWarps];
  Choice bests_[kWarps];
  Sum inside_[kWarps];
  Sum sums_[kSlots];
  Vertex keys_[kSlots];
};

}  // namespace commdet::gpu

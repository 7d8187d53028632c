// Lists the vertices that take their turn in a sub-round, a thread a vertex. All later phases walk these
// lists, so a sub-round costs what is active in it.
#pragma once

#include "cuda/batches.cuh"
#include "cuda/grid.cuh"
#include "cuda/table.cuh"
#include "engine/moves.hpp"

namespace commdet::gpu {

using engine::kHubDegree;

/// With this cost, at most a row for each thread starts within the cost of a batch.
constexpr int kTurnCost = kBatchCost / kBlock - 1;
using TurnList = BatchList<kTurnCost>;

/// Up to kHubDegree arcs of a row that is longer than kLongestListed.
struct alignas(16) Piece {
  Vertex vertex;
  /// Within the row, whose pieces lie side by side.
  std::uint32_t index;
  /// Of the whole row.
  Offset degree;

  // The first piece of a hub holds what its blocks share.

  Offset first_slot;
  Weight inside;
  engine::Choice best;
  Weight loss;
  /// Where its proposal is, or kNone.
  Vertex proposal;
  int has_cut_arc;
};

/// The lengths of one sub-round's lists.
struct alignas(16) ListSizes {
  Tally turns;
  std::uint32_t pieces;
  std::uint32_t isolated;
  Offset hub_slots;
  std::uint32_t proposals;
  int hub_proposes;
};

/// Three of a kind take turns: while one is filled, the last may still be read, and the next is cleared.
template <class T>
struct Rotation {
  T values[3];

  __device__ static int after(int turn) { return turn == 2 ? 0 : turn + 1; }
  __device__ T& begin(int turn) {
    if (blockIdx.x == 0 && thread() == 0) values[after(turn)] = {};
    return values[turn];
  }
};

template <class Sum>
struct Lists {
  TurnList turns;
  Piece* pieces;
  /// The vertices without an arc.
  Vertex* isolated;
  Rotation<ListSizes>* sizes;
  /// Empty between sub-rounds.
  Table<Sum> hub_tables;
  /// The fewest proposals that a warp judges at once.
  std::uint32_t least_width;

  /// For a whole warp, each lane with a vertex or kNone.
  __device__ void add(const LevelView& level, ListSizes& lengths, Vertex v, Offset begin,
                      Offset degree) const {
    // A warp's sum of arcs fits below its count of rows.
    constexpr int kRow = 1 << 16;
    const bool is_listed = v != kNone && degree != 0 && degree <= kLongestListed;
    const int own = is_listed ? kRow + static_cast<int>(degree) : 0;
    const auto tally = [&](std::uint32_t size) { return turns.tally(size % kRow, size / kRow); };
    const int through = inclusive_sum_in_warp(own);
    Tally before = 0;
    if (lane() == kWarp - 1 && through != 0) before = Atomics{}.add(&lengths.turns, tally(through));
    const Tally end = __shfl_sync(kAllLanes, before, kWarp - 1) + tally(through);
    if (is_listed) {
      turns.put(end - tally(own), begin, v, static_cast<int>(degree));
      turns.keep_together(end - tally(own), end);
    } else if (v != kNone && degree == 0) {
      isolated[append_index(&lengths.isolated)] = v;
    } else if (v != kNone) {
      const auto count = static_cast<std::uint32_t>(divide_up(degree, kHubDegree));
      Piece* row = pieces + atomicAdd(&lengths.pieces, count);
      const Offset first_slot =
          count == 1 ? 0 : Atomics{}.add(&lengths.hub_slots, Offset{hub_slots(level, degree)});
      *row = {.vertex = v, .degree = degree, .first_slot = first_slot, .proposal = kNone};
#pragma unroll 1
      for (std::uint32_t i = 1; i < count; ++i) row[i] = {v, i, degree};
    }
  }

  __device__ static std::uint32_t hub_slots(const LevelView& level, Offset degree) {
    return slots_for(static_cast<std::uint32_t>(lesser<Offset>(degree, level.vertices)));
  }
};

/// The most vertices in a sub-round.
inline Offset most_turns(const LevelView& level, int subround_bits) {
  return engine::Round{.bits = subround_bits}.runs(level.vertices);
}

template <class Sum>
class ListStorage {
 public:
  ListStorage(Device& device, const LevelView& level, int subround_bits)
      : turns_(device, most_turns(level, subround_bits), level.arcs),
        pieces_(device, level.max_degree > kLongestListed ? level.arcs / kLongestListed : 0),
        isolated_(device, most_turns(level, subround_bits)),
        sizes_(Buffer<Rotation<ListSizes>>::zeros(device, 1)),
        hub_tables_(device, slots_for(level.hub_arcs)) {
    constexpr Offset kLeastArcs = 8 * kWarp;
    least_width_ =
        static_cast<std::uint32_t>(std::clamp<Offset>(kLeastArcs * level.vertices / level.size(), 1, kWarp));
    device.fill(hub_tables_.keys.data(), 0, hub_tables_.keys.bytes());
    device.fill(hub_tables_.sums.data(), 0, hub_tables_.sums.bytes());
  }

  [[nodiscard]] Lists<Sum> view() const {
    return {turns_.view(), pieces_.data(), isolated_.data(), sizes_.data(), hub_tables_.view(), least_width_};
  }

 private:
  BatchStorage<kTurnCost> turns_;
  Buffer<Piece> pieces_;
  Buffer<Vertex> isolated_;
  Buffer<Rotation<ListSizes>> sizes_;
  TableStorage<Sum> hub_tables_;
  std::uint32_t least_width_;
};

/// The blocks for a kernel that runs sub-rounds. Every warp pays for each barrier, so each should have some
/// hundreds of arcs between two of them.
inline Offset blocks_for_subrounds(const LevelView& level) {
  constexpr Offset kSizeForABlock = 1 << 14;
  return divide_up(level.size(), kSizeForABlock);
}

/// For a whole warp: lists the vertex of each lane, unless it is kNone or has nothing to choose from.
template <class Sum, class Policy>
__device__ void offer_turns(const Lists<Sum>& lists, ListSizes& lengths, const Policy& policy, Vertex v) {
  const LevelView& level = policy.level();
  const auto [begin, degree] = extent_of(level.begin, v);
  if (v != kNone && !policy.takes_turn(v, degree)) v = kNone;
  lists.add(level, lengths, v, begin, degree);
}

/// For the whole grid, a thread a run, from `first_run` on.
template <class Sum, class Policy>
__device__ void list_turns(const Lists<Sum>& lists, ListSizes& lengths, const Policy& policy,
                           const engine::Round& round, std::uint32_t first_run = 0) {
  const Vertex vertices = policy.level().vertices;
  const int own = lane();
  for (std::uint32_t run = first_run + lane_in_grid(); run - own < round.runs(vertices);
       run += warps_in_grid() * kWarp) {
    const std::uint32_t v = round.vertex_of(run);
    const bool wants = v < static_cast<std::uint32_t>(vertices) && policy.wants_turn(static_cast<Vertex>(v));
    if (__any_sync(kAllLanes, wants))
      offer_turns(lists, lengths, policy, wants ? static_cast<Vertex>(v) : kNone);
  }
}

}  // namespace commdet::gpu

// Local moving on the GPU: moves vertices between communities, never lowering the objective.
//
// engine/moves.hpp has the rules. One cooperative launch runs many sweeps, and decides itself when to stop. A
// sub-round has three phases, with a barrier after each:
//
//   List:    a thread takes a vertex; see turns.cuh. The last sub-round's moves are committed alongside.
//   Propose: see chooser.cuh.
//   Admit:   a warp takes some proposals, and a lane an arc. A hub's arcs are shared among blocks.
#include "cuda/chooser.cuh"
#include "cuda/primitives.cuh"
#include "cuda/rows.cuh"

namespace commdet::gpu {
namespace {

using engine::Mover;
using engine::Proposal;
using engine::Round;
using engine::SweepCounts;
using engine::Sweeps;

/// What a launch leaves for the next, and for the host.
struct Standing {
  Sweeps sweeps;
  SweepCounts total;
};

/// A block handles fewer than 2^31 vertices in a sweep.
struct BlockCounts {
  int moved;
  int waiting;
  std::int64_t gain;
};

struct Proposing {
  const Mover& mover;
  Proposal* proposals;
  Round round{};
  std::uint32_t* proposed = nullptr;
  /// The block's part of the sweep's counts, in shared memory.
  BlockCounts* counts = nullptr;

  [[nodiscard]] __device__ const LevelView& level() const { return mover.level; }
  [[nodiscard]] __device__ const engine::PartitionView& partition() const { return mover.partition; }
  [[nodiscard]] __device__ double penalty() const { return mover.penalty; }
  __device__ static bool prefers_small() { return false; }
  [[nodiscard]] __device__ bool wants_turn(Vertex v) const {
    return Mover::wants_turn(round, mover.state[v]);
  }
  __device__ static bool may_join(Vertex /*v*/, Vertex /*label*/) { return true; }
  [[nodiscard]] __device__ GainEvaluator evaluator(Vertex v, Vertex own, Weight inside) const {
    return mover.evaluator(round, v, own, inside);
  }

  __device__ bool takes_turn(Vertex v, Offset /*degree*/) const {
    const bool takes = mover.takes_turn(round, v, mover.state[v]);
    if (!takes) atomicAdd(&counts->waiting, 1);
    return takes;
  }

  __device__ Vertex accept(Vertex v, Vertex own, const GainEvaluator& evaluator, Choice best,
                           bool interior) const {
    if (interior) mover.set_state(v, engine::kInterior);
    Proposal proposal{};
    const Mover::Decision decision = mover.decide(evaluator, v, own, best, proposal);
    if (decision == Mover::Decision::waits) atomicAdd(&counts->waiting, 1);
    if (decision != Mover::Decision::proposes) return kNone;
    const std::uint32_t index = append_index(proposed);
    proposals[index] = proposal;
    mover.record_flow(Atomics{}, proposal);
    return static_cast<Vertex>(index);
  }
};

/// For the whole grid. Where few vertices are active, a thread tests four runs of four with one load.
template <class Sum>
__device__ void list_active(const Lists<Sum>& lists, ListSizes& lengths, const Proposing& step) {
  std::uint32_t loads = 0;
  if (!step.round.everyone && step.round.bits == 2) {
    loads = static_cast<std::uint32_t>(step.mover.level.vertices) / sizeof(uint4);
    for (std::uint32_t at = lane_in_grid(); at / kWarp * kWarp < loads; at += warps_in_grid() * kWarp) {
      unsigned pending = 0;
      if (at < loads) {
        constexpr unsigned kWanting = ~(engine::kInterior * 0x01010101U);
        const uint4 states = load_relaxed(reinterpret_cast<const uint4*>(step.mover.state) + at);
        pending = ((states.x & kWanting) != 0 ? 1 : 0) | ((states.y & kWanting) != 0 ? 2 : 0) |
                  ((states.z & kWanting) != 0 ? 4 : 0) | ((states.w & kWanting) != 0 ? 8 : 0);
      }
      while (__any_sync(kAllLanes, pending != 0)) {
        Vertex found = kNone;
        for (; pending != 0 && found == kNone; pending &= pending - 1) {
          const auto v = static_cast<Vertex>(step.round.vertex_of(4 * at + __ffs(pending) - 1));
          if (step.wants_turn(v)) found = v;
        }
        if (__any_sync(kAllLanes, found != kNone)) offer_turns(lists, lengths, step, found);
      }
    }
    // At most four runs are left, and they go to the first warp.
    if (blockIdx.x != 0) return;
  }
  list_turns(lists, lengths, step, step.round, 4 * loads);
}

/// One warp's, in shared memory.
template <class Sum>
struct Admission {
  WarpRows rows;
  Sum loss[kWarp];
  /// Mover::reach_of() each proposal, or on a signed level its vertex.
  int reach[kWarp];

  /// Judges all but hubs.
  __device__ void admit(const Proposing& step, Proposal* proposals, int count) {
    const Mover& mover = step.mover;
    Proposal proposal{};
    Offset begin = 0;
    Offset degree = 0;
    if (lane() < count) {
      proposal = proposals[lane()];
      if (mover.must_visit(step.round, proposal) || mover.level.max_degree > kHubDegree) {
        begin = mover.level.begin[proposal.vertex];
        degree = mover.level.begin[proposal.vertex + 1] - begin;
      }
    }
    loss[lane()] = 0;
    const bool is_signed = sizeof(Sum) == sizeof(Weight) && mover.level.is_signed;
    reach[lane()] = is_signed ? proposal.vertex : mover.reach_of(step.round, proposal.vertex);
    rows.for_each_arc(begin, degree <= kHubDegree ? static_cast<int>(degree) : 0, proposal.target,
                      [&](int row, Vertex target, Offset arc) {
                        const Weight lost =
                            is_signed ? mover.visit_signed(Atomics{}, step.round, reach[row], arc)
                                      : mover.visit_neighbour(Atomics{}, step.round, target, reach[row], arc);
                        if (lost != 0) add_shared(loss + row, static_cast<Sum>(lost));
                      });
    if (lane() < count && degree <= kHubDegree)
      proposals[lane()].gain = mover.judge(proposal, static_cast<Weight>(loss[lane()]));
  }
};

/// For the whole grid, a block a piece.
__device__ void admit_hubs(const Proposing& step, Piece* pieces, std::uint32_t count) {
  const LevelView& level = step.mover.level;
  for (std::uint32_t i = blockIdx.x; i < count; i += gridDim.x) {
    Piece& hub = pieces[i - pieces[i].index];
    if (hub.proposal == kNone) continue;
    const Vertex target = step.proposals[hub.proposal].target;
    const Offset begin = level.begin[hub.vertex] + pieces[i].index * kHubDegree;
    const Offset end = lesser(level.end[hub.vertex], begin + kHubDegree);
    const int reach = step.mover.reach_of(step.round, hub.vertex);
    Weight loss = 0;
#pragma unroll 1
    for (Offset arc = begin + thread(); arc < end; arc += kBlock) {
      loss += level.is_signed ? step.mover.visit_signed(Atomics{}, step.round, hub.vertex, arc)
                              : step.mover.visit_neighbour(Atomics{}, step.round, target, reach, arc);
    }
    loss = sum_in_warp(loss);
    if (lane() == 0 && loss != 0) Atomics{}.add(&hub.loss, loss);
  }
  sync_grid();
  for (Offset i = thread_in_grid(); i < count; i += threads_in_grid()) {
    if (pieces[i].index != 0 || pieces[i].proposal == kNone) continue;
    Proposal& proposal = step.proposals[pieces[i].proposal];
    proposal.gain = step.mover.judge(proposal, pieces[i].loss);
  }
}

/// For the whole grid, each warp with an Admission of its own.
template <class Sum>
__device__ void admit_all(const Proposing& step, Admission<Sum>& admission, const Lists<Sum>& lists,
                          const ListSizes& lengths) {
  // More proposals at once fill a warp's lanes better, and fewer keep more warps busy.
  const std::uint32_t count = lengths.proposals;
  const auto width =
      lesser<std::uint32_t>(greater((count - 1) / warps_in_grid() + 1, lists.least_width), kWarp);
#pragma unroll 1
  for (std::uint32_t first = warp_in_grid() * width; first < count; first += warps_in_grid() * width)
    admission.admit(step, step.proposals + first, static_cast<int>(lesser(width, count - first)));
  if (lengths.hub_proposes != 0) admit_hubs(step, lists.pieces, lengths.pieces);
}

/// For the whole grid, a thread a proposal.
__device__ void commit(const Proposing& step, std::uint32_t count) {
#pragma unroll 1
  for (std::uint32_t i = lane_in_grid(); i < count; i += warps_in_grid() * kWarp) {
    const Proposal proposal = step.proposals[i];
    if (step.mover.commit(Atomics{}, proposal)) {
      atomicAdd(&step.counts->moved, 1);
      add_shared(&step.counts->gain, step.mover.scaled_gain(proposal));
    } else {
      atomicAdd(&step.counts->waiting, 1);
    }
  }
}

/// For the whole grid: moves each block's counts into their sum. Ends with a barrier.
__device__ void sum_counts(BlockCounts& own, SweepCounts& sum) {
  __syncthreads();
  if (thread() == 0 && (own.moved | own.waiting) != 0) {
    Atomics{}.add(&sum.moved, std::int64_t{own.moved});
    Atomics{}.add(&sum.waiting, std::int64_t{own.waiting});
    Atomics{}.add(&sum.gain, own.gain);
    own = {};
  }
  sync_grid();
}

/// Where a launch stands. Each block's first thread keeps a copy in shared memory, which leaves the registers
/// to the phases.
struct Schedule {
  Sweeps sweeps;
  /// The first sub-round of the present sweep.
  Round round;
  std::int32_t rounds_left;
  int count_turn;
  BlockCounts counts;

  [[nodiscard]] __device__ bool goes_on() const { return !sweeps.done() && rounds_left > 0; }
};

/// Runs sweeps until they are done, or until it has run `most_rounds` sub-rounds.
template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void move_vertices(
    const Mover mover, const Lists<Sum> lists, Proposal* proposals, Rotation<SweepCounts>* counts,
    Sweeps sweeps, std::int32_t most_rounds, Standing* standing) {
  __shared__ Chooser<Sum> chooser;
  // Raw, since shared memory runs no constructor.
  __shared__ alignas(Schedule) unsigned char raw[sizeof(Schedule)];
  Schedule& schedule = reinterpret_cast<Schedule&>(raw);
  chooser.start();
  if (thread() == 0) schedule = {sweeps, sweeps.round(0), most_rounds};
  __syncthreads();
  for (int list_turn = 0; schedule.goes_on();) {
    std::uint32_t judged = 0;
    std::uint32_t index = 0;
    const auto step = [&] {
      Proposing now{mover, proposals, schedule.round, &lists.sizes->values[list_turn].proposals,
                    &schedule.counts};
      now.round.index = index;
      return now;
    };
    for (; index != schedule.round.count(); ++index, list_turn = lists.sizes->after(list_turn)) {
      ListSizes& lengths = lists.sizes->begin(list_turn);
      commit(step(), judged);
      judged = 0;
      list_active(lists, lengths, step());
      sync_grid();
      if (!chooser.choose(step(), lists, lengths)) continue;
      sync_grid();
      judged = lengths.proposals;
      if (judged == 0) continue;

      admit_all(step(), chooser.template spare<Admission<Sum>>(), lists, lengths);
      sync_grid();
    }
    commit(step(), judged);
    SweepCounts& swept = counts->begin(schedule.count_turn);
    sum_counts(schedule.counts, swept);
    if (thread() == 0) {
      if (blockIdx.x == 0) standing->total += swept;
      schedule.rounds_left -= static_cast<std::int32_t>(schedule.round.count());
      schedule.count_turn = counts->after(schedule.count_turn);
      schedule.sweeps.advance(swept);
      if (mover.is_crowded()) schedule.sweeps.stop();
      schedule.round = schedule.sweeps.round(0);
    }
    __syncthreads();
  }
  if (blockIdx.x == 0 && thread() == 0) standing->sweeps = schedule.sweeps;
}

template <class Sum>
SweepCounts move_with(Device& device, const Mover& mover, const engine::MoveRules& rules,
                      const runtime::Monitor& monitor) {
  // A launch cannot be stopped, so it gets some tens of milliseconds of work.
  constexpr Offset kArcsInALaunch = 1 << 27;
  constexpr Offset kRoundsInALaunch = 256;
  const LevelView& level = mover.level;
  const bool one_launch = rules.max_sweeps != 0 && rules.max_sweeps <= kRoundsInALaunch / 4 &&
                          rules.max_sweeps * level.size() <= kArcsInALaunch;
  const auto most_rounds = static_cast<std::int32_t>(
      one_launch ? INT32_MAX : std::clamp<Offset>(4 * kArcsInALaunch / level.size(), 1, kRoundsInALaunch));

  const ListStorage<Sum> storage(device, level, rules.subround_bits);
  const Lists<Sum> lists = storage.view();
  const Buffer<Proposal> proposals(device, most_turns(level, rules.subround_bits));
  const auto standing = Buffer<Standing>::zeros(device, 1);
  const auto counts = Buffer<Rotation<SweepCounts>>::zeros(device, 1);
  for (Standing now{Sweeps(rules), {}};;) {
    monitor.check();
    device.launch_together(move_vertices<Sum>, blocks_for_subrounds(level), mover, lists, proposals.data(),
                           counts.data(), now.sweeps, most_rounds, standing.data());
    if (one_launch && !rules.counted) return {};
    device.download(&now, standing.data(), sizeof now);
    if (now.sweeps.done()) return rules.counted ? now.total : SweepCounts{};
    device.fill(lists.sizes, 0, sizeof *lists.sizes);
    device.fill(counts.data(), 0, counts.bytes());
  }
}

// Where a level is spread over processes, they exchange proposals between the phases, so each is a launch.

struct ProposingInShard : Proposing {
  [[nodiscard]] __device__ bool wants_turn(Vertex v) const {
    return v >= mover.level.shard.first && v < mover.level.shard.last && Proposing::wants_turn(v);
  }
};

struct Findings {
  ListSizes lengths;
  SweepCounts counts;
};

template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void propose_moves(const Mover mover,
                                                                         const Lists<Sum> lists,
                                                                         Proposal* proposals, Round round,
                                                                         Findings* found) {
  __shared__ Chooser<Sum> chooser;
  __shared__ BlockCounts counts;
  chooser.start();
  if (thread() == 0) counts = {};
  __syncthreads();
  const ProposingInShard step{{mover, proposals, round, &found->lengths.proposals, &counts}};
  list_turns(lists, found->lengths, step, round, mover.level.shard.first >> round.bits);
  sync_grid();
  chooser.choose(step, lists, found->lengths);
  sum_counts(counts, found->counts);
}

template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void admit_moves(const Mover mover,
                                                                       const Lists<Sum> lists,
                                                                       Proposal* proposals, Round round,
                                                                       ListSizes lengths) {
  __shared__ Admission<Sum> admissions[kWarps];
  admit_all(Proposing{mover, proposals, round}, admissions[warp()], lists, lengths);
}

template <class Sum>
class OwnMoves final : public distributed::OwnMoves {
 public:
  OwnMoves(Device& device, const Mover& mover, int subround_bits)
      : device_(device), mover_(mover), lists_(device, mover.level, subround_bits) {}

  distributed::Proposed propose(const Round& round, Proposal* proposals) override {
    const auto found = Buffer<Findings>::zeros(device_, 1);
    device_.launch_together(propose_moves<Sum>, blocks_for_subrounds(mover_.level), mover_, lists_.view(),
                            proposals, round, found.data());
    last_ = engine::read_one(device_, found.data());
    return {last_.lengths.proposals, last_.counts.waiting};
  }

  void admit(const Round& round, Proposal* proposals, Offset count) override {
    if (count == 0) return;
    device_.launch_together(admit_moves<Sum>, blocks_for_subrounds(mover_.level), mover_, lists_.view(),
                            proposals, round, last_.lengths);
  }

 private:
  Device& device_;
  const Mover& mover_;
  ListStorage<Sum> lists_;
  Findings last_{};
};

}  // namespace

std::unique_ptr<distributed::OwnMoves> own_moves(Device& device, const Mover& mover,
                                                 const engine::MoveRules& rules) {
  return with_sum(mover.level.has_wide_rows(), [&]<class Sum>(Sum) -> std::unique_ptr<distributed::OwnMoves> {
    return std::make_unique<OwnMoves<Sum>>(device, mover, rules.subround_bits);
  });
}

SweepCounts move(Device& device, const LevelView& level, engine::Partition& partition,
                 const engine::MoveRules& rules, const runtime::Monitor& monitor) {
  engine::MoverStorage storage(device, level, partition, rules);
  const SweepCounts counts = with_sum(level.has_wide_rows(), [&]<class Sum>(Sum) {
    return move_with<Sum>(device, storage.mover(), rules, monitor);
  });
  storage.finish(partition, rules);
  return counts;
}

}  // namespace commdet::gpu

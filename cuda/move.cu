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

struct Proposing {
  const Mover& mover;
  Proposal* proposals;
  Round round{};
  std::uint32_t* proposed = nullptr;
  /// This thread's part of the sweep's counts.
  int moved = 0;
  int waiting = 0;
  std::int64_t gain = 0;

  [[nodiscard]] __device__ const LevelView& level() const { return mover.level; }
  [[nodiscard]] __device__ const engine::PartitionView& partition() const { return mover.partition; }
  __device__ static bool prefers_small() { return false; }
  [[nodiscard]] __device__ bool wants_turn(Vertex v) const {
    return Mover::wants_turn(round, mover.state[v]);
  }
  __device__ static bool may_join(Vertex /*v*/, Vertex /*label*/) { return true; }
  [[nodiscard]] __device__ GainEvaluator evaluator(Vertex v, Vertex own, Weight inside) const {
    return mover.evaluator(round, v, own, inside);
  }

  __device__ bool takes_turn(Vertex v, Offset /*degree*/) {
    const bool takes = mover.takes_turn(round, v, mover.state[v]);
    waiting += takes ? 0 : 1;
    return takes;
  }

  __device__ Vertex accept(Vertex v, Vertex own, const GainEvaluator& evaluator, Choice best, bool interior) {
    if (interior) mover.set_state(v, engine::kInterior);
    Proposal proposal{};
    const Mover::Decision decision = mover.decide(evaluator, v, own, best, proposal);
    waiting += decision == Mover::Decision::waits ? 1 : 0;
    if (decision != Mover::Decision::proposes) return kNone;
    const std::uint32_t index = append_index(proposed);
    proposals[index] = proposal;
    mover.record_flow(Atomics{}, proposal);
    return static_cast<Vertex>(index);
  }
};

/// Where few vertices are active, a thread tests four runs of four with one load. Returns how many runs that
/// covered.
template <class Sum>
__device__ std::uint32_t list_active(const Lists<Sum>& lists, ListSizes& lengths, Proposing& step) {
  if (step.round.everyone || step.round.bits != 2) return 0;
  const std::uint32_t loads = static_cast<std::uint32_t>(step.mover.level.vertices) / sizeof(uint4);
  for (std::uint32_t first = warp_in_grid() * kWarp; first < loads; first += warps_in_grid() * kWarp) {
    const std::uint32_t at = first + lane();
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
      offer_turns(lists, lengths, step, found);
    }
  }
  return 4 * loads;
}

/// One warp's, in shared memory.
template <class Sum>
struct Admission {
  WarpRows rows;
  Sum loss[kWarp];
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
    reach[lane()] = mover.reach_of(step.round, proposal.vertex);
    rows.for_each_arc(begin, degree <= kHubDegree ? static_cast<int>(degree) : 0, proposal.target,
                      [&](int row, Vertex target, Offset arc) {
                        const Weight lost =
                            mover.visit_neighbour(Atomics{}, step.round, target, reach[row], arc);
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
    for (Offset arc = begin + thread(); arc < end; arc += kBlock)
      loss += step.mover.visit_neighbour(Atomics{}, step.round, target, reach, arc);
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
  const auto width = lesser<std::uint32_t>(greater((count - 1) / warps_in_grid() + 1, lists.least_width), kWarp);
#pragma unroll 1
  for (std::uint32_t first = warp_in_grid() * width; first < count; first += warps_in_grid() * width)
    admission.admit(step, step.proposals + first, static_cast<int>(lesser(width, count - first)));
  if (lengths.hub_slots != 0) admit_hubs(step, lists.pieces, lengths.pieces);
}

/// For the whole grid, a thread a proposal.
__device__ void commit(Proposing& step, std::uint32_t count) {
#pragma unroll 1
  for (std::uint32_t i = warp_in_grid() * kWarp + lane(); i < count; i += warps_in_grid() * kWarp) {
    const Proposal proposal = step.proposals[i];
    if (step.mover.commit(Atomics{}, proposal)) {
      ++step.moved;
      step.gain += step.mover.scaled_gain(proposal);
    } else {
      ++step.waiting;
    }
  }
}

/// For the whole grid. Ends with a barrier.
__device__ SweepCounts sum_counts(Proposing& step, SweepCounts& sum) {
  if (__any_sync(kAllLanes, (step.moved | step.waiting) != 0)) {
    const SweepCounts own{sum_in_warp(step.moved), sum_in_warp(step.waiting), sum_in_warp(step.gain)};
    if (lane() == 0) {
      Atomics{}.add(&sum.moved, own.moved);
      Atomics{}.add(&sum.waiting, own.waiting);
      Atomics{}.add(&sum.gain, own.gain);
    }
    step.gain = step.moved = step.waiting = 0;
  }
  sync_grid();
  return sum;
}

/// Runs sweeps until they are done, or until it has run `most_rounds` sub-rounds.
template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void move_vertices(const Mover mover, const Lists<Sum> lists,
                                                           Proposal* proposals, Rotation<SweepCounts>* counts,
                                                           Sweeps sweeps, std::int32_t most_rounds,
                                                           Standing* standing) {
  __shared__ Chooser<Sum> chooser;
  chooser.start();
  Proposing step{mover, proposals};
  const bool reports = blockIdx.x == 0 && thread() == 0;
  for (int list_turn = 0, count_turn = 0; !sweeps.done() && most_rounds > 0;
       count_turn = counts->after(count_turn)) {
    SweepCounts& sum = counts->begin(count_turn);
    std::uint32_t judged = 0;
    for (step.round = sweeps.round(0); step.round.index != sweeps.rounds();
         ++step.round.index, list_turn = lists.sizes->after(list_turn)) {
      ListSizes& shared_lengths = lists.sizes->begin(list_turn);
      commit(step, judged);
      judged = 0;
      list_turns(lists, shared_lengths, step, step.round, list_active(lists, shared_lengths, step));
      sync_grid();
      ListSizes lengths{shared_lengths.turns, shared_lengths.pieces, 0, shared_lengths.hub_slots};
      if (lengths.turns == 0 && lengths.pieces == 0) continue;

      step.proposed = &shared_lengths.proposals;
      chooser.choose(step, lists, lengths);
      sync_grid();
      judged = lengths.proposals = shared_lengths.proposals;
      if (judged == 0) continue;

      admit_all(step, chooser.template spare<Admission<Sum>>(), lists, lengths);
      sync_grid();
    }
    commit(step, judged);
    most_rounds -= static_cast<std::int32_t>(sweeps.rounds());
    const SweepCounts swept = sum_counts(step, sum);
    if (reports) standing->total += swept;
    sweeps.advance(swept);
  }
  if (reports) standing->sweeps = sweeps;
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
__global__ __launch_bounds__(kBlock, kResidentBlocks) void propose_moves(const Mover mover, const Lists<Sum> lists,
                                                           Proposal* proposals, Round round, Findings* found) {
  __shared__ Chooser<Sum> chooser;
  chooser.start();
  ProposingInShard step{{mover, proposals, round, &found->lengths.proposals}};
  list_turns(lists, found->lengths, step, round, mover.level.shard.first >> round.bits);
  sync_grid();
  chooser.choose(step, lists, ListSizes{found->lengths.turns, found->lengths.pieces, 0, found->lengths.hub_slots});
  sum_counts(step, found->counts);
}

template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void admit_moves(const Mover mover, const Lists<Sum> lists,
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

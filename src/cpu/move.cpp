// Local moving on the CPU: moves vertices between communities, never lowering the objective.
//
// engine/moves.hpp has the rules. Each sub-round is three parallel loops, one after the other: propose, admit
// and commit.
#include "cpu/pending_sums.hpp"
#include "cpu/primitives.hpp"
#include "cpu/rounds.hpp"
#include "engine/moves.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::cpu {
namespace {

using engine::Mover;
using engine::Proposal;
using engine::Round;

constexpr std::size_t kAhead = 8;

/// Calls step on each proposal from `first` on, and look_ahead on it some steps earlier.
template <class LookAhead, class Step>
void pipeline(std::span<Proposal> proposals, std::size_t first, const LookAhead& look_ahead,
              const Step& step) {
  Proposal* const list = proposals.data();
  const std::size_t count = proposals.size();
  for (std::size_t i = first; i < std::min(first + kAhead, count); ++i) look_ahead(list[i]);
  for (std::size_t i = first; i < count; ++i) {
    if (i + kAhead < count) look_ahead(list[i + kAhead]);
    step(list[i]);
  }
}

struct Proposing {
  Mover mover;
  Round round;
  Atomics atomics;

  [[nodiscard]] bool wants_turn(Vertex v) const { return Mover::wants_turn(round, mover.state[v]); }

  bool takes_turn(Worker& worker, Vertex v) const {
    const std::uint8_t was = mover.state[v];
    if ((was >> engine::kBackoffShift == 0 && !round.stalled) || mover.takes_turn(round, v, was)) return true;
    ++worker.counts.waiting;
    return false;
  }

  void accept(Worker& worker, const Candidate& candidate) const {
    Proposal proposal{};
    const auto decision =
        mover.decide(candidate.evaluator, candidate.vertex, candidate.own, candidate.best, proposal);
    if (decision == Mover::Decision::proposes) worker.proposals.push_back(proposal);
    if (decision == Mover::Decision::waits) ++worker.counts.waiting;
  }

  void chunk_done(Worker& worker) const {
    const auto look_ahead = [&](const Proposal& proposal) {
      runtime::prefetch_to_write(mover.flow + proposal.target);
      runtime::prefetch_to_write(mover.flow + proposal.source);
    };
    if (worker.recorded == worker.proposals.size()) return;
    const PendingSums sums(atomics);
    pipeline(worker.proposals, worker.recorded, look_ahead,
             [&](const Proposal& proposal) { mover.record_flow(sums, proposal); });
    worker.recorded = worker.proposals.size();
  }
};

/// Mover::visit_signed over a whole row, without a branch on who proposes.
Weight visit_signed_row(const Mover& mover, const Round& round, const Proposal& proposal) {
  const Vertex* const heads = mover.level.heads;
  const Weight* const weights = mover.level.wide;
  const Vertex* const labels = mover.partition.labels;
  const Vertex* const targets = mover.targets;
  std::uint8_t* const state = mover.state;
  const Proposal own = proposal;
  const int to_activate = round.activate ? engine::kActive : 0;
  Weight loss = 0;
  for (Offset arc = mover.level.begin[own.vertex], end = mover.level.end[own.vertex]; arc < end; ++arc) {
    const Vertex u = heads[arc];
    const int was = Atomics{}.load(state + u);
    if ((~was & to_activate) != 0)
      Atomics{}.store(state + u, static_cast<std::uint8_t>(was | engine::kActive));
    const int competes = was / engine::kProposing & static_cast<int>(u != own.vertex);
    loss +=
        Mover::signed_loss(weights[arc], own.source, own.target, labels[u], targets[u]) & -Weight{competes};
  }
  return loss;
}

/// Mover::visit_neighbour over a whole row, without its branches, which could not be predicted.
Weight visit_row(const Mover& mover, const Round& round, const Proposal& proposal) {
  if (!mover.must_visit(round, proposal)) return 0;
  if (mover.level.is_signed) return visit_signed_row(mover, round, proposal);
  constexpr Offset kAtOnce = 128;
  const LevelView& level = mover.level;
  const Vertex* const heads = level.heads;
  const Vertex* const labels = mover.partition.labels;
  std::uint8_t* const state = mover.state;
  const Vertex target = proposal.target;
  const int reach = mover.reach_of(round, proposal.vertex);
  Weight loss = 0;
  for (Offset arc = level.begin[proposal.vertex], end = level.end[proposal.vertex]; arc < end;) {
    // The arcs to inactive vertices outside the target.
    Offset waking[kAtOnce];
    std::size_t count = 0;
    for (const Offset last = std::min(arc + kAtOnce, end); arc < last; ++arc) {
      const Vertex u = heads[arc];
      const int was = Atomics{}.load(state + u);
      const int in_target = labels[u] == target ? 1 : 0;
      loss += level.weight(arc) & -Weight{was / engine::kProposing & in_target};
      waking[count] = arc;
      count += ~(was | in_target) & engine::kActive;
    }
    if (!round.activate) continue;
    // A store that would change nothing goes elsewhere, or it would take the cache line from other cores.
    std::uint8_t unused = 0;
    for (const Offset one : std::span(waking, count)) {
      const Vertex u = heads[one];
      const std::uint8_t was = Atomics{}.load(state + u);
      std::uint8_t* const to[] = {state + u, &unused};
      Atomics{}.store(to[mover.is_beyond(reach, u, level.weight(one), was) ? 1 : 0],
                      static_cast<std::uint8_t>(was | engine::kActive));
    }
  }
  return loss;
}

/// Asks for what visit_row will read. Its stores wait for those values, and would hold up the next reads.
void prefetch_neighbours(const Mover& mover, Vertex v) {
  constexpr Offset kMostArcs = 64;
  const Offset begin = mover.level.begin[v];
  for (const Vertex u :
       std::span(mover.level.heads + begin, std::min(mover.level.end[v] - begin, kMostArcs))) {
    runtime::prefetch(mover.partition.labels + u);
    runtime::prefetch(mover.state + u);
  }
}

void admit(const Mover mover, const Round round, std::span<Proposal> proposals) {
  // Up to here, a level's labels and states fit a core's own caches.
  constexpr Vertex kCachedVertices = 1 << 16;
  constexpr std::ptrdiff_t kRowsAhead = 2;
  const LevelView& level = mover.level;
  const Proposal* const end = proposals.data() + proposals.size();
  const auto look_ahead = [&](const Proposal& proposal) {
    runtime::prefetch(mover.flow + proposal.target);
    runtime::prefetch(mover.flow + proposal.source);
    runtime::prefetch(level.heads + level.begin[proposal.vertex]);
    runtime::prefetch(level.heads + std::max<Offset>(level.end[proposal.vertex] - 1, 0));
  };
  pipeline(proposals, 0, look_ahead, [&](Proposal& proposal) {
    if (level.vertices > kCachedVertices && end - &proposal > kRowsAhead) {
      const Proposal& soon = (&proposal)[kRowsAhead];
      if (mover.must_visit(round, soon)) prefetch_neighbours(mover, soon.vertex);
    }
    proposal.gain = mover.judge(proposal, visit_row(mover, round, proposal));
  });
}

engine::SweepCounts commit(const Mover mover, const Atomics atomics, std::span<Proposal> proposals) {
  const auto look_ahead = [&](const Proposal& proposal) {
    runtime::prefetch_to_write(mover.partition.volume + proposal.target);
    runtime::prefetch_to_write(mover.partition.volume + proposal.source);
    runtime::prefetch_to_write(mover.flow + proposal.target);
    runtime::prefetch_to_write(mover.flow + proposal.source);
  };
  std::int64_t moved = 0;
  std::int64_t gain = 0;
  const PendingSums sums(atomics);
  pipeline(proposals, 0, look_ahead, [&](const Proposal& proposal) {
    if (!mover.commit(sums, proposal)) return;
    ++moved;
    gain += mover.scaled_gain(proposal);
  });
  return {moved, std::ssize(proposals) - moved, gain};
}

Question question_of(const Device& device, const Mover& mover, const Round& round) {
  return {mover.level, mover.partition, mover.penalty, round.salt, nullptr, mover.state, device.units()};
}

engine::SweepCounts sweep(Device& device, Rounds& rounds, std::span<Worker> workers, const Mover& mover,
                          const engine::Sweeps& sweeps, const runtime::Monitor& monitor) {
  const int threads = static_cast<int>(workers.size());
  const Atomics atomics{threads > 1};
  for (std::uint32_t index = 0; index < sweeps.rounds(); ++index) {
    monitor.check();
    const Round round = sweeps.round(index);
    rounds.choose(workers, round, question_of(device, mover, round), Proposing{mover, round, atomics});
    for_proposals(device.team(), workers,
                  kStepsAProposal + kStepsAnArc * mover.level.arcs / mover.level.vertices,
                  [&](int /*thread*/, std::span<Proposal> some) { admit(mover, round, some); });
    for_proposals(device.team(), workers, kStepsAProposal, [&](int thread, std::span<Proposal> some) {
      workers[thread].counts += commit(mover, atomics, some);
    });
    for (Worker& worker : workers) worker.forget_proposals();
  }
  engine::SweepCounts counts;
  for (Worker& worker : workers) counts += std::exchange(worker.counts, {});
  return counts;
}

/// A long run of a sub-round may reach into another rank's vertices.
struct ProposingInShard : Proposing {
  [[nodiscard]] bool wants_turn(Vertex v) const {
    return Proposing::wants_turn(v) && v >= mover.level.shard.first && v < mover.level.shard.last;
  }
};

class OwnMoves final : public distributed::OwnMoves {
 public:
  OwnMoves(Device& device, Workers& workers, const Mover& mover)
      : device_(device), workers_(workers), mover_(mover), rounds_(device, mover.level) {}

  distributed::Proposed propose(const Round& round, Proposal* proposals) override {
    return workers_.use(threads_for(round), [&](std::span<Worker> some) {
      rounds_.choose(some, round, question_of(device_, mover_, round),
                     ProposingInShard{{mover_, round, {some.size() > 1}}});
      distributed::Proposed all;
      for (Worker& worker : some) {
        std::ranges::copy(worker.proposals, proposals + all.proposals);
        all.proposals += std::ssize(worker.proposals);
        all.waiting += std::exchange(worker.counts, {}).waiting;
        worker.forget_proposals();
      }
      return all;
    });
  }

  void admit(const Round& round, Proposal* proposals, Offset count) override {
    constexpr Offset kChunk = 512;
    device_.team().for_chunks(threads_for(round), count, kChunk,
                              [&](int /*thread*/, Offset begin, Offset end) {
                                cpu::admit(mover_, round, {proposals + begin, proposals + end});
                              });
  }

 private:
  int threads_for(const Round& round) {
    return device_.team().threads_for(mover_.level.size() >> round.bits);
  }

  Device& device_;
  Workers& workers_;
  const Mover& mover_;
  Rounds rounds_;
};

}  // namespace

std::unique_ptr<distributed::OwnMoves> own_moves(Device& device, Workers& workers, const Mover& mover) {
  return std::make_unique<OwnMoves>(device, workers, mover);
}

engine::SweepCounts move(Device& device, Workers& workers, const LevelView& level,
                         engine::Partition& partition, const engine::MoveRules& rules,
                         const runtime::Monitor& monitor) {
  engine::MoverStorage storage(device, level, partition, rules);
  const Mover& mover = storage.mover();
  Rounds rounds(device, level);
  engine::SweepCounts total;
  for (engine::Sweeps sweeps(rules); !sweeps.done();) {
    const engine::SweepCounts counts = workers.use(
        device.team().threads_for(level.size() >> sweeps.bits()),
        [&](std::span<Worker> some) { return sweep(device, rounds, some, mover, sweeps, monitor); });
    total += counts;
    sweeps.advance(counts);
    if (mover.is_crowded()) sweeps.stop();
  }
  storage.finish(partition, rules);
  return rules.counted ? total : engine::SweepCounts{};
}

}  // namespace commdet::cpu

// Leiden-style refinement on the CPU: cuts each community into small connected groups.
//
// engine/refinement.hpp has the rules and the paper. In each sub-round, threads pick a group for each
// singleton as in local moving; after a barrier, they apply the merges.
#include "cpu/pending_sums.hpp"
#include "cpu/primitives.hpp"
#include "cpu/rounds.hpp"
#include "engine/steps/partitions.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::cpu {
namespace {

struct Picking {
  engine::Refiner refiner;

  [[nodiscard]] bool wants_turn(Vertex v) const {
    return (static_cast<int>(refiner.has_members[v] == 0) &
            static_cast<int>(refiner.takes_turn(refiner.level.degree(v)))) != 0;
  }
  static bool takes_turn(Worker& /*worker*/, Vertex /*v*/) { return true; }

  void accept(Worker& worker, const Candidate& candidate) const {
    if (!engine::gains(candidate.best)) return;
    const Vertex group = refiner.picked[candidate.vertex] = candidate.evaluator.community_of(candidate.best);
    worker.proposals.push_back({candidate.vertex, candidate.vertex, group, 0});
  }

  static void chunk_done(Worker& /*worker*/) {}
};

void join(const engine::Refiner refiner, const engine::Round round, const Atomics atomics,
          std::span<const engine::Proposal> proposals) {
  constexpr std::size_t kAhead = 8;
  const PendingSums sums(atomics);
  for (std::size_t i = 0; i < proposals.size(); ++i) {
    const Vertex group = proposals[std::min(i + kAhead, proposals.size() - 1)].target;
    runtime::prefetch_to_write(refiner.groups.volume + group);
    runtime::prefetch_to_write(refiner.has_members + group);
    refiner.join(sums, round, proposals[i].vertex);
  }
}

Question question_of(const Device& device, const engine::Refiner& refiner, const engine::Round& round) {
  return {refiner.level,       refiner.groups, refiner.rules.penalty, round.salt,
          refiner.communities, nullptr,        device.units(),        refiner.rules.prefer_small};
}

}  // namespace

void pick(Device& device, Workers& workers, const engine::Refiner& refiner, const engine::Round& round) {
  workers.use(device.team().threads_for(refiner.level.size() >> round.bits), [&](std::span<Worker> some) {
    Rounds(device, refiner.level).choose(some, round, question_of(device, refiner, round), Picking{refiner});
    for (Worker& worker : some) worker.forget_proposals();
  });
}

engine::Partition refine(Device& device, Workers& workers, const LevelView& level,
                         engine::Partition& partition, const engine::RefineRules& rules) {
  engine::Partition groups = engine::first_groups(device, level);
  const auto picked = Buffer<Vertex>::filled(device, level.vertices, 0xff);
  const auto has_members = Buffer<std::uint8_t>::zeros(device, level.vertices);
  const engine::Refiner refiner{level,         partition.labels.data(), groups.view(),
                                picked.data(), has_members.data(),      rules};
  const int threads = device.team().threads_for(level.size() >> rules.subround_bits);
  Rounds rounds(device, level);
  workers.use(threads, [&](std::span<Worker> some) {
    for (std::uint32_t index = 0; index < 1U << rules.subround_bits; ++index) {
      const engine::Round round = rules.round(index);
      rounds.choose(some, round, question_of(device, refiner, round), Picking{refiner});
      for_proposals(device.team(), some, kStepsAProposal,
                    [&](int /*thread*/, std::span<engine::Proposal> picks) {
                      join(refiner, round, {threads > 1}, picks);
                    });
      for (Worker& worker : some) worker.forget_proposals();
    }
  });
  device.compact(groups);
  if (refiner.communities != nullptr) device.compact(partition);
  return groups;
}

}  // namespace commdet::cpu

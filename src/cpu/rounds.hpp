// Shares the vertices of a sub-round out over threads, for local moving and for refinement. A thread takes a
// chunk of vertices at a time; a hub's row is cut into pieces for all threads.
//
// A Policy says who takes part and what becomes of a choice:
//
//   wants_turn(v)               a quick test without side effects
//   takes_turn(worker, v)       called for those that pass it
//   accept(worker, candidate)   called for each vertex that might gain
//   chunk_done(worker)
#pragma once

#include "cpu/chooser.hpp"
#include "cpu/shared_links.hpp"

namespace commdet::cpu {

class Rounds {
 public:
  Rounds(Device& device, const LevelView& level)
      : device_(device), level_(level), hub_links_(device, level, level.vertices) {}

  /// Runs the choosing half of a sub-round.
  template <class Policy>
  void choose(std::span<Worker> workers, const engine::Round& round, const Question& question,
              const Policy& policy) {
    const int threads = static_cast<int>(workers.size());
    const Offset first_run = level_.shard.first >> round.bits;
    const Offset runs = round.runs(std::min(level_.shard.last, level_.vertices)) - first_run;
    const Offset work = level_.size() >> round.bits;
    const Offset hub_degree = SharedLinks::worth_sharing_above(work, threads);
    Team& team = device_.team();
    team.for_chunks(threads, runs, Team::chunk_for(runs, work, threads),
                    [&](int thread, Offset begin, Offset end) {
                      team.check();
                      Worker& worker = workers[thread];
                      const std::span<const Vertex> turns =
                          list_turns(worker, round, policy, first_run + begin, first_run + end);
                      if (turns.empty()) return;
                      Accepting<Policy> choices(policy, worker);
                      cpu::choose(question, turns, worker.storage, choices, hub_degree, worker.hubs);
                      policy.chunk_done(worker);
                    });
    for (Worker& finder : workers) {
      for (const Vertex hub : std::exchange(finder.hubs, {})) {
        team.check();
        policy.accept(finder, choose_for_hub(workers, hub, question));
        policy.chunk_done(finder);
      }
    }
  }

 private:
  template <class Policy>
  class Accepting final : public Choices {
   public:
    Accepting(const Policy& policy, Worker& worker) : policy_(policy), worker_(worker) {}
    void accept(std::span<const Candidate> candidates) override {
      const Policy policy = policy_;
      for (const Candidate& candidate : candidates) policy.accept(worker_, candidate);
    }

   private:
    const Policy& policy_;
    Worker& worker_;
  };

  /// The vertices of these runs that belong to the sub-round and take their turn.
  template <class Policy>
  std::span<const Vertex> list_turns(Worker& worker, const engine::Round& shared_round,
                                     const Policy& shared_policy, Offset first_run, Offset last_run) const {
    const auto runs = static_cast<std::uint32_t>(last_run - first_run);
    worker.turns.resize(std::max<std::size_t>(worker.turns.size(), runs));
    Vertex* turns = worker.turns.data();
    std::size_t count = 0;
    vectorised(device_.units(), [&](auto /*units*/) {
      const engine::Round round = shared_round;
      const Policy policy = shared_policy;
      const auto first = static_cast<std::uint32_t>(first_run);
      // A loop of its own, so that it is vectorised. Only the last run can reach past the last vertex.
      for (std::uint32_t i = 0, all = runs; i < all; ++i)
        turns[i] = static_cast<Vertex>(round.vertex_of(first + i));
      std::uint32_t valid = runs;
      while (valid != 0 &&
             static_cast<std::uint32_t>(turns[valid - 1]) >= static_cast<std::uint32_t>(level_.vertices))
        --valid;
      // Eight tests before any store, whose addresses depend on them.
      constexpr std::uint32_t kAtOnce = 8;

      std::size_t wanting = 0;
      std::uint32_t i = 0;
      for (; i + kAtOnce <= valid; i += kAtOnce) {
        Vertex some[kAtOnce];
        bool wants[kAtOnce];
        for (std::uint32_t j = 0; j < kAtOnce; ++j) wants[j] = policy.wants_turn(some[j] = turns[i + j]);
        for (std::uint32_t j = 0; j < kAtOnce; ++j) {
          turns[wanting] = some[j];
          wanting += wants[j] ? 1 : 0;
        }
      }
      for (; i < valid; ++i) {
        const Vertex v = turns[wanting] = turns[i];
        wanting += policy.wants_turn(v) ? 1 : 0;
      }
      std::size_t taking = 0;
      for (const Vertex v : std::span(turns, wanting)) {
        if (policy.takes_turn(worker, v)) turns[taking++] = v;
      }
      count = taking;
    });
    return {turns, count};
  }

  Candidate choose_for_hub(std::span<Worker> workers, Vertex v, const Question& question);

  Device& device_;
  const LevelView& level_;
  SharedLinks hub_links_;
};

}  // namespace commdet::cpu

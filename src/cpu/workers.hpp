// What each thread keeps between sub-rounds, levels and calls.
#pragma once

#include <memory>
#include <span>

#include "cpu/links.hpp"
#include "engine/moves.hpp"
#include "runtime/team.hpp"

namespace commdet::cpu {

struct alignas(64) Worker {
  LinkStorage storage;
  /// The vertices of a chunk that take their turn.
  std::vector<Vertex> turns;
  /// The vertices or groups whose rows are left for all threads to share.
  std::vector<Vertex> hubs;
  /// Its share of the labels around one; see SharedLinks.
  std::vector<Vertex> labels;
  std::vector<engine::Proposal> proposals;
  /// How many of the proposals have had their flow recorded.
  std::size_t recorded = 0;
  engine::SweepCounts counts;

  void forget_proposals() {
    proposals.clear();
    recorded = 0;
  }
};

/// What a proposal costs and each arc that it reads, in the simple steps of Team::threads_for. Both are
/// mostly cache misses.
constexpr Offset kStepsAProposal = 64;
constexpr Offset kStepsAnArc = 8;

/// Calls f(thread, some proposals) on those of all workers, each of which takes about `steps`. A thread
/// starts with its own, which its cache still holds.
template <class F>
void for_proposals(runtime::Team& team, std::span<Worker> workers, Offset steps, const F& f) {
  constexpr Offset kFewestInAChunk = 32;
  constexpr Offset kMostChunksOfAWorker = 8;
  Offset all = 0;
  Offset most = 0;
  for (const Worker& worker : workers) {
    all += std::ssize(worker.proposals);
    most = std::max<Offset>(most, std::ssize(worker.proposals));
  }
  const int threads = std::min<int>(team.threads_for(all * steps), static_cast<int>(workers.size()));
  const Offset chunks = threads == 1 ? 1 : std::min(divide_up(most, kFewestInAChunk), kMostChunksOfAWorker);
  team.for_indices(threads, chunks * std::ssize(workers), [&](int thread, Offset index) {
    const std::span<engine::Proposal> list = workers[index / chunks].proposals;
    const Offset begin = std::ssize(list) * (index % chunks) / chunks;
    const Offset end = std::ssize(list) * (index % chunks + 1) / chunks;
    if (begin != end) f(thread, list.subspan(begin, end - begin));
  });
}

class Workers {
 public:
  explicit Workers(int threads) : workers_(threads) {}

  /// Returns f(the first `threads` workers). An exception may leave them half way, so they are then dropped.
  template <class F>
  auto use(int threads, const F& f) try {
    return f(std::span(workers_.data(), static_cast<std::size_t>(threads)));
  } catch (...) {
    for (Worker& worker : workers_) worker = {};
    throw;
  }

 private:
  std::vector<Worker> workers_;
};

}  // namespace commdet::cpu

// Locally optimal merging: M. J. Barber, "Detecting hierarchical and overlapping network communities using
// locally optimal modularity changes", arXiv:1305.6228 (2013).
//
// Each community prefers the edge along which a merge gains most. An edge that both its ends prefer is
// locally optimal (a locally dominant edge, in the terms of matching). Each round merges along all such edges
// that gain, at once, until there are none.
//
// In the early rounds, the backend matches and contracts the whole graph. The host does the remaining rounds
// incrementally. Both follow one rule, so the point of handover does not change the result.
#include <algorithm>
#include <numeric>

#include "engine/on_device.hpp"
#include "methods/agglomerative/agglomerative.hpp"
#include "methods/agglomerative/kernels.hpp"
#include "methods/agglomerative/mutual_pairs.hpp"
#include "methods/hierarchy/hierarchy.hpp"

namespace commdet::methods {
namespace {

struct History {
  std::vector<MergeStep> merges;
  std::vector<Weight> joined;
  int rounds = 0;

  /// Returns whether the round merged anything.
  bool add(const Call& call, std::vector<WeightedMerge> round) {
    constexpr int kBetweenReports = 64;
    ++rounds;
    std::ranges::sort(round, {}, &WeightedMerge::kept);
    for (const WeightedMerge& merge : round) {
      merges.push_back({merge.kept, merge.absorbed, static_cast<double>(rounds)});
      joined.push_back(merge.weight);
    }
    if (rounds < kBetweenReports || rounds % kBetweenReports == 0)
      call.monitor.report(static_cast<double>(merges.size()) / call.problem.level.vertices);
    return !round.empty();
  }
};

/// Whether the backend should make the next round's merges by contracting the whole level.
bool worth_contracting(const Call& call, const engine::LevelView& level, Offset merges, int rounds) {
  if (call.engine.backend() == Backend::cpu) {
    constexpr Offset kSizePerMerge = 256;
    constexpr Offset kFewest = 16;
    return merges >= std::max(kFewest, level.size() / kSizePerMerge);
  }
  // A device keeps the graph until little is left of it. But a hub absorbs only one neighbour in a round, so
  // it gives up if at the present pace that would take about a second of launches and waits.
  constexpr Offset kMostRounds = 8192;
  const Offset excess = level.size() - largest_remnant(call);
  const Offset pace = merges * divide_up(level.size(), level.vertices);
  return excess > 0 && rounds + excess / pace <= kMostRounds;
}

}  // namespace

Solution local_merge(const Call& call) {
  engine::Engine& engine = call.engine;
  const MergeRule rule{call.problem.penalty, static_cast<std::uint32_t>(Seeds(call.options.seed).next())};
  History history;

  call.monitor.begin("rounds");
  call.monitor.in_time([&] {
    engine::Level level = simple_level(call);
    auto names = runtime::Buffer<Vertex>::upload(engine.memory(), counting(level.vertices));
    while (true) {
      // 1. Find the locally optimal edges that gain.
      Pairing pairing =
          engine::on_device(engine, [&](auto& device) { return pair_off(device, level, names, rule); });
      if (pairing.merges.empty()) return;
      if (!worth_contracting(call, level, std::ssize(pairing.merges), history.rounds)) break;
      // 2. Merge along all of them, and repeat on the contracted graph.
      history.add(call, std::move(pairing.merges));
      level = engine.contract(call.problem, level, pairing.groups);
      names = std::move(pairing.names);
    }

    // The same two steps on the host, until a round merges nothing.
    CommunityGraph graph(HostLevel(call, level), names.download(), rule, call.monitor);
    level = {};
    MutualPairs pairs(graph);
    while (history.add(call, pairs.round(call.monitor))) {
    }
  });

  call.monitor.begin("cuts");
  const Vertex n = call.problem.level.vertices;
  Solution solution =
      scored(call, labels_after(history.merges, n, static_cast<Vertex>(history.merges.size())));
  call.result.dendrogram = to_dendrogram(history.merges, n);
  call.result.quality_by_step =
      rate_cuts(call, history.merges, history.joined,
                std::reduce(history.joined.begin(), history.joined.end(), solution.terms.cut));
  return solution;
}

MemoryUse local_merge_memory(const Dimensions& size) {
  // The host's rounds need the same memory as greedy, and the backend's need one more level.
  MemoryUse use = greedy_memory(size);
  use.buffers += size.arc_bytes * size.arcs + 32 * size.vertices;
  return use;
}

}  // namespace commdet::methods

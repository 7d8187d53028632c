// Locally optimal merging: M. J. Barber, "Detecting hierarchical and overlapping network communities using
// locally optimal modularity changes", arXiv:1305.6228 (2013).
//
// Each community prefers the edge along which a merge gains most. An edge that both its ends prefer is
// locally optimal (a locally dominant edge, in the terms of matching). Each round merges along all such edges
// that gain, at once, until there are none.
//
// While rounds merge many pairs, the backend matches and contracts the whole graph. The host does the
// remaining rounds incrementally. Both follow one rule, so the point of handover does not change the result.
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

/// Whether contracting the whole level on the backend is cheaper than making that many merges on the host.
bool worth_contracting(Backend backend, const engine::LevelView& level, std::size_t merges) {
  constexpr Offset kSizePerMergeOnTheCpu = 256;
  constexpr Offset kSizePerMergeOnADevice = 8192;
  constexpr Offset kFewest = 16;
  const Offset worth = backend == Backend::cpu ? kSizePerMergeOnTheCpu : kSizePerMergeOnADevice;
  return static_cast<Offset>(merges) >= std::max(kFewest, level.size() / worth);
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
      if (!worth_contracting(engine.backend(), level, pairing.merges.size())) break;
      // 2. Merge along all of them, and repeat on the contracted graph.
      history.add(call, std::move(pairing.merges));
      level = engine.contract(call.problem, level, pairing.groups);
      names = std::move(pairing.names);
    }

    // The same two steps on the host, until a round merges nothing.
    CommunityGraph graph(HostLevel(engine, level), names.download(), rule, call.monitor);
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

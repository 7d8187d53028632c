// Greedy agglomeration (CNM): A. Clauset, M. E. J. Newman and C. Moore, "Finding community structure in very
// large networks", Physical Review E 70, 066111 (2004).
//
// Starting from singletons, merge the two adjacent communities whose merge gains most, or loses least, until
// each component is one community. The result is the best partition on the way. Each merge depends on the
// last, so this runs on the host.
#include <numeric>

#include "methods/agglomerative/agglomerative.hpp"
#include "methods/agglomerative/best_pair.hpp"
#include "methods/hierarchy/hierarchy.hpp"

namespace commdet::methods {

Solution greedy(const Call& call) {
  constexpr std::size_t kBetweenReports = 64;
  const Vertex n = call.problem.level.vertices;
  const MergeRule rule{call.problem.penalty, static_cast<std::uint32_t>(Seeds(call.options.seed).next())};
  std::vector<MergeStep> merges;
  std::vector<Weight> joined;

  call.monitor.begin("merges");
  const bool finished = call.monitor.in_time([&] {
    // 1. Every vertex is a community. A heap holds each community's best merge.
    CommunityGraph graph(HostLevel(call, simple_level(call)), counting(n), rule, call.monitor);
    BestPair pairs(graph, call.monitor);
    // 2. Make the best merge of all, and 3. update the gains around it, until no edge joins two communities.
    for (auto pair = pairs.find(); pair.first != kNone; pair = pairs.find()) {
      if (merges.size() % kBetweenReports == 0) call.monitor.report(static_cast<double>(merges.size()) / n);
      joined.push_back(graph.merge(pair.first, pair.second));
      merges.push_back({pair.first, pair.second, static_cast<double>(joined.size())});
      pairs.update(pair.first);
    }
  });
  if (n - std::ssize(merges) > call.options.communities.value_or(n) && !finished) throw runtime::TimeUp();

  // 4. Cut the dendrogram where the objective is highest, or at the requested number of communities.
  call.monitor.begin("cuts");
  call.result.dendrogram = to_dendrogram(merges, n);
  const Weight cut =
      finished ? std::reduce(joined.begin(), joined.end()) : scored(call, counting(n)).terms.cut;
  const std::vector<double>& qualities = call.result.quality_by_step = rate_cuts(call, merges, joined, cut);
  const auto best = static_cast<Vertex>(std::ranges::max_element(qualities) - qualities.begin());
  const Vertex communities = call.options.communities.value_or(n - best);
  require_components(communities, n - static_cast<Vertex>(merges.size()));
  return scored(call, labels_after(merges, n, n - communities));
}

MemoryUse greedy_memory(const Dimensions& size) {
  return {.buffers = size.level(), .heap = size.host_copy() + 40 * size.arcs + 296 * size.vertices};
}

}  // namespace commdet::methods

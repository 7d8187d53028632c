#include "report/digest.hpp"

#include <algorithm>
#include <cmath>

#include "commdet/tables.hpp"
#include "graph/labels.hpp"

namespace commdet::report {
namespace {

/// Between the first `shown` communities, heaviest first. An arc and its reverse are one link.
std::vector<Link> links_in(const Tables& tables, Vertex shown) {
  std::vector<double> weights(static_cast<std::size_t>(shown) * shown);
  const GraphView graph = tables.graph.view();
  for (Vertex row = 0; row < graph.vertices() && tables.communities[row].community < shown; ++row) {
    for_each_arc(graph, row, [&](Vertex other, double weight) {
      const auto [first, second] =
          std::minmax(tables.communities[row].community, tables.communities[other].community);
      if (second < shown && (graph.directed ? other != row : other > row))
        weights[first * shown + second] += weight;
    });
  }
  std::vector<Link> links;
  for (Vertex cell = 0; cell < std::ssize(weights); ++cell) {
    if (weights[cell] != 0) links.push_back({cell / shown, cell % shown, weights[cell]});
  }
  std::ranges::stable_sort(links, std::greater(), &Link::weight);
  return links;
}

/// Fills in the homes, ids and sizes, and returns the members of the largest communities.
std::vector<std::vector<Vertex>> rank_communities(const Result& result, Digest& digest) {
  std::vector<std::vector<Vertex>> members;
  digest.home = graph::densify(result.labels).labels;
  const Vertex count = result.overlapping.empty() ? graph::rank_by_size(digest.home)
                                                  : static_cast<Vertex>(result.overlapping.size());
  members.resize(std::min(count, Digest::kMostCommunities));
  digest.ids.resize(count);
  digest.sizes.resize(count);
  const auto add = [&](Vertex v, Vertex rank, Vertex id) {
    digest.home[v] = rank;
    digest.ids[rank] = id;
    ++digest.sizes[rank];
    if (rank < std::ssize(members)) members[rank].push_back(v);
  };
  if (result.overlapping.empty()) {
    for (Vertex v = 0; v < std::ssize(result.labels); ++v) add(v, digest.home[v], result.labels[v]);
    return members;
  }
  for (Vertex rank = count - 1; rank >= 0; --rank) {
    for (const Vertex v : result.overlapping[rank]) add(v, rank, rank);
  }
  return members;
}

}  // namespace

PositiveEdges::PositiveEdges(const Run& run) : graph(run.graph) {
  if (!run.options.negative) return;
  std::visit([&](auto given) { weights_.assign(given.begin(), given.end()); }, graph.weights);
  for (double& weight : weights_) weight = std::max(weight, 0.0);
  graph.weights = std::span<const double>(weights_);
}

Digest digest_of(const Run& run, const GraphView& drawn) {
  Digest digest;
  for (const std::vector<Vertex>& members : rank_communities(run.result, digest)) {
    Community& community = digest.largest.emplace_back(Community{NAN, {members.front()}});
    if (run.result.confidence.empty()) continue;
    for (const Vertex v : members) community.confidence += run.result.confidence[v];
    community.confidence /= static_cast<double>(members.size());
  }
  Result homes;
  homes.labels = digest.home;
  Context context({.backend = Backend::cpu, .threads = run.threads});
  const Tables tables = tabulate(context, drawn, homes, {.check_symmetry = false}, {run.stop});
  const auto shown = static_cast<Vertex>(digest.largest.size());
  for (const CommunityRow& row : tables.communities) {
    if (row.community >= shown) break;
    Community& community = digest.largest[row.community];
    if (row.volume != 0) community.cohesion = 1 - share_of(row.cut_weight, row.volume);
    community.leaders = row.central;
    community.closest = row.nearest;
  }
  digest.links = links_in(tables, shown);
  for (Vertex v = 0; v < drawn.vertices(); ++v)
    for_each_arc(drawn, v,
                 [&](Vertex u, double /*weight*/) { digest.edges += drawn.directed ? u != v : u < v; });
  return digest;
}

}  // namespace commdet::report

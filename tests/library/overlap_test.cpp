// Overlapping communities against their rule, and against planted groups.
#include <algorithm>
#include <cmath>
#include <set>

#include "engine/on_device.hpp"
#include "methods/overlap/kernels.hpp"
#include "reference/modules.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

using reference::Members;

/// The rule, word for word. Gains that are equal but for rounding may go either way.
void expect_memberships_by_the_rule(const Network& network, const Options& options) {
  if (network.vertices == 0) return;
  const reference::Dense dense(network, goal_of(options));
  with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
    const engine::LevelView& level = bench.problem.level;
    engine::Partition partition = bench.partition(random_labels(level.vertices, std::min(level.vertices, 6)));
    bench.engine.compact(partition);
    const Labels labels = partition.labels.download();
    const std::vector<Members> members = reference::members_of(labels);
    const std::vector<methods::Membership> found = engine::on_device(bench.engine, [&](auto& device) {
      return methods::further_memberships(
          device, bench.engine.contract(bench.problem, level, bench.engine.singletons(level)), partition,
          bench.problem.penalty);
    });
    for (int v = 0; v < network.vertices; ++v) {
      Members others = members[labels[v]];
      std::erase(others, v);
      double threshold = std::max(0.0, 0.4 * dense.gain({v}, others));
      for (int u = 0; u < network.vertices; ++u) {
        if (u != v) threshold = std::max(threshold, dense.gain({v}, {u}));
      }
      for (int community = 0; community < partition.communities; ++community) {
        const double lead = community == labels[v] ? -1 : dense.gain({v}, members[community]) - threshold;
        if (std::abs(lead) < kRounding) continue;
        EXPECT_EQ(std::ranges::count(found, methods::Membership{v, community}), lead > 0 ? 1 : 0)
            << "vertex " << v << " and community " << community;
      }
    }
  });
}

TEST(Overlap, FurtherMembershipsFollowTheRule) {
  for_random_undirected_graphs(40, expect_memberships_by_the_rule);
  for_hub_graphs(expect_memberships_by_the_rule);
}

/// Every vertex has a community, none lies within another, and the labels are those of the largest.
void expect_cover(const Network& network, Options options) {
  options.overlap = true;
  const Result result = run(network, options);
  const std::vector<Members>& cover = result.overlapping;
  EXPECT_TRUE(std::ranges::is_sorted(cover, std::greater(), &Members::size));
  Labels largest(network.vertices, -1);
  for (int community = 0; community < std::ssize(cover); ++community) {
    EXPECT_TRUE(std::ranges::is_sorted(cover[community]));
    for (int larger = 0; larger < community; ++larger)
      EXPECT_FALSE(std::ranges::includes(cover[larger], cover[community]));
    for (const int v : cover[community]) largest[v] = largest[v] == -1 ? community : largest[v];
  }
  ASSERT_EQ(std::ranges::count(largest, -1), 0);
  EXPECT_TRUE(reference::refines(largest, result.labels) && reference::refines(result.labels, largest));
  EXPECT_TRUE(result.dendrogram.empty() && result.quality_by_step.empty() && result.forces.empty() &&
              result.splits.empty() && !result.proven);
}

TEST(Overlap, CoversAnyGraph) {
  for_each_shape([](const Network& shape) { expect_cover(shape, {}); });
  for_random_graphs(30, expect_cover);
  expect_cover(karate(), {.method = Method::greedy, .polish = true, .coarsen = 10});
}

TEST(Overlap, TwoCliquesKeepTheVertexThatTheyShare) {
  Network network{9, clique(5).links};
  for (const reference::Link& link : clique(5).links)
    network.links.push_back({link.source + 4, link.target + 4});
  for (const Method method : kMethods) {
    EXPECT_EQ(run(network, {.method = method, .overlap = true}).overlapping,
              (std::vector<Members>{{0, 1, 2, 3, 4}, {4, 5, 6, 7, 8}}));
    expect_cover(karate(), {.method = method});
  }
}

TEST(Overlap, SeparatesCliquesThatModularityMergesUnlessTheNumberIsFixed) {
  const Network network = ring_of_cliques(40, 5);
  EXPECT_LT(run(network).communities, 40);
  EXPECT_EQ(run(network, {.overlap = true}).overlapping.size(), 40U);
  EXPECT_EQ(run(network, {.method = Method::greedy, .communities = 8, .overlap = true}).overlapping.size(),
            8U);
}

TEST(HostOverlap, LeavesTheCommunitiesOfANeighbourGraphWhole) {
  const Network network = nearest_neighbours(6000, 15);
  EXPECT_LT(std::ssize(run(network, {.overlap = true}).overlapping), 2 * run(network).communities);
}

TEST(HostOverlap, RecoversPlantedGroups) {
  const generate::Planted planted = generate::lfr({.vertices = 2000}, {.overlapping = 0.3});
  const Network network = from_planted(planted);
  for (const Method method : {Method::leiden, Method::local_merge, Method::greedy}) {
    const double disjoint =
        best_match_f1(reference::members_of(run(network, {.method = method}).labels), planted.cover);
    const double found =
        best_match_f1(run(network, {.method = method, .overlap = true}).overlapping, planted.cover);
    EXPECT_GT(found, std::max(disjoint, 0.9)) << api::info_of(method).name;
  }
}

TEST(HostOverlap, RefusesWhatItCannotKeep) {
  const Labels labels(34, 0);
  const auto refuses = [](const Options& options, const char* words) {
    expect_failure<InvalidInput>([&] { (void)run(karate(), options); }, words);
  };
  refuses({.overlap = true, .max_size = 9}, "size limit");
  refuses({.overlap = true, .fixed = labels}, "fixed");
  refuses({.overlap = true, .previous = labels}, "previous");
  refuses({.levels = true, .overlap = true}, "levels");
  refuses({.overlap = true, .split_above = 5}, "levels");
}

}  // namespace
}  // namespace commdet::test

// What each option that steers leiden promises.
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "methods/leiden/presets.hpp"
#include "support/steered.hpp"

namespace commdet::test {
namespace {

/// Vertex v has the id ids[v / size].
Labels in_blocks(const Labels& ids, int size) {
  Labels labels;
  for (const int id : ids) labels.insert(labels.end(), size, id);
  return labels;
}

TEST(Steering, EachOptionKeepsItsPromises) {
  for (const auto& [name, call] : steered_cases(scaled(600, 60))) {
    SCOPED_TRACE(name);
    (void)call.run();
  }
}

TEST(Steering, LargerGraphsTakeACourseOfTheirOwn) {
  for (const auto& [name, call] : steered_cases(1700)) {
    SCOPED_TRACE(name);
    ASSERT_TRUE(name != "recent" || 2 * std::ssize(call.network.links) + 1700 > methods::kSmallGraph);
    if (name == "recent" || name == "fixed") (void)call.run();
  }
}

TEST(HostSteering, TheScaleOfTheWeightsDoesNotMatter) {
  for (const auto& [name, call] : steered_cases(200)) {
    if (call.options.objective == Objective::constant_potts) continue;
    const Labels expected = call.run().labels;
    for (const int exponent : {100, -100}) {
      Steered rescaled = call;
      for (reference::Link& link : rescaled.network.links) link.weight = std::ldexp(link.weight, exponent);
      for (double& weight : rescaled.vertex_weights) weight = std::ldexp(weight, exponent);
      if (!call.vertex_weights.empty())
        rescaled.options.max_size = std::ldexp(*call.options.max_size, exponent);
      EXPECT_EQ(rescaled.run().labels, expected) << name << ", 2^" << exponent;
    }
  }
}

TEST(HostSteering, EdgesOfWeightZeroAreHarmless) {
  for (auto [name, call] : steered_cases(200)) {
    const Labels expected = call.run().labels;
    for (int v = 0; v < 100; v += 2) call.network.links.push_back({v, 199 - v, 0});
    EXPECT_EQ(call.run().labels, expected) << name;
  }
}

TEST(HostSteering, NoMergerThatIsAllowedGains) {
  for (auto [name, call] : steered_cases(60)) {
    for (const double resolution : {0.05, 1.0, 10.0}) {
      call.options.resolution = resolution;
      const Labels labels = call.run().labels;
      const reference::PairScores objective = call.objective(goal_of(call.options));
      const double reached = objective.quality(labels);
      std::set<std::pair<int, int>> adjacent;
      for (const reference::Link& link : call.network.links)
        adjacent.insert(std::minmax(labels[link.source], labels[link.target]));
      for (const auto& [kept, absorbed] : adjacent) {
        Labels merged = labels;
        std::ranges::replace(merged, absorbed, kept);
        EXPECT_FALSE(objective.quality(merged) > reached + kRounding && call.allows(merged))
            << name << " at " << resolution << ": " << kept << " and " << absorbed;
      }
    }
  }
}

TEST(HostSteering, OnARingAnotherSeedGivesAnotherPartition) {
  for (const Options& options :
       {Options{.communities = 9}, {.max_size = 9}, {.split_above = 9}, {.consensus = 3}}) {
    Steered call{ring(300), options};
    const Labels first = call.run().labels;
    call.options.seed = 1;
    EXPECT_NE(call.run().labels, first);
  }
}

TEST(HostSteering, OptionsCombineOnAnyGraph) {
  for_random_graphs(40, [](const Network& network, const Options& options) {
    if (network.vertices == 0) return;
    std::mt19937 random(options.seed);
    const auto chosen = [&] { return random() % 3 == 0; };
    const int n = network.vertices;
    Steered call{network, options};
    call.options.effort = chosen() ? Effort::fast : Effort::standard;
    call.options.levels = chosen();
    if (chosen()) call.fixed = some_fixed(n, 7);
    if (chosen()) call.previous = random_labels(n, 5, random());
    if (chosen()) call.options.split_above = 1 + random() % 5;
    if (chosen()) call.options.consensus = 2 + random() % 3;
    if (chosen()) {
      call.options.max_size = 2 + random() % 9;
    } else if (call.fixed.empty() && !chosen()) {
      const int components = reference::count(reference::components(network));
      call.options.communities = components + random() % (n - components + 1);
    }
    (void)call.run();
  });
}

TEST(HostSteering, ContradictionsAreNamed) {
  const Network apart{4, {{0, 1}}};
  const Labels start(4);
  const std::pair<Steered, const char*> cases[] = {
      {{path(4), {.max_size = 2}, {}, {7, 7, -1, 7}}, "above the size limit of 2"},
      {{path(4), {.max_size = 2}, {1, 1, 2.5, 1}}, "vertex 2 has the weight 2.5"},
      {{path(4), {.max_size = 0.5}}, "at least 1"},
      {{path(4), {.max_size = NAN}}, "size limit"},
      {{path(4), {.communities = 1, .max_size = 3}}, "cannot hold"},
      {{star(6), {.communities = 2, .max_size = 3}}, "found no 2 connected communities"},
      {{path(4), {.communities = 2}, {}, {0, 1, 2, -1}}, "3 fixed labels"},
      {{path(4), {.communities = 3}, {}, {0, 0, 0, -1}}, "at most 2"},
      {{apart, {.communities = 2}}, "3 components"},
      {{path(4), {.communities = 5}}, "from 1 to"},
      {{path(4), {}, {}, {0, 1}}, "2 fixed labels for 4 vertices"},
      {{path(4), {}, {}, {}, {0, 1}}, "2 previous labels for 4 vertices"},
      {{path(4), {.initial = start}, {}, {}, start}, "choose one"},
      {{apart, {}, {}, {}, {INT32_MAX, INT32_MAX, -1, -1}}, "2147483647"},
      {{path(4), {.split_above = 0}}, "at least 1"},
      {{path(4), {.consensus = 1}}, "from 2"},
      {{path(4), {.method = Method::greedy, .max_size = 2}}, "only to leiden"}};
  for (const auto& bad : cases) expect_failure<InvalidInput>([&] { (void)bad.first.run(); }, bad.second);
}

TEST(HostCount, EveryCountIsReached) {
  for (const Network& network : {karate(), star(20), clique(12), ring(30), side_by_side(karate(), {3})}) {
    for (int count = reference::count(reference::components(network)); count <= network.vertices; ++count) {
      SCOPED_TRACE(count);
      (void)Steered{network, {.resolution = count % 2 * 1.0, .communities = count}}.run();
    }
  }
}

TEST(HostCount, FindsPlantedGroupsThatResolutionOneMerges) {
  const Network network = ring_of_cliques(60, 5);
  ASSERT_LT(run(network).communities, 60);
  Labels ids(60);
  std::iota(ids.begin(), ids.end(), 0);
  const Result result = Steered{network, {.communities = 60}}.run();
  EXPECT_EQ(result.labels, in_blocks(ids, 5));
  EXPECT_EQ(run(network, {.resolution = result.resolution}).labels, result.labels);
}

TEST(HostCount, IsReachedWithinASizeLimit) {
  for (const Network& network : {grid(40), clustered(1600)}) {
    for (const int count : {2, 5, 16, 50}) {
      SCOPED_TRACE(count);
      (void)Steered{network, {.communities = count, .max_size = 1.5 * 1600 / count}}.run();
    }
  }
}

TEST(HostCount, IsReachedUnderALimitThatLeavesNoRoom) {
  const std::pair<Network, Vertex> cases[] = {{path(100), 10},
                                              {ring(120), 40},
                                              {grid(12), 9},
                                              {grid(12), 72},
                                              {karate(), 2},
                                              {ring_of_cliques(12, 5), 5},
                                              {side_by_side(path(30), ring(70)), 10},
                                              {clustered(1600), 16}};
  for (const auto& [network, count] : cases) {
    SCOPED_TRACE(count);
    (void)Steered{network, {.communities = count, .max_size = network.vertices / count}}.run();
  }
}

TEST(Steering, BalancingKeepsFixedLabelsAndWeighsVertices) {
  Steered call{grid(6), {.communities = 4, .max_size = 18}, std::vector(36, 2.0), Labels(36, -1)};
  call.fixed[0] = 7;
  call.fixed[35] = 8;
  (void)call.run();
}

TEST(HostSteering, AVeryHeavyVertexLeavesTheLightOnesTheirWeight) {
  const Network network = with_hub(ring_of_cliques(4, 5), 4);
  for (const double heavy : {1e15, 1e30}) {
    Steered call{network, {.objective = Objective::constant_potts, .resolution = 0.5}, std::vector(21, 1.0)};
    call.vertex_weights.back() = heavy;
    call.with_call([&](const GraphView& graph, const Options& options) {
      const Result result = run(graph, options);
      Labels expected = in_blocks({0, 1, 2, 3}, 5);
      expected.push_back(4);
      EXPECT_EQ(result.labels, expected);
      EXPECT_NEAR(result.quality / quality(graph, expected, options), 1, kRounding);
      EXPECT_TRUE(result.notes.empty());
    });
    call.options = {.resolution = 0, .max_size = heavy};
    call.with_call([&](const GraphView& graph, const Options& options) {
      const Result result = run(graph, options);
      EXPECT_EQ(std::ranges::count(result.labels, result.labels.back()), 1);
      EXPECT_PRED_FORMAT2(testing::IsSubstring, "the lightest were rounded", result.notes.at(0));
    });
  }
}

TEST(HostSizeLimit, HoldsOnEveryShapeAndFromAnyStart) {
  for_each_shape([](const Network& network) {
    const Labels together(network.vertices);
    for (const double limit : {1.0, 2.0, 7.5}) {
      (void)Steered{network, {.max_size = limit}}.run();
      (void)Steered{network, {.effort = Effort::fast, .initial = together, .max_size = limit}}.run();
    }
  });
}

TEST(HostSizeLimit, AHubFillsItsCommunity) {
  const Labels labels = Steered{star(5000), {.max_size = 700}}.run().labels;
  EXPECT_EQ(std::ranges::count(labels, 0), 700);
}

TEST(HostSizeLimit, WeightsThatMeetItExactlyFit) {
  for (const double weight : {0.1, 0.3, 0.7, 1e-30, 3e30}) {
    const Steered call{clique(4), {.resolution = 0, .max_size = 4 * weight}, std::vector(4, weight)};
    call.with_call([&](const GraphView& graph, const Options& options) {
      EXPECT_EQ(run(graph, options).communities, 1) << weight;
    });
  }
}

TEST(HostFixed, FreeVerticesFollowTheFixedOnes) {
  Steered call{.network = ring_of_cliques(4, 5), .fixed = Labels(20, -1)};
  call.fixed[2] = INT32_MAX;
  call.fixed[12] = 0;
  EXPECT_EQ(call.run().labels, in_blocks({INT32_MAX, 1, 0, 2}, 5));
}

TEST(HostUpdate, AnUnchangedGraphKeepsItsIds) {
  const Steered call{.network = ring_of_cliques(4, 5), .previous = in_blocks({90, 3, 2000000000, 7}, 5)};
  const Result result = call.run();
  EXPECT_EQ(result.labels, call.previous);
  EXPECT_TRUE(result.changes == Changes{});
}

TEST(HostUpdate, SaysWhatAppearedVanishedMergedAndSplit) {
  // Id 4 spans two cliques, ids 5 and 6 share one, one clique is new, and all vertices of id 9 are gone.
  const Labels departed{9, 9, 4};
  Steered call{ring_of_cliques(5, 6), {.departed = departed}};
  call.previous = in_blocks({4, 4, 5, -1, 1}, 6);
  call.previous[12] = call.previous[13] = 6;
  const Result result = call.run();
  EXPECT_EQ(result.labels, in_blocks({4, 10, 5, 11, 1}, 6));
  EXPECT_EQ(result.changes.appeared, (Labels{10, 11}));
  EXPECT_EQ(result.changes.vanished, (Labels{6, 9}));
  EXPECT_TRUE(result.changes.merged == (std::vector<Transfer>{{6, 5}}));
  EXPECT_TRUE(result.changes.split == (std::vector<Transfer>{{4, 10}}));
}

TEST(HostUpdate, APoorPartitionIsNotKept) {
  constexpr int kVertices = 12000;
  const Network network = path(kVertices);
  const double fresh = run(network).modularity;
  for (const int parts : {1, 2, 8}) {
    Labels ids(parts);
    std::iota(ids.begin(), ids.end(), 0);
    const Steered call{.network = network, .previous = in_blocks(ids, kVertices / parts)};
    call.with_call([&](const GraphView& graph, const Options& options) {
      EXPECT_GT(run(graph, options).modularity, fresh - 0.002) << parts;
    });
  }
}

TEST(HostUpdate, ManyInARowStayAsGoodAsAFreshRun) {
  Steered call{clustered(3000)};
  Result result = run(call.network);
  for (unsigned step = 0; step < 40; ++step) {
    std::mt19937 random(step);
    for (const reference::Link& link : random_graph(3000, 15, step).links)
      call.network.links[random() % call.network.links.size()] = link;
    call.previous = result.labels;
    result = call.run();
    const int kept = std::transform_reduce(call.previous.begin(), call.previous.end(), result.labels.begin(),
                                           0, std::plus{}, std::equal_to{});
    EXPECT_GE(kept, 0.95 * 3000) << step;
  }
  EXPECT_GE(result.modularity, run(call.network).modularity - 0.002);
}

TEST(HostSplit, EachLargeCommunityIsClusteredAsAGraphOfItsOwn) {
  // Rings of cliques, whose weights differ widely. Resolution 1 keeps a light ring whole.
  Network network;
  for (const double weight : {1e5, 1.0, 30.0}) {
    Network part = ring_of_cliques(4, 5);
    for (reference::Link& link : part.links) link.weight = weight;
    network = side_by_side(network, part);
  }
  Labels cliques(12);
  std::iota(cliques.begin(), cliques.end(), 0);
  for (const Vertex size : {1, 5, 19}) {
    const Result result = Steered{network, {.split_above = size}}.run();
    EXPECT_EQ(result.communities, 6);
    ASSERT_EQ(result.levels.size(), 2U);
    EXPECT_EQ(result.levels[0], in_blocks(cliques, 5));
  }
  EXPECT_EQ((Steered{network, {.split_above = 20}}.run().levels.size()), 1U);
}

TEST(HostSplit, SmallCommunitiesStayWholeAndNoMergerWithinAParentGains) {
  static constexpr int kLimit = 12;
  for_each_form(clustered(700), [](const Network& network) {
    const std::vector<Labels> levels = Steered{network, {.split_above = kLimit}}.run().levels;
    ASSERT_GE(levels.size(), 3U);
    for (std::size_t i = 1; i < levels.size(); ++i) {
      std::map<int, std::pair<Network, Labels>> parents;
      Labels position;
      for (int v = 0; v < network.vertices; ++v) {
        auto& [subgraph, parts] = parents[levels[i][v]];
        subgraph.directed = network.directed;
        position.push_back(subgraph.vertices++);
        parts.push_back(levels[i - 1][v]);
      }
      for (const auto& [source, target, weight] : network.links) {
        if (levels[i][source] == levels[i][target])
          parents[levels[i][source]].first.links.push_back({position[source], position[target], weight});
      }
      for (const auto& [id, parent] : parents) {
        EXPECT_TRUE(parent.first.vertices > kLimit || reference::count(parent.second) == 1);
        EXPECT_LE(reference::best_merger_gain(parent.first, parent.second), kRounding);
      }
    }
  });
}

TEST(HostConsensus, SeedsAgreeMore) {
  const Network network =
      from_planted(generate::lfr({.vertices = 2000, .average_degree = 10, .mixing = 0.55}, {}));
  const auto disagreement = [&](std::optional<int> runs) {
    return 1 - compare(Steered{network, {.seed = 1, .consensus = runs}}.run().labels,
                       Steered{network, {.seed = 2, .consensus = runs}}.run().labels)
                   .adjusted_rand;
  };
  EXPECT_LT(disagreement(16), 0.8 * disagreement({}));
}

TEST(HostConsensus, AVertexBetweenTwoCliquesHasTheLeastConfidence) {
  Network network = side_by_side(side_by_side(clique(8), clique(8)), {1});
  network.links.insert(network.links.end(), {{0, 16}, {8, 16}});
  const std::vector<double> confidence = Steered{network, {.consensus = 32}}.run().confidence;
  EXPECT_LT(confidence[16], 0.8);
  EXPECT_GT(*std::min_element(confidence.begin(), confidence.begin() + 16), 0.9);
}

}  // namespace
}  // namespace commdet::test

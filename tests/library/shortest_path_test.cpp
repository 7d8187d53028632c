// What shortest-path makes of its dendrogram.
#include <algorithm>

#include "engine/on_device.hpp"
#include "methods/shortest_path/kernels.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

void expect_settled(const Network& network, Options options = {}) {
  options.method = Method::shortest_path;
  const Result result = run(network, options);
  EXPECT_LE(reference::best_move_gain(network, result.labels, goal_of(options)), kRounding);
  expect_connected(network, result.labels);
  for (const double cut : result.quality_by_step) ASSERT_GE(result.quality, cut - kRounding);
}

TEST(ShortestPath, NoSingleMoveGainsOnPlainShapes) {
  for_each_shape([](const Network& shape) { expect_settled(shape); });
}

TEST(ShortestPath, NoSingleMoveGainsOnRandomGraphs) { for_random_graphs(40, expect_settled); }

TEST(ShortestPath, NoSingleMoveGainsAroundAHub) {
  for_each_form(with_hub(clustered(scaled(300, 80)), scaled(280, 70)),
                [](const Network& form) { expect_settled(form, {.cuts = scaled(9, 2)}); });
}

TEST(ShortestPath, CopiesOfALevelHaveTheTermsOfAllTheirPartitions) {
  for_random_graphs(30, [](const Network& network, const Options& options) {
    if (network.vertices == 0) return;
    with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
      engine::Engine& engine = bench.engine;
      const engine::Level& given = bench.problem.level;
      const engine::Level simple = engine.contract(bench.problem, given, engine.singletons(given));
      Labels all;
      engine::Terms sum;
      for (int copy = 0; copy < 3; ++copy) {
        const Labels labels = random_labels(given.vertices, std::min(given.vertices, 2 + copy));
        const engine::Terms terms = engine.terms(given, bench.partition(labels));
        sum = {sum.cut + terms.cut, sum.squares + terms.squares};
        for (const int label : labels) all.push_back(copy * given.vertices + label);
      }
      for (const engine::Level* level : {&given, &simple}) {
        const engine::Level copies =
            engine::on_device(engine, [&](auto& device) { return methods::repeat(device, *level, 3); });
        const engine::Terms terms = engine.terms(copies, engine.partition(copies, bench.upload(all)));
        EXPECT_EQ(terms.cut, sum.cut);
        EXPECT_TRUE(terms.squares == sum.squares);
      }
    });
  });
}

TEST(ShortestPath, MoreCutsNeverLose) {
  for_random_graphs(40, [](const Network& network, Options options) {
    options.method = Method::shortest_path;
    const double many = run(network, options).quality;
    options.cuts = 1;
    EXPECT_GE(many, run(network, options).quality - kRounding);
  });
}

TEST(ShortestPath, GivesTheCommunitiesAskedFor) {
  for_random_graphs(30, [](const Network& network, Options options) {
    const Labels components = reference::components(network);
    const int least = reference::count(components);
    options.method = Method::shortest_path;
    for (const int wanted : {least, (3 * least + network.vertices) / 4, network.vertices}) {
      options.communities = wanted;
      const Result result = run(network, options);
      EXPECT_EQ(result.communities, wanted);
      EXPECT_TRUE(reference::refines(result.labels, components));
      EXPECT_GE(result.quality, result.quality_by_step.at(network.vertices - wanted) - kRounding);
    }
  });
}

TEST(ShortestPath, RefusesFewerCommunitiesThanComponents) {
  expect_failure<InvalidInput>(
      [] {
        run(Network{4, {{0, 1}}}, {.method = Method::shortest_path, .communities = 2});
      },
      "3 components");
}

TEST(ShortestPath, WeightsDoNotChangeTheDendrogram) {
  const Options options{.method = Method::shortest_path, .cuts = 1};
  EXPECT_TRUE(run(karate(), options).dendrogram ==
              run(with_fractional_weights(karate()), options).dendrogram);
}

TEST(ShortestPath, ReachesThePapersResultOnKarateOnMostSeeds) {
  const int seeds = scaled(41, 3);
  for (const int cuts : {1, 9}) {
    int hits = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      const Result result =
          run(karate(),
              {.method = Method::shortest_path, .seed = static_cast<std::uint64_t>(seed), .cuts = cuts});
      if (result.communities == 4 && result.modularity > 0.41978) ++hits;
    }
    EXPECT_GT(2 * hits, seeds) << cuts << " cuts";
  }
}

TEST(ShortestPath, ReachesThePapersSplitOfKarate) {
  const Result result = run(karate(), {.method = Method::shortest_path, .communities = 2});
  EXPECT_NEAR(result.modularity, 0.3718, 5e-5);
  EXPECT_LE(reference::best_move_gain(karate(), result.labels, {}, true), kRounding);
}

TEST(ShortestPath, PolishNeverLosesAndLeavesNoMerger) {
  for_random_graphs(40, [](const Network& network, Options options) {
    options.method = Method::shortest_path;
    options.cuts = 1;
    const Result plain = run(network, options);
    options.polish = true;
    const Result polished = run(network, options);
    EXPECT_GE(polished.quality, plain.quality - kRounding);
    EXPECT_TRUE(polished.dendrogram == plain.dendrogram);
    EXPECT_LE(reference::best_merger_gain(network, polished.labels, goal_of(options)), kRounding);
    expect_connected(network, polished.labels);
  });
}

TEST(ShortestPath, PolishImprovesAPoorCut) {
  const Network network = grid(12);
  Options options{.method = Method::shortest_path, .linkage = Linkage::single, .cuts = 1};
  const double plain = run(network, options).modularity;
  options.polish = true;
  EXPECT_GT(run(network, options).modularity, plain);
}

}  // namespace
}  // namespace commdet::test

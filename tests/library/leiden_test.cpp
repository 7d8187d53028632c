// The guarantees of leiden, and the optima that it must find.
#include <algorithm>
#include <cmath>
#include <set>

#include "methods/leiden/driver.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

Result expect_guarantees(const Network& network, const Options& options) {
  Result result = run(network, options);
  expect_connected(network, result.labels);
  if (options.effort != Effort::fast) {
    EXPECT_LE(reference::best_merger_gain(network, result.labels, goal_of(options)), kRounding);
  }
  return result;
}

void expect_nested(const Result& result) {
  ASSERT_FALSE(result.levels.empty());
  EXPECT_EQ(result.levels.back(), result.labels);
  for (std::size_t i = 1; i < result.levels.size(); ++i) {
    EXPECT_TRUE(reference::refines(result.levels[i - 1], result.levels[i])) << "level " << i;
    EXPECT_GT(reference::count(result.levels[i - 1]), reference::count(result.levels[i])) << "level " << i;
  }
}

/// A graph's size picks its preset, so these cases name the preset instead, to try each on small graphs.
class LeidenPreset : public testing::TestWithParam<methods::Preset> {
 protected:
  static Labels labels_on(Backend where, const Network& network, const Options& options,
                          const Labels& start) {
    Labels labels;
    with_engine({.backend = where}, network, options, [&](const Workbench& bench) {
      Result details;
      runtime::Monitor monitor = bench.monitor;
      labels =
          methods::leiden_with({bench.engine, bench.problem, options, monitor, details}, start, GetParam())
              .labels.download();
    });
    return labels;
  }

  static Labels expect_guarantees(const Network& network, const Options& options = {},
                                  const Labels& start = {}) {
    if (network.vertices == 0) return {};
    Labels labels = labels_on(Backend::cpu, network, options, start);
    if (backend() == Backend::cuda) {
      EXPECT_EQ(labels_on(Backend::cuda, network, options, start), labels);
    }
    expect_connected(network, labels);
    if (GetParam().merge_until_stable) {
      EXPECT_LE(reference::best_merger_gain(network, labels, goal_of(options)), kRounding);
    }
    return labels;
  }
};

TEST_P(LeidenPreset, ConnectedAndNoMergeGainsOnPlainShapes) {
  for_each_shape([](const Network& shape) { expect_guarantees(shape); });
}

TEST_P(LeidenPreset, ConnectedAndNoMergeGainsOnRandomGraphs) {
  for_random_graphs(
      120, [](const Network& network, const Options& options) { expect_guarantees(network, options); });
}

TEST_P(LeidenPreset, ConnectedAndNoMergeGainsOverSeveralLevels) {
  const int vertices = scaled(3000, 200);
  expect_guarantees(nearest_neighbours(vertices, 4));
  expect_guarantees(with_hub(random_graph(vertices, 2 * vertices), vertices / 3));
  expect_guarantees(from_planted(generate::planted({300, 30, 0.75, 1}, 10)));
}

TEST_P(LeidenPreset, AWarmStartNeverLoses) {
  for_random_graphs(60, [](const Network& network, Options options) {
    Labels start = random_labels(network.vertices, std::min(3, network.vertices), options.seed);
    // The second start is already good, and so easier to spoil.
    for (int round = 0; round < 2; ++round, ++options.seed) {
      const Labels before = std::exchange(start, expect_guarantees(network, options, start));
      EXPECT_GE(reference::quality(network, start, goal_of(options)),
                reference::quality(network, before, goal_of(options)) - kRounding);
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Preset, LeidenPreset, testing::ValuesIn(methods::kPresets),
                         [](const auto& info) { return info.param.name; });

TEST(HostLeiden, EveryPresetServesSomeGraph) {
  std::set<std::string> served;
  for (const Effort effort : kEfforts) {
    for (std::int64_t size = 1; size < INT32_MAX; size *= 2)
      served.insert(methods::preset_for(effort, size).name);
  }
  EXPECT_EQ(served.size(), methods::kPresets.size());
}

TEST(HostLeiden, TheDefaultComesCloseToTheBestTilingOfALargeGrid) {
  // Cutting a grid into k by k squares gives a modularity of about 1 - (k - 1) / (side - 1) - 1 / k^2.
  constexpr int kSide = 300;
  double tiling = 0;
  for (int k = 1; k < kSide; ++k) tiling = std::max(tiling, 1 - (k - 1.0) / (kSide - 1) - 1.0 / (k * k));
  const Network network = grid(kSide);
  ASSERT_GT(network.vertices + 2 * std::ssize(network.links), methods::kSmallGraph);
  // Greedy groups leave ragged borders, which no single move straightens. A second cycle on the whole grid
  // would come within 0.003, but the default saves the time, since it would gain only about 0.0004.
  EXPECT_GE(run(network).modularity, tiling - 0.0035);
}

TEST(HostLeiden, TheDefaultReachesThePlantedModularityOfALargeGraphWithWeakCommunities) {
  const generate::Planted planted = generate::lfr({.vertices = 20000, .mixing = 0.6}, {});
  const Network network = from_planted(planted);
  ASSERT_GT(network.vertices + 2 * std::ssize(network.links), methods::kSmallGraph);
  EXPECT_GE(run(network).modularity, reference::quality(network, planted.truth));
}

TEST(HostLeiden, PerturbingImprovesDenseGraphsWithWeakCommunities) {
  const Network network = from_planted(generate::planted({3000, 100, 0.84, 1}, 20));
  const auto mean_modularity = [&](const methods::Preset& preset) {
    constexpr int kSeeds = 4;
    double sum = 0;
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
      const Options options{.seed = seed};
      with_engine({.backend = Backend::cpu}, network, options, [&](const Workbench& bench) {
        Result details;
        runtime::Monitor monitor = bench.monitor;
        sum += bench.problem.quality(
            methods::leiden_with({bench.engine, bench.problem, options, monitor, details}, {}, preset).terms);
      });
    }
    return sum / kSeeds;
  };
  methods::Preset without = methods::kDefault;
  without.weak_communities = false;
  EXPECT_GT(mean_modularity(methods::kDefault), mean_modularity(without) + 0.002);
}

TEST(Leiden, NoMergerGainsAtAnyResolution) {
  const Network network = nearest_neighbours(scaled(2000, 150), 6);
  std::vector<Vertex> counts;
  for (const double resolution : {0.05, 0.3, 1.0, 3.0, 10.0})
    counts.push_back(expect_guarantees(network, {.resolution = resolution}).communities);
  EXPECT_TRUE(std::ranges::is_sorted(counts));
  EXPECT_LT(2 * counts.front(), counts.back());
}

TEST(Leiden, ConnectedAroundHubs) {
  const int vertices = scaled(20000, 500);
  for_each_form(with_hub(with_hub(random_graph(vertices, vertices), vertices / 2), vertices / 7),
                [](const Network& form) {
                  for (const Effort effort : {Effort::fast, Effort::standard})
                    expect_connected(form, run(form, {.effort = effort}).labels);
                });
}

TEST(Leiden, GreedyGroupsKeepASizeLimit) {
  // The leaves of a star all pick its centre at once.
  Network network = star(60);
  while (network.vertices + 2 * std::ssize(network.links) <= methods::kSmallGraph)
    network = side_by_side(network, network);
  for (const Effort effort : {Effort::fast, Effort::standard}) {
    const Labels labels = run(network, {.effort = effort, .max_size = 4}).labels;
    EXPECT_EQ(std::ranges::count(labels, 0), 4) << "community 0 is the largest";
  }
}

TEST(HostLeiden, LayersWhoseWeightsTakeTheFinestScale) {
  // Their columns are then scaled down from the degrees, where those of other graphs are scaled up.
  const Network network = with_fractional_weights(clustered(3000));
  ASSERT_GT(network.vertices + 2 * std::ssize(network.links), methods::kSmallGraph);
  const Csr graph(network);
  const GraphView same[] = {graph.view()};
  EXPECT_NEAR(run(graph.view(), {.layers = same}).modularity / 2, run(network).modularity, 0.01);
}

TEST(Leiden, AWarmStartIsKeptWhereNothingIsBetter) {
  // Each rotation of these six arcs is an optimum.
  for (const int turn : {0, 1, 2}) {
    Labels start;
    for (int v = 0; v < 36; ++v) start.push_back(((v + turn) % 36 / 6 - 3) * 700000000);
    EXPECT_EQ(compare(run(ring(36), {.initial = start}).labels, start).rand, 1);
  }
}

TEST(Leiden, LevelsAreNested) {
  for_random_graphs(100, [](const Network& network, Options options) {
    options.levels = true;
    expect_nested(run(network, options));
  });
}

TEST(Leiden, LevelsComeOnRequestAndChangeNothing) {
  const Network network = grid(scaled(60, 14));
  const Result with = run(network, {.levels = true});
  const Result without = run(network);
  expect_nested(with);
  EXPECT_GE(with.levels.size(), 2U);
  EXPECT_TRUE(without.levels.empty());
  EXPECT_EQ(with.labels, without.labels);
}

TEST(Leiden, FindsCliquesInEveryForm) {
  Labels cliques;
  for (int v = 0; v < 48; ++v) cliques.push_back(v / 8);
  for_each_form(ring_of_cliques(6, 8), [&](const Network& form) { EXPECT_EQ(run(form).labels, cliques); });
}

TEST(Leiden, ConstantPottsHasNoResolutionLimit) {
  const Network network = ring_of_cliques(40, 4);
  EXPECT_LT(run(network).communities, 40);
  EXPECT_EQ(run(network, {.objective = Objective::constant_potts, .resolution = 0.5}).communities, 40);
}

TEST(Leiden, ExtremeResolutionsGiveComponentsAndSingletons) {
  const Network network = side_by_side(karate(), path(9));
  EXPECT_EQ(run(network, {.resolution = 0}).labels, reference::components(network));
  EXPECT_EQ(run(Csr(network).view(), {.resolution = 1e300}).communities, network.vertices);
}

TEST(Leiden, ReachesThePlantedModularity) {
  const generate::Planted planted = generate::lfr({.vertices = scaled(30000, 400), .mixing = 0.2}, {});
  const Network network = from_planted(planted);
  for (const Effort effort : {Effort::fast, Effort::standard})
    EXPECT_GE(run(network, {.effort = effort}).modularity,
              reference::quality(network, planted.truth) - 0.001);
}

TEST(HostLeiden, BestFindsKaratesOptimum) {
  const Result result = expect_guarantees(karate(), {.effort = Effort::best, .levels = true});
  EXPECT_NEAR(result.modularity, 0.419790, 1e-6);
  expect_nested(result);
}

TEST(HostLeiden, BestKeepsTheGuaranteesOnPlainShapes) {
  for_each_shape([](const Network& shape) { expect_guarantees(shape, {.effort = Effort::best}); });
}

TEST(HostLeiden, BestFindsTheOptimumOfTinyGraphs) {
  for_random_graphs(8, [](const Network& network, Options options) {
    options.effort = Effort::best;
    EXPECT_NEAR(expect_guarantees(network, options).quality, reference::optimum(network, goal_of(options)),
                kRounding);
  });
}

TEST(HostLeiden, BestBeatsTheDefaultOnAGraphWithoutStructure) {
  const Network network = random_graph(300, 900);
  EXPECT_GT(expect_guarantees(network, {.effort = Effort::best}).modularity, run(network).modularity);
}

TEST(Leiden, ASearchThatRunsOutOfTimeStillAnswers) {
  const Network network = clustered(200);
  Context context({.backend = backend()});
  for (const double seconds : {1e-9, 0.05}) {
    const Result result =
        cluster(context, Csr(network).view(), {.effort = Effort::best, .time_limit = seconds});
    EXPECT_NEAR(result.modularity, reference::quality(network, result.labels), kRounding);
    EXPECT_GT(result.modularity, 0.3);
    expect_connected(network, result.labels);
  }
}

}  // namespace
}  // namespace commdet::test

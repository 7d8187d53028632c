// Methods on groups of vertices: their results must speak of the caller's vertices.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/grouping.hpp"
#include "reference/modules.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

methods::Grouping groups_on(const Workbench& bench, const Options& options, Vertex most) {
  const Control control;
  runtime::Monitor monitor(control);
  Result unused;
  return methods::find_groups({bench.engine, bench.problem, options, monitor, unused}, most,
                              Seeds(options.seed));
}

TEST(Groups, AreConnectedAndFewEnough) {
  for_random_graphs(60, [](const Network& network, const Options& options) {
    if (network.vertices == 0) return;
    with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
      const Vertex most = 1 + network.vertices / 5;
      const methods::Grouping grouping = groups_on(bench, options, most);
      EXPECT_LE(grouping.level.vertices, most);
      EXPECT_EQ(reference::count(grouping.group_of), grouping.groups);
      expect_connected(network, grouping.group_of);
      for (const auto& [source, target, weight] : network.links) {
        const auto [low, high] = std::minmax(grouping.group_of[source], grouping.group_of[target]);
        EXPECT_TRUE(weight == 0 || low == high || high < grouping.level.vertices);
      }
    });
  });
}

TEST(HostGroups, AreAboutAsManyAsAskedFor) {
  for (const Network& network : {grid(70), clustered(5000), random_graph(4000, 20000), path(5000)}) {
    with_engine({}, network, {}, [&](const Workbench& bench) {
      EXPECT_NEAR(groups_on(bench, {}, 300).level.vertices, 290, 10);
    });
  }
}

/// The partition after each number of the dendrogram's merges. It checks their sizes and heights too.
std::vector<Labels> cuts_of(const std::vector<Merge>& dendrogram, int vertices) {
  std::vector<Labels> cuts{Labels(vertices)};
  std::iota(cuts[0].begin(), cuts[0].end(), 0);
  EXPECT_EQ(std::ssize(dendrogram), vertices - 1);
  EXPECT_TRUE(std::ranges::is_sorted(dendrogram, {}, &Merge::height));
  for (const Merge& merge : dendrogram) {
    Labels labels = cuts.back();
    const int made = vertices + static_cast<int>(cuts.size()) - 1;
    std::ranges::replace_if(
        labels, [&](int label) { return label == merge.first || label == merge.second; }, made);
    EXPECT_EQ(std::ranges::count(labels, made), merge.size);
    cuts.push_back(labels);
  }
  return cuts;
}

void expect_restated(const Network& network, const Options& options) {
  const Result result = run(network, options);
  if (network.vertices == 0) return;
  const reference::Goal goal = goal_of(options);
  expect_connected(network, result.labels);
  EXPECT_LE(reference::best_move_gain(network, result.labels, goal), kRounding);
  const std::vector<double>& steps = result.quality_by_step;
  ASSERT_FALSE(steps.empty());
  EXPECT_GE(result.quality + 1e-7, steps.back());

  if (options.method == Method::adclust) {
    const reference::Dense dense(network, goal);
    for (int v = 0; v < network.vertices; ++v)
      EXPECT_NEAR(result.forces.at(v).inside, dense.forces(result.labels, v).inside, kRounding);
    return;
  }
  const std::vector<Labels> cuts = cuts_of(result.dendrogram, network.vertices);
  const bool splits = api::info_of(options.method).has(api::Feature::splits);
  const int components = reference::count(reference::components(network));
  for (int step = 0; step < std::ssize(steps); ++step) {
    const int merges = splits ? network.vertices - components - step : step;
    EXPECT_NEAR(steps[step], reference::quality(network, cuts.at(merges), goal), 1e-7) << "step " << step;
    if (!splits || step == 0) continue;
    const Split& split = result.splits.at(step - 1);
    EXPECT_EQ(split.first_size + split.second_size, result.dendrogram.at(merges).size);
  }
}

class Coarsened : public testing::TestWithParam<Method> {};

TEST_P(Coarsened, ResultsSpeakOfTheVertices) {
  const auto check = [](const Network& network, Options options) {
    options.method = GetParam();
    if (network.vertices < 2) return;
    options.coarsen = 1 + network.vertices / 3;
    expect_restated(network, options);
  };
  (takes_directions(GetParam()) ? for_random_graphs : for_random_undirected_graphs)(30, check);
  for (const Vertex groups : {1, 12, 35})
    expect_restated(side_by_side({2}, karate()), {.method = GetParam(), .coarsen = groups});
}

TEST_P(Coarsened, LeavesAGraphThatIsSmallEnoughAlone) {
  expect_same(run(karate(), {.method = GetParam(), .coarsen = 34}), run(karate(), {.method = GetParam()}));
}

TEST_P(Coarsened, FindsARingOfCliques) {
  const Result result = run(ring_of_cliques(8, 12), {.method = GetParam(), .coarsen = 20});
  EXPECT_EQ(result.communities, 8);
  EXPECT_EQ(std::ranges::count_if(
                result.notes,
                [](const std::string& note) { return note.find("each group whole") != std::string::npos; }),
            GetParam() == Method::divisive ? 1 : 0);
}

TEST_P(Coarsened, KeepsANumberOfCommunities) {
  if (!api::info_of(GetParam()).has(api::Feature::communities)) GTEST_SKIP();
  const Network network = side_by_side(ring_of_cliques(8, 5), {3});
  const auto with = [&](Vertex communities) {
    return run(network, {.method = GetParam(), .communities = communities, .coarsen = 12}).communities;
  };
  for (const Vertex communities : {4, 5, 11}) EXPECT_EQ(with(communities), communities);
  expect_failure<InvalidInput>([&] { with(3); }, "4 components");
  expect_failure<InvalidInput>([&] { with(30); }, "raise coarsen");
}

TEST_P(Coarsened, ANumberOfCommunitiesLeavesThemConnected) {
  if (!api::info_of(GetParam()).has(api::Feature::communities)) GTEST_SKIP();
  for (int seed = 0; seed < scaled(30, 2); ++seed) {
    const Network network = side_by_side(random_graph(60, 75, seed), path(20));
    const Vertex communities = reference::count(reference::components(network)) + 3;
    const Result result = run(network, {.method = GetParam(), .communities = communities, .coarsen = 12});
    EXPECT_EQ(result.communities, communities);
    expect_connected(network, result.labels);
  }
}

INSTANTIATE_TEST_SUITE_P(Method, Coarsened, testing::ValuesIn(kMethods.begin() + 1, kMethods.end()),
                         name_of_method);

TEST(HostCoarsen, ALongChainOfGroupsFitsTheMatrix) {
  const Result result = run(Csr(path(20000)).view(), {.method = Method::shortest_path, .coarsen = 700});
  EXPECT_GT(result.modularity, 0.98);
  EXPECT_LT(result.dendrogram.back().height, 700);
}

TEST(HostCoarsen, AdClustGivesUpWhereEveryStageReadsTheWholeGraph) {
  constexpr int kSide = 250;
  Network complete{2 * kSide};
  for (int pair = 0; pair < kSide * kSide; ++pair)
    complete.links.push_back({pair / kSide, kSide + pair % kSide});
  const Result result = run(Csr(complete).view(), {.method = Method::adclust, .coarsen = 2000});
  // Each stage merges one pair of communities, and without a bound they go on until one is left.
  EXPECT_LT(std::ssize(result.quality_by_step), result.communities / 2);
}

TEST(HostCoarsen, TakesAGraphThatShortestPathRefuses) {
  const Csr csr(side_by_side(clustered(10000), {10000}));
  Context context({.backend = Backend::cpu, .threads = 1, .memory_limit = 64 << 20});
  Options options{.method = Method::shortest_path};
  expect_failure<OutOfMemory>([&] { (void)cluster(context, csr.view(), options); }, "--coarsen");
  options.coarsen = 500;
  EXPECT_GT(cluster(context, csr.view(), options).modularity, 0.95 * run(csr.view()).modularity);
}

TEST(HostCoarsen, RefusesWhatItCannotHonour) {
  const Labels labels(34, 0);
  const auto refuses = [](const Options& options, const char* words) {
    expect_failure<InvalidInput>([&] { (void)run(karate(), options); }, words);
  };
  refuses({.coarsen = 10}, "coarsen applies only to shortest-path");
  refuses({.method = Method::greedy, .coarsen = 0}, "at least 1");
  refuses({.method = Method::adclust, .initial = labels, .coarsen = 10}, "initial labels");
}

}  // namespace
}  // namespace commdet::test

// The test against chance, and the description length.
#include <map>
#include <set>

#include "analysis/significance/description_length.hpp"
#include "analysis/significance/rewiring.hpp"
#include "graph/builder.hpp"
#include "support/harness.hpp"

namespace commdet::test {
namespace {

Graph rewired(const Network& network, int passes, std::uint64_t seed) {
  const Control control;
  analysis::Rewiring chain(graph::simplified(Csr(network).view(), 1).view());
  chain.run(passes, seed, runtime::Monitor(control));
  return chain.graph();
}

/// Each vertex's arcs out and in and its loops, and then all the weights.
std::vector<double> invariants_of(const Graph& graph) {
  const GraphView view = graph.view();
  const auto offsets = std::get<0>(view.offsets);
  std::vector<double> counts(std::size_t{3} * graph.vertices());
  for (std::int64_t v = 0; v < graph.vertices(); ++v) {
    for (const std::int64_t u : view.neighbours.subspan(offsets[v], offsets[v + 1] - offsets[v])) {
      ++counts[3 * v];
      ++counts[3 * u + (u == v ? 2 : 1)];
    }
  }
  const std::multiset<double> weights(std::get<0>(view.weights).begin(), std::get<0>(view.weights).end());
  counts.insert(counts.end(), weights.begin(), weights.end());
  return counts;
}

TEST(HostSignificance, RewiringKeepsDegreesLoopsAndWeights) {
  for_random_graphs(30, [](const Network& network, const Options& options) {
    const Graph after = rewired(network, 5, options.seed);
    EXPECT_EQ(invariants_of(after), invariants_of(rewired(network, 0, 0)));
    EXPECT_EQ(after.repeats(), 0);
  });
}

TEST(HostSignificance, RewiringReachesEveryGraphEquallyOften) {
  // Six vertices of degree 2 make 60 hexagons and 10 pairs of triangles.
  std::map<std::vector<Vertex>, int> counts;
  for (int seed = 0; seed < 7000; ++seed) {
    const Graph graph = rewired(ring(6), 30, seed);
    ++counts[{graph.view().neighbours.begin(), graph.view().neighbours.end()}];
  }
  double chi_squared = 0;
  for (const auto& [graph, count] : counts) chi_squared += (count - 100.0) * (count - 100.0) / 100;
  EXPECT_EQ(counts.size(), 70U);
  EXPECT_LT(chi_squared, 112);  // exceeded by chance once in a thousand
}

TEST(HostSignificance, IsUniformOnRandomGraphsAndLeastOnPlantedOnes) {
  constexpr int kGraphs = 100;
  std::map<double, int> counts;
  for (int seed = 0; seed < kGraphs; ++seed) {
    const Graph graph = rewired(clustered(60), 40, seed);
    ++counts[run(graph.view(),
                 {.seed = static_cast<std::uint64_t>(seed), .effort = Effort::fast, .significance = 3})
                 .significance.value_or(Significance{})
                 .p];
  }
  for (const double p : {0.25, 0.5, 0.75, 1.0}) EXPECT_NEAR(counts[p], kGraphs / 4.0, 14) << p;
  const Significance found = run(from_planted(generate::lfr({500, 20, 0.5, 1}, {})), {.significance = 9})
                                 .significance.value_or(Significance{});
  EXPECT_EQ(found.p, 0.1);
  EXPECT_GT(found.z, 20);
  EXPECT_GT(found.description_gain, 0);
}

TEST(Significance, IsTheSameOnAnyBackendAndThreads) {
  for_each_form(clustered(scaled(2000, 40)), [](const Network& form) {
    const Options options{.effort = Effort::fast, .significance = scaled(5, 2)};
    Context context({.backend = Backend::cpu, .threads = 3});
    expect_same(cluster(context, Csr(form).view(), options), run(form, options));
  });
}

TEST(HostSignificance, AGraphThatCannotBeRewiredIsNoSurprise) {
  for (const Network& network : {clique(6), star(7), Network{2}, Network{0}}) {
    const Significance found = run(network, {.significance = 4}).significance.value_or(Significance{});
    EXPECT_EQ(std::tuple(found.runs, found.deviation, found.z, found.p), std::tuple(4, 0.0, 0.0, 1.0));
  }
}

TEST(HostSignificance, TheDescriptionLengthIsThatOfGraphTool) {
  // From PPBlockState.entropy() of graph-tool 2.98. The larger two have volumes whose partitions are not
  // counted exactly.
  const auto gain = [](const Network& network, int size) {
    Labels labels(network.vertices);
    for (int v = 0; v < network.vertices; ++v) labels[v] = v / size;
    return analysis::description_gain(graph::simplified(Csr(network).view(), 1).view(), labels);
  };
  EXPECT_NEAR(gain(karate(), 17), -20.717805363385764, 1e-8);
  EXPECT_NEAR(gain(side_by_side(ring(12), {3, {{0, 0}, {0, 1}}}), 4), -18.20876196436506, 1e-8);
  EXPECT_NEAR(gain(grid(100), 3000), 10550.709783668979, 1e-4);
  EXPECT_NEAR(gain(side_by_side(clique(120), clique(120)), 120), 9594.115456124326, 1e-4);
}

}  // namespace
}  // namespace commdet::test

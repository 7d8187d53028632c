// One answer on any number of threads and with any vector width.
#include <cstdlib>

#include "support/environment.hpp"
#include "support/harness.hpp"

namespace commdet::test {
namespace {

Result run_on_threads(const Csr& csr, const Options& options, int threads) {
  Context context({.backend = Backend::cpu, .threads = threads});
  return cluster(context, csr.view(), options);
}

void expect_same_on_threads(const Network& network, const Options& options) {
  const Result expected = run(network, options);
  const Csr csr(network);
  for (const int threads : {2, 5}) {
    SCOPED_TRACE(testing::Message() << threads << " threads");
    expect_same(run_on_threads(csr, options, threads), expected);
  }
}

TEST(Threads, Leiden) {
  for_each_form(clustered(scaled(20000, 500)), [](const Network& form) {
    expect_same_on_threads(form, {.effort = Effort::fast});
    expect_same_on_threads(form, {.seed = 3, .levels = true});
  });
}

TEST(Threads, LeidenWithAHugeHub) {
  const Network network = with_hub(grid(scaled(200, 40)), scaled(35000, 1500));
  expect_same_on_threads(network, {});
  expect_same_on_threads(with_directions(with_fractional_weights(network)), {});
}

TEST(Threads, ConstantPottsFromAWarmStart) {
  const Network network = clustered(scaled(20000, 300));
  const Labels start = random_labels(network.vertices, 50);
  expect_same_on_threads(network,
                         {.objective = Objective::constant_potts, .resolution = 0.05, .initial = start});
}

TEST(Threads, NearestNeighbourGraph) {
  expect_same_on_threads(nearest_neighbours(scaled(5000, 200), scaled(15, 8)), {});
}

TEST(HostThreads, Best) {
  expect_same_on_threads(with_fractional_weights(random_graph(300, 900)), {.effort = Effort::best});
}

TEST(Threads, ShortestPath) {
  const Network network = side_by_side(clustered(scaled(2500, 100)), grid(scaled(20, 5)));
  for (const Linkage linkage : kLinkages)
    expect_same_on_threads(network,
                           {.method = Method::shortest_path, .linkage = linkage, .cuts = scaled(9, 2)});
}

TEST(Threads, Agglomerative) {
  const Network network = with_hub(clustered(scaled(10000, 1600)), 1200);
  for (const Method method : {Method::adclust, Method::local_merge, Method::greedy}) {
    expect_same_on_threads(network, {.method = method});
    expect_same_on_threads(with_fractional_weights(network), {.method = method, .seed = 2});
  }
  expect_same_on_threads(with_hub(side_by_side(clustered(600), {200}), 700),
                         {.method = Method::local_merge, .overlap = true});
}

TEST(HostThreads, Divisive) {
  expect_same_on_threads(with_fractional_weights(clustered(5000)), {.method = Method::spectral});
  expect_same_on_threads(side_by_side(ring_of_cliques(20, 6), grid(12)), {.method = Method::divisive});
}

TEST(HostThreads, ShortestPathOnAStarAndAPath) {
  for (const Network& network : {star(2000), path(2000)})
    expect_same_on_threads(network, {.method = Method::shortest_path});
}

class HostVectorUnits : public testing::TestWithParam<const char*> {
 protected:
  static constexpr const char* kVariable = "COMMDET_VECTOR_UNITS";

  void SetUp() override {
    if (std::getenv(kVariable) != nullptr) GTEST_SKIP() << kVariable << " is set already";
    set_variable(kVariable, GetParam());
    const std::string granted = hardware().vector_units;
    set_variable(kVariable, "");
    if (hardware().vector_units == "baseline") GTEST_SKIP() << "this processor has no wider units";
    ASSERT_EQ(granted, GetParam());
  }

  static void expect_same_as_widest(const Network& network, const Options& options) {
    const Csr csr(network);
    const Result widest = run_on_threads(csr, options, 1);
    set_variable(kVariable, GetParam());
    const Result narrower = run_on_threads(csr, options, 1);
    set_variable(kVariable, "");
    expect_same(narrower, widest);
  }
};

TEST_P(HostVectorUnits, Leiden) {
  for_each_form(with_hub(clustered(5000), 3000),
                [](const Network& form) { expect_same_as_widest(form, {}); });
}

TEST_P(HostVectorUnits, LeidenWithACapOrALayer) {
  const Network network = with_hub(clustered(5000), 3000);
  const Csr layer(random_graph(network.vertices, 8000));
  const GraphView layers[] = {layer.view()};
  expect_same_as_widest(network, {.max_size = 40});
  expect_same_as_widest(network, {.layers = layers});
  expect_same_as_widest(network, {.max_size = 40, .layers = layers});
}

TEST_P(HostVectorUnits, ShortestPath) {
  for (const Network& network : {clustered(1100), side_by_side(path(300), grid(20))}) {
    for (const Linkage linkage : kLinkages)
      expect_same_as_widest(network, {.method = Method::shortest_path, .linkage = linkage});
  }
}

INSTANTIATE_TEST_SUITE_P(, HostVectorUnits, testing::Values("baseline"),
                         [](const auto& units) { return std::string(units.param); });

}  // namespace
}  // namespace commdet::test

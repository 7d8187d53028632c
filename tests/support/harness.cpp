#include "support/harness.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace commdet::test {
namespace {

void expect_numbered_by_size(const Result& result) {
  std::vector<std::pair<int, int>> keys(result.communities);
  for (int v = 0; v < std::ssize(result.labels); ++v) {
    ASSERT_TRUE(result.labels[v] >= 0 && result.labels[v] < result.communities) << "vertex " << v;
    auto& [negated_size, lowest_member] = keys[result.labels[v]];
    if (negated_size-- == 0) lowest_member = v;
  }
  EXPECT_EQ(reference::count(result.labels), result.communities);
  EXPECT_TRUE(std::ranges::is_sorted(keys)) << "not largest first, then by lowest member";
}

}  // namespace

Backend backend() {
  const char* name = std::getenv("COMMDET_TEST_BACKEND");
  return name != nullptr && std::string_view(name) == "cuda" ? Backend::cuda : Backend::cpu;
}

int scaled(int usual, int simulated) {
  if (std::getenv("COMMDET_TEST_SHORT") != nullptr)
    return static_cast<int>(std::sqrt(1.0 * usual * simulated));
  return backend() == Backend::cuda && std::getenv("GPUSIM_SEED") != nullptr ? simulated : usual;
}

reference::Goal goal_of(const Options& options) {
  return {options.resolution, options.objective == Objective::constant_potts};
}

Result run(const GraphView& graph, const Options& options) {
  Context cpu({.backend = Backend::cpu, .threads = 1});
  Result result = cluster(cpu, graph, options);
  EXPECT_EQ(result.backend, Backend::cpu);
  if (backend() == Backend::cuda) {
    SCOPED_TRACE("CUDA against the CPU");
    Context cuda({.backend = Backend::cuda});
    const Result twin = cluster(cuda, graph, options);
    EXPECT_EQ(twin.backend, Backend::cuda);
    expect_same(twin, result);
  }
  return result;
}

Result run(const Network& network, const Options& options) {
  Result result = run(Csr(network).view(), options);
  EXPECT_EQ(std::ssize(result.labels), network.vertices);
  expect_numbered_by_size(result);
  const reference::Goal goal = goal_of(options);
  const double quality = reference::quality(network, result.labels, goal);
  EXPECT_NEAR(result.quality, quality, kRounding * (1 + std::abs(quality)));
  EXPECT_NEAR(result.modularity, goal.potts ? reference::quality(network, result.labels) : quality,
              kRounding);
  return result;
}

void expect_same(const Result& actual, const Result& expected) {
  EXPECT_EQ(actual.labels, expected.labels);
  EXPECT_EQ(actual.communities, expected.communities);
  EXPECT_EQ(actual.modularity, expected.modularity);
  EXPECT_EQ(actual.quality, expected.quality);
  EXPECT_TRUE(actual.dendrogram == expected.dendrogram);
  EXPECT_EQ(actual.quality_by_step, expected.quality_by_step);
  EXPECT_EQ(actual.levels, expected.levels);
  EXPECT_TRUE(actual.forces == expected.forces);
  EXPECT_TRUE(actual.splits == expected.splits);
  EXPECT_EQ(actual.overlapping, expected.overlapping);
  EXPECT_EQ(actual.resolution, expected.resolution);
  EXPECT_EQ(actual.confidence, expected.confidence);
  EXPECT_EQ(actual.stability, expected.stability);
  EXPECT_EQ(actual.flexibility, expected.flexibility);
  EXPECT_EQ(actual.changed, expected.changed);
  EXPECT_EQ(actual.highest_id, expected.highest_id);
  EXPECT_EQ(actual.bound, expected.bound);
  EXPECT_TRUE(actual.significance == expected.significance);
  EXPECT_TRUE(actual.changes == expected.changes);
}

void expect_connected(const Network& network, const Labels& labels) {
  EXPECT_EQ(reference::count(reference::connected_parts(network, labels)), reference::count(labels))
      << "a community is not connected";
}

}  // namespace commdet::test

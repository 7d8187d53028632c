// The estimate of a call's memory against its measured peak.
#include <random>

#include <cmath>

#include "api/engines.hpp"
#include "service/heap.hpp"
#include "support/sliced.hpp"

namespace commdet::test {
namespace {

/// Under AddressSanitizer the backend's buffers are on the heap too.
#ifdef __SANITIZE_ADDRESS__
constexpr bool kBuffersOnTheHeap = true;
#else
constexpr bool kBuffersOnTheHeap = false;
#endif

/// Returns the share of the estimate that the call used.
double expect_within_estimate(const Network& network, const Options& options) {
  const Csr csr(network);
  const bool cuda = backend() == Backend::cuda;
  const MemoryEstimate estimate = estimate_memory(csr.view(), options, 2);
  Context context(
      {.backend = backend(),
       .threads = 2,
       .memory_limit = cuda ? std::max(estimate.cuda_device, estimate.cuda_host + 1) : estimate.cpu});
  heap::restart();
  EXPECT_NO_THROW((void)cluster(context, csr.view(), options));
  const auto on_heap = static_cast<std::size_t>(heap::peak());
  api::Engines& engines = api::Engines::of(context);
  const std::size_t buffers = (cuda ? engines.gpu() : engines.cpu()).memory().peak();
  SCOPED_TRACE(std::to_string(network.vertices) + " vertices, " + std::to_string(network.links.size()) +
               " edges");
  // The simulator's own memory is on the heap, so under CUDA only the device's is measured.
  const std::size_t used = cuda ? buffers : on_heap + (kBuffersOnTheHeap ? 0 : buffers);
  const std::size_t expected = cuda ? estimate.cuda_device : estimate.cpu;
  EXPECT_LE(used, expected);
  return static_cast<double>(used) / static_cast<double>(expected);
}

std::vector<Network> shapes_of(int vertices) {
  const auto side = static_cast<int>(std::sqrt(vertices));
  return {path(vertices),
          star(vertices),
          grid(side),
          clique(2 * side),
          Network{vertices, {{0, 1}}},
          clustered(vertices),
          with_fractional_weights(with_hub(random_graph(vertices, 6 * vertices), vertices / 2))};
}

class Estimate : public testing::TestWithParam<Method> {};

TEST_P(Estimate, IsALimitUnderWhichTheCallWorks) {
  Options options{.method = GetParam()};
  const bool slow =
      GetParam() == Method::shortest_path || GetParam() == Method::divisive || GetParam() == Method::spectral;
  if (GetParam() == Method::divisive) options.time_limit = 0.2;
  for (const Network& network : shapes_of(scaled(slow ? 1500 : 6000, 120)))
    expect_within_estimate(network, options);
}

/// An estimate knows only a graph's sizes, so it is judged on the kind of graph that takes the most memory.
TEST(HostEstimate, IsAtMostThreeTimesWhatADemandingGraphTakes) {
  if (kBuffersOnTheHeap)
    GTEST_SKIP() << "buffers and heap reuse each other's memory here, as in no other build";
  for (const Method method : kMethods) {
    SCOPED_TRACE(api::info_of(method).name);
    // A random graph loses few arcs in each contraction, a grid fills divisive's dense factors, and a path's
    // distances need two bytes.
    const int vertices = method == Method::leiden ? 60000 : 1500;
    Network network = with_fractional_weights(random_graph(vertices, 6 * vertices));
    if (method == Method::divisive) network = grid(38);
    if (method == Method::shortest_path) network = path(vertices);
    Options options{.method = method};
    if (method == Method::divisive) options.time_limit = 1;
    EXPECT_GE(expect_within_estimate(network, options), 1.0 / 3);
  }
}

INSTANTIATE_TEST_SUITE_P(Method, Estimate, testing::ValuesIn(kMethods), name_of_method);

TEST(HostEstimate, CoversTheOptionsOfLeiden) {
  for (const Network& network : shapes_of(6000)) {
    const Labels initial = random_labels(network.vertices, 1 << 30);
    expect_within_estimate(with_directions(network), {.initial = initial, .levels = true});
    expect_within_estimate(network, {.effort = Effort::best, .time_limit = 0.1});
  }
}

TEST(HostEstimate, CoversSignsAndSlices) {
  for (const Network& network : shapes_of(3000)) {
    expect_within_estimate(with_signs(network), {.negative = Negative::symmetric});
    expect_within_estimate(with_directions(with_signs(network)),
                           {.consensus = 2, .negative = Negative::asymmetric});
  }
  for (const Sliced& sliced :
       {unlike_slices(3000, 3), unlike_slices(400, 30), unlike_slices(400, 30, true)}) {
    expect_within_estimate(sliced.network, sliced.with({.coupling = 0.01}));
    expect_within_estimate(sliced.network, sliced.with({.consensus = 2, .couple = Couple::all}));
  }
}

TEST(HostEstimate, CoversOverlapAndCoarsening) {
  for (const Network& network : {clustered(20000), random_graph(3000, 60000), star(20000),
                                 with_fractional_weights(side_by_side(grid(60), {5000}))}) {
    expect_within_estimate(network, {.overlap = true});
    for (const Method method : {Method::shortest_path, Method::adclust, Method::greedy, Method::spectral})
      expect_within_estimate(network, {.method = method, .coarsen = 200});
  }
}

}  // namespace
}  // namespace commdet::test

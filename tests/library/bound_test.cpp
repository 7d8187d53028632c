// The upper bound on modularity, against the optimum over all partitions.
#include <cmath>
#include <random>

#include "analysis/bound/flow.hpp"
#include "analysis/bound/semidefinite.hpp"
#include "graph/builder.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

/// One of the two bounds by itself, with so much work. It knows no partition, so nothing lifts it to one's
/// modularity.
double bound_of(const Network& network, double resolution, bool semidefinite, double work,
                const ContextOptions& where = {.backend = Backend::cpu, .threads = 1}) {
  const Graph graph = graph::simplified(Csr(network).view(), 1);
  const analysis::Shares shares(graph.view(), resolution);
  if (shares.vertices() == 0) return 0;
  const Control control;
  const runtime::Monitor monitor(control);
  analysis::Allowance allowance(monitor, HUGE_VAL, work, -HUGE_VAL);
  allowance.offer(shares.plain_bound() + 1e-12);
  const auto engine = where.backend == Backend::cuda ? gpu::make_engine(where) : cpu::make_engine(where);
  engine->run({}, monitor, [&] {
    semidefinite ? analysis::bound_by_semidefinite(engine->team(), shares, 1, 1e-5, allowance)
                 : analysis::bound_by_flow(*engine, shares, 1, 1e-3, allowance);
  });
  return allowance.best();
}

/// With loops, repeats, and often several components; plain, weighted or directed.
Network small_network(unsigned seed) {
  Network network = random_graph(2 + static_cast<int>(seed % 6), 1 + static_cast<int>(seed / 6 % 14), seed);
  switch (seed % 5) {
    case 0:
      return with_whole_weights(network);
    case 1:
      return with_distinct_weights(network);
    case 2:
      return with_directions(network);
    default:
      return network;
  }
}

TEST(HostBound, HoldsOnThousandsOfSmallGraphsWhereverItStops) {
  constexpr double kResolutions[] = {1, 1, 1, 0, 0.3, 0.5, 2, 7.1};
  std::mt19937 random(1);
  const int graphs = scaled(2000, 20);
  int tight = 0;
  for (int seed = 0; seed < graphs; ++seed) {
    const Network network = small_network(seed);
    const double resolution = kResolutions[random() % std::size(kResolutions)];
    const double optimum = reference::optimum(network, {resolution});
    for (const bool semidefinite : {false, true}) {
      const double work = std::ldexp(1, static_cast<int>(random() % 18) + (semidefinite ? 4 : 0));
      ASSERT_GE(bound_of(network, resolution, semidefinite, work), optimum - 1e-15)
          << seed << ", " << semidefinite;
    }
    // The first method makes poor partitions, which must not be called optimal.
    const Method method = seed % 2 == 0 && !network.directed ? Method::local_merge : Method::leiden;
    const Result result =
        run(network, {.method = method, .resolution = resolution, .bound = kRepeatableBound});
    ASSERT_GE(result.bound.value_or(-HUGE_VAL), optimum - 1e-15) << seed;
    tight += result.bound < optimum + 1e-4 ? 1 : 0;
  }
  EXPECT_GT(tight, 0.9 * graphs);
}

TEST(Bound, TheFlowIsTheSameOnAnyBackendAndThreads) {
  for_each_form(side_by_side(with_hub(clustered(scaled(600, 24)), scaled(400, 20)), path(5)),
                [](const Network& form) {
                  const double work = scaled(3e7, 4e4);
                  const double expected = bound_of(form, 1, false, work);
                  EXPECT_EQ(bound_of(form, 1, false, work, {.backend = backend(), .threads = 3}), expected);
                  EXPECT_LT(expected, bound_of(form, 1, false, 1) - 0.1);
                });
}

TEST(HostBound, TheSemidefiniteBoundIsTheSameOnAnyThreads) {
  const Network network = clustered(150);
  const double work = scaled(2e8, 1e7);
  EXPECT_EQ(bound_of(network, 1, true, work, {.backend = Backend::cpu, .threads = 3}),
            bound_of(network, 1, true, work));
}

TEST(HostBound, EndsTheSearchOfTheBestEffort) {
  // Otherwise the search would take all of this time.
  const Result result = run(karate(), {.effort = Effort::best, .time_limit = 1e4, .bound = kRepeatableBound});
  EXPECT_TRUE(result.optimal);
  EXPECT_NEAR(result.bound.value_or(0), 0.419789612097305, 1e-13);
  EXPECT_FALSE(run(karate(), {.method = Method::greedy, .bound = kRepeatableBound}).optimal);
}

TEST(HostBound, IsWeakerWithoutTimeAndSaysSo) {
  const Result result = run(clustered(500), {.bound = 1e-9});
  EXPECT_GT(result.bound, 0.99);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "cut short", result.notes.at(0));
}

TEST(HostBound, HoldsAtAnyScaleAndWithoutEdges) {
  for (const int exponent : {-1000, 1000}) {
    Network network = karate();
    for (reference::Link& link : network.links) link.weight = std::ldexp(1, exponent);
    EXPECT_TRUE(run(Csr(network).view(), {.bound = kRepeatableBound}).optimal);
  }
  for (const int vertices : {0, 3})
    EXPECT_NEAR(run(Network{vertices}, {.bound = 1}).bound.value_or(1), 0, 1e-14);
}

TEST(HostBound, RefusesWhatItDoesNotCover) {
  for (Options options : {Options{.objective = Objective::constant_potts}, Options{.communities = 3},
                          Options{.max_size = 9}, Options{.overlap = true}, Options{.min_size = 3}}) {
    options.bound = 1;
    expect_failure<InvalidInput>([&] { (void)run(karate(), options); }, "does not cover");
  }
  expect_failure<InvalidInput>([&] { (void)run(karate(), {.bound = NAN}); }, "must be positive");
}

}  // namespace
}  // namespace commdet::test

// Negative weights, against the objectives written out pair by pair.
#include <cmath>

#include "reference/objectives.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

/// The links of one sign, by their magnitudes.
Network part_of(Network network, int sign) {
  for (reference::Link& link : network.links) link.weight = std::max(sign * link.weight, 0.0);
  return network;
}

double total_of(const Network& network) {
  double total = 0;
  for (const reference::Link& link : network.links) total += link.weight;
  return total;
}

reference::PairScores signed_objective(const Network& network, const Options& options) {
  const Network positive = part_of(network, 1);
  const Network negative = part_of(network, -1);
  reference::PairScores scores(network.vertices);
  if (options.objective == Objective::constant_potts) {
    scores.add(positive, 1, goal_of(options), {});
    scores.add(negative, -1, {.resolution = 0, .potts = true}, {});
  } else if (const double all = total_of(positive) + total_of(negative); all != 0) {
    scores.add(positive, options.negative == Negative::asymmetric ? 1 : total_of(positive) / all,
               goal_of(options), {});
    scores.add(negative, -total_of(negative) / all, goal_of(options), {});
  }
  return scores;
}

Result run_signed(const Network& network, const Options& options) {
  const Csr csr(network);
  Result result = run(csr.view(), options);
  const double expected = signed_objective(network, options).quality(result.labels);
  EXPECT_NEAR(result.quality, expected, kRounding * (1 + std::abs(expected)));
  EXPECT_NEAR(quality(csr.view(), result.labels, options), expected, kRounding * (1 + std::abs(expected)));
  if (options.objective == Objective::constant_potts) {
    EXPECT_NEAR(result.modularity, signed_objective(network, {}).quality(result.labels), kRounding);
  }
  expect_connected(part_of(network, 1), result.labels);
  return result;
}

void for_signed_graphs(int most_vertices, const std::function<void(const Network&, const Options&)>& check) {
  for_random_graphs(most_vertices, [&](const Network& network, Options options) {
    const bool asymmetric = options.seed % 2 == 0 && options.objective == Objective::modularity;
    options.negative = asymmetric ? Negative::asymmetric : Negative::symmetric;
    check(with_signs(network, 10 + static_cast<int>(options.seed % 85)), options);
  });
}

TEST(Signed, ScoresAreThoseOfTheLabelsAndPositiveEdgesConnectEachCommunity) {
  for_signed_graphs(
      30, [](const Network& network, const Options& options) { (void)run_signed(network, options); });
}

TEST(Signed, SimultaneousMovesNeverLose) {
  for_signed_graphs(40, [](const Network& network, const Options& options) {
    if (network.vertices != 0) expect_moves_gain(network, options);
  });
  for (const Negative objective : {Negative::symmetric, Negative::asymmetric}) {
    expect_moves_gain(with_signs(with_distinct_weights(clique(30)), 70), {.negative = objective});
    expect_moves_gain(with_signs(random_graph(200, 900), 80), {.resolution = 8, .negative = objective});
  }
}

TEST(Mover, VerticesWithoutWeightDoNotChaseEachOther) {
  const std::vector<double> nothing(60);
  expect_moves_gain(path(60), {.objective = Objective::constant_potts, .vertex_weights = nothing});
}

/// The sum of many links is 0 here, and the hub's row is shared among threads and among blocks.
TEST(Signed, WeightsThatCancelGiveTheSameLabelsEverywhere) {
  const int vertices = scaled(40000, 1700);
  const Csr csr(with_signs(with_hub(random_graph(vertices, 2 * vertices), vertices - 10), 50));
  const Options options{.effort = Effort::fast, .negative = Negative::symmetric};
  const Result result = run(csr.view(), options);
  for (const int threads : {1, 3, 8}) {
    Context context({.backend = Backend::cpu, .threads = threads});
    expect_same(cluster(context, csr.view(), options), result);
  }
}

TEST(Signed, WorksWithOtherOptions) {
  const Network network = with_signs(with_whole_weights(clustered(scaled(300, 60))), 25);
  const Labels initial = random_labels(network.vertices, 4);
  for (Options options : {Options{.initial = initial}, Options{.levels = true}, Options{.max_size = 9},
                          Options{.consensus = 3}}) {
    options.negative = Negative::asymmetric;
    const Result result = run_signed(network, options);
    for (const double confidence : result.confidence) EXPECT_TRUE(confidence >= 0 && confidence <= 1);
    EXPECT_LE(std::ranges::count(result.labels, 0), options.max_size.value_or(HUGE_VAL));
  }
}

TEST(HostSigned, BestFindsTheBestConnectedPartitionOfSmallGraphs) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    Network network =
        with_signs(with_distinct_weights(random_graph(8, 20, seed)), 20 + 3 * static_cast<int>(seed));
    network.directed = seed % 3 == 0;
    const Options options{.effort = Effort::best,
                          .negative = seed % 2 == 0 ? Negative::symmetric : Negative::asymmetric};
    const auto connected = [positive = part_of(network, 1)](const Labels& labels) {
      return reference::count(reference::connected_parts(positive, labels)) == reference::count(labels);
    };
    EXPECT_NEAR(run_signed(network, options).quality, signed_objective(network, options).optimum(connected),
                kRounding)
        << seed;
  }
}

TEST(HostSigned, CorrelationClusteringRecoversBalancedCamps) {
  Network network = clique(30);
  for (reference::Link& link : network.links) link.weight = link.source % 3 == link.target % 3 ? 1 : -1;
  const Result result = run_signed(
      network, {.objective = Objective::constant_potts, .resolution = 0, .negative = Negative::symmetric});
  EXPECT_EQ(result.communities, 3);
  EXPECT_EQ(result.quality, 3 * 45);
}

TEST(HostSigned, AFurtherRunNeverLoses) {
  const Csr csr(with_signs(clustered(3000), 45));
  Result result = run(csr.view(), {.negative = Negative::symmetric});
  for (std::uint64_t seed = 1; seed < 5; ++seed) {
    const Result next =
        run(csr.view(), {.seed = seed, .initial = result.labels, .negative = Negative::symmetric});
    EXPECT_GE(next.quality, result.quality - kRounding);
    result = next;
  }
}

TEST(HostSigned, TheScaleOfTheWeightsDoesNotMatter) {
  Network network = with_signs(with_fractional_weights(clustered(300)));
  const Result expected = run_signed(network, {.negative = Negative::asymmetric});
  for (const int exponent : {900, -1800}) {
    for (reference::Link& link : network.links) link.weight = std::ldexp(link.weight, exponent);
    expect_same(run(Csr(network).view(), {.negative = Negative::asymmetric}), expected);
  }
}

TEST(HostSigned, WithoutANegativeWeightTheOptionChangesNothing) {
  expect_same(run(karate(), {.negative = Negative::asymmetric}), run(karate()));
}

TEST(HostSigned, RefusesWhatItCannotHonour) {
  const Csr csr(with_signs(karate()));
  const auto expect_refusal = [&](Options options, const char* words) {
    options.negative = options.negative.value_or(Negative::symmetric);
    expect_failure<InvalidInput>([&] { (void)run(csr.view(), options); }, words);
  };
  expect_failure<InvalidInput>([&] { (void)run(csr.view()); }, "unless the option `negative`");
  expect_refusal({.method = Method::greedy}, "negative weights apply only to leiden");
  expect_refusal({.objective = Objective::constant_potts, .negative = Negative::asymmetric},
                 "must be 'symmetric'");
  expect_refusal({.communities = 2}, "cannot be combined with a number of communities");
  expect_refusal({.bound = 1}, "cannot be combined with a bound");
  expect_failure<InvalidInput>(
      [] {
        (void)run(Csr({2, {{0, 1, -HUGE_VAL}}}).view(), {.negative = Negative::symmetric});
      },
      "must be finite");
}

}  // namespace
}  // namespace commdet::test

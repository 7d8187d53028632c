// A graph that is spread over ranks gives the result of one process, and the ranks fail and stop together.
#include "service/shares.hpp"

#include <cstdlib>
#include "support/environment.hpp"

namespace commdet::test {
namespace {

TEST(HostShares, RandomGraphs) {
  for_random_graphs(40, [](const Network& network, Options options) {
    if (options.seed % 4 >= 2) return;  // each case takes thousands of hand-overs between threads
    options.effort = Effort::fast;
    expect_as_in_one_process(network, options, {.ranks = 2 + static_cast<int>(options.seed % 2)});
  });
}

TEST(HostShares, PlainShapesWithMoreRanksThanVertices) {
  for_each_shape([](const Network& network) {
    expect_as_in_one_process(network, {.effort = Effort::fast}, {.ranks = 3});
  });
  expect_as_in_one_process(path(3), {}, {.ranks = 5});
}

TEST(Shares, EveryForm) {
  int ranks = 1;
  for_each_form(clustered(scaled(2000, 150)), [&](const Network& network) {
    expect_as_in_one_process(network, {.seed = 3, .effort = Effort::fast, .levels = true},
                             {.ranks = 2 + ranks++ % 2});
  });
}

TEST(HostShares, GraphsThatTakeThePresetsForLargeOnes) {
  expect_as_in_one_process(nearest_neighbours(scaled(8000, 5000), 12), {}, {.ranks = 3, .threads = 2});
  expect_as_in_one_process(grid(170), {}, {.ranks = 5, .holders = 2});
  expect_as_in_one_process(with_directions(clustered(14000)), {.effort = Effort::fast}, {.ranks = 1});
}

TEST(Shares, AMoveActivatesAnInteriorVertexOfAnotherRankHoweverLightTheirEdge) {
  Network network = nearest_neighbours(scaled(6000, 2800), 4);
  for (std::size_t i = 0; i < network.links.size(); ++i) network.links[i].weight = i % 3 == 0 ? 1000 : 1;
  for (int seed = 0; seed < scaled(4, 1); ++seed)
    expect_as_in_one_process(network, {.seed = static_cast<std::uint64_t>(seed)}, {.ranks = 3});
}

TEST(Shares, AHub) {
  const int vertices = scaled(40000, 1800);
  expect_as_in_one_process(with_hub(ring_of_cliques(vertices / 3, 3), vertices - 3), {.effort = Effort::fast},
                           {.ranks = scaled(3, 2), .threads = 2});
}

TEST(HostShares, ACliqueWhoseMovesConflict) {
  expect_as_in_one_process(with_distinct_weights(clique(300)), {.resolution = 0.99}, {.ranks = 3});
}

TEST(HostShares, ConstantPottsFromAWarmStart) {
  const Network network = with_whole_weights(clustered(3000));
  const Labels start = random_labels(network.vertices, 40);
  expect_as_in_one_process(
      network, {.objective = Objective::constant_potts, .resolution = 0.2, .initial = start}, {.ranks = 3});
}

TEST(HostShares, AListOfBothDirectionsIsOneGraphWhereverTheyLie) {
  Network network = with_distinct_weights(clustered(500));
  network.links.push_back({7, 7, 2.5});
  for (const reference::Link link : std::vector(network.links)) {
    if (link.source != link.target) network.links.push_back({link.target, link.source, link.weight});
  }
  expect_as_in_one_process(network, {.effort = Effort::fast}, {.ranks = 3});
}

TEST(HostShares, LongMessagesGoInPieces) {
  const Network network = with_fractional_weights(clustered(600));
  EXPECT_GT(expect_as_in_one_process(network, {.effort = Effort::fast}, {.ranks = 3}), 1000);
  set_variable("COMMDET_MESSAGE_BYTES", "61");
  EXPECT_EQ(expect_as_in_one_process(network, {.effort = Effort::fast}, {.ranks = 3}), 61);
  set_variable("COMMDET_MESSAGE_BYTES", "");
}

/// What one rank calls cluster_shares() with.
struct Arguments {
  ContextOptions context{.backend = Backend::cpu, .threads = 1};
  EdgeList share;
  Options options;
  Control control;
};

/// On three ranks, of which `change` alters the arguments of rank 1.
void for_three_ranks(const Network& network, const Options& options,
                     const std::function<void(Arguments&)>& change,
                     const std::function<void(int, const std::function<Result()>&)>& check) {
  const std::vector<Share> shares = deal(network, 3, 3);
  ThreadRanks(3).run([&](Communicator& communicator) {
    Arguments given{.share = shares[communicator.rank()].list(network), .options = options};
    if (communicator.rank() == 1) change(given);
    Context context(given.context);
    check(communicator.rank(),
          [&] { return cluster_shares(context, communicator, given.share, given.options, given.control); });
  });
}

template <class Failure>
void expect_failure_on_all(const std::function<void(Arguments&)>& change, const std::string& words) {
  for_three_ranks(with_whole_weights(clustered(2000)), {}, change,
                  [&](int /*rank*/, const auto& call) { expect_failure<Failure>(call, words); });
}

TEST(HostShares, BadInputOnOneRankIsAnErrorOnAll) {
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.share.vertices = 5; }, "on rank 1, edge ");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { ++one.share.vertices; },
                                      "rank 1 is of 2001 vertices");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.share.weights = {}; },
                                      "rank 1 has no weights");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.share.directed = true; }, "directed");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.options.seed = 9; },
                                      "rank 1 differs from rank 0");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.options.effort = Effort::best; },
                                      "the effort best");
  expect_failure_on_all<InvalidInput>([](Arguments& one) { one.options.resolution = -1; }, "resolution");
}

TEST(HostShares, WhereverOneRankRunsOutOfMemoryAllDo) {
  const Network network = clustered(2000);
  std::atomic<int> failures = 0;
  std::atomic<int> successes = 0;
  for (std::size_t limit = 1 << 18; successes == 0; limit += 1 << 15) {
    for_three_ranks(
        network, {.effort = Effort::fast}, [&](Arguments& one) { one.context.memory_limit = limit; },
        [&](int /*rank*/, const auto& call) {
          try {
            call();
            ++successes;
          } catch (const OutOfMemory& error) {
            EXPECT_TRUE(std::string(error.what()).starts_with("on rank 1, the work needs")) << error.what();
            ++failures;
          }
        });
    ASSERT_EQ(failures % 3, 0);
  }
  EXPECT_GT(failures, 9);
  EXPECT_EQ(successes, 3);
}

TEST(HostShares, AStopOnOneRankStopsAll) {
  for (int reports = 1; reports < 12; reports += 2) {
    std::stop_source stop;
    int left = reports;
    const auto count_down = [&](const Progress& /*progress*/) {
      if (--left == 0) stop.request_stop();
    };
    expect_failure_on_all<Cancelled>(
        [&](Arguments& one) {
          one.control = {stop.get_token(), count_down};
        },
        "cancelled");
  }
}

TEST(HostShares, OneLateRankMakesAllTimeOutAtTheSamePoint) {
  const Network network = clustered(2000);
  std::vector<Result> results(3);
  int left = 4;
  const auto dawdle = [&](const Progress& /*progress*/) {
    if (--left == 0) std::this_thread::sleep_for(std::chrono::milliseconds(250));
  };
  for_three_ranks(
      network, {.time_limit = 0.2}, [&](Arguments& one) { one.control.progress = dawdle; },
      [&](int rank, const auto& call) { results[rank] = call(); });
  for (const Result& result : results) {
    EXPECT_TRUE(result.timed_out);
    EXPECT_EQ(result.labels, results[0].labels);
    EXPECT_NEAR(result.modularity, reference::quality(network, result.labels), kRounding);
  }
}

}  // namespace
}  // namespace commdet::test

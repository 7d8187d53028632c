// greedy, local-merge and local communities against their definitions.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/on_device.hpp"
#include "methods/agglomerative/kernels.hpp"
#include "methods/agglomerative/mutual_pairs.hpp"
#include "reference/modules.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

using reference::Members;

/// Follows a dendrogram, and knows the gain of every merge at each step.
class Replay {
 public:
  Replay(const Network& network, const Options& options) : dense_(network, goal_of(options)) {
    for (int v = 0; v < network.vertices; ++v) clusters_.push_back({v});
  }

  /// Minus infinity unless an edge joins them.
  [[nodiscard]] double gain(std::int64_t a, std::int64_t b) const {
    return a != b && dense_.weight(clusters_[a], clusters_[b]) > 0 ? dense_.gain(clusters_[a], clusters_[b])
                                                                   : -HUGE_VAL;
  }
  /// Each cluster's best gain.
  [[nodiscard]] std::vector<double> best() const {
    std::vector<double> gains(clusters_.size(), -HUGE_VAL);
    for (int a = 0; a < std::ssize(clusters_); ++a) {
      for (int b = 0; b < std::ssize(clusters_) && !clusters_[a].empty(); ++b)
        gains[a] = std::max(gains[a], gain(a, b));
    }
    return gains;
  }
  [[nodiscard]] double best_of_all() const {
    return clusters_.empty() ? -HUGE_VAL : std::ranges::max(best());
  }
  /// The only partner that is as good as `best`, or -1.
  [[nodiscard]] int clear_choice(int a, double best) const {
    int choice = -1;
    for (int b = 0; b < std::ssize(clusters_) && best > kRounding; ++b) {
      if (gain(a, b) > best - kRounding && std::exchange(choice, b) >= 0) return -1;
    }
    return choice;
  }
  void merge(const Merge& merge) {
    Members both = std::exchange(clusters_[merge.first], {});
    for (const int v : std::exchange(clusters_[merge.second], {})) both.push_back(v);
    clusters_.push_back(both);
  }
  [[nodiscard]] Labels labels() const {
    Labels labels(dense_.size());
    for (const Members& cluster : clusters_) {
      for (const int v : cluster) labels[v] = cluster.front();
    }
    return labels;
  }

 private:
  reference::Dense dense_;
  std::vector<Members> clusters_;
};

void expect_greedy(const Network& network, Options options) {
  options.method = Method::greedy;
  const Result result = run(network, options);
  Replay replay(network, options);
  for (std::size_t step = 0; step < result.quality_by_step.size(); ++step) {
    ASSERT_NEAR(result.quality_by_step[step], reference::quality(network, replay.labels(), goal_of(options)),
                1e-7);
    ASSERT_LE(result.quality_by_step[step], result.quality + kRounding);
    if (step + 1 == result.quality_by_step.size()) break;
    const Merge& merge = result.dendrogram[step];
    ASSERT_NEAR(replay.gain(merge.first, merge.second), replay.best_of_all(), kRounding) << "step " << step;
    replay.merge(merge);
  }
  EXPECT_EQ(replay.best_of_all(), -HUGE_VAL);
}

void expect_local_merge(const Network& network, Options options) {
  options.method = Method::local_merge;
  const Result result = run(network, options);
  Replay replay(network, options);
  std::span<const Merge> rest = result.dendrogram;
  for (int round = 1; !rest.empty() && rest.front().height < network.vertices; ++round) {
    const auto merges = rest.first(std::ranges::count(rest, round, &Merge::height));
    ASSERT_FALSE(merges.empty());
    const std::vector<double> best = replay.best();
    for (const Merge& merge : merges) {
      const double gain = replay.gain(merge.first, merge.second);
      ASSERT_GT(gain, std::max({best[merge.first], best[merge.second], 0.0}) - kRounding)
          << "round " << round;
    }
    for (int a = 0; a < std::ssize(best); ++a) {
      const int b = replay.clear_choice(a, best[a]);
      if (b < a || replay.clear_choice(b, best[b]) != a) continue;
      ASSERT_EQ(std::ranges::count(merges, a, &Merge::first), 1) << "round " << round << " left out " << a;
    }
    for (const Merge& merge : merges) replay.merge(merge);
    rest = rest.subspan(merges.size());
  }
  EXPECT_LE(replay.best_of_all(), kRounding);
  EXPECT_TRUE(reference::refines(replay.labels(), result.labels) &&
              reference::refines(result.labels, replay.labels()));
  if (network.vertices != 0) {
    EXPECT_NEAR(result.quality_by_step.back(), result.quality, kRounding);
  }
}

TEST(Greedy, MergesTheBestPairAtEachStep) {
  for_each_shape([](const Network& shape) { expect_greedy(shape, {}); });
  for_random_undirected_graphs(24, expect_greedy);
}

TEST(HostGreedy, MergesTheBestPairAmongHubs) { for_hub_graphs(expect_greedy); }

TEST(Greedy, KarateAsPublished) {
  EXPECT_NEAR(run(karate(), {.method = Method::greedy}).modularity, 0.3807, 5e-5);
  EXPECT_EQ(run(karate(), {.method = Method::greedy, .communities = 7}).communities, 7);
}

TEST(LocalMerge, MergesAllMutualPairsInEachRound) {
  for_each_shape([](const Network& shape) { expect_local_merge(shape, {}); });
  for_random_undirected_graphs(24, expect_local_merge);
}

TEST(HostLocalMerge, MergesAllMutualPairsAmongHubs) { for_hub_graphs(expect_local_merge); }

/// Ties included, since the result must not depend on where the backend hands over to the host.
void expect_host_follows_backend(const Network& network, const Options& options) {
  with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
    const methods::MergeRule rule{bench.problem.penalty, 5};
    const auto absorbed_into = [&](const std::vector<methods::WeightedMerge>& merges) {
      std::set<std::tuple<Vertex, Vertex, Weight>> sorted;
      for (const methods::WeightedMerge& merge : merges)
        sorted.emplace(merge.absorbed, merge.kept, merge.weight);
      return sorted;
    };
    methods::Pairing pairing{bench.engine.singletons(bench.problem.level)};
    engine::Level level = bench.engine.contract(bench.problem, bench.problem.level, pairing.groups);
    pairing.names = bench.upload(pairing.groups.labels.download());
    methods::CommunityGraph graph(methods::HostLevel(bench.engine, level), pairing.names.download(), rule,
                                  bench.monitor);
    methods::MutualPairs pairs(graph);
    for (int round = 0; round < scaled(1000, 6); ++round) {
      pairing = engine::on_device(
          bench.engine, [&](auto& device) { return methods::pair_off(device, level, pairing.names, rule); });
      ASSERT_EQ(absorbed_into(pairs.round(bench.monitor)), absorbed_into(pairing.merges))
          << "round " << round;
      if (pairing.merges.empty()) break;
      level = bench.engine.contract(bench.problem, level, pairing.groups);
    }
  });
}

TEST(Primitive, PairsOffAsTheHostDoes) {
  for_hub_graphs(expect_host_follows_backend);
  for_random_undirected_graphs(60, expect_host_follows_backend);
  expect_host_follows_backend(with_hub(with_hub(clustered(scaled(3000, 300)), 200), 290), {});
}

TEST(HostLocalMerge, AHubTakesOneLeafInEachRound) {
  const Result result = run(Csr(star(100000)).view(), {.method = Method::local_merge});
  EXPECT_EQ(result.communities, 1);
  EXPECT_EQ(result.dendrogram.back().height, 99999);
}

TEST(HostLocalCommunity, GrowsByItsRule) {
  for_random_undirected_graphs(30, [](const Network& tied, const Options& options) {
    const Network network = with_distinct_weights(tied);
    const reference::Dense dense(network, goal_of({.resolution = options.resolution}));
    for (int v = 0; v < network.vertices; v += 3)
      EXPECT_EQ(local_community(Csr(network).view(), v, {.resolution = options.resolution}), dense.grow(v));
  });
}

TEST(HostLocalCommunity, ReadsOnlyWhatIsNear) {
  const Network network = ring_of_cliques(20, 5);
  Csr csr(network);
  const Members expected = local_community(csr.view(), 52);
  EXPECT_EQ(expected, (Members{50, 51, 52, 53, 54}));
  std::fill(csr.neighbours.begin(), csr.neighbours.begin() + csr.offsets[35], -7);
  EXPECT_EQ(local_community(csr.view(), 52, {.total_weight = network.links.size()}), expected);
  expect_failure<InvalidInput>([&] { (void)local_community(csr.view(), 52); }, "neighbours[0] is -7");
  expect_failure<InvalidInput>([&] { (void)local_community(csr.view(), 100); }, "no vertex 100");
}

}  // namespace
}  // namespace commdet::test

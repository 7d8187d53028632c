// Slices, and layers in sparse columns, against the objectives written out pair by pair.
#include <cmath>
#include <numeric>

#include "graph/slices.hpp"
#include "methods/multilayer.hpp"
#include "support/engines.hpp"
#include "support/sliced.hpp"
#include "support/steered.hpp"

namespace commdet::test {
namespace {

bool are_coupled(const Sliced& sliced, const Options& options, int v, int u) {
  return v != u && sliced.identity[v] == sliced.identity[u] &&
         (options.couple == Couple::all || std::abs(sliced.slice_of[v] - sliced.slice_of[u]) == 1);
}

/// Equation 3 of Mucha and others, over ordered pairs.
reference::PairScores multislice_objective(const Sliced& sliced, const Options& options) {
  const Network& network = sliced.network;
  const int n = network.vertices;
  reference::PairScores scores(n);
  std::vector<double> out(n);
  std::vector<double> in(n);
  std::vector<double> totals(sliced.slice_of.back() + 1);
  double all = 0;
  const auto add_arc = [&](int from, int to, double weight) {
    for (double* sum : {&scores.of_pair[from][to], &out[from], &in[to], &totals[sliced.slice_of[from]], &all})
      *sum += weight;
  };
  for (const reference::Link& link : network.links) {
    add_arc(link.source, link.target, link.weight);
    if (!network.directed) add_arc(link.target, link.source, link.weight);
  }
  const bool potts = options.objective == Objective::constant_potts;
  for (int v = 0; v < n; ++v) {
    for (int u = 0; u < n; ++u) {
      const double coupling = are_coupled(sliced, options, v, u) ? options.coupling.value_or(1) : 0;
      const double total = totals[sliced.slice_of[v]];
      const double expected = potts ? (u != v ? 1 : 0) : total == 0 ? 0 : out[v] * in[u] / total;
      scores.of_pair[v][u] +=
          coupling - (sliced.slice_of[v] == sliced.slice_of[u] ? options.resolution * expected : 0);
      all += coupling;
    }
  }
  for (std::vector<double>& row : scores.of_pair) {
    for (double& entry : row) entry /= potts ? (network.directed ? 1 : 2) : all == 0 ? 1 : all;
  }
  return scores;
}

Result run_sliced(const Sliced& sliced, const Options& given) {
  const Csr csr(sliced.network);
  const Options options = sliced.with(given);
  Result result = run(csr.view(), options);
  const double expected = multislice_objective(sliced, options).quality(result.labels);
  EXPECT_NEAR(result.quality, expected, kRounding * (1 + std::abs(expected)));
  EXPECT_NEAR(quality(csr.view(), result.labels, options), expected, kRounding * (1 + std::abs(expected)));
  Network joined = sliced.network;
  for (int v = 0; v < joined.vertices && options.coupling != 0; ++v) {
    for (int u = 0; u < v; ++u) {
      if (are_coupled(sliced, options, v, u)) joined.links.push_back({u, v});
    }
  }
  expect_connected(joined, result.labels);
  return result;
}

/// From one slice to eight, so that the columns are dense or sparse. Each has other edges, and some other
/// vertices.
void for_sliced_graphs(const std::function<void(const Sliced&, const Options&)>& check) {
  for_random_graphs(10, [&](const Network& network, Options options) {
    if (network.vertices < 2) return;
    Sliced sliced;
    for (unsigned slice = 0; slice <= options.seed % 8; ++slice) {
      Network own = network;
      for (reference::Link& link : own.links)
        link.target = static_cast<int>(link.target + slice / 2) % own.vertices;
      sliced.add(own, static_cast<int>(slice % 2));
    }
    options.coupling = std::array{0.0, 0.3, 1.0, 40.0}[options.seed / 8 % 4];
    options.couple = options.seed / 32 % 2 == 0 ? Couple::next : Couple::all;
    check(sliced, options);
  });
}

TEST(Slices, ScoresAreThoseOfTheLabelsAndCommunitiesAreConnected) {
  for_sliced_graphs([](const Sliced& sliced, const Options& options) { (void)run_sliced(sliced, options); });
}

TEST(Slices, SimultaneousMovesNeverLose) {
  for_sliced_graphs([](const Sliced& sliced, const Options& options) {
    expect_moves_gain(sliced.network, sliced.with(options));
  });
}

TEST(Slices, GiveTheSameLabelsEverywhere) {
  for (const bool directed : {false, true}) {
    const Sliced sliced = unlike_slices(scaled(2500, 60), 7, directed);
    const Csr csr(sliced.network);
    const Options options =
        sliced.with({.consensus = directed ? std::nullopt : std::optional(2), .coupling = 2});
    const Result result = run(csr.view(), options);
    for (const int threads : {1, 3, 8}) {
      Context context({.backend = Backend::cpu, .threads = threads});
      expect_same(cluster(context, csr.view(), options), result);
    }
  }
}

TEST(Slices, ManyLayersGetSparseColumnsToo) {
  for (const bool directed : {false, true}) {
    const int vertices = scaled(300, 100);
    Steered layered{random_graph(vertices, 20), {.max_size = directed ? std::optional(12.0) : std::nullopt}};
    for (unsigned layer = 2; layer < 26; ++layer)
      layered.layers.push_back(with_whole_weights(random_graph(vertices, 8, layer)));
    layered.network.directed = directed;
    for (Network& layer : layered.layers) layer.directed = directed;
    layered.with_call([&](const GraphView& /*graph*/, const Options& options) {
      EXPECT_NE(methods::plan_columns(options, vertices).entries, 0);
    });
    const Result sparse = layered.run();
    // A least size of 1 limits nothing, but needs dense columns.
    layered.options.min_size = 1;
    EXPECT_GT(sparse.quality, 0.98 * layered.run().quality);
  }
}

TEST(HostSlices, BestFindsTheOptimumOfSmallGraphs) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    Sliced sliced;
    const int slices = seed % 2 == 0 ? 2 : 5;
    for (int slice = 0; slice < slices; ++slice) {
      Network own = with_whole_weights(random_graph(slices == 2 ? 4 : 2, 4, 10 * seed + slice));
      own.directed = seed % 3 == 0;
      sliced.add(own);
    }
    const Options options{.effort = Effort::best,
                          .coupling = 0.5 + seed / 4.0,
                          .couple = seed % 4 < 2 ? Couple::next : Couple::all};
    const double optimum = multislice_objective(sliced, options).optimum([](const Labels&) { return true; });
    EXPECT_NEAR(run_sliced(sliced, options).quality, optimum, kRounding) << seed;
  }
}

TEST(HostSlices, WithoutCouplingEachSliceHasItsOwnOptimum) {
  for (const int slices : {2, 9}) {
    Sliced sliced;
    for (int slice = 0; slice < slices; ++slice) {
      Network club = karate();
      for (reference::Link& link : club.links) link.weight = 1 + 10 * slice;
      sliced.add(club);
    }
    const Result result = run_sliced(sliced, {.effort = Effort::best, .coupling = 0});
    EXPECT_EQ(result.communities, 4 * slices);
    EXPECT_NEAR(result.modularity, 0.4197896, 1e-7);
  }
}

TEST(HostSlices, AStrongCouplingKeepsEveryVertexInOneCommunity) {
  const Sliced sliced = unlike_slices(400, 12);
  for (const double coupling : {1e3, 1e12, 1e300}) {
    const Result result = run(Csr(sliced.network).view(), sliced.with({.coupling = coupling}));
    EXPECT_EQ(std::ranges::max(result.flexibility), 0);
    EXPECT_GT(result.communities, 3);
  }
}

TEST(HostSlices, FlexibilityCountsChangesBetweenNeighbouringSlices) {
  const Labels slice_of{0, 1, 2, 3, 0, 2, 1};
  const Labels identity{0, 0, 0, 0, 1, 1, 2};
  const Options options{.slice_of = slice_of, .identity = identity};
  EXPECT_EQ(graph::Timelines(options).flexibility(Labels{0, 1, 1, 0, 0, 1, 1}),
            (std::vector{2.0 / 3, 0.0, 0.0}));
}

TEST(HostSlices, ASampleOfTheCouplingHasTheWholeWeight) {
  constexpr int kSlices = 6000;
  Labels slice_of(kSlices);
  std::iota(slice_of.begin(), slice_of.end(), 0);
  const Labels identity(kSlices, 0);
  const Options options{.slice_of = slice_of, .identity = identity, .couple = Couple::all};
  const graph::Coupling sample = graph::Timelines(options).coupling_graph(0);
  EXPECT_LE(std::ssize(sample.heads), graph::Timelines::most_coupling_arcs(options, 0));
  EXPECT_LT(sample.heads.size(), std::size_t{kSlices} * kSlices / 2);
  // Of the last vertex's partners, a third lie in the first third.
  double whole = 0;
  double early = 0;
  for (std::int64_t arc = sample.offsets[kSlices - 1]; arc < sample.offsets[kSlices]; ++arc) {
    whole += sample.weights[arc];
    early += sample.heads[arc] < kSlices / 3 ? sample.weights[arc] : 0;
  }
  EXPECT_NEAR(whole, kSlices - 1, 0.01);
  EXPECT_NEAR(early / whole, 1.0 / 3, 0.002);
}

TEST(HostSlices, RefusesWhatItCannotHonour) {
  const Csr csr({4, {{0, 1}, {2, 3}}});
  const auto expect_refusal = [&](const Labels& slice_of, const Labels& identity, Options options,
                                  const char* words) {
    options.slice_of = slice_of;
    options.identity = identity;
    expect_failure<InvalidInput>([&] { (void)run(csr.view(), options); }, words);
    expect_failure<InvalidInput>([&] { (void)quality(csr.view(), Labels(4), options); }, words);
  };
  expect_refusal({0, 1, 1, 1}, {0, 1, 2, 3}, {}, "vertex 0 has an edge into another slice");
  expect_refusal({0, 0, 1, 1}, {0, 1, 1, 1}, {}, "vertex 2 has the slice and the identity of vertex 3");
  expect_refusal({0, 0, 1, 1}, {0, 1, 0, 4}, {}, "must be from 0 to 3");
  expect_refusal({0, 0, -1, -1}, {0, 1, 0, 1}, {}, "negative slice");
  expect_refusal({0, 0, 1, 1}, {}, {}, "an identity and a slice for each vertex");
  expect_refusal({0, 0, 1, 1}, {0, 1, 0, 1}, {.coupling = -1}, "finite and not negative");
  expect_refusal({0, 0, 1, 1}, {0, 1, 0, 1}, {.max_size = 2}, "slices cannot be combined with a size limit");
  expect_refusal({0, 0, 1, 1}, {0, 1, 0, 1}, {.method = Method::spectral}, "slices apply only to leiden");
  expect_refusal({}, {}, {.coupling = 1}, "applies only to slices");
}

}  // namespace
}  // namespace commdet::test

// The contracts of the multilevel primitives.
#include <algorithm>
#include <map>

#include "support/engines.hpp"

namespace commdet::test {
namespace {

/// Moves from `labels` one sweep at a time, and expects no sweep to lose.
void expect_no_fall(const Network& network, const Options& options, Labels labels, int subround_bits) {
  with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
    engine::Partition partition = bench.partition(labels);
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const double before = reference::quality(network, labels, goal_of(options));
      bench.engine.move(
          bench.problem.level, partition,
          {.seed = seed, .penalty = bench.problem.penalty, .subround_bits = subround_bits, .max_sweeps = 1},
          bench.monitor);
      labels = partition.labels.download();
      EXPECT_GE(reference::quality(network, labels, goal_of(options)), before - kRounding)
          << "sweep " << seed;
      EXPECT_EQ(partition.volume.download(), bench.partition(labels).volume.download());
    }
  });
}

Labels singletons(int vertices) { return reference::components({vertices}); }

// No two moves in a clique are admitted together. With a fixed number of sub-rounds this would not end.
TEST(Mover, SettlesAClique) {
  for (const int vertices : {scaled(200, 60), scaled(600, 130)}) {
    EXPECT_EQ(run(clique(vertices), {.method = Method::adclust}).quality_by_step.size(), 1);
    EXPECT_EQ(run(clique(vertices), {.effort = Effort::fast}).communities, 1);
  }
}

// If each half fills whole runs, every sub-round has a vertex from each, and they block each other.
TEST(Mover, SettlesTheHalvesOfAClique) {
  for (const int vertices : {8, 12, 16, 24, 32, 64}) {
    Labels halves(vertices);
    std::fill_n(halves.begin(), vertices / 2, 1);
    with_engine({.backend = backend()}, clique(vertices), {}, [&](const Workbench& bench) {
      for (const int bits : {1, 2}) {
        engine::Partition partition = bench.partition(halves);
        bench.engine.move(bench.problem.level, partition,
                          {.penalty = bench.problem.penalty, .subround_bits = bits}, bench.monitor);
        const Labels labels = partition.labels.download();
        EXPECT_EQ(labels, Labels(vertices, labels.front())) << bits << " bits";
      }
    });
  }
}

TEST(Mover, NeverLosesOnRandomGraphs) {
  for_random_graphs(50, [](const Network& network, const Options& options) {
    expect_no_fall(network, options, singletons(network.vertices), 1);
    expect_no_fall(network, options, random_labels(network.vertices, (network.vertices + 3) / 4), 2);
  });
}

TEST(Mover, DoesNotHerd) {
  // Vertices with heavy loops, as on a coarse level. Each gains by joining the light hub, but only while
  // few others have.
  const int vertices = scaled(4000, 300);
  Network network = star(vertices);
  for (int v = 0; v + 1 < vertices; ++v) network.links.push_back({v, v, 20});
  for (const int bits : {1, 2}) expect_no_fall(network, {}, singletons(vertices), bits);
}

TEST(Mover, DoesNotLoseWhenTwoSidesWantToSwap) {
  const int side = scaled(150, 24);
  Network network{2 * side};
  Labels sides(network.vertices);
  for (int v = 0; v < side; ++v) {
    sides[v] = 1;
    for (int u = side; u < 2 * side; ++u) network.links.push_back({v, u});
  }
  for_each_form(network, [&](const Network& form) {
    expect_no_fall(form, {}, sides, 1);
    expect_no_fall(form, {}, random_labels(form.vertices, 2), 1);
  });
}

TEST(Mover, RunsUntilNoMoveGains) {
  for_random_graphs(40, [](const Network& network, const Options& options) {
    with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
      engine::Partition partition = bench.engine.singletons(bench.problem.level);
      const engine::MoveRules rules{.seed = options.seed, .penalty = bench.problem.penalty};
      bench.engine.move(bench.problem.level, partition, rules, bench.monitor);
      EXPECT_LE(reference::best_move_gain(network, partition.labels.download(), goal_of(options)), kRounding);
      EXPECT_EQ(bench.engine.move(bench.problem.level, partition, rules, bench.monitor).moved, 0);
    });
  });
}

TEST(Split, FindsTheConnectedParts) {
  for_random_graphs(80, [](const Network& network, const Options& options) {
    with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
      const Labels first = random_labels(network.vertices, std::min(2, network.vertices), 1);
      const Labels second = random_labels(network.vertices, 2, 2);
      Labels both;
      for (int v = 0; v < network.vertices; ++v) both.push_back(2 * first[v] + second[v]);
      const auto labels = bench.upload(first);
      const auto other = bench.upload(second);
      EXPECT_EQ(
          bench.engine.connected_components(bench.problem.level, labels.data(), nullptr).labels.download(),
          reference::connected_parts(network, first));
      EXPECT_EQ(bench.engine.connected_components(bench.problem.level, labels.data(), other.data())
                    .labels.download(),
                reference::connected_parts(network, both));
    });
  });
}

TEST(Refine, MakesConnectedGroupsWhoseContractionKeepsTheObjective) {
  for_random_graphs(80, [](const Network& network, const Options& options) {
    with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
      const engine::Problem& problem = bench.problem;
      engine::Partition partition =
          bench.partition(random_labels(network.vertices, (network.vertices + 29) / 30));
      bench.engine.compact(partition);
      const engine::Terms terms = bench.engine.terms(problem.level, partition);
      const Labels labels = partition.labels.download();
      EXPECT_NEAR(problem.quality(terms), reference::quality(network, labels, goal_of(options)), kRounding);

      const engine::Partition groups =
          bench.engine.refine(problem.level, partition, {.seed = options.seed, .penalty = problem.penalty});
      EXPECT_TRUE(reference::refines(groups.labels.download(), labels));
      expect_connected(network, groups.labels.download());

      const engine::Level coarse = bench.engine.contract(problem, problem.level, groups);
      EXPECT_EQ(coarse.vertices, reference::count(groups.labels.download()));
      engine::Partition lifted = bench.engine.lift(partition, groups);
      EXPECT_TRUE(bench.engine.terms(coarse, lifted) == terms);
      EXPECT_EQ(bench.engine.project(lifted, groups.labels).labels.download(), labels);
    });
  });
}

TEST(HostContract, SumsHugeGroupsAndRowsOnSeveralThreads) {
  constexpr int kVertices = 30000;
  const Network network = with_hub(random_graph(kVertices, 3 * kVertices), kVertices - 1);
  // Two groups hold a third of the vertices each, and the others are small.
  Labels labels = random_labels(network.vertices, kVertices / 10);
  for (Vertex v = 0; v < 2 * kVertices / 3; ++v) labels[v] = v % 2 * 1000;

  using Rows = std::map<std::pair<Vertex, Vertex>, Weight>;
  const auto rows_of = [](const engine::LevelView& level, const Labels& groups) {
    Rows rows;
    for (Vertex v = 0; v < level.vertices; ++v) {
      for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
        const Vertex head = groups[level.heads[arc]];
        if (head != groups[v]) rows[{groups[v], head}] += level.weight(arc);
      }
    }
    return rows;
  };
  for (const Network& form : {network, with_fractional_weights(network)}) {
    for (const int threads : {1, 3, 16}) {
      with_engine({.backend = Backend::cpu, .threads = threads}, form, {}, [&](const Workbench& bench) {
        engine::Partition groups = bench.partition(labels);
        bench.engine.compact(groups);
        const engine::Level coarse = bench.engine.contract(bench.problem, bench.problem.level, groups);
        const Rows expected = rows_of(bench.problem.level, groups.labels.download());
        EXPECT_TRUE(rows_of(coarse, singletons(coarse.vertices)) == expected) << threads << " threads";
        EXPECT_EQ(coarse.arcs, std::ssize(expected));
      });
    }
  }
}

TEST(Refine, LongRowsPickNoGroup) {
  // Every vertex of the clique has a longer row than any of the path.
  const Network network = side_by_side(clique(6), path(40));
  with_engine({.backend = backend()}, network, {}, [&](const Workbench& bench) {
    engine::Partition whole_graph;
    const engine::RefineRules rules{.penalty = bench.problem.penalty, .longest_row = 4};
    const Labels groups = bench.engine.refine(bench.problem.level, whole_graph, rules).labels.download();
    EXPECT_EQ(reference::count({groups.begin(), groups.begin() + 6}), 6);
    EXPECT_LE(reference::count({groups.begin() + 6, groups.end()}), 25);
  });
}

}  // namespace
}  // namespace commdet::test

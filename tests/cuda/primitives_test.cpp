// Each CUDA primitive against the CPU's, so that a difference is found where it starts.
#include <algorithm>

#include "support/engines.hpp"

namespace commdet::test {
namespace {

/// Named results, in the order in which they were computed.
class Trace {
 public:
  template <class T>
  void add(const std::string& name, const std::vector<T>& values) {
    steps_.emplace_back(name, std::vector<std::int64_t>(values.begin(), values.end()));
  }

  void add(const std::string& name, const engine::Partition& partition) {
    add(name + ": labels", partition.labels.download());
    add(name + ": volumes", partition.volume.download());
    add(name + ": extra volumes", partition.extra_volumes.download());
  }

  void add(const std::string& name, const engine::Terms& terms) {
    add(name, std::vector{terms.cut, static_cast<std::int64_t>(terms.squares >> 64),
                          static_cast<std::int64_t>(terms.squares)});
  }

  /// With sorted rows, since their order is free.
  void add(const std::string& name, runtime::MemorySpace& space, const engine::LevelView& level) {
    const auto copy = [&]<class T>(const T* from, std::int64_t size) {
      return from == nullptr || size == 0 ? std::vector<T>() : runtime::download(space, from, size);
    };
    const auto begin = copy(level.begin, level.vertices);
    const auto end = copy(level.end, level.vertices);
    const Offset extent = std::ranges::max(end);
    const auto heads = copy(level.heads, extent);
    const auto narrow = copy(level.narrow, extent);
    const auto wide = copy(level.wide, extent);
    const engine::LevelView host{.narrow = narrow.empty() ? nullptr : narrow.data(),
                                 .wide = wide.empty() ? nullptr : wide.data()};
    std::vector<std::int64_t> triples;
    for (Vertex v = 0; v < level.vertices; ++v) {
      std::vector<std::pair<Vertex, Weight>> row;
      for (Offset arc = begin[v]; arc < end[v]; ++arc) row.emplace_back(heads[arc], host.weight(arc));
      std::ranges::sort(row);
      EXPECT_LE(std::ssize(row), level.max_degree) << name;
      for (const auto& [head, weight] : row) triples.insert(triples.end(), {v, head, weight});
    }
    add(name + ": arcs", std::vector<Offset>{level.arcs, level.linked});
    add(name + ": rows", triples);
    add(name + ": vertex weights", copy(level.vertex_weight, level.vertices));
    add(name + ": extra weights", copy(level.extra_weights, Offset{level.vertices} * level.columns.extra()));
  }

  void expect_equals(const Trace& expected) const {
    ASSERT_EQ(steps_.size(), expected.steps_.size());
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      const auto& [name, values] = steps_[i];
      const std::vector<std::int64_t>& wanted = expected.steps_[i].second;
      ASSERT_EQ(values, wanted) << name << ", from entry "
                                << std::ranges::mismatch(values, wanted).in1 - values.begin();
    }
  }

 private:
  std::vector<std::pair<std::string, std::vector<std::int64_t>>> steps_;
};

using Steps = std::function<void(const Workbench&, Trace&)>;

/// Degrees from 0 to several thousand, on both sides of the widths of warps and blocks.
Network every_degree() {
  const int vertices = scaled(40000, 2600);
  Network network = side_by_side(random_graph(vertices, vertices), clique(36));
  for (const int degree :
       {7, 16, 17, 31, 32, 33, 64, 65, 192, 193, 256, 257, 507, 508, 512, 513, 1536, 1537, vertices - 100})
    network = with_hub(std::move(network), degree);
  return side_by_side(std::move(network), {3});
}

class CudaPrimitive : public testing::Test {
 protected:
  void SetUp() override {
    if (backend() != Backend::cuda) GTEST_SKIP() << "COMMDET_TEST_BACKEND is not cuda";
  }

  static void compare_on(const Network& network, const Options& options, const Steps& steps) {
    Trace cpu;
    Trace cuda;
    with_engine({.backend = Backend::cpu}, network, options,
                [&](const Workbench& bench) { steps(bench, cpu); });
    with_engine({.backend = Backend::cuda}, network, options,
                [&](const Workbench& bench) { steps(bench, cuda); });
    cuda.expect_equals(cpu);
  }

  static void compare_everywhere(const Steps& steps) {
    for_each_form(every_degree(), [&](const Network& form) { compare_on(form, {}, steps); });
    for_random_graphs(
        60, [&](const Network& network, const Options& options) { compare_on(network, options, steps); });
  }
};

/// About `size` random vertices in each community.
engine::Partition scattered(const Workbench& bench, int size) {
  const Vertex vertices = bench.problem.level.vertices;
  engine::Partition partition = bench.partition(random_labels(vertices, (vertices + size - 1) / size));
  bench.engine.compact(partition);
  return partition;
}

TEST_F(CudaPrimitive, PrepareAndTerms) {
  compare_everywhere([](const Workbench& bench, Trace& trace) {
    trace.add("prepared", bench.engine.memory(), bench.problem.level);
    trace.add("scale", std::vector<std::int64_t>{bench.problem.total, bench.problem.exponent});
    engine::Partition partition = scattered(bench, 2);
    trace.add("terms", bench.engine.terms(bench.problem.level, partition));
    bench.engine.compact(partition);
    trace.add("compacted", partition);
  });
}

TEST_F(CudaPrimitive, Move) {
  compare_everywhere([](const Workbench& bench, Trace& trace) {
    const auto move = [&](const std::string& name, engine::Partition partition, engine::MoveRules rules) {
      rules.penalty = bench.problem.penalty;
      rules.gain_scale = 1000;
      const engine::SweepCounts counts =
          bench.engine.move(bench.problem.level, partition, rules, bench.monitor);
      trace.add(name, partition);
      trace.add(name + ": interior", partition.interior.download());
      trace.add(name + ": moves", std::vector{counts.moved, counts.waiting, counts.gain});
    };
    move("from singletons", bench.engine.singletons(bench.problem.level),
         {.seed = 1, .max_sweeps = 3, .from_singletons = true});
    move("from a few communities", scattered(bench, 300), {.seed = 2, .subround_bits = 1, .max_sweeps = 2});
    move("tracking the interior", scattered(bench, 700),
         {.seed = 4, .max_sweeps = 3, .track_interior = true});
    move("activating only some", scattered(bench, 300),
         {.seed = 5, .max_sweeps = 3, .track_interior = true, .attention = {.parts = 4}});
    move("keeping communities", scattered(bench, 3), {.seed = 3, .max_sweeps = 1, .keep_communities = true});
  });
}

TEST_F(CudaPrimitive, Refine) {
  compare_everywhere([](const Workbench& bench, Trace& trace) {
    for (const int size : {1000, 1000000}) {
      engine::Partition partition = scattered(bench, size);
      trace.add("refined", bench.engine.refine(bench.problem.level, partition,
                                               {.seed = 1, .penalty = bench.problem.penalty}));
    }
    engine::Partition whole_graph;
    const engine::RefineRules greedy{.seed = 2,
                                     .penalty = bench.problem.penalty,
                                     .subround_bits = 3,
                                     .longest_row = 200,
                                     .prefer_small = true};
    trace.add("greedy", bench.engine.refine(bench.problem.level, whole_graph, greedy));
  });
}

TEST_F(CudaPrimitive, Split) {
  compare_everywhere([](const Workbench& bench, Trace& trace) {
    const engine::Partition partition = scattered(bench, 1000);
    const auto other = bench.upload(random_labels(bench.problem.level.vertices, 2, 9));
    trace.add("split",
              bench.engine.connected_components(bench.problem.level, partition.labels.data(), nullptr));
    trace.add("split by two",
              bench.engine.connected_components(bench.problem.level, partition.labels.data(), other.data()));
  });
}

TEST_F(CudaPrimitive, RankBySize) {
  compare_on(path(2), {}, [](const Workbench& bench, Trace& trace) {
    // The last takes the sort several tiles.
    for (const int bound : {1, 70, 9000}) {
      auto labels = bench.upload(random_labels(20000, bound));
      trace.add("communities", std::vector{bench.engine.rank_by_size(labels, bound)});
      trace.add("ranks below " + std::to_string(bound), labels.download());
    }
  });
}

TEST_F(CudaPrimitive, Contract) {
  compare_everywhere([](const Workbench& bench, Trace& trace) {
    for (const int size : {1, 20, 1000000}) {
      const engine::Level coarse =
          bench.engine.contract(bench.problem, bench.problem.level, scattered(bench, size));
      trace.add("groups of " + std::to_string(size), bench.engine.memory(), coarse);
    }
  });
}

}  // namespace
}  // namespace commdet::test

// Reaches the primitives below the public API.
#pragma once

#include "engine/backends.hpp"
#include "methods/problem.hpp"
#include "support/harness.hpp"

namespace commdet::test {

/// An engine with a prepared graph, for the length of one call.
struct Workbench {
  engine::Engine& engine;
  const engine::Problem& problem;
  const runtime::Monitor& monitor;

  template <class T>
  [[nodiscard]] runtime::Buffer<T> upload(const std::vector<T>& values) const {
    return runtime::Buffer<T>::upload(engine.memory(), values);
  }
  [[nodiscard]] engine::Partition partition(const Labels& labels) const {
    return engine.partition(problem.level, upload(labels));
  }
};

/// The network must have a vertex.
inline void with_engine(const ContextOptions& where, const Network& network, const Options& options,
                        const std::function<void(const Workbench&)>& work) {
  const auto engine = where.backend == Backend::cuda ? gpu::make_engine(where) : cpu::make_engine(where);
  const Csr csr(network);
  const Control control;
  const runtime::Monitor monitor(control);
  engine->run({.estimate = 1 << 20}, monitor, [&] {
    const auto offsets = runtime::Buffer<std::int64_t>::upload(engine->memory(), csr.offsets);
    const auto neighbours = runtime::Buffer<Vertex>::upload(engine->memory(), csr.neighbours);
    const auto weights = runtime::Buffer<double>::upload(engine->memory(), csr.weights);
    const GraphView resident{std::span<const std::int64_t>(offsets.data(), offsets.size()),
                             {neighbours.data(), neighbours.size()},
                             std::span<const double>(weights.data(), weights.size()),
                             network.directed};
    const engine::Problem problem = methods::make_problem(*engine, {&resident, 1}, options);
    work({*engine, problem, monitor});
  });
}

/// Sweep after sweep, the objective must rise if any vertex moves, however many move at once.
inline void expect_moves_gain(const Network& network, const Options& options) {
  with_engine({.backend = backend()}, network, options, [&](const Workbench& bench) {
    const engine::LevelView& level = bench.problem.level;
    engine::Partition partition = bench.partition(random_labels(level.vertices, 1 + level.vertices / 5));
    engine::Terms before = bench.engine.terms(level, partition);
    for (std::uint64_t sweep = 0; sweep < 4; ++sweep) {
      const engine::MoveRules rules{
          .seed = sweep, .penalty = bench.problem.penalty, .subround_bits = 0, .max_sweeps = 1};
      const bool moved = bench.engine.move(level, partition, rules, bench.monitor).moved != 0;
      const engine::Terms after = bench.engine.terms(level, partition);
      const long double gain = static_cast<long double>(before.cut - after.cut) -
                               rules.penalty / 2 * static_cast<long double>(after.squares - before.squares);
      EXPECT_EQ(gain > 0, moved) << gain;
      before = after;
    }
  });
}

}  // namespace commdet::test

#include "methods/leiden/driver.hpp"

#include "graph/labels.hpp"
#include "methods/leiden/leiden.hpp"
#include "methods/leiden/memetic.hpp"

namespace commdet::methods {
namespace {

using engine::Partition;

/// For each level of a hierarchy, the vertex of the next level that each of its vertices became.
using Aggregations = std::vector<std::vector<Vertex>>;

class LeidenRun {
 public:
  LeidenRun(const Call& call, const Preset& preset)
      : call_(call),
        engine_(call.engine),
        level_(call.problem.level),
        preset_(preset),
        seeds_(call.options.seed),
        leiden_(call.engine, call.problem, call.monitor, preset, seeds_.next()) {
    if (!call.nested) leiden_.report_progress();
    if (call.options.levels) leiden_.record(hierarchy_);
  }

  /// The best of the preset's starts; a warm start is the only one.
  Partition best_start(std::span<const Vertex> initial) {
    const int starts = initial.empty() ? starts_for(preset_, level_.size()) : 1;
    Partition best = cycles(initial, true);
    for (int start = 1; start < starts && !call_.monitor.timed_out(); ++start) {
      Aggregations of_the_best = hierarchy_;
      Partition found = cycles({}, true);
      if (score(found) > score(best)) {
        best = std::move(found);
      } else {
        hierarchy_ = std::move(of_the_best);
      }
    }
    return best;
  }

  /// Runs the memetic search until the monitor's clock shows `until`, and one cycle from its result.
  Partition search(Partition start, double until) {
    engine_.compact(start);
    const engine::Terms terms = engine_.terms(level_, start);
    Solution first{std::exchange(start, {}).labels.download(), terms};
    return cycles(memetic_search(call_, preset_, std::move(first), seeds_.next(), until).labels, false);
  }

  /// Makes the guarantees hold: communities are connected, and no merge gains.
  Outcome finish(Partition partition) {
    // Cutting a community into its components takes no neighbour from an interior vertex.
    runtime::Buffer<std::uint8_t> interior = std::move(partition.interior);
    partition = engine_.connected_components(level_, partition.labels.data(), nullptr);
    partition.interior = std::move(interior);
    Outcome solution{.bound = partition.communities};
    const auto merge = [&] { solution.terms = leiden_.merge_until_stable(level_, partition); };
    const bool merges = preset_.merge_until_stable && !call_.monitor.timed_out();
    if (!merges || !call_.monitor.in_time(merge)) solution.terms = engine_.terms(level_, partition);
    solution.labels = std::move(partition.labels);
    if (call_.options.levels) call_.result.levels = graph::nest(hierarchy_, solution.labels.download());
    return solution;
  }

 private:
  /// One cycle from these labels, or from singletons if there are none, and with `further` those that follow
  /// it.
  Partition cycles(std::span<const Vertex> labels, bool further) {
    Partition found;
    if (!labels.empty())
      found = engine_.partition(level_, runtime::Buffer<Vertex>::upload(engine_.memory(), labels));
    call_.monitor.in_time([&] {
      labels.empty() ? leiden_.solve(level_, found) : leiden_.improve(level_, found);
      if (further) leiden_.follow_up(level_, found);
    });
    return found;
  }

  double score(const Partition& partition) {
    return engine_.terms(level_, partition).score(call_.problem.penalty);
  }

  const Call& call_;
  engine::Engine& engine_;
  const engine::LevelView& level_;
  const Preset& preset_;
  Seeds seeds_;
  Leiden leiden_;
  Aggregations hierarchy_;
};

}  // namespace

Outcome leiden_from(const Call& call, std::span<const Vertex> initial) {
  const Effort effort = call.options.effort.value_or(Effort::standard);
  return leiden_with(call, initial, preset_for(effort, call.problem.level.size()));
}

Outcome leiden_with(const Call& call, std::span<const Vertex> initial, const Preset& preset) {
  call.begin("multilevel");
  LeidenRun run(call, preset);
  const double began = call.monitor.seconds();
  Partition partition = run.best_start(initial);

  if (call.options.effort == Effort::best && !call.monitor.timed_out()) {
    // The cycle after the search and the final merges need about as much time as the cycles above took, so
    // the search ends that much before the limit.
    const double until = call.time_limit - (call.monitor.seconds() - began);
    call.begin("ensemble");
    partition = run.search(std::move(partition), until);
  }

  call.begin("finish");
  return run.finish(std::move(partition));
}

std::vector<Vertex> leiden_child(const Call& call, const Recombination& recombination) {
  const Preset& preset = preset_for(Effort::best, call.problem.level.size());
  return recombine(call.engine, call.problem, call.monitor, preset, recombination).labels;
}

MemoryUse cycles_memory(const Dimensions& size) {
  const double n = size.vertices;
  const Offset held = most_memory_held(level_memory(static_cast<Offset>(n), static_cast<Offset>(size.arcs)));
  // A table of volumes, and the levels' entries, which a contraction need not make fewer.
  const double sparse = 64 * size.entries + 8 * size.sparse_columns();
  // The levels that a cycle holds, and the one that it is making.
  const double cycle = (size.arc_bytes + 6 * (size.columns - 1)) * static_cast<double>(held) +
                       size.contraction() + (80 + 32 * size.columns) * n + sparse;
  const double levels = size.options.levels ? 200 * n : 0;
  if (size.options.effort != Effort::best) return {.buffers = cycle, .heap = levels};
  const double child = cycle + size.contraction() + 64 * n;
  return {.buffers = child, .heap = levels + 112 * n, .tasks = kChildrenPerBatch, .task_buffers = child};
}

}  // namespace commdet::methods

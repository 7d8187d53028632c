// What every method is given and returns. A method is host code over an Engine's primitives, and so runs on
// every backend.
#pragma once

#include "engine/engine.hpp"
#include "methods/leiden/recombination.hpp"
#include "methods/memory_use.hpp"

namespace commdet::methods {

using engine::LevelView;
using runtime::Buffer;

struct Call {
  engine::Engine& engine;
  const engine::Problem& problem;
  const Options& options;
  runtime::Monitor& monitor;
  /// For output only: a method adds here what it finds besides labels, such as a dendrogram.
  Result& result;
  /// In seconds: the caller's limit, or else the method's own, or Monitor::kNever.
  double time_limit = runtime::Monitor::kNever;
  /// Set if other processes make the children of Effort::best.
  RemoteRecombiner remote{};
  /// The graphs of the problem, in the engine's memory: the caller's, and then its layers.
  std::span<const GraphView> graphs{};
  /// For a run within another, which has no stages or progress of its own.
  bool nested = false;
  /// If it is not empty: how many of the caller's vertices each vertex of the problem stands for.
  std::span<const Vertex> group_sizes{};
  /// The caller asked for coarsening, and so expects a bounded time even if the graph was too small for it.
  bool hurried = false;
  /// A search may stop once its modularity is above this.
  double optimal_above = HUGE_VAL;

  void begin(const char* stage) const { nested ? monitor.check_stop() : monitor.begin(stage); }

  /// Other processes, and the bound, know only the caller's problem.
  [[nodiscard]] Call with(const engine::Problem& other, const Options& changed) const {
    const bool same = &other == &problem;
    return {engine,
            other,
            changed,
            monitor,
            result,
            time_limit,
            same ? remote : nullptr,
            graphs,
            nested,
            {},
            false,
            same ? optimal_above : HUGE_VAL};
  }
  [[nodiscard]] Call nested_with(const engine::Problem& other, const Options& changed) const {
    Call call = with(other, changed);
    call.nested = true;
    return call;
  }
};

/// A partition in host memory, with labels below the number of vertices.
struct Solution {
  std::vector<Vertex> labels;
  engine::Terms terms;
};

/// What a method returns: a partition in the engine's memory.
struct Outcome {
  runtime::Buffer<Vertex> labels;
  /// All labels are below this.
  Vertex bound = 0;
  engine::Terms terms;
};

Outcome upload(const Call& call, const Solution& solution);

/// For a method that ends on the host.
template <Solution (*kMethod)(const Call&)>
Outcome uploaded(const Call& call) {
  return upload(call, kMethod(call));
}

/// 0, 1, ... count - 1.
std::vector<Vertex> counting(Vertex count);
/// The problem's graph without loops or repeated arcs.
engine::Level simple_level(const Call& call);
engine::Partition find_components(engine::Engine& engine, const engine::LevelView& level);
/// The labels, which are below the number of vertices, with their terms of the objective.
Solution scored(const Call& call, std::span<const Vertex> labels);
/// Moves vertices until none gains, or for as long as the rules allow. Unless their number is fixed,
/// communities also end connected. The partition stays valid if this throws TimeUp, and ends compacted
/// otherwise.
void settle(const Call& call, engine::Engine& engine, const engine::LevelView& level,
            engine::Partition& partition, engine::MoveRules rules, Seeds seeds);

}  // namespace commdet::methods

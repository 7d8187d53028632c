// A proved upper bound on the modularity of every partition of a graph.
#pragma once

#include "engine/engine.hpp"

namespace commdet::analysis {

struct Bound {
  /// Rounded outwards.
  double value = 0;
  /// A partition whose modularity is above this is optimal, since no other value fits between it and the
  /// bound.
  double optimal_above = 0;
  /// The time or work ran out before the search had settled.
  bool cut_short = false;
};

/// The graph is a Graph's. `reached` is the modularity of some partition; the search ends if it proves that
/// optimal. It heeds Options::bound, `resolution` and `seed`.
Bound bound_modularity(engine::Engine& engine, const GraphView& graph, const Options& options, double reached,
                       const runtime::Monitor& monitor);

/// The most bytes that it takes: of the engine's, and on the host besides.
std::pair<double, double> bound_memory(double vertices, double arcs, Backend backend, double threads);

}  // namespace commdet::analysis

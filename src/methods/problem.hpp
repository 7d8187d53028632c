// States a call's objective and limits as columns of vertex weights; see engine::Columns.
//
//   direction, bipartite   two penalised columns, out- and in-degree, each multiplied by the other
//   layers                 the edges of all in one graph, and each layer's degrees in columns of their own
//   slices                 the same, with edges that couple the slices; methods/multilayer.hpp has both
//   negative weights       columns for their degrees, which attract
//   vertex weights         in place of the 1 in constant Potts
//   a size limit           a capped column of ones, or of vertex weights
#pragma once

#include "engine/engine.hpp"

namespace commdet::methods {

/// The graphs are in the engine's memory: the first layer, and then Options::layers.
engine::Problem make_problem(engine::Engine& engine, std::span<const GraphView> graphs,
                             const Options& options);

/// The same problem, with the arrays borrowed.
engine::Problem borrow(const engine::Problem& problem);

/// A level's vertex weights on the host, to be changed there.
struct HostColumns {
  engine::Columns layout;
  /// By column, and then by vertex.
  std::vector<std::vector<Weight>> values;

  static HostColumns of(engine::Engine& engine, const engine::LevelView& level);
  void add_cap(std::vector<Weight> column, Weight cap);
  void store(engine::Engine& engine, engine::Level& level) const;
};

/// The size_exponent that gives rescaled degrees all the precision that there is room for.
int finest_size_exponent(const engine::Problem& problem);

}  // namespace commdet::methods

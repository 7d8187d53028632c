// The problems of graphs that have several null models: one for each layer, or for each slice.
//
// A null model's penalty is inverse to the total weight of its edges. Each gets its degrees in columns of its
// own, scaled by the root of that ratio, so that one penalty serves them all.
#pragma once

#include "engine/engine.hpp"

namespace commdet::methods {

/// The graphs of these three are in the engine's memory.
engine::Problem one_layer(engine::Engine& engine, const GraphView& graph, const Options& options);
engine::Problem several_layers(engine::Engine& engine, std::span<const GraphView> graphs,
                               const Options& options);
/// P. J. Mucha and others, "Community structure in time-dependent, multiscale, and multiplex networks",
/// Science 328, 876 (2010).
engine::Problem coupled_slices(engine::Engine& engine, const GraphView& graph, const Options& options);

/// How the columns of a call's layers or slices are stored; see engine::SparseColumns.
struct ColumnPlan {
  /// For each vertex, in an undirected graph.
  std::int64_t dense = 1;
  /// At most so many sparse entries in all; 0 if the columns are dense.
  std::int64_t entries = 0;
};
ColumnPlan plan_columns(const Options& options, std::int64_t vertices);

}  // namespace commdet::methods

// Makes a caller's graph ready for the tables. Unlike Engine::prepare, it rounds the weights as little as 64
// bits allow, and writes no copy of them.
#pragma once

#include "analysis/kernels.hpp"
#include "engine/steps/prepare.hpp"

namespace commdet::analysis {

template <class Device>
Rows checked(Device& device, const GraphView& graph, bool check_symmetry) {
  // A volume is up to twice the sum of the rows, which gets this many bits.
  constexpr int kBits = 60;
  engine::Level level = engine::checked_rows(device, graph);
  const Offset loops = engine::check_neighbours(device, level);
  const engine::RawWeights raw(graph);
  const auto range =
      engine::AllWeights::of(engine::check_weights(device, level.arcs, raw), level.arcs, nullptr);
  if (check_symmetry && !graph.directed) engine::check_symmetry(device, level, raw);

  const int exponent = engine::finest_scale(device, level.arcs, raw, range, nullptr, kBits).exponent;
  Rows rows{std::move(level), {}, {raw, exponent}, exponent, graph.directed};
  engine::sum_degrees(device, rows.level, rows.weights, graph.directed, loops != 0);
  if (graph.directed) {
    rows.mirrored = {static_cast<const engine::LevelView&>(rows.level)};
    engine::rebuild_rows(device, rows.mirrored, rows.weights, true, true, true);
    rows.mirrored.view_weights();
  }
  return rows;
}

}  // namespace commdet::analysis

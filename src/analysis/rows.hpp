// Makes a caller's graph ready for the tables. Unlike Engine::prepare, it rounds the weights only to fit 64
// bits, and writes no copy of them.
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
  const engine::WeightRange range = engine::check_weights(device, level.arcs, raw);
  if (check_symmetry && !graph.directed) engine::check_symmetry(device, level, raw);

  // No sum can overflow even if all weights are as heavy as the heaviest, which spares a pass to add them up.
  const int exponent = range.heaviest == 0
                           ? 0
                           : std::min(-std::ilogb(range.unit),
                                      kBits - engine::width_of(level.arcs) - std::ilogb(range.heaviest) - 1);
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

// How long vertices move at the end of a step whose time must stay about linear in the edges.
#pragma once

#include "engine/level.hpp"
#include "engine/sweeps.hpp"

namespace commdet::methods {

/// Until none gains, but on a large level only while many do. Boundaries in a path or a mesh creep for
/// thousands of sweeps: on a grid of a million edges that takes 14 times as long, for 0.001 of modularity.
inline engine::MoveRules finishing_moves(const engine::LevelView& level, double penalty) {
  constexpr Offset kLargestAtRest = 1 << 21;
  // Other graphs come to rest well within this many sweeps.
  constexpr int kPatience = 64;
  if (level.size() <= kLargestAtRest) return {.penalty = penalty, .patience = kPatience};
  return {.penalty = penalty, .max_sweeps = 16, .tolerance = level.vertices / 500};
}

}  // namespace commdet::methods

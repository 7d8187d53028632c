// Merges adjacent communities until a given number is left.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// The partition is compacted, and stays so. More than `wanted` remain if no further merge keeps the caps.
void merge_down(const Call& call, const engine::Problem& problem, const engine::LevelView& level,
                engine::Partition& partition, Vertex wanted);

}  // namespace commdet::methods

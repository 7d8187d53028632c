// Orders a graph's vertices so that close ones lie near each other in memory.
#pragma once

#include "cpu/device.hpp"

namespace commdet::cpu {

/// All vertices, in such an order. It ignores the weights.
std::vector<Vertex> local_order(const LevelView& level, const runtime::Monitor& monitor);

/// The rows of the level, without any weights, when vertex order[i] is renamed i.
engine::Level renamed_rows(Device& device, const LevelView& level, std::span<const Vertex> order);

}  // namespace commdet::cpu

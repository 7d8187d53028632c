// The kernels of locally optimal merging and AdClust. Call them through engine::on_device.
#pragma once

#include "methods/agglomerative/merges.hpp"
#include "methods/call.hpp"

namespace commdet::methods {

/// One round of merges.
struct Pairing {
  /// Compacted: the pairs, and the vertices that stay alone.
  engine::Partition groups;
  Buffer<Vertex> names;
  /// In no order.
  std::vector<WeightedMerge> merges;
};

/// Matches the vertices that are each other's best merge, if it gains. The level must have no loop or
/// repeated arc.
template <class Device>
Pairing pair_off(Device& device, const LevelView& level, const Buffer<Vertex>& names, MergeRule rule);

/// In fixed point. The modules are compacted.
template <class Device>
Buffer<Forces> forces_on(Device& device, const LevelView& level, const engine::Partition& modules,
                         double penalty);

}  // namespace commdet::methods

// The kernels of rating a dendrogram's cuts. Call them through engine::on_device.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// A dendrogram as a forest: cluster `v` was absorbed by `parent[v]` at step `step[v]`. Steps rise towards a
/// root, whose step is the number of steps.
struct MergeForest {
  std::vector<Vertex> parent;
  std::vector<Vertex> step;
};

/// The weight of the edges that each step of the forest brings inside a cluster.
template <class Device>
std::vector<Weight> weights_by_step(Device& device, const LevelView& level, const MergeForest& forest);

}  // namespace commdet::methods

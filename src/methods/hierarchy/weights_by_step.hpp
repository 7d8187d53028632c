// Finds the step of a dendrogram at which each edge becomes internal.
#pragma once

#include "methods/hierarchy/kernels.hpp"

namespace commdet::methods {

template <class Device>
std::vector<Weight> weights_by_step(Device& device, const LevelView& level, const MergeForest& forest) {
  const auto parents = Buffer<Vertex>::upload(device, forest.parent);
  const auto steps = Buffer<Vertex>::upload(device, forest.step);
  const auto weights = Buffer<Weight>::zeros(device, level.vertices);
  const Vertex* parent = parents.data();
  const Vertex* step = steps.data();
  Weight* joined = weights.data();
  const auto atomics = device.atomics(level.size());
  device.for_each_arc(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    Vertex u = level.heads[arc];
    if (u >= v) return;
    // Always climb from the end that was absorbed first; the last climb is the merge that joins the two.
    Vertex last = 0;
    while (u != v) {
      const bool first = step[u] < step[v];
      last = lesser(step[u], step[v]);
      u = first ? parent[u] : u;
      v = first ? v : parent[v];
    }
    atomics.add(joined + last, level.weight(arc));
  });
  return weights.download();
}

}  // namespace commdet::methods

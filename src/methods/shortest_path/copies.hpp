// The disjoint union of copies of a level, on which one run of a primitive does the work of several.
#pragma once

#include "engine/steps/summary.hpp"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::methods {

/// `copies` times the values, with `step` added for each copy after the first. Null gives an empty buffer.
template <class T, class Device>
Buffer<T> repeat_values(Device& device, const T* values, Offset count, int copies, T step = 0) {
  if (values == nullptr || count == 0) return {};
  Buffer<T> repeated(device, count * copies);
  T* to = repeated.data();
  device.for_each(count, [=] COMMDET_STEP(Offset i) {
    COMMDET_NO_UNROLL
    for (int copy = 0; copy < copies; ++copy) to[copy * count + i] = values[i] + static_cast<T>(copy) * step;
  });
  return repeated;
}

template <class Device>
engine::Level repeat(Device& device, const LevelView& level, int copies) {
  const Offset n = level.vertices;
  engine::Level all;
  static_cast<LevelView&>(all) = level;
  all.vertices *= copies;
  all.arcs *= copies;
  all.linked *= copies;
  all.hub_arcs *= copies;

  const Offset to_ends = level.end == level.begin + 1 ? 1 : all.vertices;
  all.row_storage = Buffer<Offset>(device, all.vertices + to_ends);
  Offset* rows = all.row_storage.data();
  device.for_each(all.vertices, [=] COMMDET_STEP(Offset v) {
    if (v == 0 || to_ends != 1) rows[v] = level.begin[v % n] + v / n * level.arcs;
    rows[v + to_ends] = level.end[v % n] + v / n * level.arcs;
  });
  all.begin = rows;
  all.end = rows + to_ends;
  all.head_storage = repeat_values(device, level.heads, level.arcs, copies, level.vertices);
  all.heads = all.head_storage.data();
  all.narrow_storage = repeat_values(device, level.narrow, level.arcs, copies);
  all.wide_storage = repeat_values(device, level.wide, level.arcs, copies);
  all.vertex_weight_storage = repeat_values(device, level.vertex_weight, n, copies);
  all.extra_weight_storage = repeat_values(device, level.extra_weights, n * level.columns.extra(), copies);
  all.view_weights();
  return all;
}

}  // namespace commdet::methods

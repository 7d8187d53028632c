// Makes one graph of several on the same vertices, with new weights: the union of layers, the subgraphs that
// communities induce, or a graph weighted by how often runs agree on an edge.
#pragma once

#include "engine/engine.hpp"
#include "engine/steps/validate.hpp"

namespace commdet::engine {

template <class T>
T* allocate_array(MemorySpace& space, Buffer<std::byte>& storage, Offset count) {
  storage = Buffer<std::byte>(space, count * sizeof(T));
  return reinterpret_cast<T*>(storage.data());
}

/// For a rule that drops no arc. The result borrows the graph's rows.
template <class Device>
OwnedGraph reweight(Device& device, const GraphView& graph, const Reweighting& rule) {
  OwnedGraph result{graph};
  const Level level = rows_of(device, graph);
  const LevelView rows = level;
  const RawWeights raw(graph);
  auto* weights = allocate_array<double>(device, result.weights, rows.arcs);
  device.for_each_arc(rows, [=] COMMDET_STEP(Vertex v, Offset arc) {
    weights[arc] = rule.applied_to(raw[arc], rule.factor(v, rows.heads[arc]));
  });
  result.view.weights = std::span<const double>(weights, rows.arcs);
  return result;
}

/// Adds the number of arcs that the rule keeps to each row's count.
template <class Device>
void count_kept(Device& device, const LevelView& rows, const Reweighting& rule, Offset* counts) {
  const auto atomics = device.row_atomics();
  device.for_each_arc_if(
      rows, [=] COMMDET_STEP(Vertex v) { return rule.factor(v, v) != 0; },
      [=] COMMDET_STEP(Vertex v, Offset arc) {
        atomics.add(counts + v, Offset{rule.factor(v, rows.heads[arc]) != 0 ? 1 : 0});
      });
}

/// Writes those arcs at their rows' cursors. `weights` may be null.
template <class Device>
void append_kept(Device& device, const LevelView& rows, const RawWeights& raw, const Reweighting& rule,
                 Offset* cursors, Vertex* heads, double* weights) {
  const auto atomics = device.row_atomics();
  device.for_each_arc_if(
      rows, [=] COMMDET_STEP(Vertex v) { return rule.factor(v, v) != 0; },
      [=] COMMDET_STEP(Vertex v, Offset arc) {
        const double factor = rule.factor(v, rows.heads[arc]);
        if (factor == 0) return;
        const Offset at = atomics.add(cursors + v, Offset{1});
        heads[at] = rows.heads[arc];
        if (weights != nullptr) weights[at] = raw[arc] * factor;
      });
}

template <class Device>
OwnedGraph blend(Device& device, std::span<const Ingredient> parts) {
  const GraphView& first = parts.front().graph;
  if (parts.size() == 1 && parts.front().rule.base != 0) return reweight(device, first, parts.front().rule);
  const Offset n = first.vertices();
  OwnedGraph result{first};
  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  auto* offsets = allocate_array<Offset>(device, result.offsets, n + 2);
  device.fill(offsets, 0, result.offsets.bytes());
  bool weighted = false;
  for (const Ingredient& part : parts) {
    count_kept(device, rows_of(device, part.graph), part.rule, offsets + 1);
    weighted = weighted || RawWeights(part.graph).present() || !part.rule.only_selects();
  }
  device.exclusive_sum(offsets + 1, n + 1);
  const Offset arcs = read_one(device, offsets + n + 1);
  auto* heads = allocate_array<Vertex>(device, result.neighbours, arcs);
  auto* weights = allocate_array<double>(device, result.weights, weighted ? arcs : 0);
  for (const Ingredient& part : parts)
    append_kept(device, rows_of(device, part.graph), RawWeights(part.graph), part.rule, offsets + 1, heads,
                weights);
  result.view.offsets = std::span<const Offset>(offsets, n + 1);
  result.view.neighbours = std::span<const Vertex>(heads, arcs);
  result.view.weights = std::span<const double>(weights, weighted ? arcs : 0);
  return result;
}

}  // namespace commdet::engine

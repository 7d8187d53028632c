// Connected components within communities, by union-find with neighbour sampling, after Afforest: Sutton,
// Ben-Nun and Barak, "Optimizing Parallel Graph Connectivity Computation via Subgraph Sampling", IPDPS 2018.
#pragma once

#include "engine/engine.hpp"
#include "engine/steps/partitions.hpp"

namespace commdet::engine {

/// A lock-free union-find in which a parent is never higher than its child. Whatever the order of the
/// unions, each set ends with its lowest member as its root.
template <class Atomics>
struct DisjointSets {
  Vertex* parent;
  Atomics atomics;

  [[nodiscard]] COMMDET_SHARED Vertex find(Vertex v) const {
    for (Vertex above = atomics.load(parent + v); above != v;) {
      const Vertex next = atomics.load(parent + above);
      if (next == above) return above;
      atomics.store(parent + v, next);  // v is no root, so this cannot undo a union
      v = above;
      above = next;
    }
    return v;
  }

  COMMDET_SHARED void unite(Vertex a, Vertex b) const {
    for (a = find(a), b = find(b); a != b; a = find(a), b = find(b)) {
      const Vertex high = greater(a, b);
      b = lesser(a, b);
      a = atomics.compare_exchange(parent + high, high, b);
      if (a == high) break;
    }
  }
};

template <class Device>
Partition connected_components(Device& device, const LevelView& level, const Vertex* labels,
                               const Vertex* other, Peers* peers) {
  const Buffer<Vertex> parents(device, level.vertices);
  Buffer<Vertex> roots(device, level.vertices);
  Vertex* root = roots.data();
  const auto atomics = device.atomics(level.size());
  const DisjointSets<std::remove_const_t<decltype(atomics)>> sets{parents.data(), atomics};
  // Sampling a few arcs of each vertex already connects most of a community. One of its components, the
  // anchor, is then skipped: only vertices outside it need all their arcs read.
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset i) {
    constexpr Offset kSampled = 6;
    const auto v = static_cast<Vertex>(i);
    Vertex lowest = v;
    Vertex highest = kNone;
    for (Offset arc = level.begin[v], end = lesser(level.end[v], arc + kSampled); arc < end; ++arc) {
      const Vertex u = level.heads[arc];
      const int apart = static_cast<int>(labels[u] != labels[v]) | static_cast<int>(!level.connects_by(arc)) |
                        static_cast<int>(other != nullptr && other[u] != other[v]);
      lowest = lesser(lowest, u | (-apart & INT32_MAX));
      highest = greater(highest, u | -apart);
    }
    // Each vertex is a root so far, so its first union needs no atomic. The second waits in `root`.
    sets.parent[v] = lowest;
    root[v] = highest != lowest ? highest : kNone;
  });
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    if (root[v] != kNone) sets.unite(static_cast<Vertex>(v), root[v]);
  });
  if (peers != nullptr) peers->unite(sets.parent, level.vertices);
  const auto anchors = peers != nullptr ? Buffer<Vertex>::zeros(device, level.vertices)
                                        : Buffer<Vertex>(device, level.vertices);
  Vertex* anchor = anchors.data();
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    root[v] = sets.find(static_cast<Vertex>(v));
    if (root[v] == v) atomics.store(anchor + labels[v], root[v]);
  });
  // Prefer the component of a sampled vertex as the anchor: it is likely to be the community's largest.
  device.for_each(divide_up(level.vertices, 16),
                  [=] COMMDET_STEP(Offset i) { atomics.store(anchor + labels[16 * i], root[16 * i]); });
  // An arc is read from its end outside the anchor, so the owners of both ends must agree on the anchor.
  if (peers != nullptr) peers->copy_from_first(anchor, level.vertices);
  device.for_each_arc_if(
      level, [=] COMMDET_STEP(Vertex v) { return root[v] != anchor[labels[v]]; },
      [=] COMMDET_STEP(Vertex v, Offset arc) {
        const Vertex u = level.heads[arc];
        if (root[u] != root[v] && labels[u] == labels[v] && (other == nullptr || other[u] == other[v]) &&
            level.connects_by(arc))
          sets.unite(u, v);
      });
  if (peers != nullptr) peers->unite(sets.parent, level.vertices);
  device.for_each(level.vertices,
                  [=] COMMDET_STEP(Offset v) { root[v] = sets.find(static_cast<Vertex>(v)); });
  Partition parts = with_volumes(device, level, std::move(roots));
  device.compact(parts);
  return parts;
}

}  // namespace commdet::engine

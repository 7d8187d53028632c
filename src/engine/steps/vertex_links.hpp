// Finds each vertex's link, the sum of its arcs, to each neighbouring community.
//
// Each vertex sums its arcs in a hash table of its own, and then each slot is judged by itself. The tables
// lie end to end. Where they would be longer than the graph, the vertices take turns in ranges.
#pragma once

#include <functional>

#include "engine/level.hpp"
#include "engine/steps/summary.hpp"
#include "runtime/hash.hpp"

namespace commdet::engine {

struct VertexLink {
  Vertex vertex;
  /// kNone in an empty slot.
  Vertex community;
  Weight weight;
};

/// terms(v, arc, add) calls add(community, weight) for what an arc gives to v's links. Vertices with fewer
/// than `fewest` terms are left out. Calls use(slots, count) for each range of vertices, with an array in the
/// device's memory that has at least 1.5 slots for each link.
template <class Device, class Terms>
void with_vertex_links(Device& device, const LevelView& level, Vertex communities, Offset fewest,
                       const Terms& terms, const std::function<void(const VertexLink*, Offset)>& use) {
  const Offset n = level.vertices;
  const Buffer<Offset> starts(device, n + 1);
  Offset* start = starts.data();
  device.sum_rows(level, start, [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
    Weight count = 0;
    terms(v, arc, [&](Vertex /*community*/, Weight /*weight*/) { ++count; });
    return count;
  });
  device.for_each(n + 1, [=] COMMDET_STEP(Offset v) {
    const Offset links = v == n || start[v] < fewest ? 0 : lesser<Offset>(start[v], communities);
    start[v] = links + (links + 1) / 2;
  });
  device.exclusive_sum(start, n + 1);

  // A range has the vertices whose tables start within it.
  const Offset all = read_one(device, start + n);
  const Offset range = level.arcs;
  const Buffer<VertexLink> tables(device, std::min(all, range + communities + communities / 2 + 1));
  VertexLink* slots = tables.data();
  const auto size = static_cast<Offset>(tables.size());
  const auto atomics = device.row_atomics();
  for (Offset first = 0; first < all; first += range) {
    device.for_each(size, [=] COMMDET_STEP(Offset at) { slots[at] = {kNone, kNone, 0}; });
    device.for_each_arc_if(
        level,
        [=] COMMDET_STEP(Vertex v) {
          return start[v] != start[v + 1] && start[v] >= first && start[v] - first < range;
        },
        [=] COMMDET_STEP(Vertex v, Offset arc) {
          VertexLink* table = slots + (start[v] - first);
          const auto room = static_cast<std::uint32_t>(start[v + 1] - start[v]);
          terms(v, arc, [&](Vertex community, Weight weight) {
            for (std::uint32_t at = scale_hash(mix32(community), room);; at = at + 1 == room ? 0 : at + 1) {
              const Vertex found = atomics.compare_exchange(&table[at].community, kNone, community);
              if (found == kNone) table[at].vertex = v;
              if (found == kNone || found == community) return void(atomics.add(&table[at].weight, weight));
            }
          });
        });
    use(slots, size);
  }
}

/// Orders doubles as unsigned integers, all above 0.
COMMDET_SHARED std::uint64_t ordered_bits(double value) {
  const auto bits = bit_cast<std::uint64_t>(value);
  return bits >> 63 != 0 ? ~bits : bits | std::uint64_t{1} << 63;
}
COMMDET_SHARED double from_ordered_bits(std::uint64_t bits) {
  return bit_cast<double>(bits >> 63 != 0 ? bits ^ std::uint64_t{1} << 63 : ~bits);
}

}  // namespace commdet::engine

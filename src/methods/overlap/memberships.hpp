// Which communities a vertex joins besides its own; methods/overlap/overlap.cpp has the reasons for the rule.
//
// Each vertex sums its arcs by community in a hash table of its own, with room for the arcs that leave its
// community. Then each entry is judged by itself.
#pragma once

#include "engine/steps/summary.hpp"
#include "methods/overlap/kernels.hpp"

namespace commdet::methods {

/// The weight from each vertex to each other community. A slot whose community is kNone is empty.
struct LinkTables {
  Buffer<Membership> slots;
  Buffer<Weight> links;
};

/// Leaves out vertices with a single arc that leaves their community, since it cannot beat the best edge.
template <class Device>
LinkTables sum_outside_links(Device& device, const LevelView& level, const Vertex* labels) {
  const Offset n = level.vertices;
  const Buffer<Offset> starts(device, n + 1);
  Offset* start = starts.data();
  device.sum_rows(level, start, [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
    return labels[level.heads[arc]] != labels[v] ? 1 : 0;
  });
  device.for_each(
      n + 1, [=] COMMDET_STEP(Offset v) { start[v] = v == n || start[v] < 2 ? 0 : start[v] + start[v] / 2; });
  device.exclusive_sum(start, n + 1);

  const Offset size = engine::read_one(device, start + n);
  LinkTables tables{Buffer<Membership>::filled(device, size, 0xff), Buffer<Weight>::zeros(device, size)};
  Membership* slots = tables.slots.data();
  Weight* links = tables.links.data();
  const auto atomics = device.row_atomics();
  device.for_each_arc_if(
      level, [=] COMMDET_STEP(Vertex v) { return start[v] != start[v + 1]; },
      [=] COMMDET_STEP(Vertex v, Offset arc) {
        const Vertex community = labels[level.heads[arc]];
        if (community == labels[v]) return;
        const auto room = static_cast<std::uint32_t>(start[v + 1] - start[v]);
        for (Offset at = start[v] + scale_hash(mix32(community), room);;) {
          const Vertex found = atomics.compare_exchange(&slots[at].community, kNone, community);
          if (found == kNone) slots[at].vertex = v;
          if (found == kNone || found == community) {
            atomics.add(links + at, level.weight(arc));
            return;
          }
          if (++at == start[v + 1]) at = start[v];
        }
      });
  return tables;
}

template <class Device>
std::vector<Membership> further_memberships(Device& device, const LevelView& level,
                                            const engine::Partition& partition, double penalty) {
  const JoiningGain gain{level, partition.view(), penalty};
  const Vertex* labels = partition.labels.data();
  const Buffer<Weight> own_links(device, level.vertices);
  const Buffer<std::uint64_t> best_edges(device, level.vertices);
  device.sum_rows(level, own_links.data(), [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
    return labels[level.heads[arc]] == labels[v] ? level.weight(arc) : 0;
  });
  // Positive doubles sort as their bits.
  device.maximise_rows(level, best_edges.data(), [=] COMMDET_STEP(Vertex v, Offset arc) -> std::uint64_t {
    const double single = gain.with_vertex(v, level.heads[arc], level.weight(arc));
    return single > 0 ? bit_cast<std::uint64_t>(single) : 0;
  });

  const LinkTables tables = sum_outside_links(device, level, labels);
  const auto size = static_cast<Offset>(tables.slots.size());
  // A membership takes at least two arcs.
  const Buffer<Membership> accepted(device, size / 2);
  const auto count = Buffer<Offset>::zeros(device, 1);
  const Membership* slots = tables.slots.data();
  const Weight* links = tables.links.data();
  const Weight* own_link = own_links.data();
  const std::uint64_t* best_edge = best_edges.data();
  Membership* list = accepted.data();
  Offset* length = count.data();
  const auto atomics = device.atomics(size);
  device.for_each(size, [=] COMMDET_STEP(Offset at) {
    if (slots[at].community == kNone) return;
    const Vertex v = slots[at].vertex;
    const double joining = gain.with_community(v, slots[at].community, links[at]);
    if (joining > bit_cast<double>(best_edge[v]) &&
        joining >= kLeastShareOfOwnGain * gain.with_community(v, labels[v], own_link[v]))
      list[atomics.add(length, Offset{1})] = slots[at];
  });
  const Offset found = engine::read_one(device, length);
  return found == 0 ? std::vector<Membership>() : runtime::download(device, list, found);
}

}  // namespace commdet::methods

// One round of locally dominant matching: communities that are each other's best merge are paired.
#pragma once

#include "engine/steps/partitions.hpp"
#include "methods/agglomerative/kernels.hpp"

namespace commdet::methods {

/// For each vertex, its best merge: the low 32 bits are 1 + the arc's index in the row. 0 if no merge gains.
template <class Device>
Buffer<std::uint64_t> best_arcs(Device& device, const LevelView& level, const Vertex* name, MergeRule rule) {
  const Buffer<std::uint64_t> gains(device, level.vertices);
  Buffer<std::uint64_t> picks(device, level.vertices);
  const std::uint64_t* best = gains.data();
  // Positive doubles sort as their bits.
  const auto gain_bits = [=] COMMDET_STEP(Vertex v, Offset arc) -> std::uint64_t {
    const double gain =
        rule.gain(static_cast<double>(level.weight(arc)), static_cast<double>(level.vertex_weight[v]),
                  static_cast<double>(level.vertex_weight[level.heads[arc]]));
    return gain > 0 ? bit_cast<std::uint64_t>(gain) : 0;
  };
  device.maximise_rows(level, gains.data(), gain_bits);
  device.maximise_rows(level, picks.data(), [=] COMMDET_STEP(Vertex v, Offset arc) -> std::uint64_t {
    // No merge gains more than its weight, which spares most arcs a look at their heads.
    if (best[v] == 0 || static_cast<double>(level.weight(arc)) < bit_cast<double>(best[v])) return 0;
    if (gain_bits(v, arc) != best[v]) return 0;
    const std::uint64_t tie = MergeRule::tie(rule.tag(name[v]), rule.tag(name[level.heads[arc]]));
    return tie << 32 | static_cast<std::uint64_t>(arc - level.begin[v] + 1);
  });
  return picks;
}

template <class Device>
Pairing pair_off(Device& device, const LevelView& level, const Buffer<Vertex>& names, MergeRule rule) {
  const Vertex* name = names.data();
  const Buffer<std::uint64_t> picks = best_arcs(device, level, name, rule);
  const Buffer<WeightedMerge> merges(device, level.vertices / 2);
  const auto count = Buffer<Vertex>::zeros(device, 1);
  Buffer<Vertex> keepers(device, level.vertices);
  const std::uint64_t* pick = picks.data();
  WeightedMerge* merge = merges.data();
  Vertex* merged = count.data();
  Vertex* keeper = keepers.data();
  const auto atomics = device.atomics(level.vertices);
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    keeper[v] = static_cast<Vertex>(v);
    if (pick[v] == 0) return;
    const Offset arc = level.begin[v] + static_cast<std::uint32_t>(pick[v]) - 1;
    const Vertex u = level.heads[arc];
    if (level.heads[level.begin[u] + static_cast<std::uint32_t>(pick[u]) - 1] != v) return;
    if (MergeRule::keeps(level.vertex_weight[v], name[v], level.vertex_weight[u], name[u])) return;
    keeper[v] = u;
    merge[atomics.add(merged, 1)] = {name[u], name[v], level.weight(arc)};
  });

  Pairing pairing;
  pairing.groups =
      engine::with_volumes(device, level, Buffer<Vertex>::copy_of(device, keeper, level.vertices));
  device.compact(pairing.groups);
  pairing.names = Buffer<Vertex>(device, pairing.groups.communities);
  const Vertex* group = pairing.groups.labels.data();
  Vertex* group_name = pairing.names.data();
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    if (keeper[v] == v) group_name[group[v]] = name[v];
  });
  pairing.merges = runtime::download(device, merge, level.vertices - pairing.groups.communities);
  return pairing;
}

}  // namespace commdet::methods

// Scores a partition on a caller's own weights, which a Problem may have rounded.
#pragma once

#include "engine/steps/partitions.hpp"
#include "engine/steps/prepare.hpp"

namespace commdet::engine {

/// The sums are integers still, so that their order does not matter, but of 61 bits. `total` need only be
/// near the weight of all edges. The labels are below `communities`.
template <class Device>
Score score(Device& device, const GraphView& graph, graph::Sign sign, long double total, const Vertex* labels,
            Vertex communities, Peers* peers) {
  constexpr int kBits = 59;
  if (total == 0) return {};
  Level level = rows_of(device, graph);
  const RawWeights raw(graph);
  const int exponent = kBits - std::ilogb(total);
  const FixedPoint weights(raw, exponent, sign);
  sum_degrees(device, level, weights, graph.directed);
  const auto volume = Buffer<Weight>::zeros(device, communities);
  const auto in_volume = Buffer<Weight>::zeros(device, graph.directed ? communities : 0);
  const PartitionView partition{const_cast<Vertex*>(labels), volume.data(), in_volume.data()};
  deposit_all(device, level, partition);
  if (peers != nullptr) {
    for (const Buffer<Weight>* volumes : {&volume, &in_volume})
      peers->sum(volumes->data(), static_cast<Offset>(volumes->size()));
  }

  const LevelView rows = level;
  const Summary arcs = device.summarise_arcs(rows, [=] COMMDET_STEP(Vertex v, Offset arc) {
    Summary one;
    one.sum = static_cast<std::uint64_t>(weights[arc]) * (labels[v] != labels[rows.heads[arc]] ? 1 : 0);
    return one;
  });
  const VolumeSums sums = sum_volumes(device, level, partition, communities);
  const auto all = static_cast<long double>(sums.total);
  const auto inside = all - static_cast<long double>(merged(peers, arcs).sum);
  return {.total = std::ldexp(all, -exponent - (graph.directed ? 0 : 1)),
          .inside = std::ldexp(inside, -exponent - (graph.directed ? 0 : 1)),
          .coverage = inside / all,
          .expected = static_cast<long double>(sums.squares) / (all * all * (graph.directed ? 2 : 1))};
}

}  // namespace commdet::engine

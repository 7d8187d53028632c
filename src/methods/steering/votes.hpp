// The steps of consensus that read the votes of all runs.
#pragma once

#include <bit>

#include "methods/steering/kernels.hpp"

namespace commdet::methods {

template <class Device>
Buffer<Vertex> interleave(Device& device, std::span<const Buffer<Vertex>> runs) {
  const Offset count = std::ssize(runs);
  const auto n = static_cast<Offset>(runs.front().size());
  Buffer<Vertex> votes(device, count * n);
  for (Offset run = 0; run < count; ++run) {
    device.for_each(n, [=, from = runs[run].data(), to = votes.data() + run] COMMDET_STEP(Offset v) {
      to[v * count] = from[v];
    });
  }
  return votes;
}

template <class Device>
Buffer<double> confidence_of(Device& device, const LevelView& level, const Vertex* labels,
                             const Vertex* votes, int runs) {
  // The sums are integers, since the order of a row differs between backends. They have room for 1,024 runs
  // of the heaviest graph, and more runs count for a fraction each.
  const double vote = std::min(1.0, 1024.0 / std::bit_ceil(static_cast<unsigned>(runs)));
  const engine::Reweighting agreements{0, vote, votes, runs};
  const Buffer<Weight> sums(device, Offset{2} * level.vertices);
  Weight* inside = sums.data();
  Weight* outside = inside + level.vertices;
  for (const bool is_inside : {true, false}) {
    device.sum_rows(level, is_inside ? inside : outside, [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
      const Vertex u = level.heads[arc];
      if (u == v || (labels[u] == labels[v]) != is_inside) return 0;
      return static_cast<Weight>(ceil(static_cast<double>(level.weight(arc)) * agreements.factor(v, u)));
    });
  }
  Buffer<double> confidence(device, level.vertices);
  device.for_each(level.vertices, [=, share = confidence.data()] COMMDET_STEP(Offset v) {
    share[v] =
        outside[v] == 0 ? 1 : static_cast<double>(inside[v]) / static_cast<double>(inside[v] + outside[v]);
  });
  return confidence;
}

}  // namespace commdet::methods

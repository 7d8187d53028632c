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
      if (u == v || level.weight(arc) <= 0 || (labels[u] == labels[v]) != is_inside) return 0;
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

/// The number of vertices that have each label.
template <class Device>
Buffer<Weight> count_labels(Device& device, Offset vertices, const Vertex* labels, Offset bound) {
  auto counts = Buffer<Weight>::zeros(device, bound);
  device.sum_by_label(
      vertices, labels, [count = counts.data()] COMMDET_STEP(Vertex label) { return count + label; },
      [] COMMDET_STEP(Offset /*v*/) { return Weight{1}; });
  return counts;
}

template <class Device>
Buffer<double> stability_of(Device& device, const Buffer<Vertex>& labels, Vertex communities,
                            const Vertex* votes, int runs) {
  const auto n = static_cast<Offset>(labels.size());
  const Vertex* label = labels.data();
  const Buffer<Weight> sizes = count_labels(device, n, label, communities);
  auto stability = Buffer<double>::zeros(device, communities);
  const Buffer<Vertex> run_labels(device, n);
  const Buffer<Vertex> cells(device, n);
  const auto slots = static_cast<std::uint32_t>(n + n / 2 + 1);
  const auto atomics = device.atomics(n);
  for (int run = 0; run < runs; ++run) {
    // The vertices that share both their labels are a cell, which is named after the one that enters it in a
    // hash table.
    const auto table = Buffer<Vertex>::filled(device, slots, 0xff);
    Vertex* cell = cells.data();
    Vertex* theirs = run_labels.data();
    device.for_each(n, [=, slot = table.data()] COMMDET_STEP(Offset v) {
      const Vertex vote = theirs[v] = votes[v * runs + run];
      for (std::uint32_t at = scale_hash(mix32(mix32(vote) + label[v]), slots);;
           at = at + 1 == slots ? 0 : at + 1) {
        Vertex first = atomics.load(slot + at);
        if (first == kNone) first = atomics.compare_exchange(slot + at, kNone, static_cast<Vertex>(v));
        if (first == kNone) first = static_cast<Vertex>(v);
        if (label[first] == label[v] && votes[Offset{first} * runs + run] == vote)
          return void(cell[v] = first);
      }
    });
    const Buffer<Weight> shared = count_labels(device, n, cell, n);
    const Buffer<Weight> their_sizes = count_labels(device, n, theirs, n);
    // Positive doubles sort as their bits.
    const auto matches = Buffer<std::uint64_t>::zeros(device, communities);
    std::uint64_t* best = matches.data();
    device.for_each(n, [=, both = shared.data(), size = sizes.data(),
                        their_size = their_sizes.data()] COMMDET_STEP(Offset v) {
      if (both[v] == 0) return;
      const Weight either = size[label[v]] + their_size[theirs[v]] - both[v];
      atomics.maximise(best + label[v],
                       bit_cast<std::uint64_t>(static_cast<double>(both[v]) / static_cast<double>(either)));
    });
    device.for_each(communities, [=, sum = stability.data()] COMMDET_STEP(Offset c) {
      sum[c] = (sum[c] + bit_cast<double>(best[c])) / (run + 1 == runs ? runs : 1);
    });
  }
  return stability;
}

}  // namespace commdet::methods

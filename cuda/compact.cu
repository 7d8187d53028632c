// Renumbers a partition's communities as 0..k-1, in one cooperative launch: a thread marks a vertex's label
// as used, the grid sums the marks, and a thread renumbers a vertex and a community.
#include "cuda/device.cuh"
#include "cuda/grid.cuh"

namespace commdet::gpu {
namespace {

struct Compacted {
  Weight communities;
  Weight heaviest;
};

__global__ __launch_bounds__(kBlock, 4) void compact_labels(engine::Renumbering step, Vertex* rank,
                                                            Vertex* partial, Compacted* found) {
  for (Offset v = thread_in_grid(); v < step.vertices; v += threads_in_grid())
    Atomics{}.raise(rank + step.from.labels[v]);
  exclusive_sum_in_grid(rank, Offset{step.vertices} + 1, partial);
  Weight heaviest = 0;
#pragma unroll 1
  for (Offset i = thread_in_grid(); i < step.vertices; i += threads_in_grid())
    heaviest = greater(heaviest, step(i));
  heaviest = most_in_warp(heaviest);
  if (lane() == 0 && heaviest != 0) Atomics{}.maximise(&found->heaviest, heaviest);
  if (thread_in_grid() == 0) found->communities = rank[step.vertices];
}

}  // namespace

void Device::compact(engine::Partition& first, engine::Partition* second) {
  constexpr Offset kVerticesForABlock = 8 * kBlock;
  engine::Partition* const partitions[] = {&first, second};
  const std::size_t count = second != nullptr ? 2 : 1;
  const auto found = Buffer<Compacted>::zeros(*this, count);
  for (std::size_t i = 0; i < count; ++i) {
    engine::Partition& partition = *partitions[i];
    const Offset blocks =
        resident(divide_up(static_cast<Offset>(partition.labels.size()), kVerticesForABlock)).blocks;
    const Buffer<Vertex> partial(*this, blocks * kWarps);
    engine::Compaction compaction(*this, partition);
    launch_together(compact_labels, blocks, compaction.step(partition), compaction.ranks.data(),
                    partial.data(), found.data() + i);
    compaction.finish(partition);
  }
  const std::vector<Compacted> results = found.download();
  for (std::size_t i = 0; i < count; ++i) {
    partitions[i]->communities = static_cast<Vertex>(results[i].communities);
    partitions[i]->heaviest = results[i].heaviest;
  }
}

}  // namespace commdet::gpu

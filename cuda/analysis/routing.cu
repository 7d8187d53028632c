// Routes demands on the GPU, in one launch. A block takes one source at a time, and keeps its tree in arrays
// of its own. It finds the tree by the Bellman-Ford method, with an edge in each thread, so that reads are
// coalesced and a hub costs no more than its edges. It then takes the leaves off in rounds, with a vertex in
// each thread.
#include "analysis/bound/kernels.hpp"
#include "cuda/device.cuh"

namespace commdet::gpu {
namespace {

/// For each vertex of one block's tree, or of all blocks' in a row.
struct Tree {
  std::uint64_t* ways;
  /// The demand of the vertices below it.
  Weight* below;
  /// Its children that have not passed their demand on; kNone once it has itself.
  Vertex* waiting;
};

/// Whether any thread of the block says so. All of them call it, and it is a barrier.
__device__ bool any_in_block(bool mine) { return __syncthreads_or(mine) != 0; }

__device__ void find_ways(const analysis::Routing& routing, const Tree& tree) {
  const Atomics atomics;
  for (bool nearer = true; nearer; nearer = any_in_block(nearer)) {
    nearer = false;
    for (Offset e = threadIdx.x; e < routing.network.edges; e += kBlock) {
      const Edge ends = routing.network.ends[e];
      const std::uint64_t first = atomics.load(tree.ways + ends.source);
      const std::uint64_t second = atomics.load(tree.ways + ends.target);
      const std::uint64_t way =
          analysis::way_of(static_cast<std::uint32_t>(lesser(first, second) >> 32) + routing.lengths[e],
                           static_cast<std::uint32_t>(e));
      if (way >= greater(first, second)) continue;
      atomicMin(
          reinterpret_cast<unsigned long long*>(tree.ways + (first < second ? ends.target : ends.source)),
          way);
      nearer = true;
    }
  }
}

__device__ void pass_demands_up(const analysis::Routing& routing, const Tree& tree, Vertex source) {
  const analysis::Network& network = routing.network;
  const Atomics atomics;
  const auto parent_of = [&](Vertex v) {
    const Edge ends = network.ends[static_cast<std::uint32_t>(tree.ways[v])];
    return ends.source ^ ends.target ^ v;
  };
  // Until the barrier of its round, a leaf is marked as this.
  constexpr Vertex kLeaf = -2;
  for (Offset v = threadIdx.x; v < network.vertices; v += kBlock) {
    if (v != source && tree.ways[v] != analysis::kNoWay)
      atomics.add(tree.waiting + parent_of(static_cast<Vertex>(v)), 1);
  }
  __syncthreads();
  while (true) {
    bool found = false;
    for (Offset v = threadIdx.x; v < network.vertices; v += kBlock) {
      if (tree.waiting[v] != 0 || v == source || tree.ways[v] == analysis::kNoWay) continue;
      tree.waiting[v] = kLeaf;
      found = true;
    }
    if (!any_in_block(found)) return;
    for (Offset v = threadIdx.x; v < network.vertices; v += kBlock) {
      if (atomics.load(tree.waiting + v) != kLeaf) continue;
      tree.waiting[v] = kNone;
      const Weight wanted = tree.below[v] + network.in[v];
      const Vertex parent = parent_of(static_cast<Vertex>(v));
      atomics.add(routing.loads + static_cast<std::uint32_t>(tree.ways[v]), network.out[source] * wanted);
      atomics.add(tree.below + parent, wanted);
      atomics.add(tree.waiting + parent, -1);
    }
    __syncthreads();
  }
}

__global__ __launch_bounds__(kBlock) void route_sources(analysis::Routing routing, Tree all) {
  const analysis::Network& network = routing.network;
  const Offset first = Offset{blockIdx.x} * network.vertices;
  const Tree tree{all.ways + first, all.below + first, all.waiting + first};
  for (Offset i = blockIdx.x; i < routing.count; i += gridDim.x) {
    const Vertex source = routing.sources[i];
    for (Offset v = threadIdx.x; v < network.vertices; v += kBlock) {
      tree.ways[v] = v == source ? 0 : analysis::kNoWay;
      tree.below[v] = 0;
      tree.waiting[v] = 0;
    }
    __syncthreads();
    find_ways(routing, tree);
    pass_demands_up(routing, tree, source);
    if (threadIdx.x == 0)
      Atomics{}.add(routing.loads + network.edges, network.out[source] * tree.below[source]);
    __syncthreads();
  }
}

}  // namespace

void route(Device& device, const analysis::Routing& routing, const runtime::Monitor& monitor) {
  monitor.check();
  const auto grid = device.resident(
      std::min(routing.count, std::max<Offset>(analysis::kMostTreeEntries / routing.network.vertices, 1)));
  const auto size = static_cast<std::size_t>(grid.blocks * routing.network.vertices);
  const Buffer<std::uint64_t> ways(device, size);
  const Buffer<Weight> below(device, size);
  const Buffer<Vertex> waiting(device, size);
  device.launch(route_sources, grid, routing, Tree{ways.data(), below.data(), waiting.data()});
  // So that the monitor's clock is that of the work, and not of its launch.
  device.wait();
}

}  // namespace commdet::gpu

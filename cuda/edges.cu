// Checks an edge list in device memory and builds its CSR rows, by counting sort: count, prefix sum, scatter.
//
// A thread takes an edge, and a warp's lanes share their atomics on a row's counter; blocks do not cooperate.
// A hash set drops repeated unweighted edges. Arcs within a row are in no order, on which no result depends.
#include "cuda/primitives.cuh"
#include "engine/steps/validate.hpp"

namespace commdet::gpu {
namespace {

struct Columns {
  const Vertex* sources;
  const Vertex* targets;
  engine::RawWeights weights;
  Offset count;
};

/// Returns whether each edge is listed both ways at equal weight.
bool check_edges(Device& device, const Columns& columns, Vertex vertices, bool may_be_negative) {
  const Summary all = device.summarise(columns.count, [=] __device__(Offset i) {
    const Vertex source = columns.sources[i];
    const Vertex target = columns.targets[i];
    Summary one;
    one.sum = mirror_hash(source, target, columns.weights[i]);
    one.inverse_min =
        lesser(source, target) < 0 || greater(source, target) >= vertices ? Summary::as_min(i) : 0;
    return one;
  });
  if (all.inverse_min != 0) {
    const Offset i = all.min();
    throw InvalidInput("edge " + std::to_string(i) + " joins " +
                       std::to_string(engine::read_one(device, columns.sources + i)) + " and " +
                       std::to_string(engine::read_one(device, columns.targets + i)) +
                       ", but the graph has " + std::to_string(vertices) + " vertices");
  }
  engine::check_weights(device, columns.count, columns.weights, may_be_negative);
  return all.sum == 0;
}

/// Flags one copy of each edge: the one that claims its slot in a hash set.
Buffer<std::uint8_t> find_distinct(Device& device, const Columns& columns, bool directed) {
  Buffer<std::uint8_t> flags(device, columns.count);
  const auto set = Buffer<std::uint64_t>::zeros(device, columns.count + columns.count / 2 + 1);
  std::uint8_t* distinct = flags.data();
  std::uint64_t* slots = set.data();
  const std::uint64_t size = set.size();
  device.for_each(columns.count, [=] __device__(Offset i) {
    const Vertex source = columns.sources[i];
    const Vertex target = columns.targets[i];
    const Vertex first = directed ? source : lesser(source, target);
    const std::uint64_t key = (static_cast<std::uint64_t>(first) << 32 | (source ^ target ^ first)) + 1;
    std::uint64_t slot = __umul64hi(mix64(key), size);
    std::uint64_t found = 0;
    while ((found = Atomics{}.compare_exchange(slots + slot, std::uint64_t{0}, key)) != 0 && found != key)
      slot = slot + 1 == size ? 0 : slot + 1;
    distinct[i] = found == 0 ? 1 : 0;
  });
  return flags;
}

}  // namespace

engine::OwnedGraph rows_of(Device& device, const DeviceEdges& edges, bool may_be_negative) {
  const Columns columns{edges.sources.data(), edges.targets.data(),
                        engine::RawWeights(GraphView{.weights = edges.weights}), std::ssize(edges.sources)};
  const bool both_ways = check_edges(device, columns, edges.vertices, may_be_negative);
  // Weighted repeats stay, since entries of a row add up.
  const bool weighted = columns.weights.present();
  const bool mirror = !edges.directed && !(weighted && both_ways);
  const auto flags = weighted ? Buffer<std::uint8_t>() : find_distinct(device, columns, edges.directed);
  const std::uint8_t* distinct = flags.data();

  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  engine::OwnedGraph graph;
  graph.offsets = Buffer<std::byte>::zeros(device, (edges.vertices + Offset{2}) * sizeof(Offset));
  Offset* cursor = reinterpret_cast<Offset*>(graph.offsets.data()) + 1;
  const auto count_or_scatter = [&](Vertex* heads, double* weights) {
    device.for_each(columns.count, [=] __device__(Offset i) {
      if (distinct != nullptr && distinct[i] == 0) return;
      const Vertex ends[] = {columns.sources[i], columns.targets[i]};
#pragma unroll
      for (int end = 0; end < 2; ++end) {
        if (end == 1 && (!mirror || ends[0] == ends[1])) break;
        const Offset arc = append_index(cursor + ends[end]);
        if (heads != nullptr) heads[arc] = ends[1 - end];
        if (weights != nullptr) weights[arc] = columns.weights[i];
      }
    });
  };
  count_or_scatter(nullptr, nullptr);
  device.exclusive_sum(cursor, edges.vertices + Offset{1});
  const auto arcs = static_cast<std::size_t>(engine::read_one(device, cursor + edges.vertices));
  graph.neighbours = Buffer<std::byte>(device, arcs * sizeof(Vertex));
  graph.weights = Buffer<std::byte>(device, weighted ? arcs * sizeof(double) : 0);
  auto* heads = reinterpret_cast<Vertex*>(graph.neighbours.data());
  auto* weights = reinterpret_cast<double*>(graph.weights.data());
  count_or_scatter(heads, weights);
  graph.view = {std::span<const Offset>(cursor - 1, edges.vertices + std::size_t{1}),
                {heads, arcs},
                std::span<const double>(weights, weighted ? arcs : 0),
                edges.directed,
                Memory::device};
  return graph;
}

}  // namespace commdet::gpu

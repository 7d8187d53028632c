// Finds the vertices whose edges have changed, by a hash of each one's arcs that does not depend on their
// order.
#include "api/guard.hpp"
#include "commdet/cluster.hpp"
#include "cpu/device.hpp"
#include "engine/steps/validate.hpp"

namespace commdet {
namespace {

/// `names` has the number by which each vertex is known to its neighbours; if it is empty, its own.
std::vector<std::uint64_t> hash_arcs(cpu::Device& device, const GraphView& graph,
                                     std::span<const Vertex> names) {
  std::vector<std::uint64_t> hashes(graph.vertices());
  if (hashes.empty()) return hashes;
  const engine::Level rows = engine::checked_rows(device, graph);
  engine::check_neighbours(device, rows);
  const engine::RawWeights weights(graph);
  const runtime::Atomics atomics{graph.directed};
  device.for_each_arc(rows, [&](Vertex v, Offset arc) {
    const auto hash = [&](Vertex other) {
      return mix64(mix64(static_cast<std::uint32_t>(names.empty() ? other : names[other])) +
                   bit_cast<std::uint64_t>(weights[arc]));
    };
    if (weights[arc] == 0) return;
    atomics.add(&hashes[v], hash(rows.heads[arc]));
    if (graph.directed) atomics.add(&hashes[rows.heads[arc]], mix64(hash(v)));
  });
  return hashes;
}

}  // namespace

std::vector<Vertex> touched_vertices(const GraphView& graph, const GraphView& previous_graph,
                                     std::span<const Vertex> previous_vertex, int threads) try {
  engine::check_sizes(graph);
  engine::check_sizes(previous_graph);
  if (graph.memory != Memory::host || previous_graph.memory != Memory::host)
    throw InvalidInput("comparing two graphs needs them in host memory");
  if (graph.directed != previous_graph.directed)
    throw InvalidInput("the graph and the previous graph must both be directed, or neither");
  const auto n = static_cast<Vertex>(graph.vertices());
  if (!previous_vertex.empty() && std::ssize(previous_vertex) != n) {
    throw InvalidInput("there are " + std::to_string(previous_vertex.size()) + " previous vertices for " +
                       std::to_string(n) + " vertices");
  }
  std::vector<Vertex> present(previous_graph.vertices(), kNone);
  for (Vertex v = 0; v < n; ++v) {
    const Vertex before = !previous_vertex.empty() ? previous_vertex[v] : v < std::ssize(present) ? v : kNone;
    if (before < 0) continue;
    if (before >= std::ssize(present) || std::exchange(present[before], v) != kNone)
      throw InvalidInput("the previous vertex " + std::to_string(before) +
                         " is out of range, or is given twice");
  }

  if (n != 0 && !present.empty() && std::ranges::max(present) == kNone)
    throw InvalidInput("the previous graph shares no vertex with the graph");

  cpu::Device device({.threads = runtime::threads_or_default(threads)});
  const std::vector<std::uint64_t> now = hash_arcs(device, graph, {});
  const std::vector<std::uint64_t> then = hash_arcs(device, previous_graph, present);
  std::vector<Vertex> touched(n, 1);
  for (std::size_t before = 0; before < present.size(); ++before) {
    if (present[before] != kNone) touched[present[before]] = now[present[before]] != then[before] ? 1 : 0;
  }
  return touched;
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

}  // namespace commdet

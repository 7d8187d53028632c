// Graphs in compressed sparse row (CSR) form: a view of the caller's arrays, and an owner.
#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "commdet/export.hpp"

namespace commdet {

/// Numbers a vertex or a community.
using Vertex = std::int32_t;

enum class Memory { host, device };

/// Borrows a CSR matrix. Row v is neighbours[offsets[v]] to neighbours[offsets[v + 1] - 1], in any order.
///
/// An undirected graph lists each edge in both rows and each loop once; a loop of weight w adds 2w to
/// its vertex's degree. A directed graph lists each arc in the row of its source. Repeated entries add
/// up, and an entry of weight 0 is no edge.
struct GraphView {
  std::variant<std::span<const std::int64_t>, std::span<const std::int32_t>> offsets{};
  std::span<const Vertex> neighbours{};
  /// One for each neighbour, finite, and not negative except under Options::negative; empty for an unweighted
  /// graph.
  std::variant<std::span<const double>, std::span<const float>> weights{};
  bool directed = false;
  /// Where all three arrays are.
  Memory memory = Memory::host;

  [[nodiscard]] std::int64_t vertices() const {
    const auto entries = std::visit([](auto array) { return array.size(); }, offsets);
    return entries == 0 ? 0 : static_cast<std::int64_t>(entries) - 1;
  }
};

struct Edge {
  Vertex source = 0;
  Vertex target = 0;
};

/// Edges in any order, from which a Graph is built.
struct EdgeList {
  Vertex vertices = 0;
  std::span<const Edge> edges{};
  /// One for each edge; empty for an unweighted graph.
  std::span<const double> weights{};
  bool directed = false;
  /// Weights may be negative, for Options::negative.
  bool negative = false;
};

/// Edges in any order as columns in device memory, read by the rules of Graph's constructor.
struct DeviceEdges {
  Vertex vertices = 0;
  std::span<const Vertex> sources{};
  std::span<const Vertex> targets{};
  /// One for each edge; empty for an unweighted graph.
  std::variant<std::span<const double>, std::span<const float>> weights{};
  bool directed = false;
};

namespace graph {
class Builder;
}

/// Owns a CSR matrix in host memory, with sorted rows and no repeated entry.
class COMMDET_API Graph {
 public:
  Graph() = default;

  /// Without weights, a repeated edge counts once. With weights, repeats add up, except that an undirected
  /// list with every edge both ways at equal weight is the symmetric form of one graph.
  /// Throws InvalidInput for a vertex out of range or a weight that is infinite, NaN, or negative without
  /// leave. With 0 threads, as many as a Context takes by default.
  explicit Graph(const EdgeList& list, int threads = 0);

  [[nodiscard]] GraphView view() const;
  [[nodiscard]] Vertex vertices() const;
  /// Distinct edges, or arcs if directed, loops apart.
  [[nodiscard]] std::int64_t edges() const;
  [[nodiscard]] std::int64_t loops() const { return loops_; }
  /// Entries of the edge list that repeated or mirrored another.
  [[nodiscard]] std::int64_t repeats() const { return repeats_; }

 private:
  friend class graph::Builder;

  std::vector<std::int64_t> offsets_;
  std::vector<Vertex> neighbours_;
  std::vector<double> weights_;
  std::int64_t loops_ = 0;
  std::int64_t repeats_ = 0;
  bool directed_ = false;
};

}  // namespace commdet

// The community around some vertices, found without reading the rest of the graph.
#pragma once

#include <optional>
#include <vector>

#include "commdet/graph.hpp"

namespace commdet {

struct LocalOptions {
  double resolution = 1;
  /// Settles ties.
  std::uint64_t seed = 0;
  /// The weight of all the graph's edges and loops, each counted once. Without it, the call first reads the
  /// whole graph to sum them.
  std::optional<double> total_weight{};
  /// Up to this many vertices, it takes the best neighbour even at a loss. It has fewer only if there is
  /// none.
  std::optional<Vertex> min_size{};
  /// It stops at this many, which must not be fewer than those that it starts from.
  std::optional<Vertex> max_size{};
};

/// Grows a community from `vertex`, and returns its members in rising order. It takes the neighbour that
/// gains most, until that one does not gain or has a better edge to a vertex outside.
/// The graph is undirected and in host memory. Only rows within two steps of a member are read and checked.
/// Throws InvalidInput.
[[nodiscard]] COMMDET_API std::vector<Vertex> local_community(const GraphView& graph, Vertex vertex,
                                                              const LocalOptions& options = {});

/// The same from several vertices, which need not be adjacent. Each grows alone, and then their union does.
[[nodiscard]] COMMDET_API std::vector<Vertex> local_community(const GraphView& graph,
                                                              std::span<const Vertex> vertices,
                                                              const LocalOptions& options = {});

}  // namespace commdet

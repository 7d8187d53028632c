// Rates partitions, on the host.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "commdet/cluster.hpp"

namespace commdet {

/// The modularity of `labels` (any values, one a vertex) on a graph in host memory; Leicht and Newman's
/// if the graph is directed. A graph with no edges scores 0. Throws InvalidInput.
[[nodiscard]] COMMDET_API double modularity(const GraphView& graph, std::span<const Vertex> labels,
                                            double resolution = 1);

/// The value of the objective that cluster() maximises under `options`, as in Result::quality. It depends on
/// `objective`, `resolution`, `vertex_weights`, `bipartite`, `negative`, the layers and the slices. Constant
/// Potts charges a community for size * (size - 1) / 2 pairs, and twice that if the graph is directed. Throws
/// InvalidInput.
[[nodiscard]] COMMDET_API double quality(const GraphView& graph, std::span<const Vertex> labels,
                                         const Options& options);

/// The first four are 1 for equal partitions. A structured binding takes the first three.
struct Agreement {
  double nmi = 0;  ///< mutual information over the arithmetic mean of the two entropies
  double rand = 0;
  double adjusted_rand = 0;
  double ami = 0;  ///< adjusted mutual information: the NMI with what chance would give taken as 0
  double vi = 0;   ///< variation of information, in nats; 0 for equal partitions
  /// How many were compared.
  Vertex vertices = 0;

  template <std::size_t kIndex>
  [[nodiscard]] const double& get() const& {
    return std::get<kIndex>(std::tie(nmi, rand, adjusted_rand));
  }
  template <std::size_t kIndex>
  [[nodiscard]] double& get() & {
    return std::get<kIndex>(std::tie(nmi, rand, adjusted_rand));
  }
  template <std::size_t kIndex>
  [[nodiscard]] double&& get() && {
    return std::move(get<kIndex>());
  }
};

/// Throws InvalidInput if the lengths differ.
[[nodiscard]] COMMDET_API Agreement compare(std::span<const Vertex> labels, std::span<const Vertex> truth);

/// Compares two lists of disjoint communities, each a list of its members, on the vertices that both have.
/// Throws InvalidInput for a member that is negative or in two communities, and if none is in both lists.
[[nodiscard]] COMMDET_API Agreement compare_groups(std::span<const std::vector<Vertex>> found,
                                                   std::span<const std::vector<Vertex>> truth);

/// Compares communities that may overlap, each a list of its members. Every community is given the F1 score
/// of its best match on the other side; the result is the mean of the two sides' means, from 0 to 1. Empty
/// communities and repeated members do not count. Throws InvalidInput for a negative member.
[[nodiscard]] COMMDET_API double best_match_f1(std::span<const std::vector<Vertex>> found,
                                               std::span<const std::vector<Vertex>> truth);

}  // namespace commdet

template <>
struct std::tuple_size<commdet::Agreement> : std::integral_constant<std::size_t, 3> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, commdet::Agreement> : std::type_identity<double> {};

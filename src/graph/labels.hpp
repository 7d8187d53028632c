// Renumbers labels on the host.
#pragma once

#include <span>
#include <vector>

#include "runtime/types.hpp"

namespace commdet::graph {

struct DenseLabels {
  std::vector<Vertex> labels;
  Vertex count = 0;
};

/// Any labels as 0..count-1, in order of first appearance.
DenseLabels densify(std::span<const Vertex> labels);

/// The same, but a negative label becomes kNone.
DenseLabels densify_known(std::span<const Vertex> labels);

struct RankedLabels {
  /// Indices into `ids`.
  std::vector<Vertex> labels;
  /// The distinct labels, in rising order.
  std::vector<Vertex> ids;
};
RankedLabels rank_by_id(std::span<const Vertex> labels);

/// The common refinement of two partitions: vertices share a label if they do in both. Labels are numbered in
/// order of first appearance.
DenseLabels intersect(std::span<const Vertex> first, std::span<const Vertex> second);

/// Nested partitions of the vertices, finest first, that end in `labels`. `groups` maps each level's vertices
/// to those of the next. Later moves cut across these groups, so each is intersected with `labels`.
std::vector<std::vector<Vertex>> nest(std::span<const std::vector<Vertex>> groups,
                                      std::span<const Vertex> labels);

/// Nested partitions, finest first, cut so that they end in `labels`, which replace the last.
std::vector<std::vector<Vertex>> nested_in(std::span<const std::vector<Vertex>> levels,
                                           std::span<const Vertex> labels);

/// The order of communities that may overlap: largest first, then by their sorted members.
inline bool comes_before(const std::vector<Vertex>& first, const std::vector<Vertex>& second) {
  return first.size() == second.size() ? first < second : first.size() > second.size();
}

/// The number of members of each community.
std::vector<Vertex> sizes_of(const DenseLabels& partition);

/// Renumbers labels from 0..size-1 by falling size, then by lowest member. Returns how many there are.
Vertex rank_by_size(std::span<Vertex> labels);

}  // namespace commdet::graph

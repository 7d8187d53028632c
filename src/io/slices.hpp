// Lays the slices of a graph side by side, as Options::slice_of wants them, and reads their labels.
#pragma once

#include "io/labels.hpp"

namespace commdet::read {

/// Empty for a graph without slices. The graph's vertices come slice by slice.
struct Slices {
  /// For each vertex of the graph, which of the names it has, and its slice.
  std::vector<Vertex> identity;
  std::vector<Vertex> slice_of;
  /// For each slice, its file or when it starts.
  std::vector<std::string> names;
};

/// Gives each end a vertex of its own in each slice in which it has an edge, and rewrites the edges to them.
/// Ends are below `identities`, and there is a slice below the number of `names` for each edge.
Slices separate_slices(std::span<Edge> edges, std::span<const Vertex> slice_of_edge, Vertex identities,
                       std::vector<std::string> names);

/// Reads a table with the columns vertex, slice and community, which has a row for each vertex of the graph.
/// Throws as read_labels does.
Labels read_slice_labels(const Source& source, const Names& names, const Slices& slices,
                         const std::stop_token& stop);

}  // namespace commdet::read

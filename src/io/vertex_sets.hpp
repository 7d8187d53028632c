// Gives a graph vertices that its own file lacks.
#pragma once

#include "io/graph_file.hpp"

namespace commdet::read {

/// The own names in their order, and then those of `more` that are new, whole numbers by their value.
Names united(const Names& own, std::vector<std::string> more);

/// Numbers the graph's vertices as `names` does, which has them all. It leaves the graph's own names.
void renumber(NamedGraph& graph, const Names& names, int threads);

/// One graph of these, in their order. `names` has those of them all.
NamedGraph as_slices(std::vector<NamedGraph> graphs, Names names, std::vector<std::string> slice_names);

struct VertexList {
  /// Those that the graph lacks, in the order of their rows.
  std::vector<std::string> added;
  std::vector<std::string> notes;
};

/// Reads a name a line, or the column of a table that has the most of the graph's names. Throws as read_graph
/// does.
VertexList read_vertex_list(const Source& source, const Names& names, const std::stop_token& stop);

/// Adds the vertices of such a file, without edges, and its notes.
void add_vertices(NamedGraph& graph, const Source& source, const Options& options);

}  // namespace commdet::read

// The reader of each format. It adds the file's edges to the draft, and returns the vertices' names.
#pragma once

#include "io/draft.hpp"
#include "io/names.hpp"

namespace commdet::read {

/// An edge list or an adjacency matrix.
Names read_table(Draft& draft);
Names read_sif(Draft& draft);
Names read_matrix_market(Draft& draft);
Names read_metis(Draft& draft);
Names read_gml(Draft& draft);
Names read_graphml(Draft& draft);
Names read_gexf(Draft& draft);
Names read_node_link(Draft& draft);
Names read_pajek(Draft& draft);

/// Whether ranks can each read a part of the file. These read its start.
bool is_edge_list(Input& input, const Options& options);
bool is_coordinate_matrix(Input& input, const Options& options);

/// Whether the start of the file is a METIS graph, which no mark sets apart from an edge list.
bool looks_like_metis(const Input& input);
/// Whether it is SIF, as a file of that name may also be a plain edge list.
bool looks_like_sif(const Input& input);

}  // namespace commdet::read

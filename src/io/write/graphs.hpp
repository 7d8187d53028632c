// Writes whole graphs.
#pragma once

#include "commdet/cluster.hpp"
#include "io/names.hpp"
#include "io/write/community_names.hpp"
#include "io/write/output.hpp"

namespace commdet::write {

/// The weights, if there are any, are written in single precision.
void write_edge_list(Output& output, std::span<const Edge> edges, std::span<const double> weights);

/// With each vertex's community as an attribute, and all its communities as another if they overlap.
void write_graphml(Output& output, const Graph& graph, const read::Names& names, const Result& result,
                   const CommunityNames& communities);

}  // namespace commdet::write

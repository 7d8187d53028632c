// Writes what has a row or a vertex for each community; docs/formats.md has the rules.
#pragma once

#include "commdet/tables.hpp"
#include "io/names.hpp"
#include "io/write/table.hpp"

namespace commdet::write {

/// The result decides which further columns there are. `communities` names those of the last level.
void write_community_table(Output& output, const read::Names& names, const Result& result,
                           const Tables& tables, const CommunityNames& communities);

/// As an edge list with a loop for each community, as GraphML, or as node-link JSON.
void write_community_graph(Output& output, const Tables& tables, const CommunityNames& communities);

}  // namespace commdet::write

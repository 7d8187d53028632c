// Cytoscape's edge table, which has no columns for the two ends.
#pragma once

#include "io/table/columns.hpp"

namespace commdet::read {

/// Whether the column holds names like "a (pp) b", which is all that Cytoscape's edge table says of the ends.
bool holds_names_of_edges(const Heading& heading, const Column& column);

/// The ends of an edge that Cytoscape names "a (pp) b", where "pp" is its interaction, if that is known.
/// Throws InvalidInput unless they are plain.
std::pair<std::string_view, std::string_view> ends_in_name(std::string_view name,
                                                           std::string_view interaction);

}  // namespace commdet::read

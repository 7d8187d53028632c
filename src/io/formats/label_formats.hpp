// The formats other than tables that give vertices a community or a number each.
#pragma once

#include "io/table/vertex_table.hpp"

namespace commdet::read {

/// Reads GraphML, GEXF, GML, JSON, Infomap's tree, or a value a line as Pajek and METIS write them. Returns
/// false, having read nothing, if the file is none of these.
bool read_label_format(Input& input, const ValueQuery& query);

}  // namespace commdet::read

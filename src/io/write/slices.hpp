// Writes the tables of a graph with slices; docs/formats.md has the rules.
#pragma once

#include "commdet/cluster.hpp"
#include "io/slices.hpp"
#include "io/write/table.hpp"

namespace commdet::write {

/// A row for each vertex and slice. `confidence` may be empty.
void write_slice_labels(Output& output, Style style, const read::Names& names, const read::Slices& slices,
                        std::span<const Vertex> labels, std::span<const double> confidence = {});

void write_flexibility(Output& output, const read::Names& names, std::span<const double> flexibility);

}  // namespace commdet::write

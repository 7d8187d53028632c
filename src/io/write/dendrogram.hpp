// Writes dendrograms; docs/formats.md has the rules.
#pragma once

#include "commdet/cluster.hpp"
#include "io/names.hpp"
#include "io/write/output.hpp"

namespace commdet::write {

/// As Newick if the file's name ends in .nwk, .newick or .tree; else as SciPy's linkage matrix.
void write_dendrogram(Output& output, const read::Names& names, std::span<const Merge> merges);

/// The objective after each step.
void write_steps(Output& output, std::span<const double> qualities);

void write_splits(Output& output, std::span<const Split> splits);

}  // namespace commdet::write

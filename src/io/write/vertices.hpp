// Writes the tables that have a row for each vertex; docs/formats.md has the rules.
#pragma once

#include "commdet/tables.hpp"
#include "io/names.hpp"
#include "io/write/table.hpp"

namespace commdet::write {

using read::Names;

void write_labels(Output& output, Style style, const Names& names, std::span<const Vertex> labels,
                  const CommunityNames& communities = {});

/// A labels file with a row for each membership.
void write_memberships(Output& output, Style style, const Names& names,
                       std::span<const std::vector<Vertex>> communities);

void write_forces(Output& output, const Names& names, std::span<const Vertex> labels,
                  std::span<const Forces> forces);

void write_confidence(Output& output, const Names& names, const Result& result,
                      const CommunityNames& communities);

void write_vertex_table(Output& output, const Names& names, std::span<const Vertex> labels,
                        const Tables& tables, const CommunityNames& communities);

/// A column for each partition. The last is that of the `communities`.
void write_levels(Output& output, const Names& names, std::span<const std::vector<Vertex>> levels,
                  const CommunityNames& communities);

}  // namespace commdet::write

#include "io/write/vertices.hpp"

#include <algorithm>

#include "io/table/vertex_table.hpp"

namespace commdet::write {

void write_labels(Output& output, Style style, const Names& names, std::span<const Vertex> labels,
                  const CommunityNames& communities) {
  Table table(output, style, {"vertex", "community"});
  for (Vertex v = 0; v < names.size(); ++v) {
    table.vertex_cell(names[v]);
    table.community_cell(communities, labels[v]);
    table.end_row();
  }
  table.finish();
}

void write_memberships(Output& output, Style style, const Names& names,
                       std::span<const std::vector<Vertex>> communities) {
  std::vector<std::pair<Vertex, Vertex>> rows;
  for (Vertex community = 0; community < std::ssize(communities); ++community) {
    for (const Vertex v : communities[community]) rows.emplace_back(v, community);
  }
  std::ranges::sort(rows);
  Table table(output, style, {"vertex", "community"});
  for (const auto& [v, community] : rows) {
    table.vertex_cell(names[v]);
    table.row(community);
  }
  table.finish();
}

void write_forces(Output& output, const Names& names, std::span<const Vertex> labels,
                  std::span<const Forces> forces) {
  Table table(output, style_of(output), {"vertex", "community", "inside", "outside"});
  for (Vertex v = 0; v < names.size(); ++v) {
    table.vertex_cell(names[v]);
    table.row(labels[v], forces[v].inside, forces[v].outside);
  }
  table.finish();
}

void write_confidence(Output& output, const Names& names, const Result& result,
                      const CommunityNames& communities) {
  Table table(output, style_of(output), {"vertex", "community", "confidence"});
  for (Vertex v = 0; v < names.size(); ++v) {
    table.vertex_cell(names[v]);
    table.community_cell(communities, result.labels[v]);
    table.row(result.confidence[v]);
  }
  table.finish();
}

void write_vertex_table(Output& output, const Names& names, std::span<const Vertex> labels,
                        const Tables& tables, const CommunityNames& communities) {
  Table table(output, style_of(output), {"vertex", "community", "inside_share", "participation", "within_z"});
  for (Vertex v = 0; v < names.size(); ++v) {
    const VertexRow& row = tables.vertices[v];
    table.vertex_cell(names[v]);
    table.community_cell(communities, labels[v]);
    table.row(row.inside_share, row.participation, row.within_z);
  }
  table.finish();
}

void write_levels(Output& output, const Names& names, std::span<const std::vector<Vertex>> levels,
                  const CommunityNames& communities) {
  std::vector<std::string> header{"vertex"};
  for (std::size_t level = 0; level < levels.size(); ++level) header.push_back(read::heading_of_level(level));
  Table table(output, style_of(output), std::move(header));
  for (Vertex v = 0; v < names.size(); ++v) {
    table.vertex_cell(names[v]);
    for (const std::vector<Vertex>& level : levels)
      &level == &levels.back() ? table.community_cell(communities, level[v]) : table.cell(level[v]);
    table.end_row();
  }
  table.finish();
}

}  // namespace commdet::write

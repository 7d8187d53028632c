#include "io/write/slices.hpp"

namespace commdet::write {

void write_slice_labels(Output& output, Style style, const read::Names& names, const read::Slices& slices,
                        std::span<const Vertex> labels, std::span<const double> confidence) {
  std::vector<std::string> header{"vertex", "slice", "community"};
  if (!confidence.empty()) header.emplace_back("confidence");
  Table table(output, style, std::move(header));
  for (std::size_t v = 0; v < labels.size(); ++v) {
    table.vertex_cell(names[slices.identity[v]]);
    table.cell(slices.slice_of[v]);
    confidence.empty() ? table.row(labels[v]) : table.row(labels[v], confidence[v]);
  }
  table.finish();
}

void write_flexibility(Output& output, const read::Names& names, std::span<const double> flexibility) {
  Table table(output, style_of(output), {"vertex", "flexibility"});
  for (Vertex v = 0; v < names.size(); ++v) {
    table.vertex_cell(names[v]);
    table.row(flexibility[v]);
  }
  table.finish();
}

}  // namespace commdet::write

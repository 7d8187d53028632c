// The report's figures. Each writes a section with its heading, or nothing if there is nothing to show.
#pragma once

#include "report/layout.hpp"
#include "report/markup.hpp"

namespace commdet::report {

/// For each of the largest communities, as 0xRRGGBB.
std::vector<int> choose_colours(const Digest& digest, const Scene& scene);

/// The colours that differ most come first.
std::span<const int> palette();

/// What the figures share.
struct Sketch {
  const Run& run;
  PositiveEdges drawn{run};
  Digest digest = digest_of(run, drawn.graph);
  Scene scene = scene_of(drawn.graph, digest);
  std::vector<int> colours = choose_colours(digest, scene);

  /// Of a community, by its rank.
  [[nodiscard]] std::string name_of(Vertex rank) const { return run.name_of_community(digest.ids[rank]); }
  [[nodiscard]] std::string colour_of(Vertex rank) const {
    return fmt::format("#{:06x}", colours[rank % colours.size()]);
  }
};

/// The graph coloured by community, or the graph of communities if it is large.
void draw_graph(Markup& page, const Sketch& sketch);
/// An alluvial diagram: the communities of each slice, and bands for the vertices that pass between them.
void draw_flow(Markup& page, const Run& run, std::string_view attributes, std::string_view backdrop = {});
constexpr int kFlowHeight = 460;
/// That diagram with its heading, and a table of the communities through time.
void write_slices(Markup& page, const Run& run);
/// The result between chance and the bound.
void draw_assessment(Markup& page, const Result& result);
void draw_sizes(Markup& page, const Sketch& sketch);
/// By merge, split, stage or level.
void draw_quality(Markup& page, const Run& run);
void draw_dendrogram(Markup& page, const Sketch& sketch);

}  // namespace commdet::report

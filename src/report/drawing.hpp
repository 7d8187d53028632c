// The report's figures. Each writes a section with its heading, or nothing if there is nothing to show.
#pragma once

#include "report/layout.hpp"
#include "report/markup.hpp"

namespace commdet::report {

/// For each of the largest communities, as 0xRRGGBB.
std::vector<int> choose_colours(const Digest& digest, const Scene& scene);

/// What the figures share.
struct Sketch {
  const Run& run;
  Digest digest = digest_of(run);
  Scene scene = scene_of(run.graph, digest);
  std::vector<int> colours = choose_colours(digest, scene);

  /// Of a community, by its rank.
  [[nodiscard]] std::string name_of(Vertex rank) const { return run.name_of_community(digest.ids[rank]); }
  [[nodiscard]] std::string colour_of(Vertex rank) const {
    return fmt::format("#{:06x}", colours[rank % colours.size()]);
  }
};

/// The graph coloured by community, or the graph of communities if it is large.
void draw_graph(Markup& page, const Sketch& sketch);
/// The result between chance and the bound.
void draw_assessment(Markup& page, const Result& result);
void draw_sizes(Markup& page, const Sketch& sketch);
/// By merge, split, stage or level.
void draw_quality(Markup& page, const Run& run);
void draw_dendrogram(Markup& page, const Sketch& sketch);

}  // namespace commdet::report

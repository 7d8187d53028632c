// Draws the graph, or its graph of communities. All styles are attributes, which a page's sheet may override.
#include <algorithm>
#include <map>
#include <numeric>

#include "report/drawing.hpp"

namespace commdet::report {
namespace {

/// Finds room for one name after another.
class Lettering {
 public:
  Lettering(Markup& page, const Scene& scene) : page_(page), scene_(scene) {}

  /// Writes the name on its disc, if it fits there.
  bool put_inside(Vertex disc, const std::string& name) {
    const Box box{scene_.places[disc], half_size_of(name)};
    if (box.half.real() + 2 > scene_.radii[disc] || box.half.imag() + 2 > scene_.radii[disc]) return false;
    page_.print(R"(<text x="{:.0f}" y="{:.0f}" style="fill:#14181e;stroke:none">{}</text>)",
                box.centre.real(), box.centre.imag() + kBaseline, write::as_xml(name));
    taken_.push_back(box);
    return true;
  }

  /// Writes the name beside its disc, if there is a place where it covers no name, and no disc. That of a hub
  /// is bold, and may cover a few discs.
  void put_beside(Vertex disc, const std::string& name, bool hub) {
    constexpr int kMostCoveredByAHub = 12;
    int most_covered = hub ? kMostCoveredByAHub : 0;
    const Point half = half_size_of(name) * (hub ? 1.15 : 1.0);
    std::optional<Box> best;
    for (const Point side : {Point(1, 0), {-1, 0}, {0, -1}, {0, 1}, {1, -1}, {1, 1}, {-1, -1}, {-1, 1}}) {
      const Point rim = scene_.places[disc] + side / std::abs(side) * (scene_.radii[disc] + 1);
      const Box box{rim + Point(side.real() * half.real(), side.imag() * half.imag()), half};
      if (!is_free(box)) continue;
      if (const int covered = discs_under(box); covered <= most_covered) {
        best = box;
        most_covered = covered - 1;
      }
    }
    if (!best) return;
    page_.print(R"(<text x="{:.0f}" y="{:.0f}"{}>{}</text>)", best->centre.real(),
                best->centre.imag() + kBaseline, hub ? R"( font-weight="bold")" : "", write::as_xml(name));
    taken_.push_back(*best);
  }

 private:
  static constexpr double kBaseline = 4;

  struct Box {
    Point centre;
    Point half;

    /// From the box to a point along each axis; negative within the box's extent.
    [[nodiscard]] Point gaps_to(Point point) const {
      return Point(std::abs(point.real() - centre.real()), std::abs(point.imag() - centre.imag())) - half;
    }
  };

  /// For a usual sans-serif face of 11 pixels. East Asian characters take three bytes, and a full square.
  static Point half_size_of(std::string_view name) {
    double width = 2;
    for (const unsigned char byte : name) {
      const bool narrow =
          std::string_view("fijlrt .,'-").find(static_cast<char>(byte)) != std::string_view::npos;
      const bool wide = (byte >= 'A' && byte <= 'Z') || byte == 'm' || byte == 'w';
      if ((byte & 0xc0) != 0x80) width += byte >= 0xe0 ? 11 : wide ? 8.5 : narrow ? 4 : 6.8;
    }
    return {width / 2, 6};
  }

  [[nodiscard]] bool is_free(const Box& box) const {
    const Point middle(Scene::kWidth / 2, scene_.height / 2);
    const Point overhang = Box{middle, middle}.gaps_to(box.centre) + box.half;
    return overhang.real() <= 0 && overhang.imag() <= 0 &&
           std::ranges::none_of(taken_, [&](const Box& other) {
             const Point gaps = other.gaps_to(box.centre) - box.half;
             return gaps.real() < 0 && gaps.imag() < 0;
           });
  }

  [[nodiscard]] int discs_under(const Box& box) const {
    int count = 0;
    for (std::size_t disc = 0; disc < scene_.places.size(); ++disc) {
      const Point gaps = box.gaps_to(scene_.places[disc]);
      const Point outside(std::max(0.0, gaps.real()), std::max(0.0, gaps.imag()));
      count += std::norm(outside) < scene_.radii[disc] * scene_.radii[disc];
    }
    return count;
  }

  Markup& page_;
  const Scene& scene_;
  std::vector<Box> taken_;
};

/// Links of one colour and width share a path, which keeps the file small.
void draw_links(Markup& page, const Sketch& sketch) {
  constexpr Vertex kBetween = -1;
  const Scene& scene = sketch.scene;
  if (scene.links.empty()) return;
  const auto [lightest, heaviest] = std::ranges::minmax(scene.links, {}, &Link::weight);
  const double widest = std::clamp(120 / std::sqrt(static_cast<double>(scene.links.size())), 3.0, 7.0);
  // Many lines must be paler, or they drown the discs.
  const double opacity = std::clamp(18 / std::sqrt(static_cast<double>(scene.links.size())), 0.2, 0.6);
  std::map<std::pair<Vertex, double>, std::string> paths;
  for (const Link& link : scene.links) {
    const double share = std::sqrt(share_of(link.weight, heaviest.weight));
    const double width = lightest.weight == heaviest.weight ? (scene.of_vertices ? 1 : 2)
                                                            : 1 + std::floor(2 * (widest - 1) * share) / 2;
    const Vertex home = scene.communities[link.first];
    const Point from = scene.places[link.first];
    const Point to = scene.places[link.second];
    paths[{home == scene.communities[link.second] ? home : kBetween, width}] +=
        fmt::format("M{:.0f} {:.0f}L{:.0f} {:.0f}", from.real(), from.imag(), to.real(), to.imag());
  }
  for (const auto& [style, path] : paths) {
    const auto [home, width] = style;
    page.print(R"(<path d="{}" fill="none" stroke="{}" stroke-opacity="{:.2f}" stroke-width="{}"/>)", path,
               home == kBetween ? "#7d8896" : sketch.colour_of(home),
               home == kBetween && scene.of_vertices ? opacity / 2 : opacity, width);
  }
}

void draw_discs(Markup& page, const Sketch& sketch) {
  const Scene& scene = sketch.scene;
  const Run& run = sketch.run;
  for (Vertex disc = 0; disc < std::ssize(scene.places); ++disc) {
    const Vertex rank = scene.communities[disc];
    const std::string community = as_text(sketch.name_of(rank));
    page.print(R"(<circle cx="{:.0f}" cy="{:.0f}" r="{:.1f}" fill="{}")", scene.places[disc].real(),
               scene.places[disc].imag(), scene.radii[disc], sketch.colour_of(rank));
    if (!scene.of_vertices) {
      page.print("><title>Community {}: {} vertices, around {}", community,
                 counted(sketch.digest.sizes[rank]),
                 as_text(run.name_of(sketch.digest.largest[rank].leaders[0])));
    } else if (run.result.confidence.empty()) {
      page.print("><title>{}: community {}", as_text(run.name_of(disc)), community);
    } else {
      const double confidence = run.result.confidence[disc];
      page.print(R"( fill-opacity="{:.2f}"><title>{}: community {}, confidence {:.2f})",
                 0.2 + 0.8 * confidence, as_text(run.name_of(disc)), community, confidence);
    }
    page.put("</title></circle>");
  }
}

/// The largest discs choose first.
void draw_names(Markup& page, const Sketch& sketch) {
  constexpr std::size_t kLongestName = 18;
  const Scene& scene = sketch.scene;
  std::vector<Vertex> discs(scene.places.size());
  std::iota(discs.begin(), discs.end(), 0);
  std::ranges::stable_sort(discs, std::greater(), [&](Vertex disc) { return scene.radii[disc]; });
  page.put(R"(<g class="names" font-size="11" text-anchor="middle" fill="#1c2430" stroke="#fff" )"
           R"(stroke-width="2.5" stroke-opacity=".75" paint-order="stroke" pointer-events="none">)");
  const std::int64_t hubs = std::min<std::int64_t>(15, std::ssize(discs) / 8);
  Lettering lettering(page, scene);
  for (Vertex turn = 0; turn < std::ssize(discs); ++turn) {
    const Vertex disc = discs[turn];
    const std::string name = shortened(
        scene.of_vertices ? sketch.run.name_of(disc) : sketch.name_of(scene.communities[disc]), kLongestName);
    if (!lettering.put_inside(disc, name)) lettering.put_beside(disc, name, turn < hubs);
  }
  page.put("</g>");
}

/// `backdrop` goes under all else.
void draw_scene(Markup& page, const Sketch& sketch, std::string_view attributes,
                std::string_view backdrop = {}) {
  const Scene& scene = sketch.scene;
  page.print(R"(<svg {} viewBox="0 0 {} {}" role="img" aria-label="{}">)", attributes, Scene::kWidth,
             scene.height,
             scene.of_vertices ? "The graph, coloured by community" : "The graph of communities");
  page.put(backdrop);
  draw_links(page, sketch);
  draw_discs(page, sketch);
  draw_names(page, sketch);
  page.put("</svg>\n");
}

}  // namespace

void draw_graph(Markup& page, const Sketch& sketch) {
  const Run& run = sketch.run;
  const std::size_t discs = sketch.scene.places.size();
  if (discs == 0) return;
  if (sketch.scene.of_vertices) {
    const bool weighted = std::visit([](auto weights) { return !weights.empty(); }, run.graph.weights);
    page.print("<h2>Graph</h2><p>Each vertex has the colour of its {}community, and grows with its {}.{}</p>",
               run.result.overlapping.empty() ? "" : "largest ",
               weighted ? "edge weight. Heavier edges are wider" : "degree",
               run.result.confidence.empty() ? "" : " The runs disagree on the pale ones.");
  } else {
    page.print(
        "<h2>Graph of communities</h2><p>A disc for each{}, growing with its size, and a line for each of "
        "its "
        "three heaviest links.{}</p>",
        discs < sketch.digest.sizes.size() ? fmt::format(" of the {} largest", discs) : "",
        discs < sketch.digest.largest.size() ? " Tiny components are left out." : "");
  }
  draw_scene(page, sketch, R"(id="graph")");
}

std::string picture(const Run& run) {
  constexpr std::string_view kAttributes =
      R"(xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" style="max-width:960px;background:#fff")";
  Markup svg;
  if (!run.slice_names.empty()) {
    draw_flow(svg, run, kAttributes);
  } else if (run.graph.vertices() != 0) {
    draw_scene(svg, Sketch{run}, kAttributes);
  }
  return svg.text();
}

std::string figure(const Run& run) {
  constexpr std::string_view kBackdrop = R"(<rect width="100%" height="100%" fill="#fff"/>)";
  const auto attributes = [](auto height) {
    return fmt::format(
        R"(xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" width="{}" height="{}")",
        Scene::kWidth, height);
  };
  Markup svg;
  svg.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  if (!run.slice_names.empty()) {
    draw_flow(svg, run, attributes(kFlowHeight), kBackdrop);
  } else {
    const Sketch sketch{run};
    draw_scene(svg, sketch, attributes(sketch.scene.height), kBackdrop);
  }
  return svg.text();
}

}  // namespace commdet::report

// Puts the page on a clustering together, with its summary and its table.
#include <cmath>

#include "api/words.hpp"
#include "report/drawing.hpp"

namespace commdet::report {
namespace {

/// The options that shaped the result, such as "leiden, bipartite, resolution 1, seed 0".
std::string describe_settings(const Run& run) {
  const Options& options = run.options;
  std::string text = run.seconds ? api::word_for(api::kMethods, options.method) : "A given partition";
  if (options.overlap) text += " with overlap";
  if (options.polish) text += " with polish";
  if (options.bipartite) text += ", bipartite";
  if (!options.layers.empty())
    text += fmt::format(", {} layers of which this page shows the first", options.layers.size() + 1);
  if (options.negative)
    text += fmt::format(", {} negative weights, of which this page shows none",
                        api::word_for(api::kNegatives, *options.negative));
  if (!run.slice_names.empty()) {
    text += fmt::format(", coupling {:g} to {}", options.coupling.value_or(1),
                        options.couple == Couple::all ? "all slices" : "the next slice");
  }
  if (options.min_size) text += fmt::format(", least size {}", *options.min_size);
  if (options.max_size) text += fmt::format(", size limit {:g}", *options.max_size);
  if (options.consensus) text += fmt::format(", consensus of {} runs", *options.consensus);
  text += fmt::format(", resolution {:g}", run.result.resolution);
  if (!run.seconds) return text;
  return text + fmt::format(", seed {}: {:.3g} s on {}", options.seed, *run.seconds,
                            api::word_for(api::kBackends, run.result.backend));
}

/// `counts` are the figures before the scores.
void write_summary(Markup& page, const Run& run,
                   std::initializer_list<std::pair<const char*, std::int64_t>> counts) {
  page.print("<p>{}, with commdet {}</p>\n", describe_settings(run), version());
  if (!run.reading.empty()) page.print("<p>Read as: {}.</p>\n", write::as_xml(run.reading));
  page.put("<dl>");
  for (const auto& [term, count] : counts) put_figure(page, term, counted(count));
  put_figure(page, "Modularity", fmt::format("{:.4f}", run.result.modularity));
  if (run.options.objective == Objective::constant_potts)
    put_figure(page, "Constant Potts quality", fmt::format("{:g}", run.result.quality));
  if (gives(run.options, api::Feature::proof))
    put_figure(page, "Splits proved", run.result.proven ? "all" : "not all");
  page.put("</dl>\n");
  for (const std::string& note : run.result.notes) page.print("<p>Note: {}.</p>\n", write::as_xml(note));
}

void write_changes(Markup& page, const Run& run) {
  if (run.options.previous.empty()) return;
  page.put("<h2>Since the previous result</h2>");
  for (const std::string& line : describe_changes(run.result.changes, run.name_of_community))
    page.print("<p>{}</p>\n", write::as_xml(line));
}

void write_members(Markup& page, const Sketch& sketch) {
  const Digest& digest = sketch.digest;
  const auto shown = static_cast<Vertex>(digest.largest.size());
  if (shown == 0) return;
  const bool has_confidence = !sketch.run.result.confidence.empty();
  page.print(
      "<h2>Communities</h2><p>{}Inside is the share of the members' edge weight that stays within. The "
      "closest "
      "community takes the largest part of the rest. The best connected have most weight "
      "inside.</p>\n<table><tr>"
      "<th>Community</th><th>Vertices</th><th>Inside</th><th>Closest</th>{}<th>Best connected</th></tr>\n",
      (shown < std::ssize(digest.sizes) ? fmt::format("The {} largest. ", shown) : "") +
          (sketch.run.result.overlapping.empty() ? ""
                                                 : "Weights count a vertex in its largest community only. "),
      has_confidence ? "<th>Confidence</th>" : "");
  const auto badge = [&](Vertex rank) {
    return fmt::format(R"(<i style="background:{}"></i>{})", sketch.colour_of(rank),
                       as_text(sketch.name_of(rank), 24));
  };
  for (Vertex rank = 0; rank < shown; ++rank) {
    const Community& community = digest.largest[rank];
    page.print("<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td>", badge(rank), counted(digest.sizes[rank]),
               std::isnan(community.cohesion) ? "–" : fmt::format("{:.0f}%", 100 * community.cohesion),
               community.closest ? badge(*community.closest) : "–");
    if (has_confidence) page.print("<td>{:.2f}</td>", community.confidence);
    page.put("<td>");
    for (const Vertex v : community.leaders) page.print("<bdi>{}</bdi>", as_text(sketch.run.name_of(v)));
    page.put("</td></tr>\n");
  }
  page.put("</table>\n");
}

}  // namespace

std::vector<std::string> describe_changes(const Changes& changes,
                                          const std::function<std::string(Vertex)>& name_of) {
  constexpr std::size_t kMostListed = 10;
  std::vector<std::string> lines;
  const auto add = [&](const char* heading, const auto& list, const auto& describe) {
    if (list.empty()) return;
    std::string& line = lines.emplace_back(heading);
    for (std::size_t i = 0; i < std::min(list.size(), kMostListed); ++i)
      line += (i == 0 ? ": " : ", ") + describe(list[i]);
    if (list.size() > kMostListed) line += fmt::format(" and {} more", list.size() - kMostListed);
  };
  add("appeared", changes.appeared, name_of);
  add("vanished", changes.vanished, name_of);
  add("merged", changes.merged,
      [&](Transfer each) { return name_of(each.from) + " into " + name_of(each.to); });
  add("split", changes.split,
      [&](Transfer each) { return name_of(each.to) + " from " + name_of(each.from); });
  if (lines.empty()) lines.emplace_back("no community appeared or vanished");
  return lines;
}

std::string page(const Run& run) {
  Markup html;
  open_page(html, "Communities of " + as_text(run.title));
  if (!run.slice_names.empty()) {
    write_summary(html, run,
                  {{"Vertices", std::ssize(run.result.flexibility)},
                   {"Slices", std::ssize(run.slice_names)},
                   {"Communities", run.result.communities}});
    write_slices(html, run);
    html.put("</body></html>\n");
    return html.text();
  }
  const Sketch sketch{run};
  const bool arcs = run.graph.directed && !run.options.bipartite;
  const char* edges =
      run.options.negative ? (arcs ? "Positive arcs" : "Positive edges") : (arcs ? "Arcs" : "Edges");
  write_summary(html, run,
                {{"Vertices", run.graph.vertices()},
                 {edges, sketch.digest.edges},
                 {"Communities", std::ssize(sketch.digest.sizes)}});
  draw_assessment(html, run.result);
  write_changes(html, run);
  draw_graph(html, sketch);
  html.put(R"(<div class="pair">)");
  draw_sizes(html, sketch);
  draw_quality(html, run);
  html.put("</div>\n");
  draw_dendrogram(html, sketch);
  write_members(html, sketch);
  html.put("</body></html>\n");
  return html.text();
}

}  // namespace commdet::report

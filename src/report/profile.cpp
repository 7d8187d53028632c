// The page on a resolution profile: the count and the stability against the resolution, and the table.
#include "report/axis.hpp"
#include "report/report.hpp"

namespace commdet::report {
namespace {

/// A step for each partition, with the recommended one marked.
template <class Value>
void draw_steps(Markup& page, const Profile& profile, const Chart& chart, const Value& value_of) {
  chart.open(page);
  for (const double tick : logarithmic_ticks(chart.x))
    chart.put_tick(page, tick, fmt::format("{:g}", std::pow(10, tick)));
  const auto step = [&](const ProfileEntry& entry) {
    return fmt::format("{0:.1f},{2:.1f} {1:.1f},{2:.1f} ", chart.x(std::log10(entry.lowest)),
                       chart.x(std::log10(entry.highest)), chart.y(value_of(entry)));
  };
  page.put(R"(<polyline class="curve" points=")");
  for (const ProfileEntry& entry : profile.partitions) page.put(step(entry));
  page.print(R"("/><polyline stroke="{}" stroke-width="7" stroke-linecap="round" points="{}"/>)", kAccent,
             step(profile.partitions[profile.recommended]));
  Chart::close(page);
}

void draw_profile(Markup& page, const Profile& profile) {
  const std::vector<ProfileEntry>& entries = profile.partitions;
  const Axis x = across_from(std::log10(entries.front().lowest), std::log10(entries.back().highest));
  const Vertex most = std::ranges::max_element(entries, {}, &ProfileEntry::communities)->communities;
  const double least = std::ranges::min_element(entries, {}, &ProfileEntry::stability)->stability;
  page.put(R"(<div class="pair">)");
  draw_steps(page, profile, {"counts", "Communities", x, up_from(0, most), "resolution", true},
             [](const ProfileEntry& entry) { return entry.communities; });
  draw_steps(page, profile, {"stability", "Stability", x, up_from(std::min(0.0, least), 1), "resolution"},
             [](const ProfileEntry& entry) { return entry.stability; });
  page.put("</div>\n");
}

void write_partitions(Markup& page, const Profile& profile) {
  page.put(
      "<h2>Partitions</h2><p>Each is the best that was found in its range of resolutions. Stability is its "
      "mean "
      "adjusted Rand index with the other runs there. Modularity is at resolution 1.</p>\n<table><tr>"
      "<th>Resolutions</th><th>Communities</th><th>Stability</th><th>Modularity</th><th></th></tr>\n");
  for (const ProfileEntry& entry : profile.partitions) {
    const bool best = &entry == &profile.partitions[profile.recommended];
    page.print("<tr{}><td>{:.4g} to {:.4g}</td><td>{}</td><td>{:.3f}</td><td>{:.4f}</td><td>{}</td></tr>\n",
               best ? R"( class="best")" : "", entry.lowest, entry.highest, counted(entry.communities),
               entry.stability, entry.modularity, best ? "recommended" : "");
  }
  page.put("</table>\n");
}

}  // namespace

std::string profile_page(const std::string& title, const Profile& profile, const std::string& reading) {
  const ProfileEntry& best = profile.partitions.at(profile.recommended);
  Markup html;
  open_page(html, "Resolution profile of " + as_text(title));
  if (!reading.empty()) html.print("<p>Read as: {}.</p>\n", write::as_xml(reading));
  html.put("<h2>Recommended</h2><p>Marked in red below.</p><dl>");
  put_figure(html, "Communities", counted(best.communities));
  put_figure(html, "Resolutions", fmt::format("{:.4g} to {:.4g}", best.lowest, best.highest));
  put_figure(html, "Stability", fmt::format("{:.3f}", best.stability));
  put_figure(html, "Modularity", fmt::format("{:.4f}", best.modularity));
  html.put("</dl>\n");
  for (const std::string& note : profile.notes) html.print("<p>Note: {}.</p>\n", write::as_xml(note));
  draw_profile(html, profile);
  write_partitions(html, profile);
  html.put("</body></html>\n");
  return html.text();
}

}  // namespace commdet::report

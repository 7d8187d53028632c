// Draws the sizes of the communities, and the objective by step.
#include "api/method_table.hpp"
#include "commdet/errors.hpp"
#include "commdet/score.hpp"
#include "report/axis.hpp"
#include "report/drawing.hpp"

namespace commdet::report {

namespace {

constexpr Vertex kMostBars = 120;

void put_bar(Markup& page, const Sketch& sketch, const Chart& chart, Vertex rank, double left, double right,
             const std::string& colour) {
  const Vertex size = sketch.digest.sizes[rank];
  const double top = std::min(chart.y(chart.logarithmic ? std::log10(size) : size), chart.y.from - 1);
  page.print(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"><title>Community {}: {}</title></rect>)",
      left, top, right - left, chart.y.from - top, colour, as_text(sketch.name_of(rank)), counted(size));
}

/// Both axes are logarithmic, so that a few large communities show beside thousands of tiny ones. A bar
/// stands for all ranks up to the next bar's.
void draw_many_sizes(Markup& page, const Sketch& sketch) {
  const std::vector<Vertex>& sizes = sketch.digest.sizes;
  const Axis x = across_from(0, std::log10(static_cast<double>(sizes.size()) + 1));
  const Axis y = up_from(-0.25, std::max(std::log10(sizes[0]), 1.0));
  const Chart chart{
      "sizes", "Vertices in each community", x, y, "rank by size; both scales are logarithmic", true, true};
  chart.open(page);
  for (const double tick : logarithmic_ticks(x))
    chart.put_tick(page, tick, counted(std::llround(std::pow(10, tick))));
  const double growth = std::pow(10, x.high / kMostBars);
  for (Vertex rank = 0, next = 0; rank < std::ssize(sizes); rank = next) {
    next =
        static_cast<Vertex>(std::min(std::ceil((rank + 1) * growth) - 1, static_cast<double>(sizes.size())));
    put_bar(page, sketch, chart, rank, x(std::log10(rank + 1.0)), x(std::log10(next + 1.0)),
            sketch.colour_of(next == rank + 1 ? rank : 0));
  }
  Chart::close(page);
}

}  // namespace

void draw_sizes(Markup& page, const Sketch& sketch) {
  const std::vector<Vertex>& sizes = sketch.digest.sizes;
  if (sizes.empty()) return;
  if (sizes.size() > kMostBars) return draw_many_sizes(page, sketch);
  const Axis x = across_from(-0.5, static_cast<double>(sizes.size()) - 0.5);
  const Chart chart{"sizes", "Vertices in each community", x, up_from(0, sizes[0]), "rank by size", true};
  chart.open(page);
  chart.put_whole_ticks(page);
  for (Vertex rank = 0; rank < std::ssize(sizes); ++rank)
    put_bar(page, sketch, chart, rank, x(rank - 0.4), x(rank + 0.4), sketch.colour_of(rank));
  Chart::close(page);
}

void draw_quality(Markup& page, const Run& run) {
  constexpr std::int64_t kMostPoints = 400;
  const api::MethodInfo& method = api::info_of(run.options.method);
  const bool by_levels = !method.has(api::Feature::steps);
  const bool potts = run.options.objective == Objective::constant_potts;
  // The report has only the first layer, and only the positive edges.
  if (by_levels && (!run.options.layers.empty() || run.options.negative)) return;
  std::vector<double> by_level;
  for (std::size_t i = 0; by_levels && i < run.result.levels.size(); ++i) {
    if (run.stop.stop_requested()) throw Cancelled();
    by_level.push_back(modularity(run.graph, run.result.levels[i], potts ? 1 : run.result.resolution));
  }
  const std::vector<double>& values = by_levels ? by_level : run.result.quality_by_step;
  if (values.empty() || !std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    return;
  const std::string step = method.step;
  const std::int64_t last = std::ssize(values) - 1;
  const std::int64_t best = std::ranges::max_element(values) - values.begin();
  const Axis x = across_from(0, static_cast<double>(last));
  const Axis y = up_from(std::min(0.0, std::ranges::min(values)), std::max(0.0, values[best]));
  std::string caption = fmt::format("highest at {} {}: {:.4g}", step, counted(best), values[best]);
  if (const double result = by_levels ? values.back() : run.result.quality;
      std::abs(result - values[best]) > 1e-9)
    caption += fmt::format(
        "; {}: {:.4g}", run.options.communities ? "at the count asked for" : "after moving vertices", result);
  const Chart chart{"quality", fmt::format("{} by {}", potts && !by_levels ? "Quality" : "Modularity", step),
                    x, y, caption};
  chart.open(page);
  chart.put_whole_ticks(page);
  page.put(R"(<polyline class="curve" points=")");
  for (std::int64_t i = 0; i <= last; ++i) {
    if (i % (last / kMostPoints + 1) == 0 || i == best || i == last)
      page.print("{:.1f},{:.1f} ", x(static_cast<double>(i)), y(values[i]));
  }
  page.print(R"("/><circle cx="{:.1f}" cy="{:.1f}" r="4" fill="{}"/>)", x(static_cast<double>(best)),
             y(values[best]), kAccent);
  Chart::close(page);
}

}  // namespace commdet::report

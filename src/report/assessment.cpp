// Says how good a result is: in words, and on one scale from chance to the bound.
#include "report/axis.hpp"
#include "report/drawing.hpp"

namespace commdet::report {
namespace {

/// Rounded up, so that what is shown is a bound too. An optimal result shows its own modularity.
std::string shown_bound(const Result& result) {
  constexpr double kDigits = 1e4;
  return fmt::format(
      "{:.4f}", result.optimal ? result.modularity : std::ceil(result.bound.value_or(0) * kDigits) / kDigits);
}

}  // namespace

std::vector<std::string> describe_assessment(const Result& result) {
  std::vector<std::string> lines;
  if (result.optimal) {
    lines.emplace_back("the partition is proved optimal: none has a higher modularity");
  } else if (result.bound) {
    lines.push_back(fmt::format("no partition has a modularity above {}, a gap of {:.2g}",
                                shown_bound(result), *result.bound - result.modularity));
  }
  if (const auto& found = result.significance) {
    lines.push_back(fmt::format(
        "{} random graphs with these degrees reach {:.4f} with a deviation of {:.2g}: z {:.1f}, p {:.2g}",
        found->runs, found->mean, found->deviation, found->z, found->p));
    lines.push_back(
        fmt::format("the communities make the graph's description {:.1f} nats {} than one community does",
                    std::abs(found->description_gain), found->description_gain > 0 ? "shorter" : "longer"));
  }
  return lines;
}

std::string scale_as_text(const Result& result) {
  constexpr int kWidth = 30;
  const double low = result.significance ? result.significance->mean : 0;
  const double high = result.bound.value_or(std::max(low, result.quality));
  const double share = high > low ? std::clamp((result.quality - low) / (high - low), 0.0, 1.0) : 0;
  const auto filled = static_cast<std::size_t>(std::lround(share * kWidth));
  return fmt::format("{} |{}{:.4f}{}|{}", result.significance ? fmt::format("chance {:.4f}", low) : "0",
                     std::string(filled, '='), result.quality, std::string(kWidth - filled, '.'),
                     result.bound ? " bound " + shown_bound(result) : "");
}

void draw_assessment(Markup& page, const Result& result) {
  if (!result.bound && !result.significance) return;
  page.put("<h2>How good it is</h2>");
  const Significance chance = result.significance.value_or(Significance{});
  const double spread = 2 * chance.deviation;
  const Axis x{std::min({0.0, chance.mean - spread, result.quality}),
               std::max({result.bound.value_or(0), chance.mean + spread, result.quality}), 70, 890};
  page.print(
      R"(<svg id="assessment" viewBox="0 0 960 100" role="img" aria-label="The result between chance and the bound"><path class="rule" d="M{} 44H{}"/>)",
      x.from, x.to);
  const auto put_mark = [&](double value, int height, const std::string& text) {
    page.print(
        R"(<path d="M{0:.1f} 34v20" stroke="#7d8896" stroke-width="2"/><text x="{0:.1f}" y="{1}">{2}</text>)",
        x(value), height, text);
  };
  if (result.significance) {
    page.print(
        R"(<rect x="{:.1f}" y="38" width="{:.1f}" height="12" fill="#7d8896" fill-opacity=".4"><title>Two deviations either way</title></rect>)",
        x(chance.mean - spread), x(chance.mean + spread) - x(chance.mean - spread));
    put_mark(chance.mean, 72, fmt::format("chance {:.4f}", chance.mean));
  }
  if (result.bound) put_mark(*result.bound, 90, "bound " + shown_bound(result));
  page.print(
      R"(<circle cx="{0:.1f}" cy="44" r="6" fill="{1}"/><text x="{0:.1f}" y="24">this result {2:.4f}</text></svg>)",
      x(result.quality), kAccent, result.quality);
  for (std::string line : describe_assessment(result)) {
    if (line[0] >= 'a') line[0] += 'A' - 'a';
    page.print("<p>{}.</p>\n", write::as_xml(line));
  }
}

}  // namespace commdet::report

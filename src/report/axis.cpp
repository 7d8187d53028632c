#include "report/axis.hpp"

namespace commdet::report {

std::vector<double> logarithmic_ticks(const Axis& axis) {
  constexpr double kRounding = 1e-9;
  const double decades = axis.high - axis.low;
  if (decades > 2.5) return axis.ticks(1);
  std::vector<double> ticks;
  if (decades < 1) {
    for (const double tick : Axis{std::pow(10, axis.low), std::pow(10, axis.high)}.ticks())
      ticks.push_back(std::log10(tick));
    return ticks;
  }
  for (auto decade = static_cast<int>(std::floor(axis.low)); decade <= axis.high + kRounding; ++decade) {
    for (const double digit : {1, 2, 5}) {
      const double tick = decade + std::log10(digit);
      if (tick >= axis.low - kRounding && tick <= axis.high + kRounding) ticks.push_back(tick);
    }
  }
  return ticks;
}

void Chart::open(Markup& page) const {
  page.print(R"(<section><h2>{1}</h2><svg id="{0}" viewBox="0 0 460 250" role="img" aria-label="{1}">)", id,
             title);
  for (const double tick : logarithmic ? logarithmic_ticks(y) : y.ticks(counts ? 1 : 0)) {
    page.print(
        R"(<path class="rule" d="M{0} {2:.1f}H{1}"/><text class="end" x="{3}" y="{4:.1f}">{5:g}</text>)",
        x.from, x.to, y(tick), x.from - 6, y(tick) + 4, logarithmic ? std::pow(10, tick) : tick);
  }
  page.print(R"(<text x="{}" y="{}">{}</text>)", (x.from + x.to) / 2, y.from + 36, caption);
}

void Chart::put_tick(Markup& page, double value, const std::string& text) const {
  page.print(R"(<text x="{:.1f}" y="{}">{}</text>)", x(value), y.from + 17, text);
}

void Chart::put_whole_ticks(Markup& page) const {
  for (const double tick : x.ticks(1)) put_tick(page, tick, counted(std::llround(tick)));
}

}  // namespace commdet::report

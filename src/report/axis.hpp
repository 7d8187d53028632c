// The axes of the report's charts.
#pragma once

#include <algorithm>
#include <cmath>

#include "report/markup.hpp"

namespace commdet::report {

/// Marks the point of a chart that matters most.
constexpr const char* kAccent = "#e5586b";

/// Maps values onto pixels.
struct Axis {
  double low;
  double high;
  double from;
  double to;

  double operator()(double value) const {
    return high > low ? from + (value - low) / (high - low) * (to - from) : (from + to) / 2;
  }

  /// Round values, at least `least_step` apart.
  [[nodiscard]] std::vector<double> ticks(double least_step = 0) const {
    constexpr double kMostTicks = 6;
    const double rough = std::max((high - low) / kMostTicks, least_step);
    if (!(high > low) || !std::isnormal(rough)) return {low};
    const double power = std::pow(10, std::floor(std::log10(rough)));
    const double step = power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
    std::vector<double> values;
    for (int i = 0; i <= kMostTicks; ++i) {
      if (const double value = (std::ceil(low / step) + i) * step; value <= high)
        values.push_back(value + 0.0);
    }
    return values;
  }
};

/// Round values on a logarithmic axis, as their logarithms: 1, 2, 5, 10... or fewer or finer, to suit its
/// range.
std::vector<double> logarithmic_ticks(const Axis& axis);

inline Axis across_from(double low, double high) { return {low, high, 60, 440}; }
inline Axis up_from(double low, double high) { return {low, high, 206, 12}; }

struct Chart {
  const char* id;
  std::string title;
  Axis x;
  Axis y;
  /// Under the horizontal axis.
  std::string caption;
  /// The vertical axis has whole numbers only.
  bool counts = false;
  /// It has the logarithms of its values.
  bool logarithmic = false;

  /// Draws all but the marks and the horizontal axis's ticks.
  void open(Markup& page) const;
  void put_tick(Markup& page, double value, const std::string& text) const;
  void put_whole_ticks(Markup& page) const;
  static void close(Markup& page) { page.put("</svg></section>\n"); }
};

}  // namespace commdet::report

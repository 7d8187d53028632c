#include "io/table/times.hpp"

#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>

#include "io/text/dates.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

using Instants = std::vector<long double>;

struct Window {
  enum class Unit { none, seconds, months };

  long double width = 0;
  Unit unit = Unit::none;
  /// Where one window starts. 1970 began on a Thursday, and a week begins on a Monday.
  long double origin = 0;
};

Window window_of(std::string_view given) {
  using enum Window::Unit;
  const std::string text = lower_case(trimmed(given));
  const std::size_t letters = text.find_last_not_of("abcdefghijklmnopqrstuvwxyz") + 1;
  const std::string_view word = std::string_view(text).substr(letters);
  const double count = letters == 0 ? 1 : to_number(trimmed(text.substr(0, letters))).value_or(0);
  const auto named = [&](Words words) {
    return is_one_of(word, words) ||
           (word.size() > 3 && word.ends_with('s') && is_one_of(word.substr(0, word.size() - 1), words));
  };
  const Window one = word.empty()                    ? Window{1}
                     : named({"ms", "millisecond"})  ? Window{1e-3L, seconds}
                     : named({"s", "sec", "second"}) ? Window{1, seconds}
                     : named({"min", "minute"})      ? Window{60, seconds}
                     : named({"h", "hr", "hour"})    ? Window{3600, seconds}
                     : named({"d", "day"})           ? Window{kSecondsADay, seconds}
                     : named({"w", "week"})          ? Window{7 * kSecondsADay, seconds, -3 * kSecondsADay}
                     : named({"mo", "month"})        ? Window{1, months}
                     : named({"q", "quarter"})       ? Window{3, months}
                     : named({"y", "year"})          ? Window{12, months}
                                                     : Window();
  const long double width = count * one.width;
  if (!(width > 0 && std::isfinite(count)) || (one.unit == months && width != std::floor(width))) {
    throw InvalidInput(
        "--window needs a positive number, or a length such as 30s, 15min, 2h, 1d, 1w, 3mo or 1y, not " +
        excerpt(given));
  }
  return {width, one.unit, one.origin};
}

std::optional<long double> to_instant(std::string_view text) {
  if (const auto whole = to_integer(text)) return *whole;
  const std::optional<double> number = to_number(text);
  return number && std::isfinite(*number) ? std::optional<long double>(*number) : std::nullopt;
}

/// As far as they can be read.
template <class Read>
Instants read_all(std::span<const std::string_view> times, const Read& read) {
  Instants instants;
  for (const std::string_view time : times) {
    const std::optional<long double> instant = read(time);
    if (!instant) break;
    instants.push_back(*instant);
  }
  return instants;
}

/// The whole column must tell whether the day or the month comes first.
Instants read_dates(std::span<const std::string_view> times, std::size_t numbers) {
  Instants day_first = read_all(times, [](std::string_view time) { return to_seconds(time, true); });
  Instants month_first = read_all(times, [](std::string_view time) { return to_seconds(time, false); });
  if (const std::size_t bad = std::max({day_first.size(), month_first.size(), numbers});
      bad != times.size()) {
    const bool mixed =
        to_instant(times[bad]) || to_seconds(times[bad], true) || to_seconds(times[bad], false);
    throw TimeError(bad,
                    "the time " + excerpt(times[bad]) +
                        (mixed ? " is not of the same kind as those before it"
                               : " is neither a number nor a date such as 2024-01-31 or 2024-01-31 14:05"));
  }
  if (day_first.size() != month_first.size())
    return day_first.size() > month_first.size() ? day_first : month_first;
  if (const std::size_t doubt = std::ranges::mismatch(day_first, month_first).in1 - day_first.begin();
      doubt != times.size()) {
    throw TimeError(doubt, "in dates such as " + excerpt(times[doubt]) +
                               ", either the day or the month may come first; write them as 2024-01-31");
  }
  return day_first;
}

/// Whether whole numbers are dates such as 20240131; or years, which matters only to a window of months.
bool numbers_are_dates(std::span<const std::string_view> times, const Window& window) {
  return std::ranges::all_of(times, [&](std::string_view time) {
    const bool fits = time.size() == 8 || (time.size() == 4 && window.unit == Window::Unit::months);
    return fits && is_integer(time) && time >= "1500" && time < "2200" && to_seconds(time, false);
  });
}

/// Unix times come in four units, and from 1973 to 5138 their size tells which.
std::string to_unix_seconds(Instants& instants) {
  const long double largest = std::max(std::ranges::max(instants), -std::ranges::min(instants));
  const int thousands = largest < 1e11 ? 0 : largest < 1e14 ? 1 : largest < 1e17 ? 2 : 3;
  const long double per_second = std::pow(1000.0L, thousands);
  for (long double& instant : instants) instant /= per_second;
  return concat("the times were taken as ", std::array{"", "milli", "micro", "nano"}[thousands], "seconds");
}

std::chrono::year_month_day date_at(long double seconds) {
  return std::chrono::sys_days(std::chrono::days(std::llround(std::floor(seconds / kSecondsADay))));
}

long double start_of_window(long double instant, const Window& window) {
  if (window.unit == Window::Unit::months) {
    const std::chrono::year_month_day date = date_at(instant);
    const int month =
        12 * static_cast<int>(date.year()) + static_cast<int>(static_cast<unsigned>(date.month())) - 1;
    const auto first = static_cast<int>(std::floor(month / window.width) * window.width);
    const std::chrono::sys_days day = std::chrono::year(first / 12) / (first % 12 + 1) / 1;
    return static_cast<long double>(day.time_since_epoch().count()) * kSecondsADay;
  }
  const long double count = (instant - window.origin) / window.width;
  // As doubles, 0.3 is less than three times 0.1.
  const bool exact = instant == std::floor(instant) && window.width == std::floor(window.width);
  return window.origin + window.width * std::floor(count + (exact ? 0 : 0x1p-51 * std::abs(count)));
}

std::string number_as_text(long double instant) {
  char text[48];
  if (instant == std::floor(instant) && std::abs(instant) < 0x1p63)
    return std::to_string(std::llround(instant));
  std::snprintf(text, sizeof text, "%.15g", static_cast<double>(instant));
  return text;
}

std::string date_as_text(long double instant, bool with_day, bool with_clock) {
  const std::chrono::year_month_day date = date_at(instant);
  const long long milliseconds =
      std::llround(1000 * (instant - kSecondsADay * std::floor(instant / kSecondsADay)));
  const auto padded = [](long long number, std::size_t digits) {
    const std::string text = std::to_string(number);
    return std::string(digits - std::min(digits, text.size()), '0') + text;
  };
  std::string day =
      concat(padded(static_cast<int>(date.year()), 4), "-", padded(static_cast<unsigned>(date.month()), 2),
             "-", padded(static_cast<unsigned>(date.day()), 2));
  if (!with_clock) return day;
  return concat(with_day ? day + " " : "", padded(milliseconds / 3600000, 2), ":",
                padded(milliseconds / 60000 % 60, 2), ":", padded(milliseconds / 1000 % 60, 2),
                milliseconds % 1000 != 0 ? "." + padded(milliseconds % 1000, 3) : "");
}

/// On Apple's processors a long double has only 53 bits, which would merge times in nanoseconds.
void require_exact(std::span<const std::string_view> times, const Instants& instants) {
  for (std::size_t i = 0; i < instants.size(); ++i) {
    if (const auto whole = to_integer(times[i]); whole && *whole != std::llround(instants[i]))
      throw TimeError(
          i, "the time " + excerpt(times[i]) + " has more digits than this system keeps; give --window");
  }
}

bool are_whole_days(const Instants& instants) {
  return std::ranges::all_of(instants, [](long double at) { return std::fmod(at, kSecondsADay) == 0; });
}

}  // namespace

TimeSlices slice_times(std::span<const std::string_view> times, std::string_view window_text) {
  Window window = window_text.empty() ? Window() : window_of(window_text);
  TimeSlices slices;
  if (times.empty()) return slices;
  Instants instants = read_all(times, to_instant);
  if (window.width == 0) require_exact(times, instants);
  bool dates = instants.size() != times.size();
  if (dates) {
    instants = read_dates(times, instants.size());
  } else if (window.width != 0 && numbers_are_dates(times, window)) {
    slices.notes.push_back("times such as " + excerpt(times[0]) + " were taken as dates");
    instants = read_dates(times, 0);
    dates = true;
  } else if (window.unit != Window::Unit::none) {
    slices.notes.push_back(to_unix_seconds(instants));
    // Small numbers count from the start of a study, and not from 1970.
    dates = window.unit == Window::Unit::months || std::ranges::min(instants) > 1e8;
    if (!dates) window.origin = 0;
  }
  if (dates && window.width != 0 && window.unit == Window::Unit::none) {
    const bool days = are_whole_days(instants) && window.width < kSecondsADay;
    slices.notes.push_back(concat("--window has no unit, and was taken as ", days ? "days" : "seconds"));
    window.width *= days ? kSecondsADay : 1;
  }

  if (window.width != 0) {
    for (long double& instant : instants) instant = start_of_window(instant, window);
  }
  Instants starts = instants;
  std::ranges::stable_sort(starts);
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  for (const long double instant : instants)
    slices.slice_of.push_back(
        static_cast<Vertex>(std::ranges::lower_bound(starts, instant) - starts.begin()));
  const bool with_clock = !are_whole_days(starts);
  const bool with_day = starts.front() < 0 || starts.back() >= kSecondsADay;
  for (const long double start : starts)
    slices.names.push_back(dates ? date_as_text(start, with_day, with_clock) : number_as_text(start));
  return slices;
}

}  // namespace commdet::read

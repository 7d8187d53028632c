#include "io/text/dates.hpp"

#include <chrono>
#include <vector>

#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

namespace chrono = std::chrono;

constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                          "friday", "saturday", "sunday"};

/// The place from 1 of the name that a word of three letters or more abbreviates; else 0.
int place_among(std::span<const std::string_view> names, std::string_view word) {
  const auto at = std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(word); });
  return word.size() < 3 || at == names.end() ? 0 : static_cast<int>(at - names.begin()) + 1;
}

template <class Test>
std::string_view take_while(std::string_view& text, const Test& test) {
  const std::string_view run(text.begin(), std::ranges::find_if_not(text, test));
  text.remove_prefix(run.size());
  return run;
}

/// Takes a prefix, and any spaces before it.
bool take_prefix(std::string_view& text, std::string_view prefix) {
  const std::string_view rest = text.substr(std::min(text.find_first_not_of(' '), text.size()));
  if (rest.starts_with(prefix)) text = rest.substr(prefix.size());
  return rest.starts_with(prefix);
}

/// -1 unless it has one to eight digits.
int value_of(std::string_view digits) {
  return digits.size() <= 8 ? static_cast<int>(to_integer(digits).value_or(-1)) : -1;
}

/// Takes an offset from UTC such as +01:00, -0500 or Z, if one comes next. Returns its seconds.
std::optional<int> take_zone(std::string_view& text) {
  static_cast<void>(take_prefix(text, "z") || take_prefix(text, "utc") || take_prefix(text, "gmt"));
  const int sign = take_prefix(text, "+") ? 1 : take_prefix(text, "-") ? -1 : 0;
  if (sign == 0) return 0;
  const std::string_view digits = take_while(text, is_digit);
  const int hours = value_of(digits.substr(0, 2));
  const int minutes = digits.size() == 4       ? value_of(digits.substr(2))
                      : take_prefix(text, ":") ? value_of(take_while(text, is_digit))
                                               : 0;
  if (digits.size() == 3 || digits.size() > 4 || hours < 0 || hours > 14 || minutes < 0 || minutes > 59)
    return std::nullopt;
  return sign * 60 * (60 * hours + minutes);
}

/// Takes such as 14:05, 2:05:30.5 pm or 14:05+01:00 from the start of the text. Returns its seconds.
std::optional<long double> take_clock(std::string_view& text) {
  int hours = value_of(take_while(text, is_digit));
  text.remove_prefix(1);
  const int minutes = value_of(take_while(text, is_digit));
  const double seconds =
      take_prefix(text, ":")
          ? to_number(take_while(text, [](char c) { return is_digit(c) || c == '.' || c == ','; }))
                .value_or(-1)
          : 0;
  const bool afternoon = take_prefix(text, "pm") || take_prefix(text, "p.m.");
  if (afternoon || take_prefix(text, "am") || take_prefix(text, "a.m.")) {
    if (hours < 1 || hours > 12) return std::nullopt;
    hours = hours % 12 + (afternoon ? 12 : 0);
  }
  const std::optional<int> zone = take_zone(text);
  if (!zone || hours < 0 || hours > 24 || minutes < 0 || minutes > 59 || seconds < 0 || seconds >= 61)
    return std::nullopt;
  return static_cast<long double>(seconds) + (60 * (60 * hours + minutes) - *zone);
}

struct DateParts {
  std::vector<std::string_view> numbers;
  /// From its name, or 0.
  int month = 0;
  /// 'q' before a quarter or 'w' before a week, or 0.
  char period = 0;
};

std::optional<DateParts> parts_of(std::string_view text) {
  DateParts parts;
  while (true) {
    take_while(text, [](char c) { return std::string_view(" -/.,").find(c) != std::string_view::npos; });
    if (text.empty()) return parts;
    if (is_digit(text[0])) {
      parts.numbers.push_back(take_while(text, is_digit));
      continue;
    }
    const std::string_view word = take_while(text, [](char c) { return c >= 'a' && c <= 'z'; });
    if (place_among(kMonths, word) != 0 && parts.month == 0) {
      parts.month = place_among(kMonths, word);
    } else if (is_one_of(word, {"q", "w"})) {
      parts.period = word[0];
    } else if (place_among(kWeekdays, word) == 0 &&
               !is_one_of(word, {"t", "at", "of", "st", "nd", "rd", "th"})) {
      return std::nullopt;
    }
  }
}

/// A year of two digits lies from 1969 to 2068, as in POSIX.
std::optional<chrono::sys_days> day_of(std::string_view year, int month, int day) {
  if ((year.size() != 2 && year.size() != 4) || month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;
  const int number = value_of(year);
  const chrono::year_month_day date =
      chrono::year(year.size() == 4 ? number : number + (number < 69 ? 2000 : 1900)) / month / day;
  return date.ok() ? std::optional<chrono::sys_days>(date) : std::nullopt;
}

/// Such as 2024-Q1, or ISO 8601's 2024-W05, whose first week has the fourth of January.
std::optional<chrono::sys_days> start_of_period(const DateParts& parts) {
  if (parts.numbers.size() != 2 || parts.month != 0) return std::nullopt;
  const bool year_first = parts.numbers[0].size() == 4;
  const std::string_view year = parts.numbers[year_first ? 0 : 1];
  const int number = value_of(parts.numbers[year_first ? 1 : 0]);
  if (parts.period == 'q') return day_of(year, 3 * number - 2, 1);
  const auto fourth = day_of(year, 1, 4);
  if (!fourth || number < 1 || number > 53) return std::nullopt;
  return *fourth - (chrono::weekday(*fourth) - chrono::Monday) + chrono::weeks(number - 1);
}

std::optional<chrono::sys_days> to_day(std::string_view text, bool day_first) {
  const std::optional<DateParts> parts = parts_of(text);
  if (!parts || parts->numbers.empty() || parts->numbers.size() > 3) return std::nullopt;
  if (parts->period != 0) return start_of_period(*parts);
  const std::vector<std::string_view>& numbers = parts->numbers;
  const auto number = [&](std::size_t i) { return i < numbers.size() ? value_of(numbers[i]) : 1; };
  const bool year_first = numbers[0].size() == 4;
  if (parts->month != 0) {
    if (numbers.size() == 3) return std::nullopt;
    if (year_first) return day_of(numbers[0], parts->month, number(1));
    return numbers.size() == 2 ? day_of(numbers[1], parts->month, number(0)) : std::nullopt;
  }
  if (year_first) return day_of(numbers[0], number(1), number(2));
  if (numbers.size() == 1) {
    if (numbers[0].size() != 8) return std::nullopt;
    return day_of(numbers[0].substr(0, 4), number(0) / 100 % 100, number(0) % 100);
  }
  // In such as 24-01-05 or 01/24, any number could be the year.
  if (numbers.back().size() != 4 && (numbers.size() == 2 || text.find('-') != std::string_view::npos))
    return std::nullopt;
  if (numbers.size() == 2) return day_of(numbers[1], number(0), 1);
  const bool swapped = day_first || text.find('.') != std::string_view::npos;
  return day_of(numbers[2], number(swapped ? 1 : 0), number(swapped ? 0 : 1));
}

}  // namespace

std::optional<long double> to_seconds(std::string_view text, bool day_first) {
  std::string date = lower_case(trimmed(text));
  std::optional<long double> clock = 0;
  if (std::size_t start = date.find(':'); start != std::string::npos) {
    while (start != 0 && is_digit(date[start - 1])) --start;
    std::string_view rest = std::string_view(date).substr(start);
    clock = take_clock(rest);
    date = concat(date.substr(0, start), " ", rest);
    if (trimmed(date).empty()) return clock;
  }
  const std::optional<chrono::sys_days> day = to_day(date, day_first);
  if (!day || !clock) return std::nullopt;
  return static_cast<long double>(day->time_since_epoch().count()) * kSecondsADay + *clock;
}

}  // namespace commdet::read

#include "io/text/numbers.hpp"

#include <cmath>

#include "io/text/from_chars.hpp"

namespace commdet::read {
namespace {

template <class T>
std::optional<T> parse_whole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  T value{};
  const auto [end, error] = parse_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

}  // namespace

bool may_mark_thousands(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return text.size() >= 5 && text.size() <= 7 && text[text.size() - 4] == mark && text.front() != '0' &&
         std::ranges::count_if(text, is_digit) + 1 == std::ssize(text);
}

std::optional<double> to_number(std::string_view text) {
  if (const auto number = parse_whole<double>(text)) return number;
  const std::size_t comma = text.find(',');
  if (comma == std::string_view::npos || comma == 0) return std::nullopt;
  std::string pointed(text);
  pointed[comma] = '.';
  return parse_whole<double>(pointed);
}

std::optional<std::int64_t> to_integer(std::string_view text) { return parse_whole<std::int64_t>(text); }

bool is_integer(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

std::optional<std::string> plain_spelling(std::string_view text) {
  constexpr std::int64_t kLargestExponent = 20;
  // Without its sign, an exponent is more likely part of a code, such as 2310009E13.
  const std::size_t power = std::min({text.find("e+"), text.find("E+"), text.size()});
  const auto exponent = power == text.size() ? 0 : to_integer(text.substr(power + 2));
  const std::size_t point = std::min(text.find_first_of(".,"), power);
  const std::string_view whole = text.substr(0, point);
  std::string fraction(point == power ? "" : text.substr(point + 1, power - point - 1));
  if (point == text.size() || !exponent || *exponent < 0 || *exponent > kLargestExponent ||
      !is_integer(whole) || (whole.size() > 1 && whole[0] == '0') ||
      !std::ranges::all_of(fraction, is_digit) ||
      (power == text.size() && (fraction.empty() || may_mark_thousands(text, ','))) ||
      fraction.find_first_not_of('0', *exponent) != std::string::npos)
    return std::nullopt;
  fraction.resize(*exponent, '0');
  return concat(whole, fraction);
}

std::int64_t count_of(const Input& input, std::string_view word, std::string_view what) {
  const auto count = to_integer(word);
  if (count && *count >= 0) return *count;
  if (!word.empty() && std::ranges::all_of(word, is_digit))
    throw input.error("the number of ", what, ", ", excerpt(word), ", is over the limit");
  throw input.error("expected the number of ", what, " but found ", excerpt(word));
}

Vertex index_of(const Input& input, std::string_view word, Vertex vertices) {
  const auto index = to_integer(word);
  if (index && *index >= 1 && *index <= vertices) return static_cast<Vertex>(*index - 1);
  throw input.error("expected a vertex from 1 to ", vertices, " but found ", excerpt(word));
}

double WeightReader::operator()(std::string_view text, std::int64_t line) {
  if (text.empty()) throw input_.error_at(line, "the weight is empty", remedy_);
  // NumPy's numbers print as np.float64(0.5), and NetworkX writes them so.
  if (text.ends_with(')') && lower_case(text.substr(0, 3)) == "np.") {
    text.remove_suffix(1);
    text.remove_prefix(text.find('(') + 1);
  }
  const auto weight = to_number(text);
  if (!weight || (*weight < 0 && negatives_ != Negatives::accepted) || !std::isfinite(*weight)) {
    const bool may_be_meant = weight && std::isfinite(*weight) && negatives_ == Negatives::need_the_option;
    throw input_.error_at(line, "the weight ", excerpt(text),
                          !weight                             ? " is not a number that can be read"
                          : negatives_ == Negatives::accepted ? " is infinite or NaN"
                                                              : " is negative, infinite or NaN",
                          remedy_, may_be_meant ? ", and --negative accepts negative ones" : "");
  }
  if (std::ranges::count(text, ',') != 0) {
    if (comma_.line == 0) comma_ = {std::string(text), line};
    comma_is_decimal_ = comma_is_decimal_ || !may_mark_thousands(text, ',');
  } else if (point_.line == 0 && may_mark_thousands(text, '.')) {
    point_ = {std::string(text), line};
  }
  return *weight;
}

void WeightReader::finish() const {
  if (comma_.line != 0 && !comma_is_decimal_) {
    throw input_.error_at(comma_.line, "the comma in the weight ", excerpt(comma_.text),
                          " may be decimal or mark thousands; pass --decimal-comma, or remove the marks");
  }
  if (comma_is_decimal_ && point_.line != 0) {
    throw input_.error_at(
        point_.line, "the point in the weight ", excerpt(point_.text),
        " may mark thousands, since commas are decimal here; use one decimal mark and no other");
  }
}

}  // namespace commdet::read

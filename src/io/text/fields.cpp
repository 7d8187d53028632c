#include "io/text/fields.hpp"

#include <map>
#include <utility>

#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

/// If the typical row ends in empty cells, they count as far as a row with as many cells fills them.
std::size_t full_width(std::span<const Row> rows, std::string_view typical, Shape shape) {
  const char separator = shape.separator == kBlanks ? '\t' : shape.separator;
  Fields fields;
  if (!fields.split(typical, separator) || fields.size() != shape.columns) return shape.columns;
  const std::size_t cells = fields.cells();
  for (const Row& row : rows) {
    if (shape.columns < cells && fields.split(row.text, separator) && fields.cells() == cells)
      shape.columns = std::max(shape.columns, fields.size());
  }
  return shape.columns;
}

/// Whether tabs set apart two whole numbers and then cells of which one is text with a space, such as a time.
bool has_phrases_between_tabs(std::string_view line) {
  Fields fields;
  if (!fields.split(line, '\t') || !to_integer(fields[0]) || !to_integer(fields[1])) return false;
  for (std::size_t i = 2; i < fields.size(); ++i) {
    std::string_view cell = fields[i];
    if (!to_number(take_word(cell)) && !cell.empty()) return true;
  }
  return false;
}

bool has_escaped_quote(std::string_view line) { return line.find("\\\"") != std::string_view::npos; }

bool follow_quotes(std::string_view line, bool open, bool backslashes) {
  bool may_open = !open;
  char before = 0;
  for (const char c : line) {
    const bool escaped = std::exchange(before, c) == '\\' && backslashes && open;
    if (c == '"' && !escaped && (open || may_open)) {
      may_open = open;  // "" closes and opens again
      open = !open;
    } else if (c != ' ') {
      may_open = c == ',' || c == ';' || c == '\t' || c == '|';
    }
  }
  return open;
}

}  // namespace

bool ends_in_quotes(std::string_view line, bool open) {
  if (line.find('"') == std::string_view::npos) return open;
  // A row that goes on from the line before is not R's.
  return follow_quotes(line, open, false) &&
         (open || !has_escaped_quote(line) || follow_quotes(line, open, true));
}

bool Fields::split(std::string_view line, char separator) {
  return (has_escaped_quote(line) && split(line, separator, '\\')) || split(line, separator, '"');
}

bool Fields::split(std::string_view line, char separator, char escape) {
  const bool brackets = separator == kBlanksOutsideBrackets;
  if (brackets) separator = kBlanks;
  bool ends_in_separator = false;
  fields_.clear();
  unquoted_.clear();
  unquoted_.reserve(line.size());  // so that views of it stay valid
  const auto pads = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  const auto separates = [&](char c) { return c == separator || (separator == kBlanks && c == '\t'); };
  const auto skip_padding = [&] { line.remove_prefix(std::ranges::find_if_not(line, pads) - line.begin()); };
  for (skip_padding(); !line.empty(); skip_padding()) {
    if (line.front() == '"') {
      const auto field = unquote(line, escape);
      if (separator != kBlanks) skip_padding();
      if (!field || (!line.empty() && !separates(line.front()))) return false;
      fields_.push_back(*field);
    } else {
      int depth = 0;
      const auto ends = [&](char c) {
        if (brackets) depth += c == '(' ? 1 : c == ')' ? -1 : 0;
        return depth <= 0 && separates(c);
      };
      const std::string_view field = line.substr(0, std::ranges::find_if(line, ends) - line.begin());
      // The backslash was the last character of a field, as in a path.
      if (escape != '"' && field.find('"') != std::string_view::npos) return false;
      line.remove_prefix(field.size());
      fields_.push_back(trimmed(field));
    }
    ends_in_separator = !line.empty() && separator != kBlanks;
    if (!line.empty()) line.remove_prefix(1);
  }
  cells_ = fields_.size() + (ends_in_separator ? 1 : 0);
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return true;
}

std::optional<std::string_view> Fields::unquote(std::string_view& rest, char escape) {
  const std::size_t start = unquoted_.size();
  while (true) {
    const std::size_t quote = rest.find('"', 1);
    if (quote == std::string_view::npos) return std::nullopt;
    const bool backslashed = escape != '"' && rest[quote - 1] == escape;
    unquoted_ += rest.substr(1, quote - (backslashed ? 2 : 1));
    rest.remove_prefix(quote + (backslashed ? 0 : 1));
    if (!backslashed && (escape != '"' || !rest.starts_with('"')))
      return std::string_view(unquoted_).substr(start);
    unquoted_ += '"';
  }
}

bool Fields::is_quoted(std::size_t index) const {
  const char* start = (*this)[index].data();
  return std::less_equal()(unquoted_.data(), start) &&
         std::less()(start, unquoted_.data() + unquoted_.size());
}

std::optional<std::size_t> Fields::find(Words names) const {
  for (const std::string_view name : names) {
    for (std::size_t column = 0; column < size(); ++column) {
      if (lower_case(trimmed(fields_[column])) == name) return column;
    }
  }
  return std::nullopt;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') || line.starts_with('%');
}

char guess_separator(std::string_view line) {
  Fields fields;
  const bool blanks = fields.split(line, kBlanks) && fields.size() >= 2;
  // Numbers may be set apart by tabs and spaces at once, and a third may have a decimal comma.
  if (blanks && to_integer(fields[0]) && to_integer(fields[1]))
    return has_phrases_between_tabs(line) ? '\t' : kBlanks;
  const auto plain = [&](std::size_t i) { return fields[i].find_first_of(",;") == std::string_view::npos; };
  const bool decimal_comma = fields.size() == 3 && plain(0) && plain(1) && to_number(fields[2]);
  const bool bars = !blanks || fields[1] == "|";
  for (const char separator : {'\t', ';', ',', '|'}) {
    if ((separator == ',' && decimal_comma) || (separator == '|' && !bars)) break;
    if (fields.split(line, separator) && fields.size() >= 2) return separator;
  }
  return kBlanks;
}

bool holds_a_row(std::string_view& line) {
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  return trimmed(line).find_first_not_of(" \t,;\"") != std::string_view::npos;
}

bool next_row(Input& input, Row& row) {
  constexpr std::size_t kLongestRow = std::size_t{1} << 20;
  std::optional<std::string_view> line;
  do {
    line = input.next_line();
    if (!line) return false;
  } while (!holds_a_row(*line));
  row.text = *line;
  row.line = input.line();
  for (bool open = ends_in_quotes(*line, false) && !is_comment(*line); open;
       open = ends_in_quotes(*line, true)) {
    line = input.next_line();
    if (!line || row.text.size() > kLongestRow)
      throw input.error_at(row.line, "a quote is not closed in ", excerpt(row.text));
    (row.text += '\n') += *line;
  }
  return true;
}

Shape usual_shape(std::span<const Row> rows, std::optional<char> separator) {
  constexpr std::size_t kVoters = 64;
  std::map<std::pair<char, std::size_t>, int> votes;
  Shape shape{separator.value_or(kBlanks)};
  int most = 0;
  std::string_view typical;
  Fields fields;
  for (const Row& row : rows.first(std::min(rows.size(), kVoters))) {
    const char guess = separator ? *separator : guess_separator(row.text);
    if (!fields.split(row.text, guess) || fields.size() < 2) continue;
    if (const int count = ++votes[{guess, fields.size()}]; count > most) {
      most = count;
      shape = {guess, fields.size()};
      typical = row.text;
    }
  }
  shape.columns = full_width(rows, typical, shape);
  return shape;
}

bool split_row(Fields& fields, std::string_view text, Shape shape) {
  if (!fields.split(text, shape.separator)) return false;
  const bool tabs = shape.separator == kBlanks && fields.size() != shape.columns &&
                    std::cmp_equal(std::ranges::count(text, '\t') + 1, shape.columns);
  return !tabs || fields.split(text, '\t');
}

Table table_of(std::span<const Row> rows, Shape shape, std::vector<std::string> headings) {
  // A wide header may stand above many short rows.
  constexpr std::size_t kMostCells = std::size_t{1} << 18;
  Table table{std::move(headings), {}};
  Fields fields;
  for (const Row& row : rows.first(std::min(rows.size(), kMostCells / shape.columns + kMostTitleRows + 2))) {
    table.rows.push_back(split_row(fields, row.text, shape) ? fields.texts() : std::vector<std::string>());
    table.rows.back().resize(shape.columns);
  }
  return table;
}

}  // namespace commdet::read

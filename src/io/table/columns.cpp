#include "io/table/columns.hpp"

#include <cmath>

#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

/// Seconds, or thousandths of them and so on, from 1980 to 2100; or a date such as 20240131.
bool look_like_times(std::span<const double> values) {
  const auto all_within = [&](double low, double high) {
    return std::ranges::all_of(values, [&](double value) { return value >= low && value <= high; });
  };
  for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
    if (all_within(3.15e8 * unit, 4.11e9 * unit)) return true;
  }
  return all_within(18000101, 21001231) && std::ranges::all_of(values, [](double value) {
           const auto date = static_cast<int>(value);
           return date == value && date % 100 >= 1 && date % 100 <= 31 && date / 100 % 100 <= 12;
         });
}

/// Whether the text starts as 2024-01-31, 1/31/2024 and 12:30:00 do.
bool is_date(std::string_view text) {
  std::string form;
  for (const char c : text.substr(0, text.find_first_of(" T"))) {
    if (!is_digit(c) || !form.ends_with('0')) form += is_digit(c) ? '0' : c;
  }
  const bool dotted = form == "0.0.0" && text.find('.') == 2 && text.find('.', 3) == 5 && text.size() >= 10;
  return dotted || (text.size() >= 6 && is_one_of(form, {"0-0-0", "0/0/0", "0:0:0"}));
}

void describe(Column& column) {
  std::size_t wholes = 0;
  std::size_t marks = 0;
  for (std::string& cell : column.cells) {
    if (cell.empty()) continue;
    if (is_missing_mark(cell)) {
      ++marks;
    } else if (const auto number = to_number(cell)) {
      column.numbers.push_back(*number);
      if (auto whole = plain_spelling(cell)) cell = std::move(*whole);
      // A stray 'inf' is no fraction.
      wholes += is_integer(cell) || !std::isfinite(*number) ? 1 : 0;
    }
    column.values.push_back(cell);
  }
  column.filled = column.values.size();
  std::ranges::sort(column.values);
  column.values.erase(std::unique(column.values.begin(), column.values.end()), column.values.end());
  if (column.filled == marks) return;
  // A stray word does not make a column of numbers one of names.
  if (5 * column.numbers.size() < 4 * (column.filled - marks)) {
    column.kind = Column::Kind::text;
    column.times = std::ranges::all_of(column.values, is_date);
    return;
  }
  column.kind = wholes == column.numbers.size() ? Column::Kind::whole : Column::Kind::real;
  column.rising = column.values.size() > 1 && std::ranges::is_sorted(column.numbers);
  column.times = look_like_times(column.numbers);
}

}  // namespace

std::string Column::name() const {
  return heading.text().empty() ? concat("column ", number) : excerpt(heading.text());
}

std::vector<Column> describe_columns(const Table& table) {
  std::size_t width = table.headings.size();
  if (width == 0) {
    for (const auto& row : table.rows) width = std::max(width, row.size());
  }
  std::vector<Column> columns(width);
  for (std::size_t position = 0; position < width; ++position) {
    Column& column = columns[position];
    column.position = position;
    column.number = position + 1;
    if (!table.headings.empty()) column.heading = Heading(table.headings[position]);
    for (const auto& row : table.rows) column.cells.push_back(position < row.size() ? row[position] : "");
    describe(column);
  }
  return columns;
}

Overlap overlap_of(const Column& a, const Column& b) {
  Overlap overlap;
  for (auto mine = a.values.begin(), theirs = b.values.begin();
       mine != a.values.end() && theirs != b.values.end();) {
    const int order = mine->compare(*theirs);
    overlap.shared += order == 0 ? 1 : 0;
    mine += order <= 0 ? 1 : 0;
    theirs += order >= 0 ? 1 : 0;
  }
  overlap.either = a.values.size() + b.values.size() - overlap.shared;
  for (std::size_t row = 0; row < a.cells.size(); ++row)
    overlap.equal_rows += !a.cells[row].empty() && a.cells[row] == b.cells[row] ? 1 : 0;
  return overlap;
}

}  // namespace commdet::read

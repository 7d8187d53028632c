// Splits the rows of a text table.
#pragma once

#include <span>

#include "io/table/columns.hpp"
#include "io/text/input.hpp"

namespace commdet::read {

/// As a separator: any run of spaces and tabs.
constexpr char kBlanks = ' ';
/// The same, but not within round brackets, since NetworkX writes vertices such as (0, 1).
constexpr char kBlanksOutsideBrackets = '\1';

constexpr std::size_t kMostTitleRows = 8;

class Fields {
 public:
  /// Fields are trimmed, and may stand in double quotes, within which "" or R's \" is one quote. Empty
  /// fields at the end do not count. Returns false if a quote is not closed, or text follows it.
  bool split(std::string_view line, char separator);

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  /// Empty past the last.
  std::string_view operator[](std::size_t index) const {
    return index < size() ? fields_[index] : std::string_view();
  }
  /// The number of fields with the empty ones at the end.
  [[nodiscard]] std::size_t cells() const { return cells_; }
  [[nodiscard]] bool is_quoted(std::size_t index) const;
  [[nodiscard]] std::vector<std::string> texts() const { return {fields_.begin(), fields_.end()}; }
  [[nodiscard]] std::vector<Heading> headings() const { return {fields_.begin(), fields_.end()}; }
  /// The first column that has the first of these lower-case names that any has.
  [[nodiscard]] std::optional<std::size_t> find(Words names) const;

 private:
  /// `escape` is what stands before a quote within quotes.
  bool split(std::string_view line, char separator, char escape);
  std::optional<std::string_view> unquote(std::string_view& rest, char escape);

  std::vector<std::string_view> fields_;
  std::size_t cells_ = 0;
  std::string unquoted_;
};

/// Whether the line starts with # or %.
bool is_comment(std::string_view line);
char guess_separator(std::string_view line);
/// Follows a line's quotes without knowing its separator. Returns whether a field is open at its end.
bool ends_in_quotes(std::string_view line, bool open);
/// Cuts off any byte-order mark, as files that were joined end to end have. Returns whether a cell is left.
bool holds_a_row(std::string_view& line);

struct Row {
  std::string text;
  std::int64_t line = 0;
};

/// Reads the next row that is not blank, and returns whether there was one. A row goes on to the next line
/// while a quoted field is open.
bool next_row(Input& input, Row& row);

struct Shape {
  char separator = kBlanks;
  std::size_t columns = 2;
};

/// The separator and the number of columns that most of the first rows have.
Shape usual_shape(std::span<const Row> rows, std::optional<char> separator);

/// Splits a row of a table. Where blanks separate, a row that comes out short or long may have empty cells or
/// spaces between tabs.
bool split_row(Fields& fields, std::string_view text, Shape shape);

/// Whether so many rows of so many bytes are enough of a sample.
inline bool is_enough(std::size_t rows, std::size_t bytes) {
  constexpr std::size_t kFewestRows = 16;
  constexpr std::size_t kMostBytes = std::size_t{1} << 18;
  return rows >= kSampleRows || (rows >= kFewestRows && bytes >= kMostBytes);
}

/// The rows' cells, in as many columns as the shape has. Without headings, the table has none.
Table table_of(std::span<const Row> rows, Shape shape, std::vector<std::string> headings = {});

}  // namespace commdet::read

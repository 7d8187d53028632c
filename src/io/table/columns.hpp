// Describes each column of a table once, so that columns are chosen by what they hold: edge_columns.hpp
// chooses those of an edge list, and vertex_table.hpp those of a labels file.
#pragma once

#include "io/table/headings.hpp"

namespace commdet::read {

/// How many of a table's first rows are enough to describe it.
constexpr std::size_t kSampleRows = 1024;

struct Table {
  /// One for each column, or none.
  std::vector<std::string> headings;
  /// Cells as a file would hold them. A missing one is empty, and a row may end early.
  std::vector<std::vector<std::string>> rows;
};

struct Column {
  /// What all of the filled cells are, or nearly all. 7.0 is whole.
  enum class Kind { empty, whole, real, text };

  /// From 0.
  std::size_t position = 0;
  /// From 1, as the user counts it, even once other columns are set aside.
  std::size_t number = 1;
  Heading heading;
  Kind kind = Kind::empty;
  /// One for each row, with whole numbers in their plain spelling.
  std::vector<std::string> cells;
  /// The distinct filled cells, sorted.
  std::vector<std::string> values;
  std::size_t filled = 0;
  /// The cells that are numbers.
  std::vector<double> numbers;
  /// Numbers that never fall, and are not all the same.
  bool rising = false;
  /// Dates as text, or numbers in the range of timestamps.
  bool times = false;

  [[nodiscard]] bool is_numeric() const { return kind == Kind::whole || kind == Kind::real; }
  /// These three need a few rows to be true.
  [[nodiscard]] bool is_constant() const { return filled >= kFewestToJudge && values.size() == 1; }
  [[nodiscard]] bool is_unique() const { return filled >= kFewestToJudge && values.size() == filled; }
  [[nodiscard]] bool is_index() const { return kind == Kind::whole && rising && is_unique(); }
  /// For a message: the heading in quotes, or such as "column 2".
  [[nodiscard]] std::string name() const;

  static constexpr std::size_t kFewestToJudge = 4;
};

std::vector<Column> describe_columns(const Table& table);

/// How far two columns draw on the same values.
struct Overlap {
  /// Distinct values in both, and in either.
  std::size_t shared = 0;
  std::size_t either = 0;
  /// Rows in which the two are equal.
  std::size_t equal_rows = 0;

  /// The Jaccard index.
  [[nodiscard]] double share() const {
    return either == 0 ? 0 : static_cast<double>(shared) / static_cast<double>(either);
  }
};

Overlap overlap_of(const Column& a, const Column& b);

/// How R, pandas and databases write a missing value.
inline constexpr std::string_view kMissingMarks[] = {"NA",   "NaN",  "nan",  "N/A",  "#N/A",
                                                     "<NA>", "NULL", "null", "None", "\\N"};

inline bool is_missing_mark(std::string_view cell) {
  return std::ranges::find(kMissingMarks, cell) != std::end(kMissingMarks);
}

}  // namespace commdet::read

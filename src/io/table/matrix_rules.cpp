#include "io/table/matrix_rules.hpp"

#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <set>

#include "commdet/errors.hpp"
#include "graph/builder.hpp"
#include "io/names.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

using Cells = std::vector<std::string>;

/// An edge list may have this many columns, so a matrix that is no wider must look like one.
constexpr std::size_t kWidestInDoubt = 4;

bool is_entry(std::string_view cell) { return to_number(as_number(cell)) || is_blanked(cell); }

double entry_value(std::string_view cell) {
  const double value = to_number(as_number(cell)).value_or(0);
  return std::isfinite(value) ? value : 0;
}

/// Whether the square has a diagonal of zeros, only zeros and ones, or the symmetry of similarities.
bool looks_like_adjacency(std::span<const Cells> rows, std::size_t offset) {
  const auto at = [&](std::size_t row, std::size_t column) {
    return entry_value(rows[row][offset + column]);
  };
  bool hollow = true;
  bool binary = true;
  bool similarities = true;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    hollow = hollow && at(row, row) == 0;
    for (std::size_t column = 0; column < rows.size(); ++column) {
      binary = binary && (at(row, column) == 0 || at(row, column) == 1);
      similarities = similarities && are_close(at(row, column), at(column, row)) &&
                     (at(row, column) <= 1 || rows.size() > 3);
    }
  }
  return rows.size() > 2 && (hollow || binary || similarities);
}

/// Whether the row is the header that pandas writes by default: an empty cell, and then 0, 1, 2...
bool is_from_pandas(const Cells& row) {
  return row[0].empty() && row[1] == "0" && are_numbered(std::vector<Heading>(row.begin(), row.end()));
}

std::vector<std::size_t> positions(std::size_t first, std::size_t end) {
  std::vector<std::size_t> all(end - first);
  std::iota(all.begin(), all.end(), first);
  return all;
}

/// One way in which a grid could be a matrix: with or without a header, and with or without row names.
class MatrixCandidate {
 public:
  MatrixCandidate(const Grid& grid, const Options& options, std::size_t first, bool row_names)
      : grid_(grid),
        options_(options),
        first_(first),
        offset_(row_names ? 1 : 0),
        body_(std::span(grid.cells).subspan(first)),
        size_(grid.columns - offset_),
        rows_(grid.rows - first) {}

  /// Takes the row above as the header, if it can be. It may have a cell above the row names, or not.
  bool take_header() {
    const Cells& row = grid_.cells[first_ - 1];
    const std::size_t width = grid_.widths[first_ - 1];
    if (width > grid_.columns) return false;
    names_.assign(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(width));
    const bool numbered = are_numbered(std::vector<Heading>(names_.begin(), names_.end()));
    const bool is_short = width < grid_.columns;
    if (offset_ == 1 && !is_short) names_.erase(names_.begin());
    // After a word, numbers are headings only if the rows have numbers for names too.
    const bool numbers =
        std::ranges::all_of(names_, is_entry) && (is_short || is_entry(row[0]) || !is_entry(body_[0][0]));
    const bool one_row_too_many =
        offset_ == 0 && !options_.bipartite && size_ > kWidestInDoubt && grid_.complete && rows_ == size_;
    const bool set_apart = row[0].empty() || is_short || numbered || one_row_too_many;
    // pandas numbers the rows and the columns of any table from 0.
    const bool by_default = names_.size() <= kWidestInDoubt && !names_.empty() && names_[0] == "0";
    labelled_ = offset_ == 1 && !is_short && !to_number(row[0]) && !by_default;
    return names_.size() == size_ && std::ranges::all_of(names_, is_fit_name) &&
           std::set(names_.begin(), names_.end()).size() == size_ && (!numbers || set_apart);
  }

  bool fits() {
    if (!count_cells()) return false;
    const bool worded = offset_ == 1 && !is_entry(body_[0][0]);
    // Without a header, numbers at the start of the rows are entries.
    if (offset_ == 1 && names_.empty() && !worded) return false;
    const bool square = grid_.complete ? rows_ == size_ : rows_ <= size_;
    // Where the names settle it, the reader points out a cell that is no number.
    if (square && is_named_alike() && (worded || labelled_ || size_ > kWidestInDoubt))
      return strays_ < body_.size();
    if (strays_ != 0) return false;
    // A table of counts has rows only for the sources, and columns only for the targets.
    if ((worded || labelled_) && named_alike_ > 1 && 2 * named_alike_ > body_.size()) return true;
    const bool heads_edges = has_usual_ends(std::vector<Heading>(names_.begin(), names_.end()));
    if (options_.format == Format::matrix || (!heads_edges && has_two_modes(worded)))
      return offset_ == 0 || worded || is_named_alike() || leaves_room_for_row_names();
    if (!square || heads_edges) return false;
    if (size_ <= kWidestInDoubt) return grid_.complete && looks_like_adjacency(body_, offset_);
    const bool unseen_rows = !grid_.complete || body_.size() < rows_;
    return zeros_ != 0 || unseen_rows || !names_.empty() || looks_like_adjacency(body_, offset_);
  }

  /// Whether each row's name is a column's too.
  [[nodiscard]] bool is_named_alike() const { return named_alike_ == body_.size(); }

  [[nodiscard]] MatrixLayout layout() const {
    return {first_, offset_ == 1 ? std::optional<std::size_t>(0) : std::nullopt,
            positions(offset_, grid_.columns), names_};
  }

 private:
  /// Returns false if two rows have one name.
  bool count_cells() {
    const std::set<std::string_view> columns(names_.begin(), names_.end());
    std::set<std::string_view> rows;
    for (const Cells& row : body_) {
      if (offset_ == 1 && !rows.insert(row[0]).second) return false;
      named_alike_ += offset_ == 1 && columns.contains(row[0]) ? 1 : 0;
    }
    for (const Cells& row : body_) {
      for (std::size_t column = offset_; column < row.size(); ++column) {
        const double value = entry_value(row[column]);
        strays_ += is_entry(row[column]) ? 0 : 1;
        zeros_ += value == 0 && column != 0 ? 1 : 0;
        binary_ = binary_ && (value == 0 || value == 1);
      }
    }
    return true;
  }

  /// Whether it is sparse, as a table of people by events is. Unless the user has asked for two sides, or if
  /// it is narrow, its rows and its columns must have names.
  [[nodiscard]] bool has_two_modes(bool worded) const {
    const bool sparse = 4 * zeros_ > body_.size() * size_;
    if (options_.bipartite && size_ > kWidestInDoubt && sparse) return true;
    const bool named = worded && !names_.empty() && body_.size() > 2;
    return named && zeros_ != 0 && ((binary_ && size_ >= 2) || (sparse && size_ >= 3));
  }

  /// Else a number above the row names would be a heading like the others.
  [[nodiscard]] bool leaves_room_for_row_names() const {
    return grid_.cells[first_ - 1].front().empty() || grid_.cells[first_ - 1].back().empty();
  }

  const Grid& grid_;
  const Options& options_;
  std::size_t first_;
  /// 1 if the first column names the rows.
  std::size_t offset_;
  std::span<const Cells> body_;
  /// The number of columns with entries, and of rows.
  std::size_t size_;
  std::size_t rows_;
  Cells names_;
  /// The header has a corner that is no number, so numbers beside and below it are names.
  bool labelled_ = false;
  std::size_t named_alike_ = 0;
  std::size_t zeros_ = 0;
  /// Cells that are no entries.
  std::size_t strays_ = 0;
  bool binary_ = true;
};

std::optional<MatrixCandidate> first_that_fits(const Grid& grid, const Options& options) {
  const auto is_body = [](const Cells& row) {
    return std::all_of(row.begin() + 1, row.end(), is_entry) &&
           !std::all_of(row.begin() + 1, row.end(), std::mem_fn(&std::string::empty));
  };
  const auto upper = std::span(grid.cells).first(std::min(grid.cells.size(), kMostTitleRows + 2));
  const auto top = static_cast<std::size_t>(std::ranges::find_if(upper, is_body) - upper.begin());
  if (top == upper.size()) return std::nullopt;
  // The header is the last row of words, or else the first of numbers, or there is none. Rows that have only
  // a name may come first, as in a lower triangle.
  std::vector<std::pair<std::size_t, bool>> starts;
  for (std::size_t first = top; first != 0; --first) starts.emplace_back(first, true);
  starts.insert(starts.end(), {{top + 1, true}, {top, false}});
  for (const auto& [first, headed] : starts) {
    if (options.header.value_or(headed) != headed || first >= grid.cells.size()) continue;
    for (const bool row_names : {true, false}) {
      MatrixCandidate candidate(grid, options, first, row_names);
      if ((headed ? candidate.take_header() : !is_from_pandas(grid.cells[first])) && candidate.fits())
        return candidate;
    }
  }
  return std::nullopt;
}

/// A matrix beside columns of text, such as each vertex's region. Only the names of its rows can tell of it.
std::optional<MatrixLayout> find_among_text(const Grid& grid, const Options& options) {
  constexpr std::size_t kMostTextColumns = 8;
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> texts;
  for (std::size_t column = 0; column < grid.columns; ++column) {
    const auto words =
        std::ranges::count_if(grid.cells, [&](const Cells& row) { return !is_entry(row[column]); });
    (column == 0 || 2 * words > std::ssize(grid.cells) + 1 ? texts : numbers).push_back(column);
  }
  if (texts.size() < 2 || texts.size() > kMostTextColumns || numbers.size() < 2) return std::nullopt;
  Grid whole = grid;
  // R leaves the column of row names without a heading.
  if (whole.widths[0] + 1 == whole.columns) whole.cells[0].emplace(whole.cells[0].begin());
  for (const std::size_t row_names : texts) {
    Grid part{
        {}, std::vector(grid.cells.size(), 1 + numbers.size()), 1 + numbers.size(), grid.rows, grid.complete};
    for (const Cells& row : whole.cells) {
      Cells& kept = part.cells.emplace_back(1, row[row_names]);
      for (const std::size_t column : numbers) kept.push_back(row[column]);
    }
    const auto found = first_that_fits(part, options);
    if (!found || !found->is_named_alike()) continue;
    MatrixLayout layout = found->layout();
    layout.row_names = row_names;
    layout.entries = numbers;
    std::string others;
    for (const std::size_t column : texts) {
      if (column != row_names)
        others += (others.empty() ? "" : ", ") + excerpt(whole.cells[layout.first - 1][column]);
    }
    layout.notes.push_back("this was read as an adjacency matrix, without the text in " + others);
    return layout;
  }
  return std::nullopt;
}

bool are_counted(std::span<const std::string> names) {
  return are_numbered(std::vector<Heading>(names.begin(), names.end()));
}

/// Names that differ only in place are other spellings, such as R's "Ann.Lee" above "Ann Lee". So are rows
/// that are counted from 1 below columns that are counted from 0.
bool shares_names_out_of_place(std::span<const std::string> rows, std::span<const std::string> columns) {
  if (rows.size() == columns.size() && are_counted(rows) && are_counted(columns) && rows[0] != "0")
    return false;
  const std::set<std::string_view> known(columns.begin(), columns.end());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (known.contains(rows[row]) && (rows.size() != columns.size() || rows[row] != columns[row]))
      return true;
  }
  return false;
}

}  // namespace

std::string_view as_number(std::string_view cell) {
  if (is_one_of(cell, {"", "FALSE", "False", "false"})) return "0";
  return is_one_of(cell, {"TRUE", "True", "true"}) ? "1" : cell;
}

std::optional<MatrixLayout> find_matrix(const Grid& grid, const Options& options) {
  if (grid.cells.empty() || grid.columns < 2) return std::nullopt;
  const auto found = first_that_fits(grid, options);
  if (!found)
    return grid.rows <= grid.columns + kMostTitleRows ? find_among_text(grid, options) : std::nullopt;
  MatrixLayout layout = found->layout();
  if (options.format != Format::matrix &&
      (layout.names.empty() || !layout.row_names || layout.entries.size() <= kWidestInDoubt)) {
    layout.notes.emplace_back(
        "this looks like an adjacency matrix, and was read as such; --source-column and --target-column read "
        "an "
        "edge list");
  }
  return layout;
}

MatrixVertices match_rows_and_columns(std::span<const std::string> row_names,
                                      std::span<const std::string> column_names, Vertex rows, Vertex columns,
                                      bool bipartite) {
  std::map<std::string_view, Vertex> vertex_of;
  for (const std::string& name : row_names) vertex_of.emplace(name, static_cast<Vertex>(vertex_of.size()));
  const bool distinct = vertex_of.size() == row_names.size();
  const auto shared =
      std::ranges::count_if(column_names, [&](const auto& name) { return vertex_of.contains(name); });
  const bool same_names = distinct && !row_names.empty() && shared == rows && rows == columns;
  MatrixVertices found{rows, std::vector<Vertex>(columns), positions(0, row_names.size())};

  if (bipartite && !same_names) {
    const bool named = distinct && shared == 0 && !row_names.empty() && !column_names.empty();
    std::iota(found.of_column.begin(), found.of_column.end(), rows);
    return {rows + columns, found.of_column, positions(0, named ? rows + columns : 0), true};
  }
  if (!distinct) throw InvalidInput("two rows of the matrix have the same name");
  if (!row_names.empty() && is_one_of(lower_case(row_names.back()), {"total", "all", "sum", "grand total"})) {
    found.notes.push_back(excerpt(row_names.back()) +
                          " was taken as a vertex; if it holds the totals, remove its row and column");
  }
  if (same_names || shares_names_out_of_place(row_names, column_names)) {
    for (Vertex column = 0; column < columns; ++column) {
      const auto row = vertex_of.find(column_names[column]);
      found.of_column[column] = row != vertex_of.end() ? row->second : found.count++;
      if (row == vertex_of.end()) found.named_by.push_back(row_names.size() + column);
    }
    if (!same_names) {
      found.notes.emplace_back(
          "the matrix's rows and columns were matched by name, and some names have only one of the two; "
          "--bipartite keeps them apart");
    }
    return found;
  }
  if (rows != columns) {
    throw InvalidInput(
        concat("an adjacency matrix is square, and this one is ", rows, " by ", columns,
               "; --bipartite takes rows and columns as different vertices, and --source-column "
               "and --target-column read an edge list"));
  }
  std::iota(found.of_column.begin(), found.of_column.end(), 0);
  // R and pandas number the rows that have no names.
  if (row_names.empty() || (are_counted(row_names) && !column_names.empty() && !are_counted(column_names))) {
    found.named_by = positions(row_names.size(), row_names.size() + column_names.size());
  } else if (!column_names.empty()) {
    const auto [row, column] = std::ranges::mismatch(row_names, column_names);
    found.notes.push_back(
        concat("the row ", excerpt(*row), " and the column ", excerpt(*column),
               " were taken as one vertex, and so on in order; --bipartite keeps rows and columns apart"));
  }
  return found;
}

void even_out(std::span<Edge> edges, std::span<double> weights, Vertex vertices) {
  if (weights.empty()) return;
  std::vector<std::int64_t> offsets(vertices + std::size_t{1});
  for (const Edge& edge : edges) ++offsets[edge.source + 1];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  // Columns that were matched by name may be out of order.
  std::vector<std::pair<Vertex, double>> row;
  for (Vertex v = 0; v < vertices; ++v) {
    if (std::ranges::is_sorted(edges.subspan(offsets[v], offsets[v + 1] - offsets[v]), {}, &Edge::target))
      continue;
    row.clear();
    for (std::int64_t at = offsets[v]; at < offsets[v + 1]; ++at)
      row.emplace_back(edges[at].target, weights[at]);
    std::ranges::sort(row);
    for (std::int64_t at = offsets[v]; at < offsets[v + 1]; ++at)
      std::tie(edges[at].target, weights[at]) = row[at - offsets[v]];
  }
  even_out(
      offsets, [&](std::int64_t at) { return edges[at].target; }, weights);
}

bool is_self_similarity(std::span<const double> diagonal) {
  const auto like_the_first = [&](double entry) { return entry != 0 && are_close(entry, diagonal[0]); };
  return std::ranges::any_of(diagonal, [](double entry) { return std::isinf(entry); }) ||
         (!diagonal.empty() && std::ranges::all_of(diagonal, like_the_first));
}

bool are_nominations(const EdgeList& entries) {
  return !entries.weights.empty() && std::ranges::count(entries.weights, 1) == std::ssize(entries.weights) &&
         !graph::lists_both_ways(entries);
}

Graph undirected_graph_of(Vertex vertices, std::span<const Edge> places, std::span<const double> entries,
                          std::vector<std::string>& notes) {
  EdgeList list{.vertices = vertices, .edges = places, .weights = entries, .negative = true};
  if (are_nominations(list)) {
    list.weights = {};
    notes.push_back(concat(kNoteOnNominations, "; --directed keeps its arcs"));
  } else if (!graph::lists_both_ways(list)) {
    notes.emplace_back(
        "the matrix is not symmetric, so the two entries of each pair were added; --directed keeps its arcs");
  }
  return Graph(list);
}

}  // namespace commdet::read

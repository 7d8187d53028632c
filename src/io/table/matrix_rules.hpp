// The rules for adjacency matrices that files and data frames share: whether a table is one, which vertices
// its rows and columns are, and how its entries become edges.
#pragma once

#include <cmath>
#include <numeric>

#include "commdet/graph.hpp"
#include "io/options.hpp"
#include "io/table/columns.hpp"

namespace commdet::read {

/// The first rows of a table, with any title and header.
struct Grid {
  /// All have `columns` cells.
  std::vector<std::vector<std::string>> cells;
  /// For each of them, how many cells it had up to its last filled one.
  std::vector<std::size_t> widths;
  std::size_t columns = 0;
  /// There are this many rows, or if not `complete`, more.
  std::size_t rows = 0;
  bool complete = false;
};

struct MatrixLayout {
  /// The first row of numbers.
  std::size_t first = 0;
  /// The column that names the rows.
  std::optional<std::size_t> row_names{};
  /// The columns that hold entries, and their names or none.
  std::vector<std::size_t> entries{};
  std::vector<std::string> names{};
  /// What was guessed, or left out.
  std::vector<std::string> notes{};
};

/// Goes by Options::format, header and bipartite.
std::optional<MatrixLayout> find_matrix(const Grid& grid, const Options& options);

/// Row i is vertex i.
struct MatrixVertices {
  Vertex count = 0;
  std::vector<Vertex> of_column{};
  /// For each vertex, its name's index among the rows' names and then the columns'. Empty if names cannot
  /// serve.
  std::vector<std::size_t> named_by{};
  /// The rows are one side of a bipartite graph, and the columns the other.
  bool two_sides = false;
  std::vector<std::string> notes{};
};

/// Either list of names may be empty. Throws InvalidInput.
MatrixVertices match_rows_and_columns(std::span<const std::string> row_names,
                                      std::span<const std::string> column_names, Vertex rows, Vertex columns,
                                      bool bipartite);

/// An empty cell is 0, and the truth values of R and pandas are 0 and 1.
std::string_view as_number(std::string_view cell);
/// Such as NA.
inline bool is_blanked(std::string_view cell) { return is_missing_mark(cell) || cell == "-"; }

/// Whether the two differ by no more than the rounding of single precision explains.
inline bool are_close(double a, double b) {
  return std::abs(a - b) <= 1e-5 * std::max(std::abs(a), std::abs(b));
}

/// If the entries are symmetric up to rounding, gives each the mean with its mirror image, and returns true.
/// They lie in compressed rows, by rising column_of(entry).
template <class ColumnOf, class Real>
bool even_out(std::span<const std::int64_t> offsets, const ColumnOf& column_of, std::span<Real> entries) {
  // Going down the rows meets the mirror images within each later row from left to right.
  const auto for_pairs = [&](const auto& f) {
    std::vector<std::int64_t> next(offsets.begin(), offsets.end() - 1);
    for (Vertex row = 0; row < std::ssize(next); ++row) {
      for (std::int64_t at = next[row]; at < offsets[row + 1]; ++at) {
        const Vertex column = column_of(at);
        if (column == row) continue;
        const std::int64_t mirror = next[column]++;
        if (column < row || mirror == offsets[column + 1] || column_of(mirror) != row ||
            !f(entries[at], entries[mirror]))
          return false;
      }
    }
    return true;
  };
  return for_pairs(are_close) && for_pairs([](Real& a, Real& b) {
           a = b = std::midpoint(a, b);
           return true;
         });
}
/// The same for entries that come row by row, which it may reorder.
void even_out(std::span<Edge> edges, std::span<double> weights, Vertex vertices);

/// Whether a diagonal says only that each vertex is like itself, as that of correlations or of their Fisher's
/// z does. Among signed weights, it then stands for no loops.
bool is_self_similarity(std::span<const double> diagonal);
inline constexpr const char* kNoteOnSelfSimilarity =
    "the diagonal was taken as each vertex's likeness to itself, and so as no loop";

/// Whether the entries are all 1 and not symmetric, as in a table of who named whom. In an undirected graph,
/// a mutual pair is then one edge like any other.
bool are_nominations(const EdgeList& entries);
inline constexpr const char* kNoteOnNominations =
    "the matrix holds only 0 and 1 and is not symmetric, so a pair is one edge if either of its entries is 1";

/// The undirected graph of a matrix in memory that is not symmetric. Adds a note on how it was read.
Graph undirected_graph_of(Vertex vertices, std::span<const Edge> places, std::span<const double> entries,
                          std::vector<std::string>& notes);

}  // namespace commdet::read

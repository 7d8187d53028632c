// The rules for adjacency matrices that files and data frames share: whether a table is one, which vertices
// its rows and columns are, and how its entries become edges.
#pragma once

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

/// If the entries are symmetric up to rounding, gives each the mean with its mirror image.
void even_out(std::span<const Edge> edges, std::span<double> weights);
/// Whether the entries are all 1 and not symmetric, as in a table of who named whom. In an undirected graph,
/// a mutual pair is then one edge like any other.
bool are_nominations(const EdgeList& entries);
inline constexpr const char* kNoteOnNominations =
    "the matrix holds only 0 and 1 and is not symmetric, so a pair is one edge if either of its entries is 1";

}  // namespace commdet::read

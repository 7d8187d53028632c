// Chooses the source, the target and the weight among a table's columns, for files and for data frames.
#pragma once

#include "io/table/columns.hpp"

namespace commdet::read {

/// What the caller has said. Columns count from 0.
struct ColumnChoices {
  std::optional<std::size_t> source{};
  std::optional<std::size_t> target{};
  std::optional<std::size_t> weight{};
  std::optional<std::size_t> time{};
  bool unweighted = false;
  /// Weights may be negative.
  bool negative = false;
  /// Messages name Python's keywords instead of the tool's flags.
  bool keywords = false;
  /// The first column is known to hold the names of the rows.
  bool row_names = false;
};

struct EdgeColumns {
  std::size_t source = 0;
  std::size_t target = 1;
  std::optional<std::size_t> weight{};
  /// In Cytoscape's edge table, source and target are one column, whose cells ends_in_name() takes apart.
  /// This is then the column of the interactions, if there is one.
  std::optional<std::size_t> interaction{};
  /// What was guessed, and any other reading that is about as likely.
  std::vector<std::string> notes{};
};

/// Throws InvalidInput if the choices contradict each other, or no reading is likely enough.
EdgeColumns choose_edge_columns(const Table& table, const ColumnChoices& choices);

}  // namespace commdet::read

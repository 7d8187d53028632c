// Reads a table that gives vertices a community or a number each.
#pragma once

#include <functional>
#include <span>

#include "io/names.hpp"

namespace commdet::read {

enum class VertexValues {
  /// A community for each vertex, for some of them, or any number of communities for each.
  labels,
  some_labels,
  memberships,
  numbers
};

/// Is given a name, which the graph may lack, and its value.
using TakeValue = std::function<void(std::string_view name, std::string_view value, std::int64_t line)>;

/// What a caller wants of a file about vertices.
struct ValueQuery {
  const Names& names;
  VertexValues kind;
  TakeValue take;
  /// The column or attribute that holds the values, if the user has named it.
  std::string attribute{};
  /// The values of a file of levels are those of its last. After each, this is given the row's finer levels,
  /// if any.
  std::function<void(std::span<const std::string_view> levels, std::int64_t line)> take_finer{};
  /// The names are the ids of the file's own nodes.
  bool by_id = false;
};

/// The column or key of a file of levels.
inline std::string heading_of_level(std::size_t level) { return "level" + std::to_string(level); }

/// The vertices' column is the one that holds the graph's names. A file may instead list one community a
/// line; these are numbered from 0.
void read_vertex_table(Input& input, const ValueQuery& query);

}  // namespace commdet::read

// Reads a table that gives vertices a community or a number each.
#pragma once

#include <functional>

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

/// The vertices' column is the one that holds the graph's names. A file may instead list one community a
/// line; these are numbered from 0.
void read_vertex_table(Input& input, const Names& names, VertexValues wanted, const TakeValue& take);

}  // namespace commdet::read

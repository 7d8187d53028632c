// How a file was read, for the summary and the report.
#pragma once

#include <string>

namespace commdet::read {

struct Reading {
  /// A word of --format.
  std::string format;
  /// A heading, or such as "column 2". Empty if the format has no columns.
  std::string source;
  std::string target;
  /// The same, or an attribute's name. Empty if there is none, or it was not used.
  std::string weight;
  /// Whether weights and direction were used.
  bool weighted = false;
  bool directed = false;
  /// The file says that it is directed.
  bool declares_arcs = false;
  /// The column that made the slices, or empty.
  std::string time{};
};

/// Such as "source 'from', target 'to', weight 'n'; undirected".
std::string describe(const Reading& reading);

}  // namespace commdet::read

// How a file is to be read; docs/formats.md has the rules.
#pragma once

#include <cstddef>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace commdet::read {

/// NCOL is an edge list in which a row may lack its weight.
enum class Format {
  detect,
  edge_list,
  ncol,
  matrix,
  sif,
  matrix_market,
  metis,
  gml,
  graphml,
  gexf,
  json,
  pajek
};

enum class Naming { usual, id, label };
inline const std::vector<std::pair<std::string, Naming>> kNamings{{"id", Naming::id},
                                                                  {"label", Naming::label}};

struct Options {
  Format format = Format::detect;
  bool directed = false;
  bool unweighted = false;
  /// The rows and the columns of a matrix are different vertices.
  bool bipartite = false;
  /// Weights may be negative.
  bool negative = false;
  /// A name that iconv knows. Empty: detect it.
  std::string encoding{};
  /// A comma in a weight is the decimal mark, even before three digits.
  bool decimal_comma = false;
  Naming naming = Naming::usual;

  /// A header's name or a number from 1. In GML, GraphML, GEXF and JSON, `weight_column` is an attribute's
  /// name.
  std::string source_column{};
  std::string target_column{};
  std::string weight_column{};
  /// With this, an edge list is read as slices: one for each time, or for each window of this width.
  std::string time_column{};
  std::string window{};
  /// A space stands for any run of spaces and tabs.
  std::optional<char> separator{};
  std::optional<bool> header{};
  bool comments = true;

  int threads = 0;
  /// Bounds the vertices that a file may claim; 0 is no limit.
  std::size_t memory_limit = 0;
  std::stop_token stop{};

  [[nodiscard]] bool chooses_columns() const {
    return !source_column.empty() || !target_column.empty() || !weight_column.empty() || !time_column.empty();
  }
};

}  // namespace commdet::read

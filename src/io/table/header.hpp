// Finds the header of an edge list, below any title rows. No row that could be an edge is passed over.
#pragma once

#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace commdet::read {

struct Header {
  /// Of the rows below it.
  Shape shape;
  /// The rows that come before the edges: titles, and the header itself.
  std::size_t rows = 0;
  /// The header's row, or empty if there is none.
  std::string text{};
  /// One for each column, or none.
  std::vector<std::string> headings{};
};

/// `rows` are the first that are no comments, and `shape` is their usual one. Makes a note of a guess.
Header find_header(Input& input, const Options& options, std::span<const Row> rows, Shape shape);

/// The headings in a comment, where SNAP, NumPy and STRING write them. None if it is an ordinary comment.
std::vector<std::string> headings_in_comment(const Options& options, std::string_view comment, Shape shape);

}  // namespace commdet::read

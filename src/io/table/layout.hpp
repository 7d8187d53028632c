// Works out from its first rows how an edge list is laid out.
#pragma once

#include "io/draft.hpp"
#include "io/table/sample.hpp"

namespace commdet::read {

struct Layout : Shape {
  /// As in EdgeColumns.
  std::size_t source = 0;
  std::size_t target = 1;
  std::optional<std::size_t> weight;
  std::optional<std::size_t> interaction;
  std::optional<std::size_t> time;
  /// The header row, or empty.
  std::string header;
  /// The first row of the sample that follows any title and header.
  std::size_t first = 0;
  /// Nothing sets the first row apart yet, but it may prove a header.
  bool header_in_doubt = false;
  /// A bare NA is no name, since all names are numbers or stand in quotes.
  bool marks_are_missing = false;
  /// Rows end in attributes as NetworkX writes them, such as {'weight': 2}.
  bool dictionaries = false;
  /// The two columns number their vertices apart, as in KONECT's bipartite graphs.
  bool two_modes = false;
  Direction direction = Direction::unstated;
  /// From a KONECT comment.
  std::optional<std::int64_t> claimed_rows;
};

/// Makes a note of whatever it has to guess, and tells the draft which columns it chose.
Layout find_layout(Draft& draft, Sample sample);

/// Cuts the attributes off the end of a row and returns them, or nothing if it has none.
std::optional<std::string_view> take_dictionary(std::string_view& row);

}  // namespace commdet::read

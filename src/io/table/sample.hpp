// The first rows of a text table, from which its layout is worked out.
#pragma once

#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace commdet::read {

struct Sample {
  /// The comments above the first row.
  std::vector<std::string> preamble;
  /// The first rows that are not comments.
  std::vector<Row> rows;
  /// The comments among them and above them, or the first few hundred.
  std::vector<Row> comments;
  /// Any further comments whose mark is followed by a word at once, as in "#tag".
  std::int64_t further_tags = 0;
  std::int64_t first_further_tag = 0;
  /// As the user or the file gives it.
  std::optional<char> separator;
  /// The first row is such as "sep=;", as Excel writes it.
  bool names_its_separator = false;
  /// There are no more rows.
  bool complete = false;
};

Sample take_sample(Input& input, const Options& options);

}  // namespace commdet::read

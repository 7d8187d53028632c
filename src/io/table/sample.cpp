#include "io/table/sample.hpp"

namespace commdet::read {

Sample take_sample(Input& input, const Options& options) {
  constexpr std::size_t kCommentsKept = 256;
  Sample sample;
  std::size_t bytes = 0;
  for (Row row; !is_enough(sample.rows.size(), bytes);) {
    sample.complete = !next_row(input, row);
    if (sample.complete) break;
    if (!options.comments || !is_comment(row.text)) {
      bytes += row.text.size();
      sample.rows.push_back(row);
    } else if (sample.comments.size() < kCommentsKept) {
      if (sample.rows.empty()) sample.preamble.push_back(row.text);
      sample.comments.push_back(row);
      // Later comments may be edges, which only the layout can tell.
      if (sample.comments.size() == kCommentsKept && sample.rows.size() > kMostTitleRows) break;
    } else if (trimmed(row.text).find_first_not_of("#% \t") == 1) {
      if (sample.further_tags++ == 0) sample.first_further_tag = row.line;
    }
  }
  const std::string_view first = sample.rows.empty() ? std::string_view() : sample.rows[0].text;
  sample.names_its_separator = first.starts_with("sep=") && first.size() == 5;
  sample.separator =
      sample.names_its_separator ? options.separator.value_or(first.back()) : options.separator;
  return sample;
}

}  // namespace commdet::read

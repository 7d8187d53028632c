// Cytoscape's simple interaction format: a vertex, a kind of interaction and any number of other vertices.
#include <array>

#include "io/read/fields.hpp"
#include "io/read/formats.hpp"

namespace commdet::read {
namespace {

/// Names may hold spaces if the file has a tab anywhere.
char sif_separator(const Input& input) {
  return input.ahead().find('\t') != std::string_view::npos ? '\t' : kBlanks;
}

/// SIF has no header, but people add one. Its names appear in no other row, and it sounds like a header, or
/// has enough rows below it for that to tell.
bool is_header(std::span<const std::string> row, std::span<const Edge> edges) {
  const auto shares_an_end = [&](Edge edge) {
    return std::ranges::any_of(std::array{edge.source, edge.target},
                               [&](Vertex end) { return end == edges[0].source || end == edges[0].target; });
  };
  const bool sounds_so = Heading(row[1]).suggests_property() || Heading(row[0]).pairs_with(Heading(row[2]));
  return (sounds_so || edges.size() > Column::kFewestToJudge) && !to_number(row[0]) &&
         std::ranges::none_of(edges.subspan(1), shares_an_end);
}

}  // namespace

Names read_sif(Draft& draft) {
  Input& input = draft.input();
  input.allow_long_lines();
  const char separator = sif_separator(input);
  NameCollector names;
  Fields fields;
  std::vector<std::string> first_row;
  std::int64_t first_line = 0;
  bool interaction_recurs = false;
  for (Row row; next_row(input, row);) {
    if (is_comment(row.text)) continue;
    if (!fields.split(row.text, separator) || fields.size() == 2)
      throw input.error_at(row.line, "expected a vertex, an interaction and its targets but found ",
                           excerpt(row.text));
    if (first_line == 0) {
      first_line = row.line;
      first_row = fields.texts();
    } else if (first_row.size() == 3 && fields[1] == first_row[1]) {
      interaction_recurs = true;
    }
    const auto code_of = [&](std::size_t column) {
      require_fit_name(input, row.line, fields[column]);
      return names.code(fields[column]);
    };
    const Vertex source = code_of(0);
    if (fields.size() == 1) names.keep(source);
    for (std::size_t column = 2; column < fields.size(); ++column)
      draft.add({source, code_of(column)}, Direction::unstated);
  }
  if (first_row.size() == 3 && !interaction_recurs && is_header(first_row, draft.edges())) {
    draft.drop_first();
    input.note("line ", first_line, " was taken as the header, and the edges start after it");
  }
  return names.finish(draft.edges(), draft.team());
}

bool looks_like_sif(const Input& input) {
  constexpr int kRows = 64;
  const char separator = sif_separator(input);
  std::string_view text = input.ahead();
  Fields fields;
  int interactions = 0;
  for (int row = 0; row < kRows && !text.empty(); ++row) {
    const std::string_view line = take_line(text);
    if (is_comment(line) || !fields.split(line, separator) || fields.size() < 2) continue;
    // A name and a weight, or a weight between the ends.
    const std::string_view last = fields[fields.size() - 1];
    if (fields.size() == 2 || to_number(fields[1]) ||
        (to_number(last) && !(is_integer(last) && is_integer(fields[0]))))
      return false;
    ++interactions;
  }
  return interactions != 0;
}

}  // namespace commdet::read

// Cytoscape's simple interaction format: a vertex, a kind of interaction and any number of other vertices.
#include "io/formats/formats.hpp"
#include "io/text/fields.hpp"

namespace commdet::read {
namespace {

/// Names may hold spaces if the file has a tab anywhere.
char sif_separator(const Input& input) {
  return input.ahead().find('\t') != std::string_view::npos ? '\t' : kBlanks;
}

/// Whether no other edge has an end of the first.
bool first_is_alone(std::span<const Edge> edges) {
  const auto is_its_end = [&](Vertex end) { return end == edges[0].source || end == edges[0].target; };
  return std::ranges::none_of(edges.subspan(1),
                              [&](Edge edge) { return is_its_end(edge.source) || is_its_end(edge.target); });
}

/// SIF has no header, but people add one. `interaction_recurs` if a later row has the first one's
/// interaction.
void settle_first_row(Draft& draft, std::span<const std::string> row, std::int64_t line,
                      bool interaction_recurs) {
  const bool usual = Heading(row[1]).suggests_property() && Heading(row[0]).pairs_with(Heading(row[2]));
  const bool apart =
      !interaction_recurs && draft.edges().size() > Column::kFewestToJudge && first_is_alone(draft.edges());
  if (usual || (apart && is_plain_word(row[0]) && is_plain_word(row[2]))) {
    draft.drop_first();
    draft.input().note("line ", line, " was taken as the header, and the edges start after it");
  } else if (apart) {
    draft.input().note("line ", line,
                       " is unlike the rest, and was taken as an edge; if it is a header, remove it");
  }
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
  if (first_row.size() == 3) settle_first_row(draft, first_row, first_line, interaction_recurs);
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

#include "io/table/foreign.hpp"

#include <set>

#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

[[noreturn]] void refuse(const Input& input, std::string_view format, std::string_view more = {}) {
  throw InvalidInput(concat(input.name(), ": this looks like ", format,
                            ", which cannot be read; save the graph as an edge list or as GraphML", more));
}

constexpr std::string_view kIfEdges = ", or pass --source-column and --target-column if it is an edge list";

/// "DL N=5 FORMAT=edgelist1", or the same over several lines, and then "DATA:".
bool is_ucinet(std::span<const std::string> lines) {
  std::string_view first = lines[0];
  if (!is_one_of(take_word(first), {"dl", "dl,"})) return false;
  return std::ranges::any_of(lines, [](std::string_view line) {
    return line.find('=') != std::string_view::npos || line.starts_with("data:");
  });
}

/// After any comments that start with "c", a line such as "p edge 34 78".
bool is_dimacs(std::string_view text) {
  while (!text.empty()) {
    std::string_view line = take_line(text);
    const std::string_view mark = take_word(line);
    if (mark.empty() || mark == "c") continue;
    return mark == "p" && is_one_of(take_word(line), {"edge", "col", "sp", "max", "min"}) &&
           is_integer(take_word(line)) && is_integer(take_word(line));
  }
  return false;
}

/// The vertices with their labels, a lone "#", and then edges between them.
bool is_tgf(const Sample& sample) {
  if (sample.comments.size() != 1 || trimmed(sample.comments[0].text) != "#") return false;
  std::set<std::string_view> vertices;
  for (const Row& row : sample.rows) {
    std::string_view words = row.text;
    const std::string_view first = take_word(words);
    const bool fits = row.line < sample.comments[0].line
                          ? vertices.insert(first).second
                          : vertices.contains(first) && vertices.contains(take_word(words));
    if (!fits) return false;
  }
  return vertices.size() > 1 && vertices.size() < sample.rows.size();
}

/// A comment names each vertex, and the rows below it are its neighbours.
bool is_lgl(const Sample& sample) {
  if (sample.preamble.size() != 1 || sample.comments.size() < 2) return false;
  std::vector<std::string_view> heads;
  for (const Row& comment : sample.comments) {
    std::string_view words = comment.text;
    if (take_word(words) != "#") return false;
    heads.push_back(take_word(words));
    if (!trimmed(words).empty()) return false;
  }
  bool met_as_neighbour = false;
  for (const Row& row : sample.rows) {
    std::string_view words = row.text;
    const std::string_view neighbour = take_word(words);
    const std::string_view weight = take_word(words);
    const auto head =
        std::ranges::upper_bound(sample.comments, row.line, {}, &Row::line) - sample.comments.begin();
    if (!trimmed(words).empty() || !(weight.empty() || to_number(weight)) || neighbour == heads[head - 1])
      return false;
    met_as_neighbour = met_as_neighbour || std::ranges::find(heads, neighbour) != heads.end();
  }
  return met_as_neighbour;
}

}  // namespace

bool opens_graph(std::span<const std::string> lines, std::string_view word, char bracket) {
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!lines[i].starts_with(word)) continue;
    std::string_view rest = trimmed(std::string_view(lines[i]).substr(word.size()));
    if (rest.empty() && i + 1 < lines.size()) rest = lines[i + 1];
    if (rest.starts_with(bracket) || (bracket == '{' && rest.ends_with(bracket))) return true;
  }
  return false;
}

void refuse_foreign_formats(const Input& input, std::span<const std::string> lines,
                            std::string_view extension) {
  if (lines.empty()) return;
  const auto starts = [&](Words words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return lines[0].starts_with(word); });
  };
  if (opens_graph(lines, "graph", '{') || opens_graph(lines, "digraph", '{') ||
      opens_graph(lines, "strict", '{'))
    refuse(input, "Graphviz DOT");
  if (starts({"[{", "[[", "[\""}) || lines[0] == "[") refuse(input, "a JSON array");
  if (starts({"nodedef>", "edgedef>"})) refuse(input, "GDF");
  if (is_ucinet(lines)) refuse(input, "UCINET DL");
  if (starts({"*node data", "*tie data"})) refuse(input, "NetDraw VNA");
  if (starts({"(tlp"})) refuse(input, "Tulip TLP");
  if (starts({">>graph6<<", ">>sparse6<<", ">>digraph6<<"})) refuse(input, "graph6");
  if (starts({"leda.graph"})) refuse(input, "LEDA");
  if (is_dimacs(input.ahead())) refuse(input, "DIMACS");
  if (extension == "tgf") refuse(input, "TGF", kIfEdges);
  if (extension == "lgl") refuse(input, "LGL", kIfEdges);
  if (extension == "adjlist") refuse(input, "an adjacency list", kIfEdges);
}

void refuse_commented_formats(const Input& input, const Sample& sample) {
  if (is_lgl(sample)) refuse(input, "LGL", kIfEdges);
  if (is_tgf(sample)) refuse(input, "TGF", kIfEdges);
  if (sample.preamble.size() == 3 && sample.preamble[1].starts_with("# GMT "))
    refuse(input, "an adjacency list", kIfEdges);
}

void refuse_punctuated_lists(const Input& input, std::span<const Row> rows, Shape shape) {
  std::set<std::string, std::less<>> heads;
  std::vector<std::string> listed;
  Fields fields;
  Fields items;
  for (const Row& row : rows) {
    if (!split_row(fields, row.text, shape) || fields.size() == 0) return;
    const bool colon = fields[0].ends_with(':');
    if (!heads.emplace(fields[0].substr(0, fields[0].size() - (colon ? 1 : 0))).second) return;
    for (std::size_t i = 1; i < fields.size() && (colon || fields.size() == 2); ++i) {
      const char separator = fields[i].find(';') == std::string_view::npos ? ',' : ';';
      if (!items.split(fields[i], separator) || (!colon && items.size() < 2)) continue;
      for (std::size_t item = 0; item < items.size(); ++item) listed.emplace_back(items[item]);
    }
  }
  // Names such as "Lee, Ann" or "0,1" have a comma in the first column too.
  if (std::ranges::any_of(
          heads, [](const std::string& head) { return head.find_first_of(",;") != std::string::npos; }))
    return;
  const auto vertices = std::ranges::count_if(listed, [&](const auto& name) { return heads.contains(name); });
  if (vertices > 2 && 2 * vertices > std::ssize(listed)) refuse(input, "an adjacency list", kIfEdges);
}

void refuse_adjacency_lists(const Input& input, std::span<const Row> rows, Shape shape) {
  std::set<std::string, std::less<>> heads;
  std::set<std::string, std::less<>> seconds;
  std::set<std::size_t> widths;
  std::vector<std::string> later;
  std::set<std::pair<std::string, std::string>> listed;
  std::size_t unusual = 0;
  Fields fields;
  for (const Row& row : rows) {
    if (!split_row(fields, row.text, shape) || !heads.emplace(fields[0]).second) return;
    seconds.emplace(fields[1]);
    const std::size_t width = std::max(fields.size(), std::min<std::size_t>(fields.cells(), 2));
    widths.insert(width);
    unusual += width != shape.columns ? 1 : 0;
    for (std::size_t i = 2; i < fields.size(); ++i) later.emplace_back(fields[i]);
    for (std::size_t i = 1; i < fields.size(); ++i) {
      if (fields[i] != fields[0]) listed.emplace(fields[0], fields[i]);
    }
  }
  // Neighbours list each other. Of the cells beside a weight, at most half do, but for chance.
  const auto mutual = std::ranges::count_if(listed, [&](const auto& pair) {
    return listed.contains({pair.second, pair.first});
  });
  const bool reciprocal =
      !later.empty() && 4 * mutual > 3 * std::ssize(listed) && listed.size() == later.size() + rows.size();
  // Each vertex has one row, and what follows its first neighbour is vertices too.
  const auto vertices = std::ranges::count_if(
      later, [&](const auto& name) { return heads.contains(name) || seconds.contains(name); });
  const bool shared = 4 * vertices > 3 * std::ssize(later);
  const bool words =
      std::ranges::none_of(later, [](const auto& name) { return to_number(name).has_value(); });
  const bool ragged =
      unusual > 1 && 10 * unusual > rows.size() && (widths.size() > 2 || (shared && *widths.rbegin() > 3));
  // A column that numbers the rows, or times them, also has each value once, but names no vertex.
  const bool headed_by_vertices =
      std::ranges::any_of(seconds, [&](const auto& name) { return heads.contains(name); });
  const bool lists = ragged || (shared && headed_by_vertices && rows.size() >= Column::kFewestToJudge &&
                                (words || reciprocal || *widths.begin() > 4));
  if (lists) refuse(input, "an adjacency list", kIfEdges);
}

std::vector<std::string> first_lines(std::string_view text) {
  constexpr std::size_t kLines = 8;
  std::vector<std::string> lines;
  while (!text.empty() && lines.size() < kLines) {
    const std::string_view line = trimmed(take_line(text));
    if (!line.empty() && !is_comment(line)) lines.push_back(lower_case(line.substr(0, 256)));
  }
  return lines;
}

}  // namespace commdet::read

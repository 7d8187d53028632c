#include "io/vertex_sets.hpp"

#include "graph/builder.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

/// One column of all rows of a table.
struct Candidate {
  std::vector<Row> cells;
  /// How many distinct vertices of the graph it has; 0 if it mostly repeats them, as a measure would.
  std::int64_t known = 0;
  /// The table has other columns, and all of its first row could be headings.
  bool under_words = false;
  bool alone = true;

  [[nodiscard]] auto order() const {
    const Heading heading(cells.front().text);
    return std::tuple(-known, heading.vertex_rank().value_or(INT32_MAX), heading.is_blank(), !alone);
  }
};

/// The columns that a separator makes, or none if it fails to split a row.
std::vector<Candidate> candidates_for(std::span<const Row> rows, char separator, const Names& names) {
  Fields fields;
  if (!fields.split(rows.front().text, separator)) return {};
  const std::vector<std::string> first = fields.texts();
  const bool words =
      std::ranges::all_of(first, [](const auto& cell) { return cell.empty() || is_plain_word(cell); });
  std::vector<Candidate> columns(first.size(),
                                 {.under_words = words && first.size() > 1, .alone = first.size() == 1});
  for (const Row& row : rows) {
    if (!fields.split(row.text, separator)) return {};
    for (std::size_t i = 0; i < columns.size(); ++i)
      columns[i].cells.push_back({std::string(fields[i]), row.line});
  }
  for (Candidate& column : columns) {
    std::vector<bool> seen(names.size());
    std::int64_t repeats = 0;
    for (const Row& cell : column.cells) {
      const auto vertex = names.find(cell.text);
      if (!vertex) continue;
      ++(seen[*vertex] ? repeats : column.known);
      seen[*vertex] = true;
    }
    if (4 * repeats > column.known && !column.alone) column.known = 0;
  }
  return columns;
}

bool has_heading(const Candidate& column, const Names& names) {
  const std::string& first = column.cells.front().text;
  const Heading heading(first);
  const auto is_number = [](const Row& cell) { return to_number(cell.text).has_value(); };
  const bool above_numbers = column.cells.size() > 1 && !to_number(first) &&
                             std::ranges::all_of(std::span(column.cells).subspan(1), is_number);
  return !names.find(first) &&
         (heading.is_blank() || heading.vertex_rank() ||
          is_one_of(lower_case(first), {"title", "label", "entity", "cell", "barcode", "gene"}) ||
          column.under_words || above_numbers || (heading.suggests_vertex() && is_plain_word(first)));
}

}  // namespace

Names united(const Names& own, std::vector<std::string> more) {
  std::erase_if(more, [&](const std::string& name) { return own.find(name).has_value(); });
  if (more.empty()) return own;
  // Shorter names first, which puts whole numbers in order.
  std::ranges::sort(more, {},
                    [](const std::string& name) { return std::pair(name.size(), std::string_view(name)); });
  more.erase(std::unique(more.begin(), more.end()), more.end());
  std::vector<std::string> texts;
  texts.reserve(own.size() + more.size());
  for (Vertex v = 0; v < own.size(); ++v) texts.push_back(own[v]);
  texts.insert(texts.end(), more.begin(), more.end());
  return Names::listed(std::move(texts)).value();
}

void renumber(NamedGraph& graph, const Names& names, int threads) {
  std::vector<Vertex> numbers(graph.names.size());
  for (Vertex v = 0; v < graph.names.size(); ++v) numbers[v] = names.find(graph.names[v]).value();
  if (graph.names.size() == names.size() && std::ranges::is_sorted(numbers)) return;
  const GraphView view = graph.graph.view();
  const auto offsets = std::get<0>(view.offsets);
  const auto old_weights = std::get<0>(view.weights);
  std::vector<Edge> edges;
  std::vector<double> weights;
  for (Vertex v = 0; v < view.vertices(); ++v) {
    for (std::int64_t arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      if (!view.directed && view.neighbours[arc] < v) continue;
      edges.push_back({numbers[v], numbers[view.neighbours[arc]]});
      if (!old_weights.empty()) weights.push_back(old_weights[arc]);
    }
  }
  graph.graph = Graph({names.size(), edges, weights, view.directed, true}, threads);
}

NamedGraph as_slices(std::vector<NamedGraph> graphs, Names names, std::vector<std::string> slice_names) {
  Slices slices{.names = std::move(slice_names)};
  std::vector<Graph> parts;
  for (NamedGraph& graph : graphs) {
    for (Vertex v = 0; v < graph.names.size(); ++v)
      slices.identity.push_back(names.find(graph.names[v]).value());
    slices.slice_of.resize(slices.identity.size(), static_cast<Vertex>(parts.size()));
    parts.push_back(std::move(graph.graph));
  }
  return {graph::Builder::side_by_side(std::move(parts)),
          std::move(names),
          {},
          graphs.front().reading,
          std::move(slices)};
}

VertexList read_vertex_list(const Source& source, const Names& names, const std::stop_token& stop) {
  Input input(source, {}, stop);
  input.refuse_if_empty();
  std::vector<Row> rows;
  for (Row row; next_row(input, row);) {
    if (input.is_copy() || !is_comment(row.text) || names.find(trimmed(row.text))) rows.push_back(row);
  }
  if (rows.empty()) return {};
  // A line may also be one name with spaces or commas, which a tab leaves whole.
  const char separator = input.is_copy() ? ',' : guess_separator(rows.front().text);
  std::vector<Candidate> columns = candidates_for(rows, separator, names);
  if (!input.is_copy() && separator != '\t')
    std::ranges::move(candidates_for(rows, '\t', names), std::back_inserter(columns));
  if (columns.empty()) throw InvalidInput(input.name() + ": a quote is not closed, or text follows it");
  const bool is_list = columns.front().alone || separator == kBlanks;
  const Candidate* best = &*std::ranges::min_element(columns, {}, &Candidate::order);
  if (best->known == 0 && !Heading(best->cells.front().text).vertex_rank()) {
    if (!is_list)
      throw InvalidInput(input.name() +
                         ": no column has a vertex of the graph; give the right one the heading 'vertex'");
    best = &columns.back();
  }
  // A name of several words may start with another name.
  if (columns.front().alone) best = &columns.back();

  if (!best->alone && !Heading(best->cells.front().text).vertex_rank())
    input.note("the vertices were taken from the column that starts with ",
               excerpt(best->cells.front().text));

  VertexList list;
  for (const Row& cell :
       std::span(best->cells).subspan(input.is_copy() || has_heading(*best, names) ? 1 : 0)) {
    require_fit_name(input, cell.line, cell.text);
    if (!names.find(cell.text)) list.added.push_back(cell.text);
  }
  if (!list.added.empty())
    input.note("this adds vertices without edges, such as ", excerpt(list.added.front()), " (",
               list.added.size(), ")");
  list.notes = input.take_notes();
  return list;
}

void add_vertices(NamedGraph& graph, const Source& source, const Options& options) {
  VertexList list = read_vertex_list(source, graph.names, options.stop);
  Names names = united(graph.names, std::move(list.added));
  renumber(graph, names, options.threads);
  graph.names = std::move(names);
  graph.notes.insert(graph.notes.end(), list.notes.begin(), list.notes.end());
}

}  // namespace commdet::read

// Graphs from edges and matrices in memory, by the library's rules.
#include "calls.hpp"
#include "graph/builder.hpp"
#include "io/table/attributes.hpp"
#include "io/table/matrix_rules.hpp"

namespace commdet::r {
namespace {

std::vector<Edge> edges_in(Arguments given) {
  const std::span<const Vertex> sources = integers_in(given["sources"]);
  const std::span<const Vertex> targets = integers_in(given["targets"]);
  std::vector<Edge> edges(sources.size());
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = {sources[i], targets[i]};
  return edges;
}

}  // namespace

cpp11::sexp graph_of_edges(Arguments given) {
  const std::vector<Edge> edges = edges_in(given);
  const EdgeList list{.vertices = cpp11::as_cpp<int>(given["count"]),
                      .edges = edges,
                      .weights = reals_in(given["weights"]),
                      .directed = cpp11::as_cpp<bool>(given["directed"]),
                      .negative = true};
  const int threads = cpp11::as_cpp<int>(given["threads"]);
  return static_cast<SEXP>(to_r(interruptibly(
      [&](const std::stop_token& stop) { return graph::Builder(list, threads, stop).finish(); })));
}

cpp11::sexp is_symmetric(Arguments given) {
  const GraphView rows = rows_in(given["graph"]);
  const auto offsets = std::get<1>(rows.offsets);
  const auto weights = std::get<0>(rows.weights);
  std::uint64_t sum = 0;
  std::vector<Edge> row;
  for (Vertex v = 0; v < rows.vertices(); ++v) {
    row.resize(offsets[v + 1] - offsets[v]);
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = {v, rows.neighbours[offsets[v] + i]};
    sum += graph::mirror_sum({.edges = row, .weights = weights.subspan(offsets[v], row.size())}, 0,
                             std::ssize(row));
  }
  return cpp11::as_sexp(sum == 0);
}

/// NULL unless the matrix is symmetric up to rounding.
cpp11::sexp evened_weights(Arguments given) {
  const GraphView rows = rows_in(given["graph"]);
  const std::vector<std::int64_t> offsets(std::get<1>(rows.offsets).begin(), std::get<1>(rows.offsets).end());
  const cpp11::sexp weights = to_r(std::get<0>(rows.weights));
  const bool even = read::even_out(
      offsets, [&](std::int64_t at) { return rows.neighbours[at]; },
      std::span(REAL(weights), rows.neighbours.size()));
  return even ? weights : cpp11::sexp();
}

cpp11::sexp undirected_graph(Arguments given) {
  Texts notes;
  cpp11::writable::list graph = to_r(read::undirected_graph_of(
      cpp11::as_cpp<int>(given["count"]), edges_in(given), reals_in(given["weights"]), notes));
  graph.push_back("notes"_nm = to_r(notes));
  return static_cast<SEXP>(graph);
}

cpp11::sexp match_matrix_names(Arguments given) {
  const std::span<const Vertex> size = integers_in(given["size"]);
  const read::MatrixVertices found =
      read::match_rows_and_columns(texts_in(given["rows"]), texts_in(given["columns"]), size[0], size[1],
                                   cpp11::as_cpp<bool>(given["bipartite"]));
  return static_cast<SEXP>(cpp11::writable::list(
      {"count"_nm = found.count, "of_column"_nm = to_r(found.of_column),
       "named_by"_nm = to_r(std::vector<double>(found.named_by.begin(), found.named_by.end())),
       "two_sides"_nm = found.two_sides, "notes"_nm = to_r(found.notes)}));
}

/// NULL unless the diagonal of a signed matrix is to be left out.
cpp11::sexp note_on_diagonal(Arguments given) {
  return read::is_self_similarity(reals_in(given["diagonal"])) ? cpp11::as_sexp(read::kNoteOnSelfSimilarity)
                                                               : R_NilValue;
}

/// NULL, or a note on the attribute that is the `weight`, or without one on the others.
cpp11::sexp note_on_weights(Arguments given) {
  const Texts weight = texts_in(given["weight"]);
  const Texts others = texts_in(given["others"]);
  read::Attributes attributes;
  for (std::size_t i = 0; i < others.size(); ++i)
    attributes.emplace(others[i], integers_in(given["numeric"])[i] != 0);
  const auto note = weight.empty() ? read::note_on_unread(attributes) : read::note_on_distance(weight[0]);
  return note ? cpp11::as_sexp(*note) : R_NilValue;
}

cpp11::sexp touched(Arguments given) {
  return to_r(touched_vertices(rows_in(given["graph"]), rows_in(given["previous"]),
                               integers_in(given["numbers"]), cpp11::as_cpp<int>(given["threads"])));
}

}  // namespace commdet::r

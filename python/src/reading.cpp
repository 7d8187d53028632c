#include "reading.hpp"

#include "graph/builder.hpp"
#include "io/graph_file.hpp"
#include "io/labels.hpp"
#include "io/table/attributes.hpp"
#include "io/table/cytoscape.hpp"
#include "io/table/doubtful_names.hpp"
#include "io/table/edge_columns.hpp"
#include "io/table/matrix_rules.hpp"
#include "io/table/times.hpp"
#include "io/vertex_sets.hpp"
#include "platform/system.hpp"

namespace commdet::python {
namespace {

using Texts = std::vector<std::string>;

nb::tuple build_rows(Vertex vertices, const Given<Vertex>& ends, const Given<double>& weights, bool directed,
                     bool negative, int threads, const std::stop_source& stop) {
  const EdgeList list{vertices,
                      {reinterpret_cast<const Edge*>(ends.data()), ends.size() / 2},
                      span_of(weights),
                      directed,
                      negative};
  // Each vertex takes its place in the offsets, however few the edges.
  constexpr std::size_t kBytesAVertex = 16;
  if (vertices > (1 << 24) && vertices * kBytesAVertex > platform::free_memory())
    throw OutOfMemory(read::concat("there is not enough memory for ", vertices, " vertices"));
  return rows_of(without_gil([&] { return graph::Builder(list, threads, stop.get_token()).finish(); }));
}

/// The identities, the slices and the slices' names.
nb::tuple arrays_of(read::Slices slices) {
  return nb::make_tuple(to_numpy(std::move(slices.identity)), to_numpy(std::move(slices.slice_of)),
                        to_texts(slices.names));
}

nb::tuple read_file(const nb::bytes& path, const nb::dict& settings, const std::stop_source& stop) {
  read::Options options = reading_of(settings);
  options.stop = stop.get_token();
  const std::string name(path.c_str(), path.size());
  read::NamedGraph input = without_gil([&] { return read::read_graph(name, options); });
  const nb::object names =
      input.names.texts().empty() ? to_numpy(input.names.numbers()) : to_texts(input.names.texts());
  return nb::make_tuple(rows_of(std::move(input.graph)), names, to_texts(input.notes),
                        to_text(read::describe(input.reading)), arrays_of(std::move(input.slices)));
}

read::Names names_of(Texts texts) {
  std::optional<read::Names> names = read::Names::listed(std::move(texts));
  if (!names) throw InvalidInput("two vertices have the same name as text, so a file cannot tell them apart");
  return std::move(*names);
}

/// The names that the graph lacks, a label for each vertex and then for each of those, the labels' texts, the
/// finer levels, and notes.
nb::tuple read_labels_file(const nb::bytes& path, Texts vertices, const std::string& attribute,
                           const std::stop_source& stop) {
  const std::string name(path.c_str(), path.size());
  const read::Names names = names_of(std::move(vertices));
  read::PartialLabels found =
      without_gil([&] { return read::read_partial_labels(name, names, stop.get_token(), attribute); });
  Texts unknown;
  for (auto& [vertex, label] : found.unknown) {
    unknown.push_back(std::move(vertex));
    found.labels.push_back(label);
  }
  std::optional<nb::list> finer;
  if (found.finer_levels) {
    finer.emplace();
    for (std::vector<Vertex>& level : *found.finer_levels) finer->append(to_numpy(std::move(level)));
  }
  return nb::make_tuple(to_texts(unknown), to_numpy(std::move(found.labels)), to_texts(found.texts), finer,
                        to_texts(found.notes));
}

nb::tuple read_vertex_list(const nb::bytes& path, Texts vertices, const std::stop_source& stop) {
  const std::string name(path.c_str(), path.size());
  const read::Names names = names_of(std::move(vertices));
  const read::VertexList list =
      without_gil([&] { return read::read_vertex_list(name, names, stop.get_token()); });
  return nb::make_tuple(to_texts(list.added), to_texts(list.notes));
}

/// `time_of` has an index into `times` for each edge. Returns the edges' new ends, the slices, and notes.
nb::tuple separate_by_time(Vertex vertices, const Given<Vertex>& ends, const Given<Vertex>& time_of,
                           const Texts& times, const std::string& window) {
  std::vector<Vertex> new_ends(ends.data(), ends.data() + ends.size());
  read::TimeSlices found =
      read::slice_times(std::vector<std::string_view>(times.begin(), times.end()), window);
  std::vector<Vertex> slice_of_edge(time_of.size());
  std::ranges::transform(span_of(time_of), slice_of_edge.begin(),
                         [&](Vertex time) { return found.slice_of.at(time); });
  read::Slices slices = read::separate_slices({reinterpret_cast<Edge*>(new_ends.data()), time_of.size()},
                                              slice_of_edge, vertices, std::move(found.names));
  return nb::make_tuple(to_numpy(std::move(new_ends), 2), arrays_of(std::move(slices)),
                        to_texts(found.notes));
}

nb::tuple read_slice_labels(const nb::bytes& path, Texts vertices, nb::handle identity, nb::handle slice_of,
                            const std::stop_source& stop) {
  const std::string name(path.c_str(), path.size());
  const read::Names names = names_of(std::move(vertices));
  const read::Slices slices{copy_of<Vertex>(identity), copy_of<Vertex>(slice_of)};
  read::Labels found =
      without_gil([&] { return read::read_slice_labels(name, names, slices, stop.get_token()); });
  return nb::make_tuple(to_numpy(std::move(found.labels)), to_texts(found.notes));
}

/// `wanted` holds the columns that the caller named as source, target, weight and time.
nb::tuple choose_columns(std::vector<std::string> headings, std::vector<std::vector<std::string>> rows,
                         const std::vector<std::optional<std::size_t>>& wanted, bool unweighted,
                         bool negative) {
  const read::EdgeColumns chosen = read::choose_edge_columns(
      {.headings = std::move(headings), .rows = std::move(rows)}, {.source = wanted.at(0),
                                                                   .target = wanted.at(1),
                                                                   .weight = wanted.at(2),
                                                                   .time = wanted.at(3),
                                                                   .unweighted = unweighted,
                                                                   .negative = negative,
                                                                   .keywords = true});
  return nb::make_tuple(chosen.source, chosen.target, chosen.weight, chosen.interaction,
                        to_texts(chosen.notes));
}

/// The first of the `cells` are the headings, and `rows` counts them too. Returns None, or the column of the
/// rows' names, those of the entries, and notes.
nb::object find_matrix(std::vector<Texts> cells, std::size_t rows, bool bipartite) {
  const std::size_t columns = cells.at(0).size();
  std::vector<std::size_t> widths(cells.size(), columns);
  const auto found = read::find_matrix({std::move(cells), std::move(widths), columns, rows, true},
                                       {.bipartite = bipartite, .header = true});
  // A frame has no title.
  if (!found || found->first != 1) return nb::none();
  return nb::make_tuple(found->row_names, found->entries, to_texts(found->notes));
}

nb::tuple match_rows_and_columns(const Texts& row_names, const Texts& column_names, Vertex rows,
                                 bool bipartite) {
  const read::MatrixVertices found = read::match_rows_and_columns(
      row_names, column_names, rows, static_cast<Vertex>(column_names.size()), bipartite);
  return nb::make_tuple(found.count, found.of_column, found.named_by, found.two_sides, to_texts(found.notes));
}

/// See read::even_out. It changes the entries where they lie.
template <class Real>
bool even_out(const Given<std::int64_t>& offsets, const Given<Vertex>& columns,
              const nb::ndarray<Real, nb::c_contig, nb::device::cpu>& entries) {
  return without_gil([&] {
    return read::even_out(
        span_of(offsets), [column = columns.data()](std::int64_t at) { return column[at]; },
        std::span(entries.data(), entries.size()));
  });
}

/// The undirected graph of a matrix that is not symmetric, and notes.
nb::tuple undirected_rows(Vertex vertices, const Given<Vertex>& ends, const Given<double>& entries) {
  Texts notes;
  Graph graph = without_gil([&] {
    return read::undirected_graph_of(vertices, {reinterpret_cast<const Edge*>(ends.data()), ends.size() / 2},
                                     span_of(entries), notes);
  });
  return nb::make_tuple(rows_of(std::move(graph)), to_texts(notes));
}

void add_rules(nb::module_& module) {
  module.attr("sample_rows") = read::kSampleRows;
  module.def("choose_columns", choose_columns);
  module.def("has_usual_ends", [](const Texts& headings) {
    return read::has_usual_ends(std::vector<read::Heading>(headings.begin(), headings.end()));
  });
  module.def("rank_heading", [](const std::string& text) {
    const read::Heading heading(text);
    return std::tuple(heading.vertex_rank(), heading.community_rank(), heading.community_hint());
  });
  module.def("ends_in_name", [](const std::string& name, const std::string& interaction) {
    const auto [source, target] = read::ends_in_name(name, interaction);
    return nb::make_tuple(to_text(source), to_text(target));
  });
  module.def("find_matrix", find_matrix);
  module.def("match_rows_and_columns", match_rows_and_columns);
  module.def("is_blanked", [](const std::string& cell) { return read::is_blanked(cell); });
  module.def("even_out", even_out<double>, nb::arg(), nb::arg(), nb::arg().noconvert());
  module.def("even_out", even_out<float>, nb::arg(), nb::arg(), nb::arg().noconvert());
  module.def("note_on_self_similarity", [](const Given<double>& diagonal) {
    return std::string(read::is_self_similarity(span_of(diagonal)) ? read::kNoteOnSelfSimilarity : "");
  });
  module.def("separate_by_time", separate_by_time);
  module.def("undirected_rows", undirected_rows);
  module.def("notes_on_names", [](Texts texts) {
    const auto names = read::Names::listed(std::move(texts));
    return to_texts(names ? read::notes_on_names(*names, false) : Texts());
  });
  module.def("note_on_distance", [](const std::string& weight) { return read::note_on_distance(weight); });
  module.def("note_on_unread", [](const std::vector<std::tuple<std::string, bool>>& given) {
    read::Attributes attributes;
    for (const auto& [name, numbers] : given) attributes.emplace(name, numbers);
    return read::note_on_unread(attributes);
  });
}

}  // namespace

void add_reading(nb::module_& module) {
  module.def("build_rows", build_rows);
  module.def("read", read_file);
  module.def("read_labels", read_labels_file);
  module.def("read_slice_labels", read_slice_labels);
  module.def("read_highest_id", [](const nb::bytes& path) {
    return read::read_highest_id({path.c_str(), path.size()});
  });
  module.def("read_vertex_list", read_vertex_list);
  add_rules(module);
}

}  // namespace commdet::python

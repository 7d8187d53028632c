#include "api/c/handles.hpp"

namespace commdet::c {
namespace {

void check_graph(std::int32_t vertices, std::uint32_t flags, std::uint32_t allowed) {
  if (vertices < 0) throw InvalidInput("the number of vertices is negative");
  if ((flags & ~allowed) != 0)
    throw InvalidInput("the flags " + std::to_string(flags & ~allowed) +
                       " do not apply to this kind of graph");
}

template <class Wide, class Narrow>
std::variant<std::span<const Wide>, std::span<const Narrow>> either(bool narrow, const void* values,
                                                                    std::int64_t count, const char* what) {
  if (narrow) return given_array(static_cast<const Narrow*>(values), count, what);
  return given_array(static_cast<const Wide*>(values), count, what);
}

auto weights_of(const void* weights, std::int64_t count, std::uint32_t flags) {
  return either<double, float>((flags & COMMDET_WEIGHTS_32) != 0, weights, weights == nullptr ? 0 : count,
                               "weights");
}

/// The columns are in host memory.
Graph built_from(const DeviceEdges& columns, const commdet_options* options) {
  std::vector<Edge> edges(columns.sources.size());
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = {columns.sources[i], columns.targets[i]};
  std::vector<double> widened;
  if (const auto* narrow = std::get_if<1>(&columns.weights)) widened.assign(narrow->begin(), narrow->end());
  const auto* wide = std::get_if<0>(&columns.weights);
  const bool negative = options != nullptr && options->search.negative;
  return Graph({columns.vertices, edges, wide != nullptr ? *wide : widened, columns.directed, negative},
               options != nullptr ? options->context.threads : 0);
}

}  // namespace
}  // namespace commdet::c

using namespace commdet;

const GraphView& commdet_graph::rows(const char* use) const {
  if (edges)
    throw InvalidInput(std::string("edges in device memory cannot serve as ") + use + "; give a CSR matrix");
  return view;
}

commdet_status commdet_graph_from_csr(int32_t vertices, int64_t entries, const void* offsets,
                                      const int32_t* neighbours, const void* weights, uint32_t flags,
                                      commdet_graph** graph, commdet_error** error) {
  return c::create(graph, "graph", error, [&] {
    c::check_graph(vertices, flags,
                   COMMDET_DIRECTED | COMMDET_ON_DEVICE | COMMDET_OFFSETS_32 | COMMDET_WEIGHTS_32);
    return commdet_graph{.view = {c::either<int64_t, int32_t>((flags & COMMDET_OFFSETS_32) != 0, offsets,
                                                              int64_t{vertices} + 1, "offsets"),
                                  c::given_array(neighbours, entries, "neighbours"),
                                  c::weights_of(weights, entries, flags), (flags & COMMDET_DIRECTED) != 0,
                                  (flags & COMMDET_ON_DEVICE) != 0 ? Memory::device : Memory::host}};
  });
}

commdet_status commdet_graph_from_edges(int32_t vertices, int64_t edges, const int32_t* sources,
                                        const int32_t* targets, const void* weights, uint32_t flags,
                                        const commdet_options* options, commdet_graph** graph,
                                        commdet_error** error) {
  return c::create(graph, "graph", error, [&] {
    c::check_graph(vertices, flags, COMMDET_DIRECTED | COMMDET_ON_DEVICE | COMMDET_WEIGHTS_32);
    const DeviceEdges columns{vertices, c::given_array(sources, edges, "sources"),
                              c::given_array(targets, edges, "targets"), c::weights_of(weights, edges, flags),
                              (flags & COMMDET_DIRECTED) != 0};
    if ((flags & COMMDET_ON_DEVICE) != 0) return commdet_graph{.edges = columns};
    commdet_graph made{.owned = c::built_from(columns, options)};
    made.view = made.owned.view();  // moving a Graph leaves its arrays where they are
    return made;
  });
}

void commdet_graph_free(commdet_graph* graph) { delete graph; }

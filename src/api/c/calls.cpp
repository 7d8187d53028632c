// Contexts, cancellation, and the calls that do the work.
#include "api/c/handles.hpp"
#include "api/linkage_matrix.hpp"

using namespace commdet;

const char* commdet_version() { return version(); }

commdet_status commdet_context_create(const commdet_options* options, void* stream, commdet_context** context,
                                      commdet_error** error) {
  return c::create(context, "context", error, [&] {
    ContextOptions wanted = options != nullptr ? options->context : ContextOptions();
    wanted.stream = static_cast<CUstream_st*>(stream);
    return commdet_context{wanted, Context(wanted)};
  });
}

void commdet_context_free(commdet_context* context) { delete context; }

commdet_status commdet_stop_create(commdet_stop** stop, commdet_error** error) {
  return c::create(stop, "stop", error, [] { return commdet_stop(); });
}

void commdet_stop_request(commdet_stop* stop) {
  if (stop != nullptr) stop->source.request_stop();
}

void commdet_stop_free(commdet_stop* stop) { delete stop; }

commdet_status commdet_cluster(commdet_context* context, const commdet_graph* graph,
                               const commdet_options* options, const commdet_stop* stop,
                               commdet_result** result, commdet_error** error) {
  return c::create(result, "result", error, [&] {
    Context& place = c::given(context, "context").context;
    const commdet_graph& input = c::given(graph, "graph");
    if (options != nullptr) options->require_context(context->options);
    const Options search = options != nullptr ? options->search : Options();
    const Control control{stop != nullptr ? stop->source.get_token() : std::stop_token()};

    commdet_result made{input.edges ? cluster_edges(place, *input.edges, search, control)
                                    : cluster(place, input.view, search, control)};
    made.linkage_matrix = api::linkage_matrix(made.found.dendrogram);
    return made;
  });
}

commdet_status commdet_quality(const commdet_graph* graph, const int32_t* labels, int64_t count,
                               const commdet_options* options, double* quality, commdet_error** error) {
  return c::status_of(error, [&] {
    double& found = c::given(quality, "quality");
    found = commdet::quality(c::given(graph, "graph").rows("a graph to score"),
                             c::given_array(labels, count, "labels"),
                             options != nullptr ? options->search : Options());
  });
}

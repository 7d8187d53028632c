#include "tool/check/cases.hpp"

#include "api/method_table.hpp"
#include "api/words.hpp"
#include "distributed/thread_ranks.hpp"
#include "engine/backends.hpp"
#include "tool/generate/generate.hpp"

namespace commdet::check {
namespace {

/// An edge list with the arrays that it views.
struct Sample {
  Vertex vertices = 0;
  std::vector<Edge> edges;
  std::vector<double> weights{};
  bool directed = false;

  [[nodiscard]] EdgeList list() const { return {vertices, edges, weights, directed, true}; }
};

Sample planted(Vertex vertices, double degree, Vertex groups) {
  return {vertices, generate::planted({vertices, degree, 0.25, 1}, groups).edges};
}

/// Adds a vertex with an edge to each of the first `degree`, and one without any.
Sample with_hub(Sample sample, Vertex degree) {
  for (Vertex v = 0; v < degree; ++v) sample.edges.push_back({sample.vertices, v});
  sample.vertices += 2;
  return sample;
}

/// Fractions make sums of 64 bits.
Sample with_fractions(Sample sample) {
  for (std::size_t i = 0; i < sample.edges.size(); ++i)
    sample.weights.push_back(1.0 / static_cast<double>(3 + i % 7));
  return sample;
}

/// Whole numbers, with a loop and a weight of 0.
Sample with_whole_weights(Sample sample) {
  sample.edges.push_back({0, 0});
  for (std::size_t i = 0; i < sample.edges.size(); ++i) sample.weights.push_back(static_cast<double>(i % 5));
  return sample;
}

Sample with_signs(Sample sample) {
  for (std::size_t i = 0; i < sample.edges.size(); ++i) sample.weights.push_back(i % 4 == 0 ? -1 : 1);
  return sample;
}

Sample directed(Sample sample) {
  sample.directed = true;
  return sample;
}

/// Its distances need 16 bits from 256 vertices on.
Sample path(Vertex vertices) {
  Sample sample{vertices, {}};
  for (Vertex v = 1; v < vertices; ++v) sample.edges.push_back({v - 1, v});
  return sample;
}

Case plain(std::string name, const Sample& sample, const Options& options) {
  return {std::move(name),
          [options, graph = Graph(sample.list())](const ContextOptions& /*where*/, Context& context,
                                                  const Control& control) {
            return cluster(context, graph.view(), options, control);
          },
          api::info_of(options.method).has(api::Feature::rounds_by_backend)};
}

Case with_tables(std::string name, const Sample& sample) {
  Case one = plain(std::move(name), sample, {.effort = Effort::fast, .min_size = 20});
  one.tabulated = Graph(sample.list());
  return one;
}

Case with_layer(const Sample& sample, const Sample& layer) {
  return {"leiden, layers", [first = Graph(sample.list()), second = Graph(layer.list())](
                                const ContextOptions& /*where*/, Context& context, const Control& control) {
            const GraphView view = second.view();
            return cluster(context, first.view(), {.effort = Effort::fast, .layers = {&view, 1}}, control);
          }};
}

/// Enough of them for sparse columns.
Case with_slices(Vertex vertices, Vertex slices) {
  Sample all{vertices * slices, {}};
  std::vector<Vertex> slice_of;
  std::vector<Vertex> identity;
  for (Vertex slice = 0; slice < slices; ++slice) {
    for (const Edge edge : planted(vertices, 6, 2 + slice % 2).edges)
      all.edges.push_back({slice * vertices + edge.source, slice * vertices + edge.target});
    for (Vertex v = 0; v < vertices; ++v) identity.push_back(v);
    slice_of.resize(identity.size(), slice);
  }
  return {"leiden, slices", [=, graph = Graph(all.list())](const ContextOptions& /*where*/, Context& context,
                                                           const Control& control) {
            return cluster(context, graph.view(),
                           {.effort = Effort::fast, .slice_of = slice_of, .identity = identity}, control);
          }};
}

/// A caller's own arrays, in the narrow types.
Case from_arrays(std::string name, const std::vector<Vertex>& neighbours, const std::vector<float>& weights) {
  return {std::move(name), [=](const ContextOptions& /*where*/, Context& context, const Control& control) {
            const std::int32_t offsets[] = {0, 1, 3, 4};
            return cluster(
                context,
                {std::span<const std::int32_t>(offsets), neighbours, std::span<const float>(weights)}, {},
                control);
          }};
}

Case from_device_edges(std::string name, const Sample& sample) {
  return {std::move(name), [sample](const ContextOptions& where, Context& context, const Control& control) {
            const Options options{.effort = Effort::fast};
            if (where.backend == Backend::cpu)
              return cluster(context, Graph(sample.list()).view(), options, control);
            std::vector<Vertex> ends;
            for (const auto end : {&Edge::source, &Edge::target}) {
              for (const Edge& edge : sample.edges) ends.push_back(edge.*end);
            }
            Result result;
            const auto owner = gpu::make_engine(where);
            owner->run({}, runtime::Monitor(control), [&] {
              const auto columns = runtime::Buffer<Vertex>::upload(owner->memory(), ends);
              const auto weights = runtime::Buffer<double>::upload(owner->memory(), sample.weights);
              owner->memory().wait();
              const std::size_t count = sample.edges.size();
              result = cluster_edges(context,
                                     {sample.vertices,
                                      {columns.data(), count},
                                      {columns.data() + count, count},
                                      std::span<const double>(weights.data(), weights.size())},
                                     options, control);
            });
            return result;
          }};
}

/// Two ranks, as threads, of which the first has all the edges at first.
Case on_ranks(std::string name, const Sample& sample) {
  return {
      std::move(name), [sample](const ContextOptions& where, Context& context, const Control& control) {
        Context second(where);
        Result result;
        std::exception_ptr failure;
        distributed::ThreadRanks(2).run([&](Communicator& ranks) {
          const bool is_first = ranks.rank() == 0;
          try {
            Result own = cluster_shares(
                is_first ? context : second, ranks,
                is_first ? sample.list() : EdgeList{.vertices = sample.vertices, .directed = sample.directed},
                {.effort = Effort::fast}, {control.stop});
            if (is_first) result = std::move(own);
          } catch (...) {
            // Both ranks throw the same.
            if (is_first) failure = std::current_exception();
          }
        });
        if (failure) std::rethrow_exception(failure);
        return result;
      }};
}

}  // namespace

std::vector<Case> cases() {
  const Sample small = planted(150, 8, 5);
  // It takes several blocks, a greedy start, and a row that is shared among blocks.
  const Sample large = with_hub(planted(4000, 8, 40), 3200);
  std::vector<Case> all{
      plain("leiden", large, {}),
      plain("leiden, real weights", with_fractions(large), {.effort = Effort::fast}),
      plain("leiden, real weights that are rounded", with_fractions(planted(1500, 46, 10)),
            {.effort = Effort::fast}),
      plain("leiden, directed", directed(with_whole_weights(small)), {.effort = Effort::fast}),
      plain("leiden, constant Potts and a size limit", small,
            {.objective = Objective::constant_potts,
             .resolution = 0.1,
             .effort = Effort::fast,
             .max_size = 20}),
      plain("leiden, consensus and subdivision", small,
            {.effort = Effort::fast, .split_above = 20, .consensus = 2}),
      plain("leiden, overlap", small, {.effort = Effort::fast, .overlap = true}),
      with_tables("a least size, and tables", with_fractions(with_hub(small, 100))),
      with_tables("a least size, and tables, directed", directed(with_whole_weights(small))),
      plain("a bound and a test against chance", planted(24, 5, 3),
            {.bound = kRepeatableBound, .significance = 2}),
      with_layer(small, planted(150, 4, 3)),
      with_slices(30, 6),
      plain("leiden, negative weights", with_signs(small),
            {.effort = Effort::fast, .negative = Negative::symmetric}),
      plain("leiden, negative weights, directed", directed(with_signs(small)),
            {.effort = Effort::fast, .negative = Negative::asymmetric}),
      from_arrays("narrow arrays", {1, 0, 2, 1}, {1, 1, 2, 2}),
      from_arrays("a neighbour out of range", {1, 0, 7, 1}, {}),
      from_arrays("a negative weight", {1, 0, 2, 1}, {1, 1, -2, -2}),
      from_device_edges("edges in device memory", small),
      from_device_edges("weighted edges in device memory", with_fractions(small)),
      on_ranks("two ranks", large),
      plain("leiden, thousands of communities", {9000, small.edges}, {.effort = Effort::fast}),
      on_ranks("two ranks, directed, real weights", directed(with_fractions(small))),
      plain("shortest-path, coarsened", large, {.method = Method::shortest_path, .coarsen = 100}),
      plain("spectral, with cuBLAS", planted(800, 22, 2), {.method = Method::spectral}),
  };
  for (const auto& [word, linkage] : api::kLinkages) {
    const Options options{.method = Method::shortest_path, .linkage = linkage, .cuts = 1};
    all.push_back(plain(std::string("shortest-path, ") + word + " linkage", small, options));
    all.push_back(plain(std::string("shortest-path, ") + word + " linkage, long paths", path(300), options));
  }
  for (const api::MethodInfo& method : api::method_table())
    all.push_back(plain(std::string(method.name) + ", small", planted(36, 6, 3), {.method = method.method}));
  return all;
}

}  // namespace commdet::check

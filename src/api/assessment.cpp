#include "api/assessment.hpp"

#include "analysis/bound/bound.hpp"
#include "analysis/significance/significance.hpp"
#include "engine/backends.hpp"

namespace commdet::api {
namespace {

/// The same request, with other options.
Request with_options(const Request& request, const Options& options) {
  return {request.graph, request.sizes, options, request.control, request.remote};
}

void add_bound(const analysis::Bound& bound, Result& result) {
  // The reported modularity may have been rounded down.
  const double least = result.modularity + 0x1p-48 * (1 + std::abs(result.modularity));
  result.optimal = result.modularity > bound.optimal_above;
  result.bound = result.optimal ? least : std::max(bound.value, least);
  if (bound.cut_short && !result.optimal)
    result.notes.emplace_back(
        "the search for a bound was cut short; the bound holds, and more seconds may lower it");
}

/// Where it is known before a search of Effort::best, that stops at the bound or is left out.
Result with_bound(engine::Engine& engine, const Engines& engines, const Request& request, Graph& graph) {
  const Options& options = request.options;
  const bool searches = options.method == Method::leiden && options.effort == Effort::best;
  Options first = options;
  if (searches) first.effort = Effort::standard;
  Result result = run_on(engine, engines, with_options(request, first));
  graph = graph_on_host(engine, request, result);

  analysis::Bound bound;
  runtime::Monitor monitor(request.control, [&](const char* stage) { engine.mark_stage(stage); });
  engine.run({.limit = engines.memory_limit()}, monitor, [&] {
    monitor.begin("bound");
    bound = analysis::bound_modularity(engine, graph.view(), options, result.modularity, monitor);
  });
  result.stages.push_back(monitor.finish().front());
  if (searches && result.modularity <= bound.optimal_above) {
    Request further = with_options(request, options);
    further.optimal_above = bound.optimal_above;
    const Result before = std::exchange(result, run_on(engine, engines, further));
    result.stages.push_back(before.stages.back());
  }
  add_bound(bound, result);
  return result;
}

void add_significance(engine::Engine& engine, const Engines& engines, const Request& request,
                      const Graph& graph, Result& result) {
  Options options = request.options;
  options.bound.reset();
  options.significance.reset();
  options.split_above.reset();
  options.levels = options.check_symmetry = false;
  options.device_labels = {};
  const Control quiet{request.control.stop};
  // Whole runs side by side scale better than threads within one, but each needs memory of its own.
  const bool side_by_side = engine.backend() == Backend::cpu && engines.memory_limit() == 0 &&
                            request.sizes.vertices + request.sizes.arcs <= engine::kLargestSideBySide;
  std::vector<std::unique_ptr<engine::Engine>> helpers(engine.team().size());
  const auto cluster = [&](const Graph& sample, std::uint64_t seed, int thread) {
    Options seeded = options;
    seeded.seed = seed;
    if (side_by_side && !helpers[thread]) helpers[thread] = cpu::make_engine({.threads = 1});
    try {
      return run_on(side_by_side ? *helpers[thread] : engine, engines,
                    {sample.view(), Sizes::of(sample.view()), seeded, quiet})
          .quality;
    } catch (const InvalidInput& error) {
      throw InvalidInput(std::string("on a random graph for the test of significance, ") + error.what());
    }
  };
  runtime::Monitor monitor(request.control);
  monitor.begin("significance");
  result.significance = analysis::test_against_chance(engine.team(), graph.view(), result, request.options,
                                                      {cluster, side_by_side}, monitor);
  result.stages.push_back(monitor.finish().front());
}

}  // namespace

Result run_and_assess(engine::Engine& engine, const Engines& engines, const Request& request) {
  const Options& options = request.options;
  Graph graph;
  Result result =
      options.bound ? with_bound(engine, engines, request, graph) : run_on(engine, engines, request);
  if (!options.significance) return result;
  if (!options.bound) graph = graph_on_host(engine, request, result);
  add_significance(engine, engines, request, graph, result);
  return result;
}

}  // namespace commdet::api

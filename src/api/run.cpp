#include "api/run.hpp"

#include "analysis/tables.hpp"
#include "api/guard.hpp"
#include "api/method_table.hpp"
#include "api/result_scores.hpp"
#include "graph/builder.hpp"
#include "graph/identifiers.hpp"
#include "graph/labels.hpp"
#include "methods/coarsen.hpp"
#include "methods/leiden/driver.hpp"
#include "methods/overlap/overlap.hpp"
#include "methods/problem.hpp"
#include "platform/system.hpp"

namespace commdet::api {
namespace {

using engine::Engine;
using runtime::Buffer;

template <class T>
void require_reachable(Engine& engine, std::span<T> array, const char* what) {
  if (!array.empty()) engine.require_reachable(array.data(), what);
}

template <class... Spans>
void require_reachable(Engine& engine, const std::variant<Spans...>& array, const char* what) {
  std::visit([&](auto span) { require_reachable(engine, span, what); }, array);
}

/// The caller's graph where the engine can read it.
engine::OwnedGraph make_resident(Engine& engine, const GraphView& graph, const Options& /*options*/,
                                 runtime::Monitor& monitor) {
  engine::OwnedGraph resident{graph};
  if (graph.memory == Memory::device) {
    require_reachable(engine, graph.offsets, "the offsets");
    require_reachable(engine, graph.neighbours, "the neighbours");
    require_reachable(engine, graph.weights, "the weights");
  } else if (engine.backend() == Backend::cuda) {
    monitor.begin("upload");
    const auto upload = [&]<class T>(std::span<const T>& array, Buffer<std::byte>& storage) {
      storage = Buffer<std::byte>::upload(engine.memory(), std::as_bytes(array));
      array = {reinterpret_cast<const T*>(storage.data()), array.size()};
    };
    std::visit([&](auto& offsets) { upload(offsets, resident.offsets); }, resident.view.offsets);
    upload(resident.view.neighbours, resident.neighbours);
    std::visit([&](auto& weights) { upload(weights, resident.weights); }, resident.view.weights);
  }
  return resident;
}

engine::OwnedGraph make_resident(Engine& engine, const DeviceEdges& edges, const Options& options,
                                 runtime::Monitor& monitor) {
  require_reachable(engine, edges.sources, "the sources");
  require_reachable(engine, edges.targets, "the targets");
  require_reachable(engine, edges.weights, "the weights");
  monitor.begin("rows");
  return engine.rows_of(edges, options.negative.has_value());
}

/// When the method must stop. No time is kept back for the passes that follow, since an estimate that was too
/// high would cut short a run that fits the limit.
double deadline_of(const methods::Call& call) {
  // Small graphs finish within this, whatever the limit.
  constexpr double kShortest = 0.025;
  // A method that searches until the limit stops by itself. This margin keeps a thread that is slightly late
  // from aborting the steps that follow the search.
  constexpr double kGrace = 0.04;
  const bool searches = call.options.effort == Effort::best ||
                        info_of(call.options.method).has(Feature::searches_until_the_limit);
  return std::max(call.time_limit, kShortest) + (searches ? kGrace : 0);
}

/// Numbers the communities, and hands their labels to the caller.
void deliver_labels(const methods::Call& call, Buffer<Vertex>& labels) {
  const Options& options = call.options;
  runtime::MemorySpace& memory = call.engine.memory();
  Result& result = call.result;
  const bool keeps_ids = !options.fixed.empty() || !options.previous.empty();
  if (options.host_labels || keeps_ids || options.levels) result.labels = labels.download();
  result.highest_id = result.communities - 1;
  for (std::vector<Vertex>& level : result.levels) {
    const Vertex count = graph::rank_by_size(level);
    if (options.previous.empty()) result.highest_id = std::max(result.highest_id, count - 1);
  }
  if (options.levels && result.levels.empty()) result.levels.emplace_back();
  if (!result.levels.empty() && !result.labels.empty()) result.levels.back() = result.labels;
  // An update is at least as deep as the previous hierarchy.
  while (!result.levels.empty() && result.levels.size() < options.previous_levels.size())
    result.levels.insert(result.levels.begin(), result.levels.front());
  if (keeps_ids) {
    graph::choose_ids(result, options);
    if (!options.device_labels.empty()) labels = Buffer<Vertex>::upload(memory, result.labels);
  }
  if (!options.host_labels) result.labels = {};
  if (options.device_labels.empty()) return;
  memory.copy(options.device_labels.data(), labels.data(), labels.bytes());
  memory.wait();
}

methods::Outcome run_method(const methods::Call& call) {
  const Options& options = call.options;
  const MethodInfo& method = info_of(options.method);
  if (!options.coarsen) return method.run(call);
  if (call.problem.level.vertices <= *options.coarsen) {
    Options whole = options;
    whole.coarsen.reset();
    methods::Call direct = call.with(call.problem, whole);
    direct.hurried = true;
    return method.run(direct);
  }
  const bool dendrogram = gives(options, Feature::dendrogram);
  return methods::coarsened(call, {.run = method.run,
                                   .dendrogram = dendrogram,
                                   .steps_are_merges = dendrogram && !method.has(Feature::splits),
                                   .forces = gives(options, Feature::forces)});
}

/// Drops the results that describe a partition which a later step has replaced.
void drop_outdated(const Options& options, Result& result) {
  if (!gives(options, Feature::dendrogram)) result.dendrogram = {};
  if (!gives(options, Feature::splits)) result.splits = {};
  if (!gives(options, Feature::forces)) result.forces = {};
  if (!gives(options, Feature::steps)) result.quality_by_step = {};
  if (gives(options, Feature::proof)) return;
  result.proven = false;
  result.gap = 0;
}

/// Runs the method and fills in the call's result.
void solve(const methods::Call& call) {
  runtime::Monitor& monitor = call.monitor;
  Result& result = call.result;
  methods::Outcome outcome = run_method(call);
  if (call.options.polish && !monitor.timed_out())
    outcome = methods::leiden_from(call, std::exchange(outcome, {}).labels.download());
  if (call.options.overlap) outcome = methods::overlap(call, std::move(outcome));
  drop_outdated(call.options, result);
  result.timed_out = monitor.timed_out();
  if (result.timed_out) result.notes.emplace_back("the time limit cut the method short");
  if (call.problem.total == 0)
    result.notes.emplace_back("the graph has no edges, or all their weights are 0; a weight of 0 is no edge");
  if (!call.options.previous.empty() && call.options.previous_levels.empty() && call.options.split_above) {
    result.notes.emplace_back(
        "the previous labels have no levels, so those below the top were made anew; give the "
        "previous levels to keep them");
  }
  if (call.problem.rough_sizes) {
    result.notes.emplace_back(
        "the vertex weights span too many powers of ten, so the lightest were rounded; lower the heaviest");
  }
  if (call.problem.sampled_coupling) {
    result.notes.emplace_back(
        "there are too many slices to couple all in the search, so it took an even sample of the pairs; the "
        "scores count them all");
  }

  monitor.begin("labels");
  result.communities = call.engine.rank_by_size(outcome.labels, outcome.bound);
  score_result(call, outcome);
  deliver_labels(call, outcome.labels);
  result.stages = monitor.finish();
}

/// The caller's limit, or what the machine has free if that could be too little; else 0.
std::size_t host_limit(std::size_t limit, std::size_t estimate) {
  // Querying the free memory takes longer than clustering a small graph, so this much is assumed.
  constexpr std::size_t kAlwaysThere = std::size_t{32} << 20;
  if (estimate <= kAlwaysThere) return limit;
  const std::size_t free = std::max<std::size_t>(platform::free_memory(), 1);
  return free < estimate && (limit == 0 || free < limit) ? free : limit;
}

/// Checks the call's memory, prepares the graph on the engine, and calls work(call).
template <class Work>
void with_problem(Engine& engine, const Engines& engines, const Request& request, Result& result,
                  const Work& work) try {
  const Options& options = request.options;
  const bool cpu = engine.backend() == Backend::cpu;
  const Footprint footprint = footprint_of(request.sizes, options, engine.backend(), engines.threads());
  const std::size_t on_host = footprint.heap + (cpu ? footprint.buffers + footprint.tasks : 0);
  const std::size_t limit = host_limit(engines.memory_limit(), on_host);
  if (limit != 0 && footprint.heap >= limit) {
    throw OutOfMemory("the work needs up to " + runtime::describe_bytes(static_cast<double>(on_host)) +
                      " on the host, over the memory limit of " +
                      runtime::describe_bytes(static_cast<double>(limit)) +
                      (options.method == Method::leiden
                           ? ""
                           : "; the method leiden needs less, and so does coarsening, as in --coarsen 2000"));
  }
  const engine::Budget budget{footprint.buffers, cpu ? limit : engines.memory_limit(),
                              cpu ? footprint.heap : 0, options.host_labels};
  runtime::Monitor monitor(request.control, [&](const char* stage) { engine.mark_stage(stage); });
  const double time_limit = options.time_limit.value_or(info_of(options.method).default_time_limit);
  const std::function<void()> on_engine = [&] {
    require_reachable(engine, options.device_labels, "the device labels");
    std::vector<engine::OwnedGraph> resident;
    resident.push_back(
        std::visit([&](const auto& given) { return make_resident(engine, given, request.options, monitor); },
                   request.graph));
    for (const GraphView& layer : options.layers)
      resident.push_back(make_resident(engine, layer, options, monitor));
    std::vector<GraphView> graphs;
    graphs.reserve(resident.size());
    for (const engine::OwnedGraph& graph : resident) graphs.push_back(graph.view);
    monitor.begin("prepare");
    const engine::Problem problem = methods::make_problem(engine, graphs, options);
    // A Problem has weights of its own.
    if (terms_suffice(problem) && !options.split_above && !options.consensus && !options.overlap)
      resident.front().weights = {};
    methods::Call call{engine, problem, options, monitor, result, time_limit, request.remote, graphs};
    call.optimal_above = request.optimal_above;
    request.ranks != nullptr ? request.ranks->set_deadline(monitor, deadline_of(call))
                             : monitor.set_deadline(deadline_of(call));
    work(call);
  };
  engine.run(budget, monitor, [&] {
    if (request.ranks == nullptr) return on_engine();
    engine.run_with(*request.ranks, static_cast<Vertex>(request.owned.first),
                    static_cast<Vertex>(request.owned.last), on_engine);
  });
} catch (const runtime::TimeUp&) {
  throw TimedOut(
      "the time limit passed before the method had a partition to return; raise the limit, or use leiden");
} catch (const std::bad_alloc&) {
  refuse_for_memory();
}

}  // namespace

Result run_on(Engine& engine, const Engines& engines, const Request& request) {
  Result result;
  result.backend = engine.backend();
  result.resolution = request.options.resolution;
  result.highest_id = request.options.highest_id.value_or(kNone);
  result.proven = gives(request.options, Feature::proof);
  if (request.sizes.vertices != 0) with_problem(engine, engines, request, result, solve);
  return result;
}

Graph graph_on_host(Engine& engine, const Request& request, Result& result) {
  const GraphView* given = std::get_if<GraphView>(&request.graph);
  if (request.sizes.vertices == 0) return {};
  if (given != nullptr && given->memory == Memory::host)
    return graph::simplified(*given, engine.team().size());
  result.notes.emplace_back(
      "the graph was copied from the GPU to the host, for the bound or the test of significance");
  Graph graph;
  runtime::Monitor monitor(request.control);
  engine.run({}, monitor, [&] {
    engine::OwnedGraph resident = std::visit(
        [&](const auto& any) { return make_resident(engine, any, request.options, monitor); }, request.graph);
    std::vector<std::vector<std::byte>> copies;
    const auto download = [&]<class T>(std::span<const T>& array) {
      if (array.empty()) return;
      const std::span bytes = std::as_bytes(array);
      array = {
          reinterpret_cast<const T*>(
              copies.emplace_back(runtime::download(engine.memory(), bytes.data(), bytes.size())).data()),
          array.size()};
    };
    std::visit(download, resident.view.offsets);
    download(resident.view.neighbours);
    std::visit(download, resident.view.weights);
    graph = graph::simplified(resident.view, engine.team().size());
  });
  return graph;
}

Tables tabulate_on(Engine& engine, const Engines& engines, const Request& request, const Result& result) {
  Tables tables;
  if (request.sizes.vertices == 0) return tables;
  runtime::Monitor monitor(request.control, [&](const char* stage) { engine.mark_stage(stage); });
  engine.run({.limit = engines.memory_limit()}, monitor, [&] {
    const engine::OwnedGraph resident =
        std::visit([&](const auto& given) { return make_resident(engine, given, request.options, monitor); },
                   request.graph);
    monitor.begin("tables");
    tables = analysis::tabulate(engine, resident.view, result, request.options);
  });
  return tables;
}

std::vector<Vertex> make_child_on(Engine& engine, const Engines& engines, const Request& request,
                                  const methods::Recombination& recombination) {
  Result unused;
  std::vector<Vertex> labels;
  with_problem(engine, engines, request, unused,
               [&](const methods::Call& call) { labels = methods::leiden_child(call, recombination); });
  return labels;
}

}  // namespace commdet::api

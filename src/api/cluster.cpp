// The entry points: they check a call's sizes and options, and pick its backend.
#include "api/assessment.hpp"
#include "api/distributed.hpp"
#include "api/guard.hpp"
#include "api/method_table.hpp"
#include "api/options.hpp"
#include "api/run.hpp"
#include "engine/steps/validate.hpp"
#include "runtime/limits.hpp"

namespace commdet {
namespace {

/// For Backend::automatic. If only a fault keeps the call from a device, `failure` says which.
bool repays_a_device(api::Engines& engines, const GraphView& graph, const Options& options,
                     std::string& failure) {
  // On the graph itself, coarsening does only what leiden does.
  const bool coarsens = options.coarsen && graph.vertices() > *options.coarsen;
  const api::GraphSize smallest = api::info_of(coarsens ? Method::leiden : options.method).repays_a_device;
  if (graph.vertices() < smallest.vertices || std::ssize(graph.neighbours) < smallest.arcs) return false;
  // A method that is bounded by vertices takes time with their square.
  const double size =
      smallest.arcs != 0
          ? static_cast<double>(graph.neighbours.size()) / static_cast<double>(smallest.arcs)
          : std::pow(static_cast<double>(graph.vertices()) / static_cast<double>(smallest.vertices), 2);
  if (!engines.repays_starting(size)) return false;
  const Hardware& found = engines.hardware();
  if (found.devices.empty() && !found.cuda_error.empty())
    failure = "CUDA does not start: " + found.cuda_error;
  return !found.devices.empty();
}

engine::Engine& device_of(api::Engines& engines) {
  if (engines.wanted() == Backend::cpu)
    throw InvalidInput("the CPU backend cannot use arrays in device memory");
  return engines.gpu();
}

bool needs_a_device(const api::Engines& engines, const GraphView& graph, const Options& options) {
  return graph.memory == Memory::device ||
         std::ranges::count(options.layers, Memory::device, &GraphView::memory) != 0 ||
         !options.device_labels.empty() || engines.wanted() == Backend::cuda;
}

/// Checks the call, and returns work(engine) from the backend that suits it. If that was a device that
/// failed, and the caller left the choice to us, the CPU takes over and `failure` says why.
template <class Work>
auto on_backend(api::Engines& engines, const GraphView& graph, const Options& options, std::string& failure,
                const Work& work) try {
  engine::check_sizes(graph);
  api::check_options(options, graph.vertices(), graph.directed);
  if (needs_a_device(engines, graph, options)) return work(device_of(engines));
  if (engines.wanted() == Backend::automatic && repays_a_device(engines, graph, options, failure)) {
    try {
      return work(engines.gpu());
    } catch (const OutOfMemory& error) {
      failure = error.what();
    } catch (const DeviceError& error) {
      failure = error.what();
    }
  }
  return work(engines.cpu());
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

void check_sizes(const DeviceEdges& edges) {
  if (edges.vertices < 0 || edges.vertices == INT32_MAX)
    throw InvalidInput("the number of vertices must be from 0 to 2147483646, not " +
                       std::to_string(edges.vertices));
  const std::size_t weights = std::visit([](auto array) { return array.size(); }, edges.weights);
  if (edges.targets.size() != edges.sources.size() || (weights != 0 && weights != edges.sources.size())) {
    throw InvalidInput("the list has " + std::to_string(edges.sources.size()) + " sources, " +
                       std::to_string(edges.targets.size()) + " targets and " + std::to_string(weights) +
                       " weights");
  }
  if (edges.vertices == 0 && !edges.sources.empty()) throw InvalidInput("the list has edges but no vertices");
}

void check_for_tables(const Result& result, std::int64_t vertices, const Options& options) {
  if (options.negative || !options.slice_of.empty())
    throw InvalidInput("the tables of communities cover neither negative weights nor slices");
  if (!result.overlapping.empty()) throw InvalidInput("overlapping communities have no tables");
  api::check_resolution(result.resolution);
  for (std::size_t level = 0; level <= result.levels.size(); ++level) {
    const std::vector<Vertex>& labels = level == 0 ? result.labels : result.levels[level - 1];
    if (std::ssize(labels) != vertices)
      throw InvalidInput("there are " + std::to_string(labels.size()) + " labels for " +
                         std::to_string(vertices) + " vertices");
  }
}

}  // namespace

engine::Engine& api::engine_for(Engines& engines, const GraphView& graph, const Options& options,
                                std::string& failure) {
  if (needs_a_device(engines, graph, options)) return device_of(engines);
  const bool on_device =
      engines.wanted() == Backend::automatic && repays_a_device(engines, graph, options, failure);
  return on_device ? engines.gpu() : engines.cpu();
}

void api::note_fallback(Result& result, const std::string& failure) {
  if (!failure.empty()) result.notes.push_back("ran on the CPU, because on the GPU " + failure);
}

Result cluster(Context& context, const GraphView& graph, const Options& options, const Control& control) {
  return api::cluster_with_workers(context, graph, options, control, {});
}

Result api::cluster_with_workers(Context& context, const GraphView& graph, const Options& options,
                                 const Control& control, const methods::RemoteRecombiner& remote) {
  const Engines::Lease lease(context);
  Engines& engines = lease.engines;
  std::string failure;
  return on_backend(engines, graph, options, failure, [&](engine::Engine& engine) {
    Result result = run_and_assess(engine, engines, {graph, Sizes::of(graph), options, control, remote});
    note_fallback(result, failure);
    return result;
  });
}

std::vector<Vertex> api::make_child(Context& context, const GraphView& graph, const Options& options,
                                    const methods::Recombination& recombination) {
  const Engines::Lease lease(context);
  Engines& engines = lease.engines;
  std::string failure;
  return on_backend(engines, graph, options, failure, [&](engine::Engine& engine) {
    return make_child_on(engine, engines, {graph, Sizes::of(graph), options, {}}, recombination);
  });
}

Result cluster_edges(Context& context, const DeviceEdges& edges, const Options& options,
                     const Control& control) try {
  const api::Engines::Lease lease(context);
  api::Engines& engines = lease.engines;
  check_sizes(edges);
  api::check_options(options, edges.vertices, edges.directed);
  Options trusting = options;
  trusting.check_symmetry = false;
  return api::run_and_assess(device_of(engines), engines, {edges, api::Sizes::of(edges), trusting, control});
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

Tables tabulate(Context& context, const GraphView& graph, const Result& result, const Options& options,
                const Control& control) {
  const api::Engines::Lease lease(context);
  api::Engines& engines = lease.engines;
  const Options heeded{.objective = options.objective, .check_symmetry = options.check_symmetry};
  std::string failure;
  return on_backend(engines, graph, heeded, failure, [&](engine::Engine& engine) {
    check_for_tables(result, graph.vertices(), options);
    return api::tabulate_on(engine, engines, {graph, api::Sizes::of(graph), heeded, control}, result);
  });
}

Tables tabulate_edges(Context& context, const DeviceEdges& edges, const Result& result,
                      const Options& options, const Control& control) try {
  const api::Engines::Lease lease(context);
  api::Engines& engines = lease.engines;
  check_sizes(edges);
  check_for_tables(result, edges.vertices, options);
  const Options heeded{.objective = options.objective, .check_symmetry = false};
  return api::tabulate_on(device_of(engines), engines, {edges, api::Sizes::of(edges), heeded, control},
                          result);
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

MemoryEstimate estimate_memory(const GraphView& graph, const Options& options, int threads) try {
  engine::check_sizes(graph);
  api::check_options(options, graph.vertices(), graph.directed);
  threads = runtime::threads_or_default(threads);
  const api::Footprint cpu = api::footprint_of(api::Sizes::of(graph), options, Backend::cpu, threads);
  const api::Footprint cuda = api::footprint_of(api::Sizes::of(graph), options, Backend::cuda, threads);
  return {cpu.buffers + cpu.tasks + cpu.heap, cuda.heap, cuda.buffers};
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

}  // namespace commdet

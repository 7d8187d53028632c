#include "api/footprint.hpp"

#include <algorithm>

#include "analysis/bound/bound.hpp"
#include "analysis/significance/significance.hpp"
#include "api/method_table.hpp"
#include "graph/slices.hpp"
#include "methods/coarsen.hpp"
#include "methods/multilayer.hpp"
#include "methods/overlap/overlap.hpp"

namespace commdet::api {
namespace {

constexpr double kKibibyte = 1024;

std::size_t bytes(double count) { return static_cast<std::size_t>(std::min(count, 0x1p60)); }

template <class Weights>
bool any(const Weights& weights) {
  return std::visit([](auto array) { return !array.empty(); }, weights);
}

}  // namespace

Sizes Sizes::of(const GraphView& graph) {
  return {graph.vertices(), std::ssize(graph.neighbours), any(graph.weights), graph.directed};
}

Sizes Sizes::of(const DeviceEdges& edges) {
  return {edges.vertices, std::ssize(edges.sources) * (edges.directed ? 1 : 2), any(edges.weights),
          edges.directed};
}

Footprint footprint_of(const Sizes& sizes, const Options& options, Backend backend, int threads) {
  const bool cuda = backend == Backend::cuda;
  const auto n = static_cast<double>(sizes.vertices);
  auto given_arcs = static_cast<double>(sizes.arcs);
  for (const GraphView& layer : options.layers) given_arcs += static_cast<double>(layer.neighbours.size());
  const bool sliced = !options.slice_of.empty();
  const auto coupling_arcs = static_cast<double>(graph::Timelines::most_coupling_arcs(options, sizes.arcs));
  given_arcs += coupling_arcs;
  const double sides = sizes.directed ? 2 : 1;
  const double arcs = given_arcs * sides;
  const methods::ColumnPlan plan = methods::plan_columns(options, sizes.vertices);
  const auto layers = static_cast<double>(options.layers.size() + 1);
  const bool blended = layers > 1 || !options.layer_weights.empty() || sliced;
  const bool weighted = sizes.weighted || blended || options.consensus.has_value();
  const double columns = static_cast<double>(plan.dense) * sides * (options.negative ? 2 : 1) +
                         (options.max_size ? 1 : 0) +
                         (options.fixed.empty() && options.touched.empty() ? 0 : 1);
  const methods::Dimensions size{.options = options,
                                 .cuda = cuda,
                                 .vertices = n,
                                 .arcs = arcs,
                                 .arc_bytes = weighted || arcs > INT32_MAX ? 12.0 : 8.0,
                                 // Small graphs do not use every thread.
                                 .threads = std::clamp<double>((n + arcs) / 512, 1, threads),
                                 .columns = columns,
                                 .entries = static_cast<double>(plan.entries) * sides};
  const auto memory = info_of(options.method).memory;
  const methods::MemoryUse method = options.coarsen ? methods::coarsened_memory(size, memory) : memory(size);
  const methods::MemoryUse overlap = options.overlap ? methods::overlap_memory(size) : methods::MemoryUse{};
  const methods::MemoryUse polish =
      options.polish ? info_of(Method::leiden).memory(size) : methods::MemoryUse{};

  // The prepared graph has rows of its own if it is weighted or directed. A device also holds the upload.
  const double problem = (24 + 8 * columns) * n + (weighted || sizes.directed ? size.arc_bytes * arcs : 0) +
                         (blended ? 12 * given_arcs + 8 * n : 0) + 8 * coupling_arcs + size.sparse_columns() +
                         (cuda ? 8 * layers * n + size.arc_bytes * arcs : 0);
  // A CPU thread's fixed arrays and hash tables, and a table for the longest row.
  const double thread = 192 * kKibibyte + std::min(128 * n, 1024 * kKibibyte);
  const double longest_row = 32 * n;
  const bool side_by_side = !cuda && size.threads > 1 && n + arcs <= engine::kLargestSideBySide;
  const auto tasks = [&](const methods::MemoryUse& use) {
    return side_by_side ? std::min(size.threads, use.tasks) * (use.task_buffers + thread + longest_row) : 0;
  };
  const double workers = cuda ? 0 : size.threads * thread + longest_row;
  const double labels =
      ((options.initial.empty() ? 32 : 88) + (blended ? 48 * columns : 0) + (sliced ? 128 : 0)) * n +
      64 * size.entries + 8 * coupling_arcs;
  // The bound and the test of significance both work on a copy of the graph on the host.
  const auto [bound_buffers, bound_heap] =
      options.bound ? analysis::bound_memory(n, given_arcs, backend, threads) : std::pair(0.0, 0.0);
  const double assessment =
      (options.bound || options.significance ? 48 * given_arcs + 24 * n : 0) +
      std::max(bound_heap, options.significance ? analysis::significance_memory(n, given_arcs, threads) : 0);
  const double buffers =
      problem + std::max({method.buffers, polish.buffers, overlap.buffers}) + 16 * kKibibyte;
  const double heap = workers + method.heap + polish.heap + overlap.heap + labels + 32 * kKibibyte;
  const double random_runs = options.significance && !cuda && n + given_arcs <= engine::kLargestSideBySide
                                 ? std::min(threads, *options.significance)
                                 : 0;
  return {.buffers = bytes(std::max(buffers, bound_buffers)),
          .tasks =
              bytes(std::max({tasks(method), tasks(polish), tasks(overlap), random_runs * (buffers + heap)})),
          .heap = bytes(heap + assessment)};
}

}  // namespace commdet::api

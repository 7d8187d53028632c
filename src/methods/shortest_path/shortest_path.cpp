// Clustering by shortest paths: W. Gaul and R. Klages, "A Hierarchical Clustering Approach to Modularity
// Maximization", in Algorithms from and for Nature and Life, Springer (2013),
// doi:10.1007/978-3-319-00035-0_7.
//
// The hop distance between two vertices serves as their dissimilarity, so that classical agglomerative
// clustering applies. The dendrogram is cut where modularity is highest, and single vertices then move while
// that gains. The paper improves only the best cut; by default we improve several and keep the best result.
// It takes n^2 time and memory.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "engine/on_device.hpp"
#include "graph/labels.hpp"
#include "methods/shortest_path/distances.hpp"
#include "methods/shortest_path/kernels.hpp"
#include "methods/shortest_path/linkage.hpp"
#include "methods/shortest_path/shortest_path.hpp"

namespace commdet::methods {
namespace {

using engine::Engine;

constexpr int kDefaultCuts = 9;
/// This many cuts span every number of clusters from 1 to 2^31, so more would only repeat them.
constexpr int kCoversEverySize = 200;
/// Cuts are improved together up to this many arcs and vertices in all. That gives a GPU more work for each
/// launch and wait, and costs a CPU the sweeps over those cuts that have come to rest.
constexpr Offset kLargestBatch = 1 << 18;

/// The numbers of clusters to try: the best cut's, k, and others in steps of root 2. Moving vertices can
/// empty a cluster more easily than split one, so two finer cuts are taken for each coarser one.
std::vector<Vertex> choose_cuts(const Options& options, std::span<const double> qualities, Vertex vertices) {
  const auto components = static_cast<Vertex>(vertices + 1 - std::ssize(qualities));
  if (options.communities) {
    require_components(*options.communities, components);
    return {*options.communities};
  }
  const auto best = static_cast<double>(vertices - (std::ranges::max_element(qualities) - qualities.begin()));
  // Components never merge, so only the clusters beyond one for each further component are scaled.
  const double spare = components - 1;

  std::vector<Vertex> cuts;
  for (int i = 0, finer = 0, coarser = 0; i < std::min(options.cuts.value_or(kDefaultCuts), kCoversEverySize);
       ++i) {
    const int half_steps = i == 0 ? 0 : (i % 4 == 3 ? --coarser : ++finer);
    const double clusters =
        spare + std::ldexp((best - spare) * (half_steps % 2 != 0 ? std::sqrt(2.0) : 1), half_steps >> 1);
    const auto cut = static_cast<Vertex>(std::clamp<double>(std::round(clusters), components, vertices));
    if (std::ranges::find(cuts, cut) == cuts.end()) cuts.push_back(cut);
  }
  return cuts;
}

Solution best_of(const Call& call, std::span<Solution> solutions) {
  return std::move(*std::ranges::max_element(
      solutions, {}, [&](const Solution& solution) { return solution.terms.score(call.problem.penalty); }));
}

/// Moves vertices from each of several cuts at once, on a copy of the graph for each. No edge joins two
/// copies, so each has the objective of the graph itself. Returns the best outcome.
Solution improve(const Call& call, Engine& engine, std::span<const MergeStep> merges,
                 std::span<const Vertex> cuts, Seeds seeds, std::atomic<bool>& cut_short) {
  const engine::LevelView& level = call.problem.level;
  const Vertex n = level.vertices;
  const auto count = static_cast<int>(cuts.size());
  engine::Level repeated;
  if (count > 1)
    repeated = engine::on_device(engine, [&](auto& device) { return repeat(device, level, count); });
  const engine::LevelView& copies = count > 1 ? repeated : level;
  std::vector<Vertex> labels;
  for (int copy = 0; copy < count; ++copy) {
    for (const Vertex label : labels_after(merges, n, n - cuts[copy])) labels.push_back(copy * n + label);
  }
  engine::Partition partition = engine.partition(copies, Buffer<Vertex>::upload(engine.memory(), labels));
  try {
    engine::MoveRules rules{.penalty = call.problem.penalty};
    if (call.options.coarsen) {
      // A graph of groups is dense, so it is slow to come to rest, and its vertices will move afterwards.
      rules.subround_bits = 4;
      rules.max_sweeps = 8;
    }
    settle(call, engine, copies, partition, rules, seeds);
  } catch (const runtime::TimeUp&) {
    cut_short = true;
  }

  labels = partition.labels.download();
  std::vector<Solution> solutions;
  for (Offset copy = 0; copy < count; ++copy) {
    std::vector<Vertex> own = graph::densify(std::span(labels).subspan(copy * n, n)).labels;
    const engine::Terms terms =
        engine.terms(level, engine.partition(level, Buffer<Vertex>::upload(engine.memory(), own)));
    solutions.push_back({std::move(own), terms});
  }
  return best_of(call, solutions);
}

/// The cuts that are improved together. The first is alone, so that further ones cannot make it end worse.
std::vector<std::span<const Vertex>> batches_of(std::span<const Vertex> cuts,
                                                const engine::LevelView& level) {
  const Offset most = std::max<Offset>(kLargestBatch / level.size(), 1);
  std::vector<std::span<const Vertex>> batches{cuts.first(1)};
  for (cuts = cuts.subspan(1); !cuts.empty(); cuts = cuts.subspan(batches.back().size()))
    batches.push_back(cuts.first(std::min<Offset>(most, std::ssize(cuts))));
  return batches;
}

}  // namespace

Solution shortest_path(const Call& call) {
  const Vertex n = call.problem.level.vertices;
  Seeds seeds(call.options.seed);

  // 1. Find the distances between all pairs of vertices.
  call.monitor.begin("distances");
  Distances distances = find_distances(call);

  // 2. Cluster them hierarchically.
  call.monitor.begin("linkage");
  std::vector<MergeStep> merges =
      agglomerate(call.engine, std::move(distances.matrix), call.options.linkage.value_or(Linkage::average),
                  seeds.next(), call.monitor);
  for (MergeStep& merge : merges) merge.height /= distances.unit;
  call.result.dendrogram = to_dendrogram(merges, n);

  // 3. Score every cut of the dendrogram, and choose the best and some around it.
  call.monitor.begin("cuts");
  const std::vector<Weight> joined = joined_weights(call, merges);
  call.result.quality_by_step = rate_cuts(call, merges, joined, std::reduce(joined.begin(), joined.end()));
  const std::vector<Vertex> cuts = choose_cuts(call.options, call.result.quality_by_step, n);

  // 4. Improve each chosen cut by moving single vertices, and keep the best result.
  const std::vector<std::span<const Vertex>> batches = batches_of(cuts, call.problem.level);
  std::vector<Solution> solutions(batches.size());
  std::atomic<bool> cut_short = false;
  const std::uint64_t seed = seeds.next();
  call.engine.run_tasks(call.problem.level, static_cast<int>(batches.size()), [&](Engine& engine, int i) {
    solutions[i] = improve(call, engine, merges, batches[i], Seeds(derive_seed(seed, i)), cut_short);
  });
  if (cut_short) call.monitor.give_up();
  return best_of(call, solutions);
}

MemoryUse shortest_path_memory(const Dimensions& size) {
  const double n = size.vertices;
  const double cuts = std::min(size.options.cuts.value_or(kDefaultCuts), kCoversEverySize);
  // Two bytes a distance, and the clusters' rows, of which the CPU stores fewer. The masks of the
  // breadth-first search fit in that.
  const double entry = size.cuda ? 3 : 2.3;
  const double matrix = n * (static_cast<double>(row_stride(static_cast<Vertex>(n))) * entry + 1024);
  // On groups, each arc has a length.
  const double lengths = size.options.coarsen ? size.arcs : 0;
  // The CPU's breadth-first search has a copy of the rows, in an order that takes 8 bytes an arc to find.
  const double ordered = size.options.coarsen || size.cuda ? 0 : size.arcs;
  // The level may prove to have fewer arcs than were given, and so allow more copies.
  Dimensions copies = size;
  copies.vertices = std::min<double>((cuts - 1) * n, kLargestBatch);
  copies.arcs = std::min<double>((cuts - 1) * size.arcs, kLargestBatch);
  const double improving = 96 * n + copies.level() + 48 * copies.vertices;
  return {.buffers = std::max(matrix + 2 * lengths + 4 * ordered, improving) + size.device_tables(),
          .heap = (size.options.coarsen ? size.host_copy() : 0) + 6 * lengths + 8 * ordered +
                  ((size.cuda ? 1280 : 768) + 8 * size.threads + 24 * cuts) * n,
          .tasks = cuts,
          .task_buffers = improving};
}

}  // namespace commdet::methods

// AdClust: Z. Ye, S. Hu and J. Yu, "Adaptive clustering algorithm for community detection in complex
// networks", Physical Review E 78, 046115 (2008).
//
// Greedy merging with local moving after every merge. A vertex is held in its module (the paper's word for a
// community) by a force F_in, and drawn to the most attractive neighbouring module by F_out; each is its
// actual links to the module minus the expected links. Vertices move until none has F_out > F_in, which ends
// a stage. Then the best pair of modules merges, even at a loss, and the next stage begins. The best stage is
// the result. The comments number the paper's steps.
//
// The first stage, in which every vertex moves, runs in parallel on the backend. After it, a merge makes only
// a few vertices move and the next merge depends on where they go, so the host takes the later stages.
#include "engine/on_device.hpp"
#include "graph/labels.hpp"
#include "methods/agglomerative/agglomerative.hpp"
#include "methods/agglomerative/incremental_mover.hpp"
#include "methods/agglomerative/kernels.hpp"

namespace commdet::methods {

namespace {

/// Compacted, with no module in two components: no force or merge would ever part those.
engine::Partition first_stage(const Call& call, std::uint64_t seed) {
  engine::Engine& engine = call.engine;
  const engine::LevelView& level = call.problem.level;
  const std::vector<Vertex> components = find_components(engine, level).labels.download();
  // 1. Every vertex is a module, unless there are initial labels.
  engine::MoveRules rules{
      .seed = seed, .penalty = call.problem.penalty, .from_singletons = call.options.initial.empty()};
  std::vector<Vertex> labels =
      rules.from_singletons ? counting(level.vertices) : graph::densify(call.options.initial).labels;
  while (true) {
    // 2, 3. Vertices follow the stronger force until all are stable.
    engine::Partition partition =
        engine.partition(level, runtime::Buffer<Vertex>::upload(engine.memory(), labels));
    call.monitor.in_time([&] { engine.move(level, partition, rules, call.monitor); });
    engine.compact(partition);
    graph::DenseLabels parts = graph::intersect(partition.labels.download(), components);
    if (parts.count == partition.communities) return partition;
    labels = std::move(parts.labels);
    rules.from_singletons = false;
  }
}

}  // namespace

std::vector<Forces> find_forces(const Call& call, const engine::Partition& modules) {
  const engine::Problem& problem = call.problem;
  std::vector<Forces> forces = engine::on_device(call.engine, [&](auto& device) {
    return forces_on(device, problem.level, modules, problem.penalty).download();
  });
  for (auto& [inside, outside] : forces) {
    inside = std::ldexp(inside, -problem.exponent);
    outside = std::ldexp(outside, -problem.exponent);
  }
  return forces;
}

Solution adclust(const Call& call) {
  constexpr std::size_t kBetweenReports = 64;
  // A graph of groups is dense. Late merges, at a heavy loss, then set off long chains of costly moves.
  constexpr std::size_t kMostFruitlessOnGroups = 32;
  // Where many forces tie, as in a complete bipartite graph, each stage evaluates every vertex. In a hurry,
  // stages that bring no gain may read this many arcs, which takes about a fifth of a second.
  constexpr Offset kMostFruitlessArcs = 1 << 23;
  engine::Engine& engine = call.engine;
  const engine::Problem& problem = call.problem;
  Seeds seeds(call.options.seed);

  call.monitor.begin("first_stage");
  const engine::Partition partition = first_stage(call, seeds.next());
  Solution best{{}, engine.terms(problem.level, partition)};
  std::vector<double>& qualities = call.result.quality_by_step = {problem.quality(best.terms)};

  call.monitor.begin("stages");
  const auto salt = static_cast<std::uint32_t>(seeds.next());
  best.labels = partition.labels.download();
  call.monitor.in_time([&] {
    const HostLevel level(call, problem.level);
    CommunityGraph modules(HostLevel(call, engine.contract(problem, problem.level, partition)),
                           counting(partition.communities), {problem.penalty, salt}, call.monitor);
    IncrementalMover mover(level, best.labels, modules, best.terms, salt, call.options.coarsen.has_value(),
                           call.monitor);
    // 4, 5, 6. Merge the best pair and move vertices again, until each component is one module.
    call.monitor.in_time([&] {
      std::size_t fruitless = 0;
      Offset read_at_best = mover.arcs_read();
      const auto gives_up = [&] {
        return (call.options.coarsen && fruitless >= kMostFruitlessOnGroups) ||
               (call.hurried && mover.arcs_read() - read_at_best > kMostFruitlessArcs);
      };
      while (!gives_up() && mover.advance()) {
        ++fruitless;
        qualities.push_back(problem.quality(mover.terms()));
        // 7. The best stage wins.
        if (qualities.back() > problem.quality(best.terms)) {
          best.terms = mover.terms();
          mover.keep();
          fruitless = 0;
          read_at_best = mover.arcs_read();
        }
        qualities.size() % kBetweenReports == 0
            ? call.monitor.report(static_cast<double>(qualities.size()) / modules.size())
            : call.monitor.check();
      }
    });
    best.labels = mover.kept_labels();
  });

  // Under coarsening, the forces are those on the vertices and not on the groups.
  if (call.options.polish || !call.group_sizes.empty()) return best;
  engine::Partition modules =
      engine.partition(problem.level, Buffer<Vertex>::upload(engine.memory(), best.labels));
  engine.compact(modules);
  call.result.forces = find_forces(call, modules);
  return best;
}

MemoryUse adclust_memory(const Dimensions& size) {
  return {.buffers = std::max(size.level(), forces_bytes(size) + 32 * size.vertices),
          .heap = 2 * size.host_copy() + 56 * size.arcs + 280 * size.vertices};
}

}  // namespace commdet::methods

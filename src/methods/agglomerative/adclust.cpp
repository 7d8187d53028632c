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
#include "graph/labels.hpp"
#include "methods/agglomerative/agglomerative.hpp"
#include "methods/agglomerative/incremental_mover.hpp"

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

std::vector<Forces> find_forces(const Call& call, const engine::LevelView& level,
                                std::span<const Vertex> labels) {
  const engine::Problem& problem = call.problem;
  std::vector<Weight> volumes(level.vertices);
  for (Vertex v = 0; v < level.vertices; ++v) volumes[labels[v]] += level.vertex_weight[v];
  std::vector<Weight> links(level.vertices);
  std::vector<Forces> forces;
  forces.reserve(level.vertices);
  for (Vertex v = 0; v < level.vertices; ++v) {
    call.monitor.check_stop();
    const std::span heads(level.heads + level.begin[v], level.heads + level.end[v]);
    for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
      if (level.heads[arc] != v) links[labels[level.heads[arc]]] += level.weight(arc);
    }
    const double slope = problem.penalty * static_cast<double>(level.vertex_weight[v]);
    const auto link_inside = static_cast<double>(links[labels[v]]);
    const double cost_inside = slope * static_cast<double>(volumes[labels[v]] - level.vertex_weight[v]);
    const double inside = link_inside - cost_inside;
    double outside = -HUGE_VAL;
    for (const Vertex u : heads) {
      if (labels[u] == labels[v]) continue;
      const double cost = slope * static_cast<double>(volumes[labels[u]]);
      const double pull = static_cast<double>(links[labels[u]]) - cost;
      // Forces that differ only by rounding are equal.
      const bool tied = std::abs(pull - inside) <= 4 * kRoundingRoom * (link_inside + cost_inside + cost);
      outside = std::max(outside, tied ? inside : pull);
    }
    for (const Vertex u : heads) links[labels[u]] = 0;
    forces.push_back({std::ldexp(inside, -problem.exponent), std::ldexp(outside, -problem.exponent)});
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
  const HostLevel level(engine, problem.level);
  best.labels = partition.labels.download();
  call.monitor.in_time([&] {
    CommunityGraph modules(HostLevel(engine, engine.contract(problem, problem.level, partition)),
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

  if (!call.options.polish) call.result.forces = find_forces(call, level, best.labels);
  return best;
}

MemoryUse adclust_memory(const Dimensions& size) {
  return {.buffers = size.level(), .heap = 2 * size.host_copy() + 56 * size.arcs + 280 * size.vertices};
}

}  // namespace commdet::methods

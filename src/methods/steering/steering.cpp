#include "methods/steering/steering.hpp"

#include <numeric>
#include <unordered_map>

#include "graph/labels.hpp"
#include "methods/leiden/driver.hpp"
#include "methods/problem.hpp"
#include "methods/steering/reach.hpp"
#include "runtime/vertex_error.hpp"

namespace commdet::methods {
namespace {

Outcome from_any_start(const Call& call, std::span<const Vertex> start) {
  // Layers that disagree leave weak communities, which take more cycles to find than those of one graph.
  constexpr int kFurtherCyclesOnLayers = 3;
  const LevelView& level = call.problem.level;
  if (level.size() <= kSmallGraph || call.options.effort == Effort::fast) return leiden_from(call, start);
  if (call.graphs.size() == 1) return leiden_with(call, start, level.is_signed ? kSigned : kDefault);
  Preset preset = kDefault;
  preset.further_cycles = kFurtherCyclesOnLayers;
  return leiden_with(call, start, preset);
}

/// Breaks up every community of `start` that exceeds a cap. Its first members stay together as far as they
/// fit.
std::vector<Vertex> within_caps(const HostColumns& columns, std::span<const Vertex> start) {
  const engine::Columns& layout = columns.layout;
  std::vector<Vertex> labels(start.size());
  std::vector<Vertex> founder(start.size(), kNone);
  std::vector<Weight> filled(start.size() * layout.capped);
  for (Vertex v = 0; v < std::ssize(start); ++v) {
    Weight* volumes = &filled[Offset{start[v]} * layout.capped];
    bool fits = true;
    for (int i = 0, k = layout.penalised; i < layout.capped; ++i, ++k)
      fits = fits && volumes[i] + columns.values[k][v] <= layout.cap(k);
    if (founder[start[v]] == kNone) founder[start[v]] = v;
    labels[v] = fits ? founder[start[v]] : v;
    for (int i = 0; fits && i < layout.capped; ++i) volumes[i] += columns.values[layout.penalised + i][v];
  }
  return labels;
}

/// Whether the solver would begin with every vertex alone, and has only one attempt.
bool needs_a_start(const Call& call, std::span<const Vertex> start, Solver solver) {
  return start.empty() && solver == from_any_start && call.problem.level.size() > kSmallGraph &&
         !call.monitor.timed_out();
}

std::vector<Vertex> quick_partition(const Call& call, const engine::Problem& problem) {
  const Options options{.seed = call.options.seed, .effort = Effort::fast};
  // Constraints leave little room to mend the groups of a hasty greedy pass.
  Preset preset = kFast;
  preset.greedy = kDefault.greedy;
  return leiden_with(call.nested_with(problem, options), {}, preset).labels.download();
}

/// Far below their natural size, communities fill up with whichever vertices come first. A higher resolution
/// makes them choose, and so gives a better start. Empty if the limit is not that tight.
std::vector<Vertex> start_for_size_limit(const Call& call) {
  // At the higher resolution, a full community is charged this share of its volume. From 0.05 to 0.25, social
  // and road graphs gain about 0.003 of modularity.
  constexpr double kCharge = 0.05;
  constexpr double kLeastRise = 4;
  const HostColumns columns = HostColumns::of(call.engine, call.problem.level);
  const std::vector<Weight>& sizes = columns.values[columns.layout.penalised];
  const double resolution = kCharge * static_cast<double>(std::reduce(sizes.begin(), sizes.end())) /
                            static_cast<double>(std::max<Weight>(columns.layout.first_cap, 1));
  if (call.problem.counts_vertices || resolution < kLeastRise * call.problem.resolution) return {};
  engine::Problem finer = borrow(call.problem);
  finer.set_resolution(resolution);
  return quick_partition(call, finer);
}

Outcome capped(const Call& call, std::span<const Vertex> start, Solver solver) {
  std::vector<Vertex> own;
  if (!start.empty() && call.problem.level.columns.capped != 0)
    start = own = within_caps(HostColumns::of(call.engine, call.problem.level), start);
  if (call.options.max_size && needs_a_start(call, start, solver)) start = own = start_for_size_limit(call);
  if (start.empty() && call.monitor.timed_out()) start = own = counting(call.problem.level.vertices);
  return solver(call, start);
}

/// The vertices of each fixed label become one vertex, with the weight 1 in a column whose cap is 1.
Outcome with_fixed(const Call& call, std::span<const Vertex> start, Solver solver) {
  engine::Engine& engine = call.engine;
  const std::span<const Vertex> fixed = call.options.fixed;
  const engine::LevelView& level = call.problem.level;
  const std::vector<Vertex> first_member = tied_by_label(fixed, level.vertices);
  Vertex labels = 0;
  for (Vertex v = 0; v < level.vertices; ++v) labels += fixed[v] >= 0 && first_member[v] == v ? 1 : 0;
  if (call.options.communities && *call.options.communities < labels) {
    throw InvalidInput("there are " + std::to_string(labels) + " fixed labels, so there cannot be " +
                       std::to_string(*call.options.communities) + " communities");
  }
  engine::Partition groups = engine.partition(level, Buffer<Vertex>::upload(engine.memory(), first_member));
  engine.compact(groups);
  const std::vector<Vertex> group_of = groups.labels.download();
  engine::Problem problem = contracted(call, groups);

  HostColumns columns = HostColumns::of(engine, problem.level);
  std::vector<Weight> is_fixed(groups.communities);
  for (Vertex v = 0; v < level.vertices; ++v) {
    if (fixed[v] < 0) continue;
    is_fixed[group_of[v]] = 1;
    if (call.options.max_size && columns.values.back()[group_of[v]] > columns.layout.first_cap) {
      throw runtime::VertexError(
          v, "and the others that are fixed to its label are together above the size limit of " +
                 runtime::describe_number(*call.options.max_size));
    }
  }
  columns.add_cap(std::move(is_fixed), 1);
  columns.store(engine, problem.level);

  // Where few vertices are fixed, a partition that ignores them is a better start than singletons, from which
  // a label with scattered vertices would tie distant regions together before they have formed.
  std::vector<Vertex> unconstrained;
  if (needs_a_start(call, start, solver) && groups.communities > level.vertices - level.vertices / 8)
    start = unconstrained = quick_partition(call, call.problem);
  std::vector<Vertex> coarse_start(start.empty() ? 0 : groups.communities);
  for (Vertex v = 0; v < std::ssize(start); ++v) coarse_start[group_of[v]] = start[first_member[v]];
  const std::vector<Vertex> sizes = graph::sizes_of({group_of, groups.communities});
  Call on_groups = call.with(problem, call.options);
  on_groups.group_sizes = sizes;
  return expanded(call, capped(on_groups, graph::densify(coarse_start).labels, solver),
                  std::move(groups.labels));
}

/// Leiden's own levels come from one run, so an update that keeps communities cuts the previous levels
/// instead. A new vertex is alone in them.
std::vector<std::vector<Vertex>> carried_levels(const Call& call, const Reach& reach,
                                                std::vector<Vertex> top) {
  std::vector<std::vector<Vertex>> levels{std::move(top)};
  for (int depth = 1; depth < reach.depths(); ++depth) {
    const auto before = Buffer<Vertex>::upload(call.engine.memory(), with_new_alone(reach.previous(depth)));
    const auto above = Buffer<Vertex>::upload(call.engine.memory(), levels.back());
    levels.push_back(
        call.engine.connected_components(call.problem.level, above.data(), before.data()).labels.download());
  }
  std::ranges::reverse(levels);
  return levels;
}

/// Leiden's own levels are made without regard to a least size, so those that have a smaller part of a
/// community go.
void drop_small_levels(const Call& call) {
  std::vector<std::vector<Vertex>>& levels = call.result.levels;
  if (!call.options.min_size || levels.empty()) return;
  const graph::DenseLabels top = graph::densify(levels.back());
  const std::vector<Vertex> top_sizes = graph::sizes_of(top);
  std::erase_if(levels, [&](const std::vector<Vertex>& labels) {
    const graph::DenseLabels level = graph::densify(labels);
    const std::vector<Vertex> sizes = graph::sizes_of(level);
    for (std::size_t v = 0; v < labels.size(); ++v) {
      if (sizes[level.labels[v]] < std::min(*call.options.min_size, top_sizes[top.labels[v]])) return true;
    }
    return false;
  });
}

}  // namespace

std::vector<Vertex> with_new_alone(graph::DenseLabels previous) {
  for (Vertex& label : previous.labels) {
    if (label == kNone) label = previous.count++;
  }
  return std::move(previous.labels);
}

std::vector<Vertex> tied_by_label(std::span<const Vertex> fixed, Vertex vertices) {
  std::vector<Vertex> first_member = counting(vertices);
  std::unordered_map<Vertex, Vertex> firsts;
  for (Vertex v = 0; v < std::ssize(fixed); ++v) {
    if (fixed[v] >= 0) first_member[v] = firsts.try_emplace(fixed[v], v).first->second;
  }
  return first_member;
}

Solver solver_for(const Options& options) {
  if (options.communities) return with_count;
  // An update has no hierarchy of the whole graph.
  const bool updates = !options.previous.empty() && !options.levels && options.effort != Effort::best;
  return updates ? update : from_any_start;
}

Outcome constrained(const Call& call, std::span<const Vertex> start, Solver solver) {
  return call.options.fixed.empty() ? capped(call, start, solver) : with_fixed(call, start, solver);
}

engine::Problem contracted(const Call& call, const engine::Partition& groups) {
  engine::Problem problem = borrow(call.problem);
  regardless_of_time(call,
                     [&] { problem.level = call.engine.contract(call.problem, call.problem.level, groups); });
  return problem;
}

Outcome expanded(const Call& call, Outcome outcome, Buffer<Vertex> group_of) {
  if (call.options.levels) {
    for (std::vector<Vertex>& labels : call.result.levels) {
      std::vector<Vertex> fine = group_of.download();
      for (Vertex& label : fine) label = labels[label];
      labels = std::move(fine);
    }
  }
  call.engine.compose(group_of, outcome.labels);
  outcome.labels = std::move(group_of);
  return outcome;
}

Outcome leiden(const Call& call) {
  Options options = call.options;
  const bool keeps = !options.touched.empty();
  const std::vector<Vertex> start = options.previous.empty() || options.consensus
                                        ? graph::densify(options.initial).labels
                                        : with_new_alone(graph::densify_known(options.previous));
  options.levels = options.levels && !options.split_above && !keeps;
  const Call top = call.with(call.problem, options);
  const Solver solver = solver_for(options);
  const auto solve = [&] {
    return options.consensus ? consensus(top, start) : with_least_size(top, constrained(top, start, solver));
  };
  if (!keeps && !options.split_above) {
    Outcome outcome = solve();
    drop_small_levels(call);
    return outcome;
  }

  Reach reach(options, call.problem.level.vertices);
  Outcome outcome =
      keeps ? with_least_size(top,
                              upload(top, scored(top, reach.cluster(top, 0, {}, {}, start, solver).labels)))
            : solve();
  if (options.split_above) {
    subdivide(top, std::move(reach), outcome.labels.download());
  } else if (call.options.levels) {
    call.result.levels = carried_levels(top, reach, outcome.labels.download());
    drop_small_levels(call);
  }
  return outcome;
}

MemoryUse leiden_memory(const Dimensions& size) {
  const Options& options = size.options;
  const double n = size.vertices;
  MemoryUse use = cycles_memory(size);
  // A graph of doubles, and the problem that is made of it.
  const double reweighted =
      (12 + size.arc_bytes) * size.arcs + (48 + 8 * size.columns) * n + size.sparse_columns();
  const double copies = std::max(options.split_above ? 2 : 0, options.consensus ? 1 : 0);
  use.buffers += copies * reweighted + (options.fixed.empty() ? 0 : size.level());
  if (options.split_above || !options.previous.empty()) use.buffers += size.level();
  if (options.communities) {
    use.buffers += 2 * size.level();
    use.heap += size.host_copy() + 16 * size.arcs + 64 * n;
  }
  if (!options.touched.empty()) use.buffers += size.level();
  use.heap += (options.previous_levels.empty() && options.touched.empty()
                   ? 0
                   : 64 + 8 * static_cast<double>(options.previous_levels.size())) *
              (n + static_cast<double>(options.departed.size()));
  if (options.min_size) {
    // The search holds all levels of a cycle, and a sorted copy of one on the host.
    use.buffers += 3 * size.level();
    use.heap += size.host_copy() + 16 * size.arcs + (256 + 24 * size.columns) * n;
  }
  const double runs = options.consensus.value_or(0);
  use.buffers += (runs == 0 ? 0 : 8 * runs + 56) * n;
  // A community that is split loses at least a vertex, but hierarchies are seldom deeper than this.
  constexpr double kLevels = 32;
  if (options.split_above) use.heap += 4 * kLevels * n;
  if (copies != 0 || size.columns > 2 || !options.previous.empty() || options.max_size ||
      !options.fixed.empty() || !options.vertex_weights.empty() || options.bipartite)
    use.heap += (96 + 32 * size.columns) * n;
  return use;
}

Reweighted::Reweighted(const Call& call, std::span<const GraphView> from, const engine::Reweighting& rule) {
  for (const GraphView& graph : from) {
    const engine::Ingredient part{graph, rule};
    graphs.push_back(owned.emplace_back(call.engine.blend({&part, 1})).view);
  }
  Options trusting = call.options;
  trusting.check_symmetry = trusting.bipartite = false;
  problem = make_problem(call.engine, graphs, trusting);
}

}  // namespace commdet::methods

#include "methods/steering/reach.hpp"

#include "methods/problem.hpp"

namespace commdet::methods {
namespace {

/// For each previous community of one level, whether it may change: it has a touched vertex, has lost one,
/// or is above the size limit. `level` also has the departed vertices.
std::vector<bool> reached_in(const graph::DenseLabels& level, const Options& options) {
  std::vector<bool> reached(level.count);
  std::vector<double> weights(level.count);
  for (std::size_t v = 0; v < level.labels.size(); ++v) {
    const Vertex c = level.labels[v];
    if (c == kNone) continue;
    if (v >= options.touched.size() || options.touched[v] != 0) reached[c] = true;
    weights[c] += v < options.vertex_weights.size() ? options.vertex_weights[v] : 1;
  }
  for (Vertex c = 0; c < level.count; ++c) {
    // Three weights of 0.1 fit a limit of 0.3, although their sum in doubles is above it.
    if (weights[c] > options.max_size.value_or(HUGE_VAL) * (1 + 0x1p-45)) reached[c] = true;
  }
  return reached;
}

/// Solves on the graph of groups, which are numbered from 1. Group 0 may be empty, and stays alone: because
/// it has no edges, or because it is `barred`.
std::vector<Vertex> solve_on_groups(const Call& call, std::span<const Vertex> group_of, bool barred,
                                    std::span<const Vertex> start, Solver solver) {
  engine::Engine& engine = call.engine;
  engine::Partition groups =
      engine.partition(call.problem.level, Buffer<Vertex>::upload(engine.memory(), group_of));
  engine.compact(groups);
  engine::Problem problem = contracted(call, groups);
  if (barred) {
    // A vertex that is over a cap by itself can join no other, and no other can join it.
    HostColumns columns = HostColumns::of(engine, problem.level);
    std::vector<Weight> bar(groups.communities);
    bar[0] = 2;
    columns.add_cap(std::move(bar), 1);
    columns.store(engine, problem.level);
  }
  const Vertex lowest = std::ranges::min(group_of);
  const auto for_groups = [&](std::span<const Vertex> values) {
    std::vector<Vertex> coarse(values.empty() ? 0 : groups.communities, kNone);
    for (std::size_t v = 0; v < values.size(); ++v) {
      if (group_of[v] != 0) coarse[group_of[v] - lowest] = values[v];
    }
    return coarse;
  };
  Options options = call.options;
  const std::vector<Vertex> fixed = for_groups(options.fixed);
  options.fixed = fixed;
  const std::vector<Vertex> coarse_start = graph::densify(for_groups(start)).labels;
  return expanded(call, constrained(call.with(problem, options), coarse_start, solver),
                  std::move(groups.labels))
      .labels.download();
}

}  // namespace

Reach::Reach(const Options& options, Vertex vertices)
    : knows_levels_(!options.previous_levels.empty()), kept_from_(vertices, kNever) {
  for (auto level = options.previous_levels.rbegin(); level != options.previous_levels.rend(); ++level)
    levels_.push_back(graph::densify_known(*level));
  if (!knows_levels_ && !options.previous.empty()) {
    std::vector<Vertex> top(options.previous.begin(), options.previous.end());
    top.insert(top.end(), options.departed.begin(), options.departed.end());
    levels_.push_back(graph::densify_known(top));
  }
  for (int depth = options.touched.empty() ? -1 : depths() - 1; depth >= 0; --depth) {
    const std::vector<bool> reached = reached_in(levels_[depth], options);
    for (Vertex v = 0; v < vertices; ++v) {
      if (const Vertex c = levels_[depth].labels[v]; c != kNone && !reached[c]) kept_from_[v] = depth;
    }
  }
  for (graph::DenseLabels& level : levels_) level.labels.resize(vertices);
}

bool Reach::give_up_broken(int depth, const graph::DenseLabels& labels) {
  const std::vector<Vertex> sizes = graph::sizes_of(labels);
  const auto n = static_cast<Vertex>(kept_from_.size());
  bool any = false;
  for (int level = depth; level < std::max(depths(), depth + 1) && depths() != 0; ++level) {
    const graph::DenseLabels& before = previous(level);
    std::vector<Vertex> members(before.count);
    std::vector<Vertex> holder(before.count, kNone);
    std::vector<bool> divided(before.count);
    for (Vertex v = 0; v < n; ++v) {
      if (!keeps(v, level)) continue;
      const Vertex c = before.labels[v];
      if (members[c]++ == 0) holder[c] = labels.labels[v];
      if (holder[c] != labels.labels[v]) divided[c] = true;
    }
    for (Vertex v = 0; v < n; ++v) {
      const Vertex c = before.labels[v];
      if (!keeps(v, level) || (!divided[c] && (level > depth || members[c] == sizes[holder[c]]))) continue;
      kept_from_[v] = level + 1 < depths() ? level + 1 : kNever;
      any = true;
    }
  }
  return any;
}

graph::DenseLabels Reach::cluster(const Call& call, int depth, std::span<const Vertex> open,
                                  std::span<const Vertex> above, std::span<const Vertex> start,
                                  Solver solver) const {
  // Group 0 has the vertices that take no part, and each kept community of a greater depth is a group.
  const Vertex n = call.problem.level.vertices;
  std::vector<std::vector<Vertex>> groups_of_kept;
  groups_of_kept.reserve(levels_.size());
  for (const graph::DenseLabels& level : levels_) groups_of_kept.emplace_back(level.count, kNone);
  std::vector<Vertex> group_of(n);
  Vertex count = 1;
  bool barred = false;
  for (Vertex v = 0; v < n; ++v) {
    if (!open.empty() && open[v] == kNone) continue;
    if (keeps(v, depth)) {
      barred = true;
    } else if (is_due(v, depth + 1)) {
      Vertex& group = groups_of_kept[kept_from_[v]][previous(kept_from_[v]).labels[v]];
      group_of[v] = group = group == kNone ? count++ : group;
    } else {
      group_of[v] = count++;
    }
  }

  // Vertices that are not open have no edges, and cost the cycles little unless they are many.
  const auto idle = static_cast<Vertex>(std::ranges::count(group_of, 0));
  std::vector<Vertex> found;
  if (count - 1 + idle == n && !barred && idle <= n / 4) {
    found = constrained(call, start, solver).labels.download();
  } else if (idle != n) {
    found = solve_on_groups(call, group_of, barred, start, solver);
  }

  // A community is named after its first member, whichever of three kinds of labels makes it.
  enum Source { kFound, kKept, kAbove };
  std::vector<Vertex> firsts[] = {std::vector(n, kNone), std::vector(n, kNone), std::vector(n, kNone)};
  std::vector<Vertex> labels(n);
  for (Vertex v = 0; v < n; ++v) {
    Vertex& first = group_of[v] != 0  ? firsts[kFound][found[v]]
                    : keeps(v, depth) ? firsts[kKept][previous(depth).labels[v]]
                                      : firsts[kAbove][above[v]];
    labels[v] = first = first == kNone ? v : first;
  }
  return graph::densify(labels);
}

}  // namespace commdet::methods

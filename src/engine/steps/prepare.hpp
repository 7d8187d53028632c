// Turns a caller's graph into a Problem: fixed-point weights, vertex weights and symmetric rows.
#pragma once

#include "commdet/cluster.hpp"
#include "engine/problem.hpp"
#include "engine/steps/scale.hpp"

namespace commdet::engine {

struct WeightWriter {
  std::uint32_t* narrow = nullptr;
  Weight* wide = nullptr;

  COMMDET_SHARED void write(Offset arc, Weight weight) const {
    if (narrow != nullptr) narrow[arc] = static_cast<std::uint32_t>(weight);
    if (wide != nullptr) wide[arc] = weight;
  }
};

inline WeightWriter allocate_weights(MemorySpace& space, Level& level, bool wide) {
  if (wide) {
    level.wide_storage = Buffer<Weight>(space, level.arcs);
  } else {
    level.narrow_storage = Buffer<std::uint32_t>(space, level.arcs);
  }
  return {level.narrow_storage.data(), level.wide_storage.data()};
}

/// Makes the weighted degrees of the caller's rows the level's vertex weights.
template <class Device>
void sum_degrees(Device& device, Level& level, const FixedPoint& weights, bool directed,
                 bool has_loops = true) {
  const LevelView rows = level;
  level.vertex_weight_storage = Buffer<Weight>(device, rows.vertices);
  Weight* degree = level.vertex_weight_storage.data();
  const bool loops_count_twice = has_loops && !directed;
  if (!weights.raw.present() && !loops_count_twice) {
    device.for_each(rows.vertices, [=, one = weights.rounded(1)] COMMDET_STEP(Offset v) {
      degree[v] = one * (rows.end[v] - rows.begin[v]);
    });
  } else {
    device.sum_rows(rows, degree, [=] COMMDET_STEP(Vertex v, Offset arc) {
      return weights[arc] * (loops_count_twice && rows.heads[arc] == v ? 2 : 1);
    });
  }
  if (directed) {
    level.columns = {.penalised = 2, .partner = 1};
    level.extra_weight_storage = Buffer<Weight>::zeros(device, rows.vertices);
    Weight* in_degree = level.extra_weight_storage.data();
    const auto atomics = device.atomics(rows.arcs);
    device.for_each(rows.arcs,
                    [=] COMMDET_STEP(Offset arc) { atomics.add(in_degree + rows.heads[arc], weights[arc]); });
  }
  level.view_weights();
}

/// Returns the `sum` of the degrees or out-degrees, and the `max` of a vertex's weights together.
template <class Device>
Summary survey_degrees(Device& device, const LevelView& level) {
  return device.summarise(level.vertices, [=] COMMDET_STEP(Offset v) {
    Summary one;
    one.sum = static_cast<std::uint64_t>(level.vertex_weight[v]);
    one.max = one.sum + (level.extra_weights != nullptr ? level.extra_weights[v] : 0);
    return one;
  });
}

/// Writes new rows without loops and zero weights; with `mirror`, each arc goes into both its rows.
template <class Device>
void rebuild_rows(Device& device, Level& level, const FixedPoint& weights, bool mirror, bool weighted,
                  bool wide) {
  const LevelView old = level;
  const auto atomics = device.atomics(old.size());
  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  auto rows = Buffer<Offset>::zeros(device, Offset{old.vertices} + 2);
  Offset* cursor = rows.data() + 1;
  device.for_each_arc(old, [=] COMMDET_STEP(Vertex v, Offset arc) {
    if (old.heads[arc] == v || weights[arc] == 0) return;
    atomics.add(cursor + v, Offset{1});
    if (mirror) atomics.add(cursor + old.heads[arc], Offset{1});
  });
  adopt_degrees(level, device.summarise(old.vertices,
                                        [=] COMMDET_STEP(Offset v) { return summary_of_degree(cursor[v]); }));
  device.exclusive_sum(cursor, old.vertices);

  Buffer<Vertex> head_storage(device, level.arcs);
  Vertex* heads = head_storage.data();
  const WeightWriter writer = weighted ? allocate_weights(device, level, wide) : WeightWriter{};
  device.for_each_arc(old, [=] COMMDET_STEP(Vertex v, Offset arc) {
    const Vertex u = old.heads[arc];
    const Weight weight = weights[arc];
    if (u == v || weight == 0) return;
    const Offset forward = atomics.add(cursor + v, Offset{1});
    heads[forward] = u;
    writer.write(forward, weight);
    if (!mirror) return;
    const Offset backward = atomics.add(cursor + u, Offset{1});
    heads[backward] = v;
    writer.write(backward, weight);
  });

  level.begin = rows.data();
  level.end = level.begin + 1;
  level.heads = heads;
  level.row_storage = std::move(rows);
  level.head_storage = std::move(head_storage);
}

/// Whether the call may round real weights to coarse_scale(). The other methods and Effort::best are after
/// exact results, and a small graph takes no time either way.
inline bool may_round_coarsely(const Options& options, Offset arcs) {
  constexpr Offset kFewestArcs = 1 << 16;
  return options.method == Method::leiden && options.effort != Effort::best && arcs >= kFewestArcs;
}

/// The graph's arrays must be in the device's memory, and it must have a vertex.
template <class Device>
Problem prepare(Device& device, const GraphView& graph, const Options& options, Peers* peers) {
  Problem problem;
  Level& level = problem.level = checked_rows(device, graph);
  const Offset loops = check_neighbours(device, level);

  const RawWeights raw(graph);
  const auto range = AllWeights::of(check_weights(device, level.arcs, raw), level.arcs, peers);
  if (options.check_symmetry && !graph.directed) check_symmetry(device, level, raw);

  std::optional<Scale> scale;
  if (may_round_coarsely(options, range.count)) scale = coarse_scale(device, level, raw, range, peers);
  if (!scale) scale = finest_scale(device, level.arcs, raw, range, peers);
  const FixedPoint weights(raw, scale->exponent);
  sum_degrees(device, level, weights, graph.directed, loops != 0);
  if (peers != nullptr) {
    for (const Buffer<Weight>* degrees : {&level.vertex_weight_storage, &level.extra_weight_storage})
      peers->sum(degrees->data(), static_cast<Offset>(degrees->size()));
  }
  problem.heaviest = weights.rounded(range.heaviest);
  const bool weighted = problem.heaviest > 1;
  const Summary degrees =
      raw.present() || peers != nullptr
          ? survey_degrees(device, level)
          : Summary{.sum = static_cast<std::uint64_t>(level.arcs + (graph.directed ? 0 : loops))};
  problem.total = static_cast<Weight>(degrees.sum) / (graph.directed ? 1 : 2);
  problem.exponent = scale->exponent;
  problem.exact = scale->exact;
  problem.directed = graph.directed;

  const bool wide = degrees.max > INT32_MAX;
  if (graph.directed || range.zeros != 0) {
    rebuild_rows(device, level, weights, graph.directed, weighted, wide);
  } else if (weighted) {
    const WeightWriter writer = allocate_weights(device, level, wide);
    device.for_each(level.arcs, [=] COMMDET_STEP(Offset arc) { writer.write(arc, weights[arc]); });
  }
  if (options.objective == Objective::constant_potts) {
    Weight* size = level.vertex_weight_storage.data();
    device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) { size[v] = 1; });
    level.columns = {};
    level.extra_weight_storage = {};
    problem.counts_vertices = true;
    problem.weighs_degrees = false;
    problem.total_size = level.vertices;
  }
  problem.set_resolution(options.resolution);
  level.view_weights();
  if (peers != nullptr) peers->adopt(level, graph.directed);
  return problem;
}

}  // namespace commdet::engine

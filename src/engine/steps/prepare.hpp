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
template <class Device, class Weights>
void rebuild_rows(Device& device, Level& level, const Weights& weights, bool mirror, bool weighted,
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

/// Sets the weights and the columns of a graph without a negative weight.
template <class Device>
void weigh(Device& device, Problem& problem, const RawWeights& raw, const AllWeights& range, Offset loops,
           const Options& options, Peers* peers) {
  Level& level = problem.level;
  const bool directed = problem.directed;
  std::optional<Scale> scale;
  if (may_round_coarsely(options, range.count)) scale = coarse_scale(device, level, raw, range, peers);
  if (!scale) scale = finest_scale(device, level.arcs, raw, range, peers);
  const FixedPoint weights(raw, scale->exponent);
  sum_degrees(device, level, weights, directed, loops != 0);
  if (peers != nullptr) {
    for (const Buffer<Weight>* degrees : {&level.vertex_weight_storage, &level.extra_weight_storage})
      peers->sum(degrees->data(), static_cast<Offset>(degrees->size()));
  }
  problem.heaviest = weights.rounded(range.heaviest);
  const bool weighted = problem.heaviest > 1;
  const Summary degrees =
      raw.present() || peers != nullptr
          ? survey_degrees(device, level)
          : Summary{.sum = static_cast<std::uint64_t>(level.arcs + (directed ? 0 : loops))};
  problem.total = static_cast<Weight>(degrees.sum) / (directed ? 1 : 2);
  problem.exponent = scale->exponent;
  problem.exact = scale->exact;

  const bool wide = degrees.max > INT32_MAX;
  if (directed || range.zeros != 0) {
    rebuild_rows(device, level, weights, directed, weighted, wide);
  } else if (weighted) {
    const WeightWriter writer = allocate_weights(device, level, wide);
    device.for_each(level.arcs, [=] COMMDET_STEP(Offset arc) { writer.write(arc, weights[arc]); });
  }
}

/// A signed graph's weights as the objective counts them, above the bits that count positive edges.
struct SignedWeights {
  FixedPoint magnitudes;
  double negative_factor;

  COMMDET_SHARED Weight operator[](Offset arc) const {
    const double weight = magnitudes.raw[arc];
    const int negative = sign_bit(weight);
    const Weight magnitude = magnitudes.rounded(fabs(weight) * (1 - negative + negative * negative_factor));
    return (magnitude << kPositiveCountBits) * (1 - 2 * negative) + static_cast<int>(weight > 0);
  }
};

/// Writes a level's vertex weights, times a factor, to the columns of another from `first` on.
template <class Device>
void scale_columns(Device& device, const LevelView& from, double factor, const PartitionView& to,
                   const Columns& layout, int first) {
  device.for_each(from.vertices, [=] COMMDET_STEP(Offset v) {
    for (int k = 0; k < from.columns.penalised; ++k)
      to.volume_of(layout, v, first + k) = llround(static_cast<double>(from.weight_of(v, k)) * factor);
  });
}

/// What weigh() does, with negative weights. The edges of each sign have a null model of their own, whose
/// penalty is inverse to their total. Scaling their degrees by the root of that ratio lets one penalty serve
/// both.
template <class Device>
void weigh_signed(Device& device, Problem& problem, const RawWeights& raw, const AllWeights& range,
                  Offset loops, Negative objective) {
  Level& level = problem.level;
  const LevelView rows = level;
  const int exponent = finest_scale(device, rows.arcs, raw, range, nullptr).exponent;
  Level positive{rows};
  Level negative{rows};
  const auto total_of = [&](Level& part, graph::Sign sign) {
    sum_degrees(device, part, FixedPoint(raw, exponent, sign), problem.directed, loops != 0);
    const double total = static_cast<double>(survey_degrees(device, part).sum) / (problem.directed ? 1 : 2);
    problem.layer_totals.push_back(
        graph::checked_total(std::ldexp(static_cast<long double>(total), -exponent)));
    return total;
  };
  const double attraction = total_of(positive, graph::Sign::positive);
  const double repulsion = total_of(negative, graph::Sign::negative);
  const double factor =
      objective == Negative::asymmetric && attraction != 0 ? attraction / (attraction + repulsion) : 1;
  // Even whole weights get all the bits that there is room for, to dwarf the count of positive edges.
  const int spare = kTotalBits - 2 - std::ilogb(attraction + repulsion);
  const double total = attraction + factor * repulsion;
  problem.exponent = exponent + spare;
  problem.total = std::llround(std::ldexp(total, spare));
  problem.exact = problem.weighs_degrees = false;

  const SignedWeights weights{{raw, problem.exponent - kPositiveCountBits}, factor};
  if (problem.directed || range.zeros != 0) {
    rebuild_rows(device, level, weights, problem.directed, true, true);
  } else {
    const WeightWriter writer = allocate_weights(device, level, true);
    device.for_each(rows.arcs, [=] COMMDET_STEP(Offset arc) { writer.write(arc, weights[arc]); });
  }
  level.is_signed = true;

  const int each = positive.columns.penalised;
  level.columns = {.penalised = 2 * each, .partner = positive.columns.partner, .attracting = each};
  level.vertex_weight_storage = Buffer<Weight>(device, rows.vertices);
  level.extra_weight_storage = Buffer<Weight>(device, Offset{rows.vertices} * level.columns.extra());
  const PartitionView to{nullptr, level.vertex_weight_storage.data(), level.extra_weight_storage.data()};
  const auto add_columns = [&](const LevelView& part, int first, double ratio) {
    scale_columns(device, part, std::ldexp(std::sqrt(ratio), spare), to, level.columns, first);
  };
  add_columns(positive, 0, attraction != 0 ? total / attraction : 0);
  add_columns(negative, each, factor * total / repulsion);
}

/// The graph's arrays must be in the device's memory, and it must have a vertex.
template <class Device>
Problem prepare(Device& device, const GraphView& graph, const Options& options, Peers* peers) {
  Problem problem;
  problem.directed = graph.directed;
  Level& level = problem.level = checked_rows(device, graph);
  const Offset loops = check_neighbours(device, level);

  const RawWeights raw(graph);
  const auto range =
      AllWeights::of(check_weights(device, level.arcs, raw, options.negative.has_value()), level.arcs, peers);
  if (options.check_symmetry && !graph.directed) check_symmetry(device, level, raw);
  if (range.negatives != 0) {
    weigh_signed(device, problem, raw, range, loops, *options.negative);
  } else {
    weigh(device, problem, raw, range, loops, options, peers);
    problem.layer_totals = {problem.given_total()};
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

// Checks a caller's CSR arrays where they lie.
#pragma once

#include <cfloat>
#include <string>
#include <variant>

#include "commdet/errors.hpp"
#include "engine/level.hpp"
#include "engine/steps/summary.hpp"
#include "graph/objective.hpp"
#include "runtime/hash.hpp"

namespace commdet::engine {

/// The caller's weights, in either precision or absent.
struct RawWeights {
  const double* doubles = nullptr;
  const float* floats = nullptr;

  explicit RawWeights(const GraphView& graph) {
    if (const auto* array = std::get_if<0>(&graph.weights); array && !array->empty()) doubles = array->data();
    if (const auto* array = std::get_if<1>(&graph.weights); array && !array->empty()) floats = array->data();
  }
  [[nodiscard]] COMMDET_SHARED bool present() const { return doubles != nullptr || floats != nullptr; }
  COMMDET_SHARED double operator[](Offset arc) const {
    if (doubles != nullptr) return doubles[arc];
    return floats != nullptr ? static_cast<double>(floats[arc]) : 1.0;
  }
};

[[noreturn]] inline void refuse_neighbour(Offset arc, Vertex head, std::int64_t vertices) {
  throw InvalidInput("neighbours[" + std::to_string(arc) + "] is " + std::to_string(head) +
                     ", but the graph has " + std::to_string(vertices) + " vertices");
}

[[noreturn]] inline void refuse_weight(Offset arc, double weight, const std::string& name = "weights") {
  throw InvalidInput(name + "[" + std::to_string(arc) + "] is " + std::to_string(weight) +
                     graph::why_unfit(weight));
}

/// What can be checked without reading the arrays.
inline void check_sizes(const GraphView& graph) {
  if (graph.vertices() >= INT32_MAX) {
    throw InvalidInput("the graph has " + std::to_string(graph.vertices()) +
                       " vertices; the limit is 2147483646");
  }
  const std::size_t weights = std::visit([](auto array) { return array.size(); }, graph.weights);
  if (weights != 0 && weights != graph.neighbours.size()) {
    throw InvalidInput("the graph has " + std::to_string(graph.neighbours.size()) + " neighbours but " +
                       std::to_string(weights) + " weights");
  }
  if (graph.vertices() == 0 && !graph.neighbours.empty()) {
    throw InvalidInput("the graph has neighbours but no vertices");
  }
}

/// The rows of a graph with at least one vertex, with 64-bit offsets.
template <class Device>
Level rows_of(Device& device, const GraphView& graph) {
  Level level;
  const Vertex vertices = level.vertices = static_cast<Vertex>(graph.vertices());
  level.arcs = static_cast<Offset>(graph.neighbours.size());
  level.heads = graph.neighbours.data();
  if (const auto* short_offsets = std::get_if<1>(&graph.offsets)) {
    level.row_storage = Buffer<Offset>(device, short_offsets->size());
    const std::int32_t* from = short_offsets->data();
    Offset* to = level.row_storage.data();
    device.for_each(Offset{vertices} + 1, [=] COMMDET_STEP(Offset v) { to[v] = from[v]; });
    level.begin = to;
  } else {
    level.begin = std::get<0>(graph.offsets).data();
  }
  level.end = level.begin + 1;

  return level;
}

/// Gives a row's length to a Summary, for adopt_degrees().
COMMDET_SHARED Summary summary_of_degree(Offset degree) {
  Summary row;
  row.sum = row.max = static_cast<std::uint64_t>(degree);
  row.count = degree > kHubDegree ? row.sum : 0;
  row.carry = degree != 0 ? 1 : 0;
  return row;
}
inline void adopt_degrees(LevelView& level, const Summary& rows) {
  level.arcs = static_cast<Offset>(rows.sum);
  level.max_degree = static_cast<Offset>(rows.max);
  level.linked = static_cast<Vertex>(rows.carry);
  level.hub_arcs = static_cast<Offset>(rows.count);
}

template <class Device>
Level checked_rows(Device& device, const GraphView& graph) {
  Level level = rows_of(device, graph);
  const Vertex vertices = level.vertices;
  const Offset arcs = level.arcs;
  const Offset* offsets = level.begin;
  const Summary rows = device.summarise(vertices, [=] COMMDET_STEP(Offset v) {
    const bool bad = offsets[v + 1] < offsets[v] || (v == 0 && offsets[0] != 0) ||
                     (v + 1 == vertices && offsets[vertices] != arcs);
    Summary row = summary_of_degree(offsets[v] < 0 || bad ? 0 : offsets[v + 1] - offsets[v]);
    row.inverse_min = bad ? Summary::as_min(v) : 0;
    return row;
  });
  if (rows.inverse_min != 0) {
    const std::vector<Offset> row = download(device, offsets + rows.min(), 2);
    throw InvalidInput("offsets must rise from 0 to the number of neighbours, " + std::to_string(arcs) +
                       ", but row " + std::to_string(rows.min()) + " runs from " + std::to_string(row[0]) +
                       " to " + std::to_string(row[1]));
  }
  adopt_degrees(level, rows);
  return level;
}

/// Checks that neighbours are in range. Returns the number of loops.
template <class Device>
Offset check_neighbours(Device& device, const LevelView& level) {
  const Summary arcs = device.summarise_arcs(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    Summary one;
    one.count = level.heads[arc] == v ? 1 : 0;
    one.max = static_cast<std::uint32_t>(level.heads[arc]);
    return one;
  });
  const auto vertices = static_cast<std::uint32_t>(level.vertices);
  if (arcs.max < vertices) return static_cast<Offset>(arcs.count);
  const Summary search = device.summarise(level.arcs, [=] COMMDET_STEP(Offset arc) {
    Summary one;
    one.inverse_min = static_cast<std::uint32_t>(level.heads[arc]) >= vertices ? Summary::as_min(arc) : 0;
    return one;
  });
  refuse_neighbour(search.min(), read_one(device, level.heads + search.min()), vertices);
}

/// Of the weights' magnitudes.
struct WeightRange {
  double heaviest = 1;
  /// The greatest power of two that divides every weight.
  double unit = 1;
  Offset zeros = 0;
  Offset negatives = 0;
};

/// `name` is that of the array, for an error message.
template <class Device>
WeightRange check_weights(Device& device, Offset count, const RawWeights& weights,
                          bool may_be_negative = false, const char* name = "weights") {
  if (!weights.present()) return {};
  // Positive doubles sort as their bits, and all that is no weight sorts above the largest.
  const Summary all = device.summarise(count, [=] COMMDET_STEP(Offset i) {
    constexpr std::uint64_t kMantissa = (std::uint64_t{1} << 52) - 1;
    const double weight = fabs(weights[i]);
    const auto bits = bit_cast<std::uint64_t>(weight);
    const double lowest_bit = weight - bit_cast<double>((bits & kMantissa) != 0 ? bits & (bits - 1) : 0);
    Summary one;
    one.count = bits == 0 ? 1 : 0;
    one.carry = weights[i] < 0 ? 1 : 0;
    one.max = bits;
    one.inverse_min = bits == 0 ? 0 : Summary::as_min(bit_cast<std::int64_t>(lowest_bit));
    return one;
  });
  if (all.max <= bit_cast<std::uint64_t>(DBL_MAX) && (all.carry == 0 || may_be_negative)) {
    return {bit_cast<double>(all.max), bit_cast<double>(all.min()), static_cast<Offset>(all.count),
            static_cast<Offset>(all.carry)};
  }
  const double least = may_be_negative ? -DBL_MAX : 0;
  const Summary search = device.summarise(count, [=] COMMDET_STEP(Offset i) {
    Summary one;
    one.inverse_min = weights[i] >= least && weights[i] <= DBL_MAX ? 0 : Summary::as_min(i);
    return one;
  });
  const Offset at = search.min();
  refuse_weight(at,
                weights.doubles != nullptr ? read_one(device, weights.doubles + at)
                                           : read_one(device, weights.floats + at),
                name);
}

template <class Device>
void check_symmetry(Device& device, const LevelView& level, const RawWeights& weights) {
  const Summary all = device.summarise_arcs(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    Summary one;
    one.sum = mirror_hash(v, level.heads[arc], weights[arc]);
    return one;
  });
  if (all.sum != 0) {
    throw InvalidInput(
        "the matrix of an undirected graph must be symmetric: list each edge in both rows with the same "
        "weight, or mark the graph as directed");
  }
}

}  // namespace commdet::engine

#include "methods/multilayer.hpp"

#include <cfloat>
#include <numeric>

#include "graph/labels.hpp"
#include "graph/slices.hpp"
#include "methods/host_level.hpp"
#include "methods/problem.hpp"

namespace commdet::methods {
namespace {

using engine::Engine;
using engine::Problem;

/// A vertex's weights in the null model of one layer or slice, before they are scaled.
struct Membership {
  Vertex vertex;
  int model;
  double out;
  /// Only if the model has a pair of columns.
  double in;
};

struct NullModels {
  int count = 0;
  /// See engine::Columns::partner.
  int partner = 0;
  std::vector<Membership> members{};
};

void store_densely(Engine& engine, engine::Level& level, const NullModels& models, double scale) {
  const int width = 1 + models.partner;
  HostColumns columns{{.penalised = models.count * width, .partner = models.partner}};
  columns.values.assign(columns.layout.penalised, std::vector<Weight>(level.vertices));
  for (const Membership& member : models.members) {
    columns.values[Offset{member.model} * width][member.vertex] = std::llround(member.out * scale);
    if (width == 2) columns.values[2 * member.model + 1][member.vertex] = std::llround(member.in * scale);
  }
  columns.store(engine, level);
}

/// Column 0 keeps what the level has as its vertex weights.
void store_sparsely(Engine& engine, engine::Level& level, const NullModels& models, double scale) {
  const auto for_entries = [&](const auto& f) {
    for (const Membership& member : models.members) {
      const Weight out = std::llround(member.out * scale);
      const Weight in = models.partner == 0 ? out : std::llround(member.in * scale);
      const int column = member.model * (1 + models.partner);
      if (out != 0) f(member.vertex, engine::ColumnEntry{out, in, column});
      if (in != 0 && models.partner != 0) f(member.vertex, engine::ColumnEntry{in, out, column + 1});
    }
  };
  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  std::vector<Offset> first(Offset{level.vertices} + 2);
  for_entries([&](Vertex v, const engine::ColumnEntry& /*entry*/) { ++first[v + 1]; });
  std::exclusive_scan(first.begin(), first.end(), first.begin(), Offset{0});
  std::vector<engine::ColumnEntry> entries(first.back());
  for_entries([&](Vertex v, const engine::ColumnEntry& entry) { entries[first[v + 1]++] = entry; });
  std::vector<Weight> norms(level.vertices);
  for (Vertex v = 0; v < level.vertices; ++v)
    norms[v] = engine::norm_of(entries.data() + first[v], entries.data() + first[v + 1]);

  HostColumns columns = HostColumns::of(engine, level);
  if (columns.values.size() == 2)
    std::ranges::transform(columns.values[0], columns.values[1], columns.values[0].begin(), std::plus());
  HostColumns{{}, {std::move(columns.values[0])}}.store(engine, level);
  runtime::MemorySpace& memory = engine.memory();
  level.sparse_storage = {Buffer<Offset>::upload(memory, first),
                          Buffer<engine::ColumnEntry>::upload(memory, entries),
                          Buffer<Weight>::upload(memory, norms)};
  level.sparse = level.sparse_storage.view(models.partner);
}

/// Under modularity, the members' weights are in units of the problem's total over `divisor`.
void add_columns(Engine& engine, Problem& problem, const NullModels& models, long double divisor,
                 const Options& options) {
  double scale = 1;
  if (!problem.counts_vertices) {
    problem.size_exponent = finest_size_exponent(problem);
    scale = static_cast<double>(std::ldexp(problem.total / divisor, problem.size_exponent));
  }
  problem.weighs_degrees = false;
  const bool sparse = plan_columns(options, problem.level.vertices).entries != 0;
  (sparse ? store_sparsely : store_densely)(engine, problem.level, models, scale);
}

/// The problem of the graphs' weighted union, with the columns of one null model.
Problem blended(Engine& engine, std::span<const engine::Ingredient> parts, Options options) {
  engine::OwnedGraph graph = engine.blend(parts);
  options.check_symmetry = false;
  Problem problem = engine.prepare(graph.view, options);
  problem.offset_storage = std::move(graph.offsets);
  problem.neighbour_storage = std::move(graph.neighbours);
  problem.exact = false;
  return problem;
}

void require_edges_within_slices(Engine& engine, const engine::LevelView& level,
                                 std::span<const Vertex> slice_of) {
  const engine::Partition slices =
      engine.partition(level, Buffer<Vertex>::upload(engine.memory(), graph::densify(slice_of).labels));
  if (engine.terms(level, slices).cut == 0) return;
  const HostLevel rows(engine, level);
  for (Vertex v = 0; v < rows.vertices; ++v) {
    for (Offset arc = rows.begin[v]; arc < rows.end[v]; ++arc) {
      if (slice_of[rows.heads[arc]] != slice_of[v]) graph::refuse_edge_between_slices(v);
    }
  }
}

/// Checks the graph. Returns its total, and its degrees as exactly as they can be had.
long double measure_slices(Engine& engine, const GraphView& graph, const Options& options,
                           graph::Degrees& degrees) {
  const Problem alone =
      engine.prepare(graph, {.check_symmetry = options.check_symmetry, .effort = Effort::best});
  require_edges_within_slices(engine, alone.level, options.slice_of);
  const long double unit = std::ldexp(1.0L, -alone.exponent);
  std::vector<long double>* side = &degrees.out;
  for (const std::vector<Weight>& column : HostColumns::of(engine, alone.level).values) {
    side->reserve(column.size());
    for (const Weight degree : column) side->push_back(static_cast<long double>(degree) * unit);
    side = &degrees.in;
  }
  return alone.given_total();
}

/// Above this coupling, it always gains to put all vertices of an identity in one community. A stronger one
/// has the same optimum, and would only take the precision from the edges.
double binding_coupling(const graph::Degrees& degrees, const Options& options) {
  std::vector<long double> sums(degrees.out.size());
  for (std::size_t v = 0; v < sums.size(); ++v)
    sums[options.identity[v]] += degrees.out[v] + degrees.arriving()[v];
  const long double heaviest = std::ranges::max(sums);
  const long double expected = options.objective == Objective::constant_potts ? 2 * sums.size() : heaviest;
  const long double binding = heaviest + options.resolution * expected;
  return binding > 0 && binding < DBL_MAX ? static_cast<double>(binding) : HUGE_VAL;
}

Problem with_coupling(Engine& engine, const GraphView& graph, const graph::Degrees& degrees,
                      Options options) {
  const double weight = std::min(graph::coupling_of(options), binding_coupling(degrees, options));
  // Coarse rounding goes by a row's typical weight, which a strong coupling would set. This effort does
  // without.
  if (weight * static_cast<long double>(graph.neighbours.size()) >
      4 * std::reduce(degrees.out.begin(), degrees.out.end()))
    options.effort = Effort::best;
  graph::Coupling coupling = graph::Timelines(options).coupling_graph(std::ssize(graph.neighbours));
  std::vector<engine::Ingredient> parts{{graph, {.base = 1}}};
  runtime::MemorySpace& memory = engine.memory();
  const auto offsets = Buffer<Offset>::upload(memory, std::exchange(coupling.offsets, {}));
  const auto heads = Buffer<Vertex>::upload(memory, std::exchange(coupling.heads, {}));
  const auto weights = Buffer<float>::upload(memory, std::exchange(coupling.weights, {}));
  if (heads.size() != 0) {
    parts.push_back({{std::span<const Offset>(offsets.data(), offsets.size()),
                      {heads.data(), heads.size()},
                      std::span<const float>(weights.data(), weights.size())},
                     {.base = weight}});
  }
  Problem problem = blended(engine, parts, options);
  problem.sampled_coupling = weights.size() != 0;
  return problem;
}

}  // namespace

ColumnPlan plan_columns(const Options& options, std::int64_t vertices) {
  // An entry takes about the memory and the time of this many cells of dense columns.
  constexpr std::int64_t kCellsAnEntry = 4;
  if (!options.slice_of.empty()) {
    const std::int64_t slices = std::ranges::max(options.slice_of) + std::int64_t{1};
    return slices > kCellsAnEntry ? ColumnPlan{1, vertices} : ColumnPlan{slices};
  }
  if (options.objective == Objective::constant_potts) return {};
  const std::int64_t layers = std::ssize(options.layers) + 1;
  std::int64_t entries = vertices;
  for (const GraphView& layer : options.layers)
    entries += std::min<std::int64_t>(std::ssize(layer.neighbours), vertices);
  // These options have searches of their own, which read dense columns.
  const bool reads_columns =
      options.communities || options.min_size || options.split_above || options.overlap;
  return !reads_columns && vertices * layers > kCellsAnEntry * entries ? ColumnPlan{1, entries}
                                                                       : ColumnPlan{layers};
}

Problem one_layer(Engine& engine, const GraphView& graph, const Options& options) {
  Problem problem = engine.prepare(graph, options);
  if (!options.bipartite) return problem;
  const HostColumns degrees = HostColumns::of(engine, problem.level);
  for (Vertex v = 0; v < problem.level.vertices; ++v) {
    if (degrees.values[0][v] != 0 && degrees.values[1][v] != 0) graph::refuse_both_sides(v);
  }
  return problem;
}

/// A layer's modularity is its inside weight over its total, less a penalty. So its edges enter with the
/// factor (layer weight / total), and its degrees with the root of that weight over the total.
Problem several_layers(Engine& engine, std::span<const GraphView> graphs, const Options& options) {
  const bool potts = options.objective == Objective::constant_potts;
  std::vector<long double> totals;
  std::vector<long double> factors;
  NullModels models{.partner = graphs[0].directed ? 1 : 0};
  long double counted = 0;
  for (std::size_t i = 0; i < graphs.size(); ++i) {
    const Problem layer = graph::in_layer(i, [&] { return one_layer(engine, graphs[i], options); });
    const long double weight = potts || layer.total != 0 ? graph::layer_weight(options, i) : 0;
    totals.push_back(layer.given_total());
    factors.push_back(potts || weight == 0 ? weight : graph::checked_total(weight / totals.back()));
    counted += weight;
    if (potts || weight == 0) continue;
    const auto scale = static_cast<double>(std::sqrt(weight) / layer.total);
    const HostColumns degrees = HostColumns::of(engine, layer.level);
    const std::vector<Weight>& out = degrees.values.front();
    const std::vector<Weight>& in = degrees.values.back();
    for (Vertex v = 0; v < layer.level.vertices; ++v) {
      if ((out[v] | in[v]) != 0)
        models.members.push_back(
            {v, models.count, static_cast<double>(out[v]) * scale, static_cast<double>(in[v]) * scale});
    }
    ++models.count;
  }

  // Modularity does not change with the scale of the weights, so the factors need not overflow.
  const long double unit = potts || counted == 0 ? 1 : std::ranges::max(factors);
  std::vector<engine::Ingredient> parts;
  parts.reserve(graphs.size());
  for (std::size_t i = 0; i < graphs.size(); ++i)
    parts.push_back({graphs[i], {.base = static_cast<double>(factors[i] / unit)}});
  Problem problem = blended(engine, parts, options);
  problem.layer_totals = std::move(totals);
  if (potts) problem.pair_weight = static_cast<double>(counted);
  if (models.count != 0) add_columns(engine, problem, models, std::sqrt(counted), options);
  return problem;
}

Problem coupled_slices(Engine& engine, const GraphView& graph, const Options& options) {
  graph::Degrees degrees;
  const long double total = measure_slices(engine, graph, options, degrees);
  Problem problem = with_coupling(engine, graph, degrees, options);
  problem.layer_totals = {total};

  const graph::DenseLabels slices = graph::densify(options.slice_of);
  std::vector<long double> factors(slices.count);
  for (Vertex v = 0; v < problem.level.vertices; ++v) factors[slices.labels[v]] += degrees.out[v];
  for (long double& factor : factors) {
    if (factor != 0)
      factor = 1 / std::sqrt(factor / (graph.directed ? 1 : 2)) / std::sqrt(problem.given_total());
  }
  NullModels models{slices.count, problem.level.columns.partner};
  models.members.reserve(problem.level.vertices);
  for (Vertex v = 0; v < problem.level.vertices; ++v) {
    const auto weight = [&](const std::vector<long double>& side) {
      return problem.counts_vertices ? 1 : static_cast<double>(side[v] * factors[slices.labels[v]]);
    };
    models.members.push_back({v, slices.labels[v], weight(degrees.out), weight(degrees.arriving())});
  }
  add_columns(engine, problem, models, 1, options);
  problem.given_degrees = std::move(degrees);
  return problem;
}

}  // namespace commdet::methods

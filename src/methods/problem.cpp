#include "methods/problem.hpp"

#include <bit>
#include <numeric>

#include "methods/multilayer.hpp"
#include "runtime/vertex_error.hpp"

namespace commdet::methods {
namespace {

using engine::Engine;
using engine::Problem;

/// Scales sums to below 2^kSizeBits, which leaves room for several columns within a double's mantissa.
constexpr int kSizeBits = 46;

/// The caller's vertex weights in fixed point. Whole numbers stay exact. Others are rounded down, so that
/// weights that just meet a cap still fit, but never to 0.
struct Sizes {
  std::vector<Weight> values;
  int exponent = 0;
  long double total = 0;
  /// Some weight is off by a thousandth or more.
  bool rough = false;
};

/// No weight counts for more than `most`.
Sizes sizes_of(std::span<const double> weights, Vertex vertices, double most = HUGE_VAL) {
  Sizes sizes;
  runtime::reserve_pages(sizes.values, vertices);
  if (weights.empty()) {
    sizes.values.assign(vertices, 1);
    sizes.total = vertices;
  }
  for (const double weight : weights) sizes.total += std::min(weight, most);
  if (!weights.empty() && sizes.total != 0) sizes.exponent = kSizeBits - 1 - std::ilogb(sizes.total);
  for (const double weight : weights) {
    const double scaled = std::ldexp(std::min(weight, most), sizes.exponent);
    const Weight value = std::max<Weight>(static_cast<Weight>(scaled), weight > 0 ? 1 : 0);
    sizes.values.push_back(value);
    sizes.rough = sizes.rough || std::abs(static_cast<double>(value) - scaled) > scaled / 1000;
  }
  return sizes;
}

/// Under constant Potts, a vertex of this weight repels even the lightest by more than all edges attract.
/// Heavier ones behave alike, so they can count for this much, which leaves the precision to the light ones.
double repelling_weight(const Problem& problem, const Options& options) {
  if (options.communities || options.resolution == 0 || problem.total == 0) return HUGE_VAL;
  double lightest = HUGE_VAL;
  for (const double weight : options.vertex_weights)
    lightest = weight > 0 ? std::min(lightest, weight) : lightest;
  const long double repelling =
      2 * problem.given_total() / (options.resolution * problem.pair_weight * lightest);
  return std::max(static_cast<double>(repelling), lightest);
}

Weight cap_of(const Sizes& sizes, const Options& options) {
  const double limit = *options.max_size;
  const auto heaviest = std::ranges::max_element(options.vertex_weights);
  if (heaviest != options.vertex_weights.end() && *heaviest > limit) {
    throw runtime::VertexError(static_cast<Vertex>(heaviest - options.vertex_weights.begin()),
                               "has the weight " + runtime::describe_number(*heaviest) +
                                   ", above the size limit of " + runtime::describe_number(limit));
  }
  return static_cast<Weight>(std::min(std::ldexp(limit, sizes.exponent), 0x1p60));
}

void add_sizes(Engine& engine, Problem& problem, const Options& options) {
  const Vertex vertices = problem.level.vertices;
  HostColumns columns = HostColumns::of(engine, problem.level);
  if (problem.counts_vertices) {
    Sizes sizes = sizes_of(options.vertex_weights, vertices);
    problem.exact_sizes = !sizes.rough;
    if (sizes.rough) sizes = sizes_of(options.vertex_weights, vertices, repelling_weight(problem, options));
    columns.values[0] = std::move(sizes.values);
    problem.size_exponent = sizes.exponent;
    problem.total_size = sizes.total;
    problem.rough_sizes = sizes.rough;
  }
  if (options.max_size) {
    Sizes sizes = sizes_of(options.vertex_weights, vertices);
    const Weight cap = cap_of(sizes, options);
    columns.add_cap(std::move(sizes.values), cap);
    problem.rough_sizes = problem.rough_sizes || sizes.rough;
  }
  columns.store(engine, problem.level);
}

}  // namespace

Problem make_problem(Engine& engine, std::span<const GraphView> graphs, const Options& options) {
  const bool layered = graphs.size() > 1 || !options.layer_weights.empty();
  Problem problem = !options.slice_of.empty() ? coupled_slices(engine, graphs[0], options)
                    : layered                 ? several_layers(engine, graphs, options)
                                              : one_layer(engine, graphs[0], options);
  if (options.max_size || !options.vertex_weights.empty()) add_sizes(engine, problem, options);
  problem.set_resolution(options.resolution);
  return problem;
}

Problem borrow(const Problem& problem) {
  return {problem, {static_cast<const engine::LevelView&>(problem.level)}};
}

HostColumns HostColumns::of(Engine& engine, const engine::LevelView& level) {
  HostColumns columns{level.columns, {}};
  columns.values.push_back(runtime::download(engine.memory(), level.vertex_weight, level.vertices));
  const std::vector<Weight> extra =
      runtime::download(engine.memory(), level.extra_weights, Offset{level.vertices} * level.columns.extra());
  for (int k = 1; k < level.columns.count(); ++k) {
    std::vector<Weight>& column = columns.values.emplace_back();
    runtime::resize_pages(column, level.vertices);
    for (Vertex v = 0; v < level.vertices; ++v) column[v] = extra[level.columns.at(v, k)];
  }
  return columns;
}

void HostColumns::add_cap(std::vector<Weight> column, Weight cap) {
  (layout.capped++ == 0 ? layout.first_cap : layout.second_cap) = cap;
  values.push_back(std::move(column));
}

void HostColumns::store(Engine& engine, engine::Level& level) const {
  // A single extra column is laid out already.
  std::vector<Weight> interleaved(layout.extra() == 1 ? 0 : Offset{level.vertices} * layout.extra());
  for (int k = 1; k < layout.count() && !interleaved.empty(); ++k) {
    for (Vertex v = 0; v < level.vertices; ++v) interleaved[layout.at(v, k)] = values[k][v];
  }
  const std::vector<Weight>& extra = layout.extra() == 1 ? values[1] : interleaved;
  level.columns = layout;
  level.vertex_weight_storage = runtime::Buffer<Weight>::upload(engine.memory(), values[0]);
  level.extra_weight_storage = runtime::Buffer<Weight>::upload(engine.memory(), extra);
  level.vertex_weight = level.vertex_weight_storage.data();
  level.extra_weights = level.extra_weight_storage.data();
}

int finest_size_exponent(const Problem& problem) {
  return kSizeBits - static_cast<int>(std::bit_width(static_cast<std::uint64_t>(problem.total)));
}

}  // namespace commdet::methods

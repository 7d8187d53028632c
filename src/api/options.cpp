#include "api/options.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "api/option_table.hpp"
#include "engine/steps/validate.hpp"
#include "graph/labels.hpp"
#include "graph/slices.hpp"

namespace commdet::api {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw InvalidInput(message);
}

/// `what` is such as "initial labels".
void require_one_each(std::size_t given, std::int64_t vertices, const char* what) {
  require(
      given == 0 || std::cmp_equal(given, vertices),
      "there are " + std::to_string(given) + " " + what + " for " + std::to_string(vertices) + " vertices");
}

bool is_weight(double value) { return std::isfinite(value) && value >= 0; }

void check_previous_levels(const Options& options) {
  const std::span<const std::vector<Vertex>> levels = options.previous_levels;
  if (levels.empty()) return;
  require(options.levels || options.split_above, "previous levels apply only to a result that has levels");
  std::vector<Vertex> top(options.previous.begin(), options.previous.end());
  top.insert(top.end(), options.departed.begin(), options.departed.end());
  require(levels.back() == top,
          "the last of the previous levels must be the previous labels, followed by the departed ones");
  for (std::size_t i = levels.size() - 1; i-- != 0;) {
    const std::string name = "the previous level " + std::to_string(i);
    require(levels[i].size() == top.size(), name + " has " + std::to_string(levels[i].size()) +
                                                " labels, and the last has " + std::to_string(top.size()));
    const graph::DenseLabels level = graph::densify_known(levels[i]);
    std::vector<Vertex> parents(level.count, kNone);
    for (std::size_t v = 0; v < top.size(); ++v) {
      const Vertex parent = levels[i + 1][v];
      if ((level.labels[v] < 0) != (parent < 0))
        throw InvalidInput(name + " and the next must have labels for the same vertices");
      if (parent < 0) continue;
      if (const Vertex known = std::exchange(parents[level.labels[v]], parent);
          known != kNone && known != parent)
        throw InvalidInput(name + " is not nested in the next: its community " +
                           std::to_string(levels[i][v]) + " has two parents");
    }
  }
}

void check_update(const Options& options, std::int64_t vertices) {
  require_one_each(options.previous.size(), vertices, "previous labels");
  require(options.previous.empty() || options.initial.empty(),
          "previous labels and initial labels both give the start; choose one");
  const auto require_previous = [&](bool given, const std::string& what) {
    require(!given || !options.previous.empty() || vertices == 0, what + " only with previous labels");
  };
  require_previous(!options.departed.empty(), "departed labels apply");
  require_previous(!options.previous_levels.empty(), "previous levels apply");
  require_previous(!options.touched.empty(), "a previous graph applies");
  require_previous(options.highest_id.has_value(), "a highest id applies");
  require(options.highest_id.value_or(0) >= kNone, "the highest id must not be below -1");
  check_previous_levels(options);
  if (options.touched.empty()) return;
  require_one_each(options.touched.size(), vertices, "marks of touched vertices");
  require(options.fixed.empty() && !options.communities && !options.consensus,
          "an update that keeps what the change did not reach cannot also have fixed labels, a number of "
          "communities or a consensus");
}

void check_least_size(const Options& options) {
  if (!options.min_size) return;
  require(*options.min_size >= 1, "the least size must be at least 1");
  require(!options.communities, "a least size cannot be combined with a number of communities");
  require(!options.overlap, "overlap cannot keep to a least size");
  require(!options.vertex_weights.empty() || *options.min_size <= options.max_size.value_or(HUGE_VAL),
          "the least size of " + std::to_string(*options.min_size) + " is above the size limit of " +
              runtime::describe_number(options.max_size.value_or(0)));
}

void check_steering(const Options& options, std::int64_t vertices) {
  require_one_each(options.fixed.size(), vertices, "fixed labels");
  check_update(options, vertices);
  require(
      options.vertex_weights.empty() || options.max_size || options.objective == Objective::constant_potts,
      "vertex weights apply only to the constant Potts objective and to a size limit");
  const double limit = options.max_size.value_or(1);
  require(options.vertex_weights.empty() ? limit >= 1 : limit > 0, options.vertex_weights.empty()
                                                                       ? "the size limit must be at least 1"
                                                                       : "the size limit must be positive");
  check_least_size(options);
  require(options.split_above.value_or(1) >= 1,
          "the size above which communities are split must be at least 1");
  require(options.consensus.value_or(2) >= 2 && options.consensus.value_or(2) <= 10000,
          "a consensus needs from 2 to 10000 runs");
  if (options.max_size && options.communities) {
    const double total = options.vertex_weights.empty()
                             ? static_cast<double>(vertices)
                             : std::reduce(options.vertex_weights.begin(), options.vertex_weights.end());
    // Three weights of 0.1 fit a limit of 0.3, although their sum in doubles is above it.
    const double each = options.vertex_weights.empty() ? std::floor(limit) : limit * (1 + 0x1p-45);
    require(total <= *options.communities * each,
            std::to_string(*options.communities) + " communities within the size limit of " +
                runtime::describe_number(limit) + " cannot hold the graph's size of " +
                runtime::describe_number(total));
  }
}

/// Throws InvalidInput, with `refusal` and the option's noun, if one of these rows of the option table is
/// given.
void refuse_given(const Options& options, std::initializer_list<std::string_view> names,
                  const std::string& refusal) {
  for (const OptionInfo& row : option_table())
    require(!row.is_given(options) || std::ranges::count(names, row.name) == 0, refusal + row.noun);
}

void check_assessment(const Options& options) {
  if (options.bound) {
    require(*options.bound > 0, "the seconds for the bound must be positive");
    require(options.objective == Objective::modularity,
            "the bound is on modularity, and does not cover constant Potts");
    refuse_given(options,
                 {"communities", "min_size", "max_size", "fixed", "layers", "layer_weights", "overlap"},
                 "the bound is on all partitions of one graph, and does not cover ");
  }
  if (!options.significance) return;
  require(*options.significance >= 2 && *options.significance <= 1000000,
          "a test of significance needs from 2 to 1000000 runs");
  require(options.host_labels, "a test of significance needs the labels on the host");
  refuse_given(options, {"communities", "initial", "fixed", "previous", "layers", "layer_weights"},
               "a test of significance runs on random graphs, which cannot be given ");
}

void check_signs(const Options& options) {
  if (!options.negative) return;
  require(options.objective == Objective::modularity || options.negative == Negative::symmetric,
          "constant Potts counts negative weights in full, so they must be 'symmetric'");
  refuse_given(options,
               {"bipartite", "layers", "layer_weights", "slice_of", "communities", "min_size", "split_above",
                "previous", "overlap", "bound", "significance"},
               "negative weights cannot be combined with ");
}

void check_slices(const Options& options, std::int64_t vertices) {
  require_one_each(options.slice_of.size(), vertices, "slice numbers");
  require(options.identity.size() == options.slice_of.size(),
          "slices need an identity and a slice for each vertex");
  require(is_weight(graph::coupling_of(options)), "the coupling must be finite and not negative");
  if (options.slice_of.empty()) {
    require(vertices == 0 || (!options.coupling && !options.couple), "a coupling applies only to slices");
    return;
  }
  refuse_given(options,
               {"bipartite", "layers", "layer_weights", "vertex_weights", "communities", "min_size",
                "max_size", "split_above", "levels", "fixed", "previous", "overlap", "bound", "significance"},
               "slices cannot be combined with ");
  static_cast<void>(graph::Timelines(options));
}

}  // namespace

void check_objective(const Options& options, std::int64_t vertices, bool directed) {
  check_resolution(options.resolution);
  check_signs(options);
  check_slices(options, vertices);
  require_one_each(options.vertex_weights.size(), vertices, "vertex weights");
  if (const auto bad = std::ranges::find_if_not(options.vertex_weights, is_weight);
      bad != options.vertex_weights.end()) {
    throw runtime::VertexError(static_cast<Vertex>(bad - options.vertex_weights.begin()),
                               "has the weight " + runtime::describe_number(*bad) +
                                   "; vertex weights must be finite and not negative");
  }
  require(!options.bipartite || directed,
          "a bipartite graph must be given as directed, with every arc from one side to the other");
  require(!options.bipartite || options.objective == Objective::modularity,
          "bipartite applies only to modularity");
  for (std::size_t i = 0; i < options.layers.size(); ++i) {
    const GraphView& layer = options.layers[i];
    graph::in_layer(i + 1, [&] {
      engine::check_sizes(layer);
      require(layer.vertices() == vertices, "it has " + std::to_string(layer.vertices()) +
                                                " vertices, and the graph has " + std::to_string(vertices));
      require(layer.directed == directed, "either all layers are directed or none is");
    });
  }
  if (options.layer_weights.empty()) return;
  require(options.layer_weights.size() == options.layers.size() + 1,
          "there are " + std::to_string(options.layer_weights.size()) + " layer weights for " +
              std::to_string(options.layers.size() + 1) + " layers, of which the graph itself is the first");
  require(
      std::ranges::all_of(options.layer_weights, is_weight) && std::ranges::max(options.layer_weights) > 0,
      "layer weights must be finite and not negative, and one must be positive");
}

void check_resolution(double resolution) {
  require(std::isfinite(resolution) && resolution >= 0, "the resolution must be finite and not negative");
}

void check_options(const Options& options, std::int64_t vertices, bool directed) {
  check_objective(options, vertices, directed);
  const MethodInfo& method = info_of(options.method);
  if (directed && !method.has(Feature::directed))
    throw InvalidInput("only " + methods_with(Feature::directed) + " take a directed graph");
  require(!options.communities || method.has(Feature::communities),
          "this method cannot aim at a number of communities; vary the resolution instead");
  for (const OptionInfo& row : option_table()) {
    if (row.needs && !method.has(*row.needs) && row.is_given(options))
      throw InvalidInput(row.noun +
                         ((row.plural ? " apply only to " : " applies only to ") + methods_with(*row.needs)));
  }
  check_steering(options, vertices);
  check_assessment(options);

  const bool multilevel = method.has(Feature::effort);
  require(!options.overlap || !options.max_size, "overlap cannot keep to a size limit");
  require(!options.overlap || (options.fixed.empty() && options.previous.empty()),
          "overlap cannot keep fixed or previous labels");
  require(!options.overlap || (!options.levels && !options.split_above),
          "overlapping communities have no levels");
  require(options.coarsen.value_or(1) >= 1, "the number of groups for coarsen must be at least 1");
  require(!options.coarsen || options.initial.empty(), "coarsen cannot start from initial labels");
  require(!multilevel || !options.polish, "polish applies to methods other than leiden");
  require(multilevel || options.polish || !options.effort, "an effort applies only to leiden and to polish");
  require(multilevel || options.polish || !options.levels, "levels come only from leiden and from polish");
  require_one_each(options.initial.size(), vertices, "initial labels");
  require(std::isfinite(options.time_limit.value_or(1)) && options.time_limit.value_or(1) > 0,
          "the time limit must be finite and positive");
  require(options.device_labels.empty() || std::ssize(options.device_labels) == vertices,
          "there is room for " + std::to_string(options.device_labels.size()) +
              " device labels, and there are " + std::to_string(vertices) + " vertices");

  require(options.host_labels || !options.device_labels.empty() || vertices == 0,
          "without host labels, the labels need room on the device");

  require(options.cuts.value_or(1) >= 1, "the number of cuts must be at least 1");
  if (options.communities) {
    require(!options.polish, "polish cannot keep to a number of communities");
    require(options.cuts.value_or(1) == 1, "a number of communities picks one cut, so cuts must be 1");
    require(
        *options.communities >= 1 && *options.communities <= vertices,
        "the number of communities must be from 1 to the number of vertices, " + std::to_string(vertices));
  }
}

}  // namespace commdet::api

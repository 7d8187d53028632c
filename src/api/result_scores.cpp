#include "api/result_scores.hpp"

#include <numeric>

#include "graph/slices.hpp"

namespace commdet::api {
namespace {

using graph::Sign;

/// Summed over the layers or the signs, each with its weight.
struct Sums {
  long double modularity = 0;
  long double inside = 0;
};

Sums sum_scores(const methods::Call& call, const methods::Outcome& outcome, double resolution) {
  const auto score = [&](const GraphView& graph, Sign sign, std::size_t part) {
    return call.engine.score(graph, sign, call.problem.layer_totals[part], outcome.labels.data(),
                             call.result.communities);
  };
  if (call.problem.level.is_signed) {
    const engine::Score positive = score(call.graphs[0], Sign::positive, 0);
    const engine::Score negative = score(call.graphs[0], Sign::negative, 1);
    const auto weight = [&](Sign sign) {
      return graph::sign_weight(*call.options.negative, sign, positive.total, negative.total);
    };
    return {weight(Sign::positive) * positive.modularity(resolution) +
                weight(Sign::negative) * negative.modularity(resolution),
            positive.inside - negative.inside};
  }
  Sums sums;
  for (std::size_t layer = 0; layer < call.graphs.size(); ++layer) {
    const engine::Score own = score(call.graphs[layer], Sign::either, layer);
    const double weight = graph::layer_weight(call.options, layer);
    sums.modularity += weight * own.modularity(resolution);
    sums.inside += weight * own.inside;
  }
  return sums;
}

void score_slices(const methods::Call& call, const methods::Outcome& outcome, long double inside,
                  double resolution) {
  Result& result = call.result;
  const std::vector<Vertex> labels = outcome.labels.download();
  const graph::QualityLines lines =
      graph::multislice_lines(call.problem.given_degrees, inside, labels, result.communities, call.options);
  result.modularity = lines.modularity.at(resolution);
  result.quality = lines.objective.at(result.resolution);
  result.flexibility = graph::Timelines(call.options).flexibility(labels);
}

}  // namespace

void score_result(const methods::Call& call, const methods::Outcome& outcome) {
  Result& result = call.result;
  engine::FixedObjective objective = call.problem;
  objective.resolution = result.resolution;
  result.modularity = result.quality = objective.quality(outcome.terms);
  if (terms_suffice(call.problem)) return;
  const double resolution = objective.counts_vertices ? 1 : result.resolution;
  const auto [modularity, inside] = sum_scores(call, outcome, resolution);
  if (!call.options.slice_of.empty()) return score_slices(call, outcome, inside, resolution);
  result.modularity = static_cast<double>(modularity);
  if (!objective.counts_vertices) {
    result.quality = result.modularity;
  } else if (!objective.exact_sizes) {
    std::vector<long double> sizes(result.communities);
    const std::vector<Vertex> labels = outcome.labels.download();
    for (std::size_t v = 0; v < labels.size(); ++v) sizes[labels[v]] += call.options.vertex_weights[v];
    const long double squares = std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0L);
    result.quality = static_cast<double>(
        inside - objective.potts_penalty(squares, std::reduce(sizes.begin(), sizes.end())));
  } else if (!objective.exact) {
    result.quality = static_cast<double>(inside - objective.potts_penalty(outcome.terms));
  }
}

}  // namespace commdet::api

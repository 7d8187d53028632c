// One partition from many runs, after A. Lancichinetti and S. Fortunato, "Consensus clustering in complex
// networks", Scientific Reports 2, 336 (2012), and, like A. Tandon and others, "Fast consensus clustering in
// complex networks", Physical Review E 99, 042301 (2019), only for pairs that are edges.
//
// Each edge is weighted by the share of the runs that keep it inside a community. That graph has much clearer
// communities, which depend little on the seed. They are then polished on the true weights.
#include "engine/on_device.hpp"
#include "methods/steering/kernels.hpp"
#include "methods/steering/steering.hpp"
#include "runtime/hash.hpp"

namespace commdet::methods {
namespace {

/// The share of its weight that an edge keeps if no run has it inside. Without it, a vertex that no two runs
/// place alike would be cut loose.
constexpr double kLeastShare = 0.15;
/// The closer the result is to the optimum of the reweighted graph, the less it depends on the seed.
constexpr int kRoundsOnTheAgreedGraph = 4;

/// The runs' labels, those of one vertex side by side.
struct Votes {
  Buffer<Vertex> labels;
  int runs = 0;
  std::vector<Vertex> first_run;
};

/// As many runs as there is time for, and at least one.
Votes collect_votes(const Call& call, Options options, std::span<const Vertex> start, Seeds& seeds) {
  const int wanted = *options.consensus;
  std::vector<Buffer<Vertex>> runs;
  do {
    options.seed = seeds.next();
    const Call run = call.nested_with(call.problem, options);
    runs.push_back(with_least_size(run, constrained(run, start, solver_for(options))).labels);
  } while (std::ssize(runs) < wanted &&
           call.monitor.in_time([&] { call.monitor.report(static_cast<double>(runs.size()) / wanted); }));
  if (call.monitor.timed_out() && runs.size() > 1) runs.pop_back();
  return {engine::on_device(call.engine, [&](auto& device) { return interleave(device, runs); }),
          static_cast<int>(runs.size()), runs.front().download()};
}

/// Clusters the graph that is weighted by the votes. Out of time, returns the first run.
std::vector<Vertex> agree(const Call& call, Options options, const Votes& votes, Seeds& seeds) {
  std::vector<Vertex> labels = votes.first_run;
  if (call.monitor.timed_out()) return labels;
  const Reweighted agreed(call, call.graphs,
                          {kLeastShare, (1 - kLeastShare) / votes.runs, votes.labels.data(), votes.runs});
  for (int round = 0; round < kRoundsOnTheAgreedGraph; ++round) {
    options.seed = seeds.next();
    const std::span<const Vertex> start = round == 0 ? std::span<const Vertex>() : labels;
    const Outcome outcome =
        constrained(call.nested_with(agreed.problem, options), start, solver_for(options));
    if (call.monitor.timed_out()) break;
    labels = outcome.labels.download();
  }
  return labels;
}

}  // namespace

Outcome consensus(const Call& call, std::span<const Vertex> start) {
  call.monitor.begin("consensus");
  Seeds seeds(call.options.seed);
  Options options = call.options;
  options.previous = {};
  Options inner = options;
  inner.levels = false;
  if (inner.effort == Effort::best) inner.effort = Effort::standard;
  const Votes votes = collect_votes(call, inner, start, seeds);
  const std::vector<Vertex> agreed = agree(call, inner, votes, seeds);
  const Call last = call.with(call.problem, options);
  Outcome outcome = with_least_size(last, constrained(last, agreed, solver_for(options)));
  call.result.confidence = engine::on_device(call.engine, [&](auto& device) {
    return confidence_of(device, call.problem.level, outcome.labels.data(), votes.labels.data(), votes.runs)
        .download();
  });
  // The communities get the order of the result's here, which numbering them again keeps.
  outcome.bound = call.engine.rank_by_size(outcome.labels, outcome.bound);
  call.result.stability = engine::on_device(call.engine, [&](auto& device) {
    return stability_of(device, outcome.labels, outcome.bound, votes.labels.data(), votes.runs).download();
  });
  return outcome;
}

}  // namespace commdet::methods

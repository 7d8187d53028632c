// One partition from many runs, after A. Lancichinetti and S. Fortunato, "Consensus clustering in complex
// networks", Scientific Reports 2, 336 (2012), and, like A. Tandon and others, "Fast consensus clustering in
// complex networks", Physical Review E 99, 042301 (2019), only for pairs that are edges.
//
// Each edge is weighted by the share of the runs that keep it inside a community. That graph has much clearer
// communities, which depend little on the seed. They are then polished on the true weights.
#include "methods/host_level.hpp"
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
  std::vector<Vertex> labels;
  int runs = 0;
};

/// As many runs as there is time for, and at least one.
Votes collect_votes(const Call& call, Options options, std::span<const Vertex> start, Seeds& seeds) {
  const int wanted = *options.consensus;
  std::vector<std::vector<Vertex>> runs;
  do {
    options.seed = seeds.next();
    runs.push_back(
        constrained(call.nested_with(call.problem, options), start, solver_for(options)).labels.download());
  } while (std::ssize(runs) < wanted &&
           call.monitor.in_time([&] { call.monitor.report(static_cast<double>(runs.size()) / wanted); }));
  if (call.monitor.timed_out() && runs.size() > 1) runs.pop_back();
  Votes votes{std::vector<Vertex>(runs.size() * runs[0].size()), static_cast<int>(runs.size())};
  auto next = votes.labels.begin();
  for (std::size_t v = 0; v < runs[0].size(); ++v) {
    for (const std::vector<Vertex>& run : runs) *next++ = run[v];
  }
  return votes;
}

/// Clusters the graph that is weighted by the votes. Out of time, returns the first run.
std::vector<Vertex> agree(const Call& call, Options options, const Votes& votes, Seeds& seeds) {
  std::vector<Vertex> labels(call.problem.level.vertices);
  for (std::size_t v = 0; v < labels.size(); ++v) labels[v] = votes.labels[v * votes.runs];
  if (call.monitor.timed_out()) return labels;
  const auto resident = runtime::Buffer<Vertex>::upload(call.engine.memory(), votes.labels);
  const Reweighted agreed(call, call.graphs,
                          {kLeastShare, (1 - kLeastShare) / votes.runs, resident.data(), votes.runs});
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

/// Of the edge weight that the runs keep with a vertex, the share that ends in its community. It is 1 if all
/// runs agree with the result, and stays so where a run only splits a community.
std::vector<double> confidence_of(const Call& call, std::span<const Vertex> labels, const Votes& votes) {
  const HostLevel level(call.engine, call.problem.level);
  const engine::Reweighting count{0, 1, votes.labels.data(), votes.runs};
  std::vector<double> confidence(labels.size());
  runtime::Team& team = call.engine.team();
  const int threads = team.threads_for(level.size());
  const auto rate = [&](int /*thread*/, std::int64_t first, std::int64_t last) {
    for (auto v = static_cast<Vertex>(first); v < last; ++v) {
      // Exact, since the order of a row differs between backends.
      __uint128_t kept = 0;
      __uint128_t inside = 0;
      for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
        const Vertex u = level.heads[arc];
        if (u == v) continue;
        const __uint128_t weight =
            static_cast<__uint128_t>(level.weight(arc)) * static_cast<unsigned>(count.factor(v, u));
        kept += weight;
        if (labels[u] == labels[v]) inside += weight;
      }
      confidence[v] = kept == 0 ? 1 : static_cast<double>(inside) / static_cast<double>(kept);
    }
  };
  team.for_chunks(threads, level.vertices, runtime::Team::chunk_for(level.vertices, level.size(), threads),
                  rate);
  return confidence;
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
  Outcome outcome = constrained(call.with(call.problem, options), agreed, solver_for(options));
  call.result.confidence = confidence_of(call, outcome.labels.download(), votes);
  return outcome;
}

}  // namespace commdet::methods

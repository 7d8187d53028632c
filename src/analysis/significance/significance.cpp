// The parallel Monte Carlo test of J. Besag and P. Clifford, Biometrika 76, 633 (1989). Some passes of
// rewiring lead from the graph to a hub, and as many lead from the hub to each sample. The chain is
// reversible, so if the graph is itself random, it is just one more such sample. Then p is valid however
// slowly the chain mixes.
#include "analysis/significance/significance.hpp"

#include <numeric>

#include "analysis/significance/description_length.hpp"
#include "analysis/significance/rewiring.hpp"

namespace commdet::analysis {
namespace {

/// Each thread rewires a sample of its own, and so many arcs may be held for that.
constexpr double kMostArcsSideBySide = 1 << 26;

int samples_side_by_side(double arcs, double threads) {
  return static_cast<int>(std::clamp(kMostArcsSideBySide / (arcs + 1), 1.0, threads));
}

/// Enough for an edge to take part in about two swaps on the way to the hub, and in as many after it.
int passes_for(Rewiring trial, std::uint64_t seed, const runtime::Monitor& monitor) {
  constexpr double kSwapsAnEdge = 1.75;
  constexpr double kLeastShare = 0.05;
  return static_cast<int>(std::ceil(kSwapsAnEdge / std::max(trial.run(1, seed, monitor), kLeastShare)));
}

Significance summary_of(std::span<const double> qualities, double reached) {
  // Equal qualities may differ in their last digits.
  const double tolerance = 0x1p-40 * (1 + std::abs(reached));
  const auto runs = static_cast<double>(qualities.size());
  const double mean = std::accumulate(qualities.begin(), qualities.end(), 0.0) / runs;
  double squares = 0;
  double as_high = 0;
  for (const double quality : qualities) {
    squares += (quality - mean) * (quality - mean);
    as_high += quality >= reached - tolerance ? 1 : 0;
  }
  const double spread = std::sqrt(squares / (runs - 1));
  const double deviation = spread > tolerance ? spread : 0;
  return {.runs = static_cast<int>(runs),
          .mean = mean,
          .deviation = deviation,
          .z = std::abs(reached - mean) > tolerance ? (reached - mean) / deviation : 0,
          .p = (1 + as_high) / (1 + runs)};
}

}  // namespace

Significance test_against_chance(runtime::Team& team, const GraphView& graph, const Result& result,
                                 const Options& options, const Clusterer& cluster,
                                 const runtime::Monitor& monitor) {
  const int runs = options.significance.value();
  Seeds seeds(mix64(options.seed));
  Rewiring hub(graph);
  const int passes = passes_for(hub, seeds.next(), monitor);
  hub.run(passes, seeds.next(), monitor);

  const std::uint64_t for_samples = seeds.next();
  const std::uint64_t for_runs = seeds.next();
  const auto sample = [&](Offset run) {
    Rewiring chain = hub;
    chain.run(passes, derive_seed(for_samples, run), monitor);
    return chain.graph();
  };
  const int together = samples_side_by_side(static_cast<double>(graph.neighbours.size()), team.size());
  std::vector<double> qualities(runs);
  std::atomic<int> done = 0;
  const auto run_on = [&](const Graph& random, Offset run, int thread) {
    qualities[run] = cluster.run(random, derive_seed(for_runs, run), thread);
    if (const double count = ++done; thread == 0) monitor.report(count / runs);
  };
  if (cluster.side_by_side)
    team.for_indices(together, runs, [&](int thread, Offset run) { run_on(sample(run), run, thread); });
  for (int first = done; first < runs; first += together) {
    std::vector<Graph> samples(std::min(together, runs - first));
    team.for_parts(static_cast<int>(samples.size()), [&](int i) { samples[i] = sample(first + i); });
    for (int i = 0; i < std::ssize(samples); ++i) run_on(samples[i], first + i, 0);
  }
  Significance found = summary_of(qualities, result.quality);
  found.description_gain = description_gain(graph, result.labels);
  return found;
}

double significance_memory(double vertices, double arcs, double threads) {
  return (samples_side_by_side(arcs, threads) + 1) * (96 * arcs + 32 * vertices) + 64 * vertices + 100000;
}

}  // namespace commdet::analysis

// Compares a partition with what the same method finds by chance.
#pragma once

#include "commdet/cluster.hpp"
#include "runtime/team.hpp"

namespace commdet::analysis {

struct Clusterer {
  /// Returns the quality that the method reaches on a graph, from a seed.
  std::function<double(const Graph& graph, std::uint64_t seed, int thread)> run;
  /// The team's threads may each call it at once. If not, only the calling thread does, outside the team's
  /// loops.
  bool side_by_side = false;
};

/// The graph is a Graph's, and the result has its labels. It heeds Options::significance and `seed`.
Significance test_against_chance(runtime::Team& team, const GraphView& graph, const Result& result,
                                 const Options& options, const Clusterer& cluster,
                                 const runtime::Monitor& monitor);

/// The most bytes on the host, besides those of the method.
double significance_memory(double vertices, double arcs, double threads);

}  // namespace commdet::analysis

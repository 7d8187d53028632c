// Random graphs with the degrees of a given one.
#pragma once

#include "runtime/hash.hpp"
#include "runtime/monitor.hpp"

namespace commdet::analysis {

/// A Markov chain on the simple graphs with given degrees, whose stationary distribution is uniform. In a
/// pass, the edges are paired at random, and each pair swaps two ends unless that would make a loop or repeat
/// an edge: the global edge switching of D. Allendorf, U. Meyer, M. Penschuck and H. Tran, Journal of
/// Parallel and Distributed Computing 174, 118 (2023).
///
/// Arcs swap their heads, which keeps in-degrees, out-degrees and the sides of a bipartite graph. A weight
/// stays with its edge, and a loop with its vertex.
class Rewiring {
 public:
  /// The graph is a Graph's.
  explicit Rewiring(const GraphView& graph);

  /// Returns the share of the pairs that swapped. Throws Cancelled.
  double run(int passes, std::uint64_t seed, const runtime::Monitor& monitor);
  [[nodiscard]] Graph graph() const;

 private:
  void shuffle(Seeds& seeds);

  Vertex vertices_;
  bool directed_;
  /// The loops are the last `loops_` of them. The weights may be empty.
  std::vector<Edge> edges_;
  std::vector<double> weights_;
  std::size_t loops_ = 0;
};

}  // namespace commdet::analysis

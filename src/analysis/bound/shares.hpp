// Modularity as a sum over pairs of vertices, which is the form that the bounds start from:
//
//   Q = 1 - (the weight of the cut edges) - resolution * (the sum of out[s] * in[t] over all s, t in one
//   community)
//
// All weights are shares of the graph's total. Without direction, out and in are both half the degree.
#pragma once

#include <vector>

#include "runtime/types.hpp"

namespace commdet::analysis {

struct Shares {
  /// The graph has sorted rows without repeats, as a Graph has. Vertices without any weight are left out.
  Shares(const GraphView& graph, double resolution);

  [[nodiscard]] Vertex vertices() const { return static_cast<Vertex>(out.size()); }
  /// More than the relative error of any sum or product over the graph's edges, vertices and weights.
  [[nodiscard]] double rounding() const { return rounding_; }
  /// The bound that needs no work: no edge is cut, and each vertex pays only for itself. Not yet rounded up.
  [[nodiscard]] double plain_bound() const;

  double resolution;
  /// Without loops and direction: an arc and its reverse are one edge.
  std::vector<Edge> edges;
  std::vector<double> weights;
  std::vector<double> out;
  std::vector<double> in;
  /// Any two values of Q differ by a multiple of this; 0 if the weights and the resolution allow no such
  /// claim.
  double step = 0;

 private:
  double rounding_;
};

}  // namespace commdet::analysis

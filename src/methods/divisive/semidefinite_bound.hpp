// An upper bound on a split's gain by semidefinite relaxation, as for max-cut. It suits dense communities.
//
// With sides x = +1 or -1, a split gains a constant plus x^T M x / 4, where M is the modularity matrix
// without its diagonal. If diag(y) - M is positive definite then x^T M x <= sum(y). A good dual vector y
// comes from the low-rank (Burer-Monteiro) form of the relaxation: each sign becomes a unit vector of a few
// dimensions, and coordinate ascent turns one vector at a time to its best direction. The bound does not rely
// on that converging: only a Cholesky factorisation, with a margin for its own rounding, proves it.
#pragma once

#include <array>

#include "methods/divisive/incumbent.hpp"
#include "runtime/monitor.hpp"

namespace commdet::methods {

class SemidefiniteBound {
 public:
  /// Deeper nodes share the last saved vectors, so that memory does not grow with the search.
  static constexpr std::size_t kSavedDepths = 32;
  /// What those take for each vertex.
  static constexpr std::size_t saved_bytes() { return kSavedDepths * sizeof(Vector); }

  /// For n vertices, the Cholesky factorisation takes n^2 memory and n^3 time.
  static constexpr Vertex kMostVertices = 1500;

  SemidefiniteBound(const Subgraph& graph, std::uint64_t seed);

  /// Bounds the splits that agree with `assignment`, starting from the vectors that the last call at `depth`
  /// - 1 left. Except at the root, it only tries to prune: the bound is incumbent.prune_threshold() or
  /// infinite.
  NodeBound bound_node(const Assignment& assignment, std::size_t depth, Incumbent& incumbent, Offset& work,
                       const runtime::Monitor& monitor);

 private:
  static constexpr int kRank = 10;
  using Vector = std::array<double, kRank>;

  /// The sum of M[v][u] times u's vector.
  [[nodiscard]] Vector pull_on(Vertex v) const;
  void start(const Assignment& assignment, std::size_t depth);
  void coordinate_ascent(int sweeps);
  /// The relaxation's objective at the current vectors. Sets y to the matching dual estimate.
  double relaxed_gain();
  /// Whether Cholesky proves the bound relaxed_gain() + room, once y is raised uniformly to sum to it.
  bool proves(const Assignment& assignment, double room, const runtime::Monitor& monitor);

  const Subgraph& graph_;
  std::uint64_t seed_;
  std::vector<Vertex> free_;
  std::vector<Vector> vectors_;
  std::vector<std::vector<Vector>> saved_;
  /// The sum of vertex weight times vector.
  Vector moment_{};
  /// The fixed vertices are contracted into one, numbered after the free ones. This is its row of M.
  std::vector<double> to_placed_;
  double constant_ = 0;
  std::vector<double> y_;
  std::vector<double> factor_;
};

}  // namespace commdet::methods

// What joins the slices of a graph, and the objective of a partition of them; see Options::slice_of.
#pragma once

#include "graph/modularity.hpp"
#include "graph/objective.hpp"

namespace commdet::graph {

inline double coupling_of(const Options& options) { return options.coupling.value_or(1); }

/// Symmetric rows. Without weights, each arc stands for one coupled pair.
struct Coupling {
  std::vector<std::int64_t> offsets;
  std::vector<Vertex> heads;
  std::vector<float> weights;
};

struct CoupledPairs {
  long double all = 0;
  /// Those in one community.
  long double together = 0;
};

/// For each identity, its vertices in the order of their slices.
class Timelines {
 public:
  /// Throws InvalidInput for a slice or an identity out of range, or two vertices that have both in common.
  explicit Timelines(const Options& options);

  /// Under Couple::all, the pairs grow with the square of the slices. Where they would outnumber both the
  /// graph's own `arcs` and a fixed allowance, a vertex gets arcs to an evenly spread sample of its partners,
  /// and these carry the weight of all.
  [[nodiscard]] Coupling coupling_graph(std::int64_t arcs) const;
  /// The most arcs of that graph.
  static std::int64_t most_coupling_arcs(const Options& options, std::int64_t arcs);

  [[nodiscard]] CoupledPairs pairs(std::span<const Vertex> labels) const;
  /// See Result::flexibility.
  [[nodiscard]] std::vector<double> flexibility(std::span<const Vertex> labels) const;

 private:
  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(first_.size()) - 1; }
  [[nodiscard]] std::span<const Vertex> operator[](Vertex identity) const {
    return {vertices_.data() + first_[identity], vertices_.data() + first_[identity + 1]};
  }
  /// Calls f(v, u) on each two vertices of a timeline whose slices follow each other.
  template <class F>
  void for_steps(std::span<const Vertex> timeline, const F& f) const;

  const Options& options_;
  std::vector<Vertex> first_;
  std::vector<Vertex> vertices_;
};

/// From the slices' own degrees, and the weight of their edges inside communities, each edge counted once.
QualityLines multislice_lines(const Degrees& degrees, long double inside, std::span<const Vertex> labels,
                              Vertex communities, const Options& options);

[[noreturn]] inline void refuse_edge_between_slices(Vertex v) {
  throw runtime::VertexError(v, "has an edge into another slice; only the coupling joins slices");
}

}  // namespace commdet::graph

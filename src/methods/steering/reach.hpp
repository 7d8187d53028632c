// Which previous communities a change of the graph did not reach. Those are kept as they are: at their own
// depth of the hierarchy nothing joins or leaves them, and nearer to the top they move as one vertex.
#pragma once

#include "methods/steering/steering.hpp"

namespace commdet::methods {

/// Depth 0 is the top level.
class Reach {
 public:
  /// Without Options::touched, the change reached every community.
  Reach(const Options& options, Vertex vertices);

  /// Of the previous hierarchy; 1 if only its top is known, and 0 if there is no previous result.
  [[nodiscard]] int depths() const { return static_cast<int>(levels_.size()); }
  /// The previous labels, numbered from 0 with kNone for a new vertex. Below the finest level, its own.
  [[nodiscard]] const graph::DenseLabels& previous(int depth) const {
    return levels_[std::min(depth, depths() - 1)];
  }
  /// Whether the vertex's community at this depth is kept.
  [[nodiscard]] bool keeps(Vertex v, int depth) const {
    return kept_from_[v] <= depth && (depth == 0 || knows_levels_);
  }
  /// Whether the largest kept community that holds the vertex lies at this depth or below it.
  [[nodiscard]] bool is_due(Vertex v, int depth) const {
    return kept_from_[v] >= depth && kept_from_[v] != kNever;
  }

  /// Clusters the vertices that are `open`, which is empty for all of them, around the kept communities.
  /// Every other vertex keeps its label in `above`. Returns labels from 0, in order of first appearance.
  [[nodiscard]] graph::DenseLabels cluster(const Call& call, int depth, std::span<const Vertex> open,
                                           std::span<const Vertex> above, std::span<const Vertex> start,
                                           Solver solver) const;

  /// Gives up those kept communities that these labels for a depth do not keep, as after a repair of the
  /// sizes. Returns whether there were any.
  bool give_up_broken(int depth, const graph::DenseLabels& labels);

 private:
  static constexpr Vertex kNever = INT32_MAX;

  std::vector<graph::DenseLabels> levels_;
  bool knows_levels_;
  /// For each vertex, the least depth at which its community is kept.
  std::vector<Vertex> kept_from_;
};

}  // namespace commdet::methods

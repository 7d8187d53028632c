// What the methods that merge clusters share: the dendrogram, its cuts and their scores.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// A merge of two clusters, each named after one of its vertices. The union keeps the name `kept`.
struct MergeStep {
  Vertex kept = 0;
  Vertex absorbed = 0;
  double height = 0;
};

/// The merges in SciPy's form, followed by those that join what is left, at height `vertices`.
std::vector<Merge> to_dendrogram(std::span<const MergeStep> merges, Vertex vertices);

/// The weight of the problem's edges that each merge brings inside a cluster.
std::vector<Weight> joined_weights(const Call& call, std::span<const MergeStep> merges);

/// Each vertex's cluster after the first `steps` merges.
std::vector<Vertex> labels_after(std::span<const MergeStep> merges, Vertex vertices, Vertex steps);

/// The objective after each number of merges. Merge i brings the weight joined[i] inside a cluster, and the
/// weight `cut` lies between clusters at first.
std::vector<double> rate_cuts(const Call& call, std::span<const MergeStep> merges,
                              std::span<const Weight> joined, Weight cut);

/// Throws InvalidInput if there are more components than communities.
void require_components(Vertex communities, Vertex components);

}  // namespace commdet::methods

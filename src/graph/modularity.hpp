// Modularity and the other objectives, from the caller's own weights.
#pragma once

#include <span>

#include "commdet/cluster.hpp"

namespace commdet::graph {

/// For one partition, an objective is a straight line over the resolution.
struct QualityLine {
  long double reward = 0;
  long double charge = 0;

  [[nodiscard]] double at(double resolution) const {
    return static_cast<double>(reward - resolution * charge);
  }
};

/// Each is a weighted sum over the layers.
struct QualityLines {
  QualityLine objective;
  QualityLine modularity;
};

/// The graph and its layers must be valid and in host memory, and the labels below `communities`.
QualityLines quality_lines(const GraphView& graph, std::span<const Vertex> labels, Vertex communities,
                           const Options& options);

}  // namespace commdet::graph

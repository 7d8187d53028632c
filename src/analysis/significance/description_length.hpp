// The description length of a partition under the degree-corrected planted-partition model of L. Zhang and T.
// P. Peixoto, Physical Review Research 2, 043271 (2020), in its non-uniform form: each community has a
// density of its own.
#pragma once

#include <span>

#include "commdet/graph.hpp"

namespace commdet::analysis {

/// In nats, how much shorter the graph's description is with these communities than with one. The graph is a
/// Graph's. The model knows no weights and no direction, so each edge or arc counts once.
double description_gain(const GraphView& graph, std::span<const Vertex> labels);

}  // namespace commdet::analysis

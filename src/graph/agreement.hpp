// How far two partitions of the same vertices agree.
#pragma once

#include "commdet/score.hpp"

namespace commdet::graph {

/// Leaves out the adjusted mutual information unless it is `wanted`, since that takes longer than the rest.
Agreement agreement_of(std::span<const Vertex> first, std::span<const Vertex> second, bool ami_wanted);

}  // namespace commdet::graph

// Agglomerative clustering of a distance matrix, by rounds that merge reciprocal nearest neighbours.
#pragma once

#include "methods/hierarchy/hierarchy.hpp"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::methods {

/// All merges within components, by rising height. Each joins a closest pair of the clusters before it.
std::vector<MergeStep> agglomerate(engine::Engine& engine, HopMatrix distances, Linkage linkage,
                                   std::uint64_t seed, const runtime::Monitor& monitor);

}  // namespace commdet::methods

// The methods that start from single vertices and merge communities, a pair or a round of pairs at a time.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

Solution adclust(const Call& call);
MemoryUse adclust_memory(const Dimensions& size);
/// F_in and F_out of each vertex, in the caller's units of weight. The modules are compacted.
std::vector<Forces> find_forces(const Call& call, const engine::Partition& modules);
/// The bytes of the buffers that find_forces takes.
inline double forces_bytes(const Dimensions& size) { return 16 * size.arcs + 96 * size.vertices; }

Solution greedy(const Call& call);
MemoryUse greedy_memory(const Dimensions& size);

Solution local_merge(const Call& call);
MemoryUse local_merge_memory(const Dimensions& size);

}  // namespace commdet::methods

// Options::overlap: turns any method's partition into overlapping communities.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// Fills Result::overlapping, and returns the partition that puts each vertex in its largest community.
Outcome overlap(const Call& call, Outcome disjoint);
MemoryUse overlap_memory(const Dimensions& size);

}  // namespace commdet::methods

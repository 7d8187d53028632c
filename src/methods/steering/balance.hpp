// Reaches a number of communities under a size limit that is too tight for merging alone.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// The partition is compacted and connected, keeps the caps, and has more than `wanted` communities. It is
/// replaced by such a one with `wanted`, if that is found. The first cap is the size limit.
void balance(const Call& call, engine::Partition& partition, Vertex wanted, std::uint64_t seed);

}  // namespace commdet::methods

// The bound from a multicommodity flow, which takes memory in proportion to the edges.
#pragma once

#include "analysis/bound/allowance.hpp"
#include "analysis/bound/shares.hpp"
#include "engine/engine.hpp"

namespace commdet::analysis {

/// Offers ever better bounds, until doubling the work has twice gained less than `precision`. Returns false
/// if the allowance ended before that.
bool bound_by_flow(engine::Engine& engine, const Shares& shares, std::uint64_t seed, double precision,
                   Allowance& allowance);

}  // namespace commdet::analysis

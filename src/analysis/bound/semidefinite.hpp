// The bound from a semidefinite relaxation, which takes memory with the square of the vertices.
#pragma once

#include "analysis/bound/allowance.hpp"
#include "analysis/bound/shares.hpp"
#include "runtime/team.hpp"

namespace commdet::analysis {

/// Offers ever better bounds, until they are within about `precision` of the relaxation's value. Returns
/// false if the allowance ended before that.
bool bound_by_semidefinite(runtime::Team& team, const Shares& shares, std::uint64_t seed, double precision,
                           Allowance& allowance);

}  // namespace commdet::analysis

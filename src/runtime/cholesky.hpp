// Proves that a matrix is positive definite, up to a known rounding error.
#pragma once

#include <vector>

#include "runtime/monitor.hpp"

namespace commdet::runtime {

/// Cholesky's method on the lower triangle, in place. One that succeeds is exact for a matrix that is within
/// (size + 1) * 2^-53 * trace of the given one, in the spectral norm (S. M. Rump, BIT 46, 433, 2006).
bool factorises(std::vector<double>& matrix, std::size_t size, const Monitor& monitor);

}  // namespace commdet::runtime

// Gives a method's result its modularity and its quality, on the caller's own weights.
#pragma once

#include "methods/call.hpp"

namespace commdet::api {

/// Whether the method's terms give both scores of the result. If not, the caller's weights are read again.
inline bool terms_suffice(const engine::Problem& problem) {
  return problem.exact && !problem.counts_vertices;
}

/// The labels are below Result::communities. With slices, this also sets Result::flexibility.
void score_result(const methods::Call& call, const methods::Outcome& outcome);

}  // namespace commdet::api

// Divisive clustering with optimal bisections: S. Cafieri, P. Hansen and L. Liberti, "Hierarchical clustering
// for the identification of communities in networks", ROADEF 2011, hal-00934763.
//
// Split each community in two by the bisection that is proved to gain most, and repeat on both parts until no
// split gains. The paper finds that bisection with an integer program; here a branch and bound does
// (exact.cpp). Each split is optimal, but the final partition need not be.
#include "methods/divisive/divisive.hpp"
#include "methods/divisive/division.hpp"
#include "methods/divisive/semidefinite_bound.hpp"

namespace commdet::methods {

Solution divisive(const Call& call) {
  // Time reserved, for each arc and vertex, to split the remaining communities heuristically at the end.
  constexpr double kSecondsToGuess = 1e-6;
  // The share of the remaining time that one proof may use, so that some is left for the splits after it.
  constexpr double kShareOfTheRest = 0.8;
  const double limit = call.time_limit - kSecondsToGuess * static_cast<double>(call.problem.level.size());

  // 1. Find a community's optimal bisection.
  const auto bisect = [&](const Job& job) {
    const double now = call.monitor.seconds();
    return best_bisection(job.graph, job.required, job.seed, now + kShareOfTheRest * (limit - now),
                          call.monitor);
  };
  // 2. Starting from the components, make each split that gains, and repeat on its two parts.
  Solution solution = divide(call, {.attempt = bisect, .proves = true});
  if (!call.result.proven && !call.monitor.timed_out())
    call.result.notes.emplace_back("the time limit ended the search before every split was proved");
  if (call.options.coarsen)
    call.result.notes.emplace_back("the proofs and the gap hold only for splits that keep each group whole");
  return solution;
}

MemoryUse divisive_memory(const Dimensions& size) {
  const double n = size.vertices;
  // Each search on a small community keeps a dense Cholesky factor, and the vectors of its upper nodes.
  const double factors =
      (12 * std::min(n, 1500.0) + SemidefiniteBound::saved_bytes()) * std::min(n, 1500 * size.threads);
  return {.buffers = size.level(), .heap = size.host_copy() + 160 * size.arcs + 800 * n + factors};
}

}  // namespace commdet::methods

// The flow bound takes any graph. On a small one the semidefinite bound follows, which is tighter but slower.
#include "analysis/bound/bound.hpp"

#include "analysis/bound/flow.hpp"
#include "analysis/bound/kernels.hpp"
#include "analysis/bound/semidefinite.hpp"

namespace commdet::analysis {
namespace {

/// On more vertices, the semidefinite bound needs minutes to overtake the flow, and over 100 MB.
constexpr Vertex kMostForSemidefinite = 1200;
/// Without a time limit: about ten seconds on two cores.
constexpr double kFixedWork = 1e10;
/// The searches settle at about this distance from their limits. The flow before the semidefinite bound is
/// only a fallback.
constexpr double kPrecision = 2e-5;
constexpr double kPrecisionOfAFallback = 4e-3;
constexpr double kShareOfAFallback = 0.3;
/// Covers the error in a reported modularity.
constexpr double kErrorOfAScore = 0x1p-46;

}  // namespace

Bound bound_modularity(engine::Engine& engine, const GraphView& graph, const Options& options, double reached,
                       const runtime::Monitor& monitor) {
  const double began = monitor.seconds();
  const Shares shares(graph, options.resolution);
  if (shares.vertices() == 0) return {.optimal_above = -1};
  const double slack = shares.step - kErrorOfAScore * (1 + options.resolution);
  const double seconds = options.bound.value();
  Allowance allowance(monitor, seconds - (monitor.seconds() - began),
                      std::isinf(seconds) ? kFixedWork : HUGE_VAL,
                      reached + std::max(slack, kPrecision / 100));
  allowance.offer(shares.plain_bound() + shares.rounding() * (1 + options.resolution));

  const bool small = graph.vertices() <= kMostForSemidefinite;
  Allowance for_flow = allowance.part(small ? kShareOfAFallback : 1);
  bool settled =
      bound_by_flow(engine, shares, options.seed, small ? kPrecisionOfAFallback : kPrecision, for_flow);
  allowance.absorb(for_flow);
  if (small && !allowance.satisfied())
    settled = bound_by_semidefinite(engine.team(), shares, options.seed, kPrecision, allowance);
  return {allowance.best(), slack > 0 ? allowance.best() - slack : HUGE_VAL,
          !settled && !allowance.satisfied()};
}

std::pair<double, double> bound_memory(double vertices, double arcs, Backend backend, double threads) {
  const double dense = vertices <= kMostForSemidefinite ? vertices + kProductTile : 0;
  const double semidefinite = 160 * dense * dense + 32768 * dense;
  const double trees =
      backend == Backend::cuda ? 20 * std::min(vertices * vertices, vertices + kMostTreeEntries) : 0;
  const double searches = backend == Backend::cuda ? 0 : threads * (24 * vertices + 16 * arcs + 20000);
  return {18 * arcs + 20 * vertices + trees + 4096, 92 * arcs + 72 * vertices + searches + semidefinite};
}

}  // namespace commdet::analysis

// The Lanczos basis is not reorthogonalised: it loses its orthogonality only once an eigenpair has converged,
// and the spurious copies of eigenvalues that then appear do not harm the leading one.
#include "methods/divisive/eigenvector.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/on_device.hpp"
#include "methods/divisive/kernels.hpp"

namespace commdet::methods {
namespace {

constexpr int kMostProducts = 1000;

void normalise(std::vector<double>& vector) {
  const double length = std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
  for (double& entry : vector) entry /= length;
}

void centre(std::vector<double>& vector) {
  const double mean = std::accumulate(vector.begin(), vector.end(), 0.0) / static_cast<double>(vector.size());
  for (double& entry : vector) entry -= mean;
  normalise(vector);
}

/// The pivots of the LDL^T factorisation of shift * I - matrix. Returns whether all are positive, that is,
/// whether the shift is above every eigenvalue.
bool factorise(const Tridiagonal& matrix, double shift, std::vector<double>& pivots) {
  for (std::size_t i = 0; i < pivots.size(); ++i) {
    pivots[i] = shift - matrix.diagonal[i];
    if (i != 0) pivots[i] -= matrix.off_diagonal[i - 1] * matrix.off_diagonal[i - 1] / pivots[i - 1];
    if (pivots[i] <= 0) return false;
  }
  return true;
}

/// By bisection and inverse iteration, in linear time. The eigenvalue is at least `low` and below `norm`.
Eigenpair top_of(const Tridiagonal& matrix, double low, double norm) {
  const std::size_t size = matrix.diagonal.size();
  std::vector<double> pivots(size);
  double high = norm;
  while (high - low > 0x1p-40 * norm) {
    const double middle = (low + high) / 2;
    (factorise(matrix, middle, pivots) ? high : low) = middle;
  }
  factorise(matrix, high + 0x1p-44 * norm, pivots);
  std::vector<double> vector(size, 1);
  for (int iteration = 0; iteration < 2; ++iteration) {
    for (std::size_t i = 1; i < size; ++i)
      vector[i] += matrix.off_diagonal[i - 1] / pivots[i - 1] * vector[i - 1];
    vector.back() /= pivots.back();
    for (std::size_t i = size - 1; i-- != 0;)
      vector[i] = (vector[i] + matrix.off_diagonal[i] * vector[i + 1]) / pivots[i];
    normalise(vector);
  }
  return {low, std::move(vector)};
}

/// More than the size of any eigenvalue.
double norm_of(const Tridiagonal& matrix) {
  double norm = 0;
  for (std::size_t i = 0; i < matrix.diagonal.size(); ++i) {
    const double before = i != 0 ? matrix.off_diagonal[i - 1] : 0;
    norm = std::max(norm, std::abs(matrix.diagonal[i]) + matrix.off_diagonal[i] + before);
  }
  return norm * (1 + 0x1p-20) + 0x1p-20;
}

/// Lanczos breakdown: truncates the matrix at a vanishing residual, after which its entries are noise.
void cut_at_breakdown(Tridiagonal& matrix, double negligible) {
  const auto last =
      std::ranges::find_if(matrix.off_diagonal, [=](double entry) { return entry <= negligible; });
  if (last == matrix.off_diagonal.end()) return;
  *last = 0;
  matrix.off_diagonal.erase(last + 1, matrix.off_diagonal.end());
  matrix.diagonal.resize(matrix.off_diagonal.size());
}

}  // namespace

Eigenpair leading_eigenpair(const Subgraph& graph, engine::Engine* engine, double tolerance,
                            std::uint64_t seed, const runtime::Monitor& monitor) {
  const Vertex n = graph.vertices();
  std::vector<double> diagonal(n);
  Eigenpair pair{0, std::vector<double>(n)};
  for (Vertex v = 0; v < n; ++v) {
    monitor.check_at(v);
    diagonal[v] = graph.penalty * graph.vertex_weight[v] * graph.volume;
    graph.for_each_arc(v, [&](Vertex /*u*/, double weight) { diagonal[v] -= weight; });
    pair.vector[v] = std::ldexp(static_cast<double>(derive_seed(seed, v) >> 11), -53);
  }
  const bool unweighted = 2 * graph.weight == static_cast<double>(graph.heads.size());
  const ModularityMatrix matrix{
      graph.offsets, graph.heads,         unweighted ? std::span<const double>() : graph.weights,
      diagonal,      graph.vertex_weight, graph.penalty};
  // The basis takes 128 MiB at most, or else 200 bytes a vertex.
  const int longest = std::min(std::clamp((1 << 24) / n, 24, 128), n - 1);
  const auto make = [&](auto& device) { return make_lanczos(device, matrix, longest); };
  const auto lanczos =
      engine != nullptr ? engine::on_device(*engine, make) : make_host_lanczos(matrix, longest);
  // Testing for convergence makes a device synchronise, and on a small graph costs the host as much as a
  // matrix-vector product, so it is done only every few steps.
  const int between_looks = engine != nullptr          ? 16
                            : graph.size() < (1 << 20) ? 8
                            : graph.size() < (1 << 23) ? 2
                                                       : 1;

  for (int products = 0;;) {
    centre(pair.vector);
    lanczos->restart(pair.vector);
    Tridiagonal projected;
    Eigenpair top{-HUGE_VAL, {}};
    bool converged = false;
    for (int length = 0; !converged && length < longest;) {
      monitor.check();
      length = std::min(length + between_looks, longest);
      lanczos->extend(projected, length);
      const double norm = norm_of(projected);
      cut_at_breakdown(projected, 0x1p-36 * norm);
      top = top_of(projected, std::max(top.value, -norm), norm);
      converged = std::abs(projected.off_diagonal.back() * top.vector.back()) <= tolerance * norm;
    }
    pair = {top.value, lanczos->combine(top.vector)};
    products += longest;
    if (converged || products >= kMostProducts) break;
  }
  centre(pair.vector);
  return pair;
}

}  // namespace commdet::methods

// The kernels of spectral bisection: the vector work of finding a community's leading eigenvector. They are
// the only ones whose rounding differs between backends.
#pragma once

#include <span>
#include <vector>

#include "engine/engine.hpp"

namespace commdet::methods {

/// A community's generalised modularity matrix, in host memory and never formed densely:
///
///     weights + diagonal - penalty * vertex_weight * vertex_weight^T
struct ModularityMatrix {
  std::span<const Offset> offsets;
  std::span<const Vertex> heads;
  /// Empty if all are 1.
  std::span<const double> weights;
  std::span<const double> diagonal;
  std::span<const double> vertex_weight;
  double penalty = 0;
};

/// The matrix in a Lanczos basis. off_diagonal[i] couples vectors i and i + 1; the last is the residual's
/// norm.
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
};

/// Holds a basis of a fixed greatest length. Each vector is made to sum to 0, or rounding would bring back
/// the constant eigenvector. Sums are rounded differently on each backend.
class Lanczos {
 public:
  virtual ~Lanczos() = default;

  /// Starts a new basis from a unit vector.
  virtual void restart(std::span<const double> start) = 0;
  /// Lengthens the basis, and `projected` with it, to `length`. After a residual of 0, all entries are 0.
  virtual void extend(Tridiagonal& projected, int length) = 0;
  /// The sum of the first basis vectors, times these coefficients.
  virtual std::vector<double> combine(std::span<const double> coefficients) = 0;
};

/// Works on the calling thread, and so needs no device. The matrix must outlive the result.
std::unique_ptr<Lanczos> make_host_lanczos(const ModularityMatrix& matrix, int most_vectors);

}  // namespace commdet::methods

namespace commdet::cpu {
inline std::unique_ptr<methods::Lanczos> make_lanczos(Device& /*device*/,
                                                      const methods::ModularityMatrix& matrix,
                                                      int most_vectors) {
  return methods::make_host_lanczos(matrix, most_vectors);
}
}  // namespace commdet::cpu

namespace commdet::gpu {
std::unique_ptr<methods::Lanczos> make_lanczos(Device& device, const methods::ModularityMatrix& matrix,
                                               int most_vectors);
}  // namespace commdet::gpu

// Lanczos steps on the GPU, for the leading eigenvector of a modularity matrix; see
// methods/divisive/kernels.hpp.
//
// One kernel multiplies by the matrix and cuBLAS does the rest. A group of lanes within a warp takes a short
// row and a whole block a long one; each thread sums a strided share of its arcs. The scalars stay on the
// device, so the host waits only once for a series of steps.
#include <array>
#include <bit>

#include "cuda/device.cuh"
#include "cuda/divisive/blas.hpp"
#include "methods/divisive/kernels.hpp"

namespace commdet::gpu {
namespace {

struct Product {
  Vertex vertices;
  const Offset* offsets;
  const Vertex* heads;
  const double* weights;
  const double* diagonal;
  const double* vertex_weight;
  double penalty;
  /// A team of 2^team_bits lanes takes a row of up to `longest` arcs. The other rows are listed.
  int team_bits;
  Offset longest;
  const Vertex* long_rows;
  unsigned long_count;
};

struct Step {
  const double* current;
  /// Null in the first step.
  const double* previous;
  double* next;
  /// The dot product of vertex weight and current, and the last off-diagonal entry.
  const double* along;
  const double* coupling;
};

/// next = matrix * current - coupling * previous. The first blocks take a long row each. Sums have a fixed
/// order.
__global__ __launch_bounds__(kBlock) void multiply(Product matrix, Step step) {
  __shared__ double of_warp[kWarps];
  const bool long_row = blockIdx.x < matrix.long_count;
  const int team = long_row ? kBlock : 1 << matrix.team_bits;
  const Offset v = long_row ? matrix.long_rows[blockIdx.x]
                            : (thread_in_grid() - Offset{matrix.long_count} * kBlock) >> matrix.team_bits;
  const Offset begin = v < matrix.vertices ? matrix.offsets[v] : 0;
  const Offset end = v < matrix.vertices ? matrix.offsets[v + 1] : 0;
  const bool own = v < matrix.vertices && (long_row || end - begin <= matrix.longest);
  double sum = 0;
  for (Offset arc = begin + (thread() & (team - 1)); own && arc < end; arc += team)
    sum += step.current[matrix.heads[arc]] * (matrix.weights != nullptr ? matrix.weights[arc] : 1);
  for (int apart = lesser(team, kWarp) / 2; apart != 0; apart /= 2)
    sum += __shfl_xor_sync(kAllLanes, sum, apart);
  if (long_row) {
    if (lane() == 0) of_warp[warp()] = sum;
    __syncthreads();
    for (int other = 1; other < kWarps; ++other) sum += of_warp[other];
  }
  if (!own || (thread() & (team - 1)) != 0) return;
  sum += matrix.diagonal[v] * step.current[v] - matrix.penalty * *step.along * matrix.vertex_weight[v];
  step.next[v] = step.previous != nullptr ? sum - *step.coupling * step.previous[v] : sum;
}

__global__ __launch_bounds__(kBlock) void divide_by(double* vector, Vertex size, const double* length) {
  if (thread_in_grid() < size) vector[thread_in_grid()] *= *length > 0 ? 1 / *length : 0;
}

class Lanczos final : public methods::Lanczos {
 public:
  Lanczos(Device& device, Blas& blas, const methods::ModularityMatrix& matrix, int most_vectors)
      : device_(device),
        blas_(blas),
        size_(static_cast<Vertex>(matrix.vertex_weight.size())),
        offsets_(Buffer<Offset>::upload(device, matrix.offsets)),
        heads_(Buffer<Vertex>::upload(device, matrix.heads)),
        weights_(Buffer<double>::upload(device, matrix.weights)),
        diagonal_(Buffer<double>::upload(device, matrix.diagonal)),
        vertex_weights_(Buffer<double>::upload(device, matrix.vertex_weight)),
        constant_(Buffer<double>::upload(device, std::vector(size_, 1 / std::sqrt(size_)))),
        basis_(device, (most_vectors + Offset{1}) * size_),
        entries_(device, 2 * most_vectors),
        scalars_(Buffer<double>::upload(device, std::array{0.0, 1.0, -1.0, 0.0})) {
    constexpr Offset kMostArcsALane = 32;
    const int team_bits = std::min(static_cast<int>(std::bit_width(matrix.heads.size() / size_ / 4)), 5);
    const Offset longest = kMostArcsALane << team_bits;
    std::vector<Vertex> long_rows;
    for (Vertex v = 0; v < size_; ++v) {
      if (matrix.offsets[v + 1] - matrix.offsets[v] > longest) long_rows.push_back(v);
    }
    long_rows_ = Buffer<Vertex>::upload(device, long_rows);
    product_ = {size_,
                offsets_.data(),
                heads_.data(),
                weights_.data(),
                diagonal_.data(),
                vertex_weights_.data(),
                matrix.penalty,
                team_bits,
                longest,
                long_rows_.data(),
                static_cast<unsigned>(long_rows.size())};
  }

  void restart(std::span<const double> start) override {
    device_.upload(vector(0), start.data(), start.size_bytes());
  }

  void extend(methods::Tridiagonal& projected, int length) override {
    const auto first = static_cast<int>(projected.diagonal.size());
    const Offset blocks = product_.long_count + divide_up(Offset{size_} << product_.team_bits, kBlock);
    for (int step = first; step < length; ++step) {
      double* alpha = entries_.data() + 2 * step;
      double* next = vector(step + 1);
      blas_.dot(size_, vertex_weights_.data(), vector(step), scalar(kAlong));
      device_.launch(multiply, {blocks, kBlock}, product_,
                     step == 0 ? Step{vector(step), nullptr, next, scalar(kAlong), nullptr}
                               : Step{vector(step), vector(step - 1), next, scalar(kAlong), alpha - 1});
      blas_.dot(size_, vector(step), next, alpha);
      blas_.multiply_add(size_, 1, scalar(kMinusOne), vector(step), alpha, scalar(kOne), next);
      blas_.dot(size_, constant_.data(), next, scalar(kAlong));
      blas_.multiply_add(size_, 1, scalar(kMinusOne), constant_.data(), scalar(kAlong), scalar(kOne), next);
      blas_.norm(size_, next, alpha + 1);
      device_.launch(divide_by, {divide_up(size_, kBlock), kBlock}, next, size_, alpha + 1);
    }
    const std::vector<double> entries =
        runtime::download(device_, entries_.data() + 2 * first, 2 * (length - first));
    for (std::size_t i = 0; i < entries.size(); i += 2) {
      projected.diagonal.push_back(entries[i]);
      projected.off_diagonal.push_back(entries[i + 1]);
    }
  }

  std::vector<double> combine(std::span<const double> coefficients) override {
    const auto uploaded = Buffer<double>::upload(device_, coefficients);
    const auto sum = Buffer<double>::zeros(device_, size_);
    blas_.multiply_add(size_, static_cast<int>(coefficients.size()), scalar(kOne), vector(0), uploaded.data(),
                       scalar(kZero), sum.data());
    return sum.download();
  }

 private:
  enum Scalar { kZero, kOne, kMinusOne, kAlong };

  double* scalar(Scalar which) const { return scalars_.data() + which; }
  double* vector(int step) const { return basis_.data() + Offset{step} * size_; }

  Device& device_;
  Blas& blas_;
  Vertex size_;
  Buffer<Offset> offsets_;
  Buffer<Vertex> heads_;
  Buffer<double> weights_;
  Buffer<double> diagonal_;
  Buffer<double> vertex_weights_;
  /// The constant vector of unit norm, which is projected out of each basis vector.
  Buffer<double> constant_;
  Buffer<double> basis_;
  /// Each step's diagonal and off-diagonal entry.
  Buffer<double> entries_;
  Buffer<double> scalars_;
  Buffer<Vertex> long_rows_;
  Product product_{};
};

}  // namespace

std::unique_ptr<methods::Lanczos> make_lanczos(Device& device, const methods::ModularityMatrix& matrix,
                                               int most_vectors) {
  Blas& blas = device.kept<Blas>();
  blas.use(device.handle());
  return std::make_unique<Lanczos>(device, blas, matrix, most_vectors);
}

}  // namespace commdet::gpu

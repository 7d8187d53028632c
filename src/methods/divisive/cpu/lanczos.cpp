// Lanczos steps on the CPU.
#include <algorithm>
#include <cmath>

#include "methods/divisive/kernels.hpp"

namespace commdet::methods {
namespace {

/// The sum of f(i), in an order that the code fixes and that lets additions overlap.
template <class F>
double sum_of(Offset begin, Offset end, const F& f) {
  double sums[4] = {};
  Offset i = begin;
  for (; i + 4 <= end; i += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += f(i + lane);
  }
  for (; i < end; ++i) sums[0] += f(i);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

class HostLanczos final : public Lanczos {
 public:
  HostLanczos(const ModularityMatrix& matrix, int most_vectors)
      : matrix_(matrix),
        size_(std::ssize(matrix.vertex_weight)),
        basis_(std::make_unique_for_overwrite<double[]>((most_vectors + 1) * size_)) {}

  void restart(std::span<const double> start) override { std::ranges::copy(start, vector(0)); }

  void extend(Tridiagonal& projected, int length) override {
    for (auto step = static_cast<int>(projected.diagonal.size()); step < length; ++step) {
      const double* current = vector(step);
      const double* previous = vector(std::max(step - 1, 0));
      double* next = vector(step + 1);
      const double coupling = step == 0 ? 0 : projected.off_diagonal.back();
      multiply_sparse(current, next);
      const double* vertex_weight = matrix_.vertex_weight.data();
      const double* diagonal = matrix_.diagonal.data();
      const double along =
          matrix_.penalty * sum_of(0, size_, [=](Offset v) { return vertex_weight[v] * current[v]; });
      for (Offset v = 0; v < size_; ++v)
        next[v] += diagonal[v] * current[v] - along * vertex_weight[v] - coupling * previous[v];
      const double alpha = sum_of(0, size_, [=](Offset v) { return next[v] * current[v]; });
      // Subtract the mean last, or the constant part of `current` would grow from step to step.
      const double mean = sum_of(0, size_, [=](Offset v) { return next[v] -= alpha * current[v]; }) /
                          static_cast<double>(size_);
      for (Offset v = 0; v < size_; ++v) next[v] -= mean;
      const double beta = std::sqrt(sum_of(0, size_, [=](Offset v) { return next[v] * next[v]; }));
      const double scale = beta > 0 ? 1 / beta : 0;
      for (Offset v = 0; v < size_; ++v) next[v] *= scale;
      projected.diagonal.push_back(alpha);
      projected.off_diagonal.push_back(beta);
    }
  }

  std::vector<double> combine(std::span<const double> coefficients) override {
    std::vector<double> sum(size_);
    for (int step = 0; step < std::ssize(coefficients); ++step) {
      const double* from = vector(step);
      const double coefficient = coefficients[step];
      for (Offset v = 0; v < size_; ++v) sum[v] += coefficient * from[v];
    }
    return sum;
  }

 private:
  double* vector(int step) { return basis_.get() + step * size_; }

  /// Rows are short and of any length, so a loop over each would spend its time on mispredicted exits. One
  /// loop takes running sums over a stretch of arcs instead, and a row is the difference of two.
  void multiply_sparse(const double* from, double* to) const {
    constexpr Offset kStretch = 512;
    const Offset* offsets = matrix_.offsets.data();
    const Vertex* heads = matrix_.heads.data();
    const double* weights = matrix_.weights.data();
    const auto term = [=](Offset arc) { return from[heads[arc]]; };
    const auto weighted_term = [=](Offset arc) { return weights[arc] * from[heads[arc]]; };
    for (Offset v = 0; v < size_;) {
      const Offset first = offsets[v];
      const Offset last =
          std::upper_bound(offsets + v, offsets + std::min(size_, v + kStretch) + 1, first + kStretch) -
          offsets - 1;
      if (last == v) {
        to[v] = matrix_.weights.empty() ? sum_of(first, offsets[v + 1], term)
                                        : sum_of(first, offsets[v + 1], weighted_term);
        ++v;
        continue;
      }
      double sums[kStretch + 1];
      matrix_.weights.empty() ? running_sums(first, offsets[last], sums, term)
                              : running_sums(first, offsets[last], sums, weighted_term);
      for (; v < last; ++v) to[v] = sums[offsets[v + 1] - first] - sums[offsets[v] - first];
    }
  }

  /// Four terms at a time, so that only one addition in four waits for the last.
  template <class F>
  static void running_sums(Offset begin, Offset end, double* sums, const F& f) {
    double sum = *sums = 0;
    Offset arc = begin;
    for (; arc + 4 <= end; arc += 4, sums += 4) {
      const double one = f(arc);
      const double two = one + f(arc + 1);
      const double three = two + f(arc + 2);
      const double four = three + f(arc + 3);
      sums[1] = sum + one;
      sums[2] = sum + two;
      sums[3] = sum + three;
      sums[4] = sum += four;
    }
    for (; arc < end; ++arc) *++sums = sum += f(arc);
  }

  ModularityMatrix matrix_;
  Offset size_;
  std::unique_ptr<double[]> basis_;
};

}  // namespace

std::unique_ptr<Lanczos> make_host_lanczos(const ModularityMatrix& matrix, int most_vectors) {
  return std::make_unique<HostLanczos>(matrix, most_vectors);
}

}  // namespace commdet::methods

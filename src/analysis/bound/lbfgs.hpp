// Limited-memory BFGS, for a maximum (J. Nocedal, Mathematics of Computation 35, 773, 1980).
#pragma once

#include <array>
#include <deque>
#include <span>
#include <vector>

namespace commdet::analysis {

/// With several sums, so that the additions overlap, in an order that is always the same.
inline double dot_of(std::span<const double> first, std::span<const double> second) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= first.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += first[i + lane] * second[i + lane];
  }
  for (; i < first.size(); ++i) sums[0] += first[i] * second[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

class QuasiNewton {
 public:
  using Vector = std::vector<double>;

  /// Takes up to `steps` steps from `point`. `evaluate(point, gradient)` returns the value, and may move the
  /// point to an equivalent one. It was last called for the point that is left.
  template <class Evaluate>
  void ascend(Vector& point, int steps, const Evaluate& evaluate) {
    constexpr double kEnoughOfTheSlope = 1e-4;
    constexpr int kMostTrials = 8;
    Vector gradient(point.size());
    double value = evaluate(point, gradient);
    for (int step = 0; step < steps; ++step) {
      const Vector direction = direction_for(gradient);
      const double slope = dot_of(direction, gradient);
      Pair pair{point, gradient};
      double length = 1;
      for (int trial = 0;; ++trial, length /= 4) {
        for (std::size_t i = 0; i < point.size(); ++i) point[i] = pair.moved[i] + length * direction[i];
        const double reached = evaluate(point, gradient);
        if (reached >= value + kEnoughOfTheSlope * length * slope) {
          value = reached;
          break;
        }
        if (trial == kMostTrials) return pairs_.clear();
      }
      for (std::size_t i = 0; i < point.size(); ++i) {
        pair.moved[i] = point[i] - pair.moved[i];
        pair.fallen[i] -= gradient[i];
      }
      remember(std::move(pair));
    }
  }

 private:
  /// One step, and how much the gradient fell over it.
  struct Pair {
    Vector moved;
    Vector fallen;
    double curvature = 0;
  };

  static void add(Vector& to, double factor, const Vector& from) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
  }

  void remember(Pair pair) {
    constexpr std::size_t kPairs = 5;
    pair.curvature = dot_of(pair.moved, pair.fallen);
    if (!(pair.curvature > 1e-200)) return;
    scale_ = pair.curvature / dot_of(pair.fallen, pair.fallen);
    pairs_.push_front(std::move(pair));
    if (pairs_.size() > kPairs) pairs_.pop_back();
  }

  /// The two-loop recursion.
  [[nodiscard]] Vector direction_for(Vector direction) const {
    std::vector<double> factors;
    for (const Pair& pair : pairs_)
      add(direction, -factors.emplace_back(dot_of(pair.moved, direction) / pair.curvature), pair.fallen);
    for (double& entry : direction) entry *= scale_;
    for (std::size_t i = pairs_.size(); i-- != 0;)
      add(direction, factors[i] - dot_of(pairs_[i].fallen, direction) / pairs_[i].curvature, pairs_[i].moved);
    return direction;
  }

  /// Newest first.
  std::deque<Pair> pairs_;
  double scale_ = 1;
};

}  // namespace commdet::analysis

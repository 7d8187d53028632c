// Let X[u][v] be 1 if u and v share a community, and else 0. Then Q is a constant plus the sum of C[u][v]
// X[u][v], and X is positive semidefinite, is not negative, and keeps the triangle inequalities X[u][v] +
// X[v][w] - X[u][w] <= 1. Give the last two kinds of constraints any multipliers that are not negative, and
// add them to C, which makes G. If Diag(y) - G is positive semidefinite, then for every partition
//
//   Q <= the constant + (the sum of the triangles' multipliers) + (the sum of y)
//
// A Cholesky factorisation proves that, with a margin for its own rounding. Nothing else need be accurate.
//
// The multipliers come from the augmented Lagrangian method, on X = V V^T with a unit vector of low rank for
// each vertex (S. Burer and R. D. C. Monteiro, Mathematical Programming 95, 329, 2003). Triangles enter once
// they are violated.
#include "analysis/bound/semidefinite.hpp"

#include <numeric>

#include "analysis/bound/kernels.hpp"
#include "analysis/bound/lbfgs.hpp"
#include "runtime/cholesky.hpp"
#include "runtime/hash.hpp"

namespace commdet::analysis {
namespace {

std::size_t in_whole_tiles(std::size_t count) {
  return (count + kProductTile - 1) / kProductTile * kProductTile;
}

class Relaxation {
 public:
  Relaxation(runtime::Team& team, const Shares& shares, std::uint64_t seed, Allowance& allowance)
      : team_(team),
        shares_(shares),
        allowance_(allowance),
        n_(shares.vertices()),
        width_(in_whole_tiles(n_)),
        rank_(in_whole_tiles(std::min(n_, static_cast<std::size_t>(16 + 4 * std::sqrt(n_))))),
        neighbours_(n_),
        roots_(n_),
        vectors_(n_ * rank_),
        units_(width_ * rank_),
        transposed_(units_.size()),
        pulls_(vectors_.size()),
        x_(n_ * width_),
        g_(x_.size()),
        floors_(x_.size()),
        y_(n_),
        seeds_(seed) {
    for (const auto [u, v] : shares.edges) {
      neighbours_[u].push_back(v);
      neighbours_[v].push_back(u);
    }
    for (std::size_t v = 0; v < n_; ++v) roots_[v] = std::sqrt((shares.out[v] + shares.in[v]) / 2);
    for (double& entry : vectors_) entry = noise();
  }

  /// One round of the method. Returns the Lagrangian's value at the present X, which the bound approaches
  /// from above. The vectors are first shaken by so much, since the ascent cannot leave a subspace that holds
  /// them all.
  double improve(double shaking) {
    constexpr int kSteps = 12;
    for (std::size_t i = 0; i < vectors_.size(); ++i) vectors_[i] += shaking * roots_[i / rank_] * noise();
    ascent_.ascend(vectors_, kSteps, [&](std::vector<double>& point, std::vector<double>& gradient) {
      return evaluate(point, gradient);
    });
    // G is now that of the new multipliers.
    double multipliers = 0;
    for (Triangle& triangle : triangles_) multipliers += triangle.multiplier = force_of(triangle);
    for_rows([&](std::size_t u) {
      for (std::size_t v = 0; v < n_; ++v) floors_[u * width_ + v] = force_of_floor(u, v);
    });
    constant_ = 1 - std::reduce(shares_.weights.begin(), shares_.weights.end()) + multipliers;
    const double value = std::accumulate(y_.begin(), y_.end(), constant_);
    terms_ = triangles_.size();
    renew_triangles();
    return value;
  }

  /// Tries to prove the bound that is `room` above the last value of improve(). It overwrites X.
  std::optional<double> prove(double room) {
    allowance_.spend(std::pow(static_cast<double>(n_), 3) / 24);
    double sum = 0;
    double trace = 0;
    for (std::size_t u = 0; u < n_; ++u) {
      const double y = y_[u] + room * roots_[u] * roots_[u];
      for (std::size_t v = 0; v <= u; ++v) x_[u * n_ + v] = (u == v ? y : 0) - g_[u * width_ + v];
      sum += y;
      trace += std::abs(y) + std::abs(g_[u * width_ + u]);
    }
    if (!runtime::factorises(x_, n_, allowance_.monitor())) return std::nullopt;
    // G's entries are sums of at most `terms_` and a few more numbers, whose sizes add up to less than this.
    const double sizes = std::accumulate(floors_.begin(), floors_.end(),
                                         4 + shares_.resolution + 3 * std::abs(constant_) + trace);
    const auto n = static_cast<double>(n_);
    return constant_ + sum + 0x1p-52 * n * (n + 2) * trace +
           (shares_.rounding() + 0x1p-50 * static_cast<double>(terms_)) * sizes;
  }

 private:
  /// X[first][apex] + X[apex][second] - X[first][second] <= 1.
  struct Triangle {
    std::uint16_t first;
    std::uint16_t second;
    std::uint16_t apex;
    double multiplier = 0;

    [[nodiscard]] auto key() const { return std::tuple(first, second, apex); }
  };

  double noise() { return 0x1p-64 * static_cast<double>(seeds_.next()) - 0.5; }

  template <class F>
  void for_rows(const F& f) {
    const auto work = static_cast<Offset>(n_ * n_);
    team_.for_chunks(team_.threads_for(work), static_cast<Offset>(n_), 16,
                     [&](int /*thread*/, std::size_t begin, std::size_t end) {
                       for (std::size_t u = begin; u < end; ++u) f(u);
                     });
  }

  /// The penalty on a constraint for this pair, in proportion to what the objective charges it. A stiffer one
  /// slows the ascent down, and a softer one the multipliers.
  [[nodiscard]] double penalty_of(std::size_t u, std::size_t v) const {
    return 3 * roots_[u] * roots_[u] * roots_[v] * roots_[v];
  }
  [[nodiscard]] double excess_of(std::size_t first, std::size_t second, std::size_t apex) const {
    return x_[first * width_ + apex] + x_[second * width_ + apex] - x_[first * width_ + second] - 1;
  }
  /// What a multiplier becomes at the present X.
  [[nodiscard]] double force_of(const Triangle& triangle) const {
    return std::max(0.0, triangle.multiplier + penalty_of(triangle.first, triangle.second) *
                                                   excess_of(triangle.first, triangle.second, triangle.apex));
  }
  [[nodiscard]] double force_of_floor(std::size_t u, std::size_t v) const {
    return std::max(0.0, floors_[u * width_ + v] - penalty_of(u, v) * x_[u * width_ + v]);
  }

  /// The augmented Lagrangian, less a constant. A vector's length is the root of its vertex's share, which
  /// evens out the curvature. Also sets X, G and y.
  double evaluate(std::vector<double>& point, std::vector<double>& gradient) {
    allowance_.spend(static_cast<double>(n_ * n_ * (rank_ + 16)) / 8 +
                     static_cast<double>(16 * n_ * rank_ + 6 * triangles_.size()));
    const auto row = [&](std::vector<double>& matrix, std::size_t v) {
      return std::span(&matrix[v * rank_], rank_);
    };
    for (std::size_t v = 0; v < n_; ++v) {
      const double scale = 1 / std::sqrt(dot_of(row(point, v), row(point, v)));
      for (std::size_t k = 0; k < rank_; ++k) {
        const double entry = transposed_[k * width_ + v] = units_[v * rank_ + k] =
            scale * point[v * rank_ + k];
        point[v * rank_ + k] = roots_[v] * entry;
      }
    }
    multiply(team_, units_.data(), transposed_.data(), x_.data(), n_, rank_, width_);
    const double value = set_gradient_in_x();
    multiply(team_, g_.data(), units_.data(), pulls_.data(), n_, width_, rank_);
    for (std::size_t v = 0; v < n_; ++v) {
      y_[v] = dot_of(row(pulls_, v), row(units_, v));
      for (std::size_t i = v * rank_; i < (v + 1) * rank_; ++i)
        gradient[i] = 2 / roots_[v] * (pulls_[i] - y_[v] * units_[i]);
    }
    return value;
  }

  /// Sets G from X, and returns the value.
  double set_gradient_in_x() {
    for_rows([&](std::size_t u) {
      double* g = &g_[u * width_];
      const double* x = &x_[u * width_];
      double value = 0;
      for (std::size_t v = 0; v < n_; ++v) {
        const double charge =
            shares_.resolution / 2 * (shares_.out[u] * shares_.in[v] + shares_.out[v] * shares_.in[u]);
        const double force = force_of_floor(u, v);
        g[v] = force - charge;
        value -= charge * x[v] + force * force / (2 * penalty_of(u, v));
      }
      y_[u] = value;
    });
    double value = std::accumulate(y_.begin(), y_.end(), 0.0);
    const auto add = [&](std::size_t u, std::size_t v, double amount) {
      g_[u * width_ + v] += amount / 2;
      g_[v * width_ + u] += amount / 2;
    };
    for (std::size_t e = 0; e < shares_.edges.size(); ++e) {
      const auto [u, v] = shares_.edges[e];
      add(u, v, shares_.weights[e]);
      value += shares_.weights[e] * x_[u * width_ + v];
    }
    for (const Triangle& triangle : triangles_) {
      const double force = force_of(triangle);
      if (force == 0) continue;
      add(triangle.first, triangle.apex, -force);
      add(triangle.second, triangle.apex, -force);
      add(triangle.first, triangle.second, force);
      value -= force * force / (2 * penalty_of(triangle.first, triangle.second));
    }
    return value;
  }

  /// Drops the triangles without a multiplier, and adds for each pair the most violated one whose apex is a
  /// neighbour.
  void renew_triangles() {
    constexpr double kLeastExcess = 1e-3;
    allowance_.spend(static_cast<double>(2 * n_ * shares_.edges.size() + 40 * triangles_.size()));
    std::erase_if(triangles_, [](const Triangle& triangle) { return triangle.multiplier == 0; });
    std::vector<std::vector<Triangle>> found(n_);
    for_rows([&](std::size_t first) {
      std::vector<double> most(n_, -HUGE_VAL);
      std::vector<Vertex> apexes(n_);
      for (const Vertex apex : neighbours_[first]) {
        for (std::size_t second = 0; second < n_; ++second) {
          const double path = x_[first * width_ + apex] + x_[apex * width_ + second];
          apexes[second] = path > most[second] ? apex : apexes[second];
          most[second] = std::max(path, most[second]);
        }
      }
      for (std::size_t second = 0; second < n_; ++second) {
        if (most[second] - x_[first * width_ + second] - 1 <= kLeastExcess) continue;
        const auto [low, high] = std::minmax(first, second);
        found[first].push_back({static_cast<std::uint16_t>(low), static_cast<std::uint16_t>(high),
                                static_cast<std::uint16_t>(apexes[second])});
      }
    });
    const auto kept = std::ssize(triangles_);
    for (const std::vector<Triangle>& some : found)
      triangles_.insert(triangles_.end(), some.begin(), some.end());
    std::ranges::sort(triangles_.begin() + kept, triangles_.end(), {}, &Triangle::key);
    std::ranges::inplace_merge(triangles_, triangles_.begin() + kept, {}, &Triangle::key);
    triangles_.erase(std::ranges::unique(triangles_, {}, &Triangle::key).begin(), triangles_.end());
  }

  runtime::Team& team_;
  const Shares& shares_;
  Allowance& allowance_;
  std::size_t n_;
  /// Of a row of X and G, with its padding, and of a vector.
  std::size_t width_;
  std::size_t rank_;
  std::vector<std::vector<Vertex>> neighbours_;
  std::vector<double> roots_;

  std::vector<double> vectors_;
  /// V, its transpose, and G V.
  std::vector<double> units_;
  std::vector<double> transposed_;
  std::vector<double> pulls_;
  QuasiNewton ascent_;

  std::vector<double> x_;
  std::vector<double> g_;
  /// The multipliers of X >= 0.
  std::vector<double> floors_;
  /// Sorted by their keys.
  std::vector<Triangle> triangles_;
  std::vector<double> y_;
  Seeds seeds_;
  double constant_ = 0;
  std::size_t terms_ = 0;
};

/// Offers the best bound that a few factorisations prove, of those that are `room` times a power of two above
/// the value. Returns the room to try next.
double prove_near(Relaxation& relaxation, double value, double room, Allowance& allowance) {
  constexpr int kMostTrials = 4;
  room = std::min(room, (allowance.best() - value) / 2);
  bool proved = false;
  bool failed = false;
  for (int trial = 0;
       trial < kMostTrials && room > 0 && value + room < allowance.best() && !(proved && failed); ++trial) {
    const std::optional<double> bound = relaxation.prove(room);
    allowance.offer(bound.value_or(HUGE_VAL));
    (bound ? proved : failed) = true;
    room = bound ? room / 2 : room * 2;
  }
  return room;
}

}  // namespace

bool bound_by_semidefinite(runtime::Team& team, const Shares& shares, std::uint64_t seed, double precision,
                           Allowance& allowance) try {
  constexpr int kMostRounds = 1000;
  constexpr double kFirstRoom = 0.05;
  Relaxation relaxation(team, shares, seed, allowance);
  double room = kFirstRoom;
  double value = HUGE_VAL;
  for (int round = 0, calm = 0; round < kMostRounds && !allowance.satisfied(); ++round) {
    const double before = std::exchange(value, relaxation.improve(std::min(room, kFirstRoom) / 2));
    allowance.report();
    room = std::max(prove_near(relaxation, value, room, allowance), precision / 1000);
    // A value that would prove the partition optimal is worth more rounds.
    const bool settled = std::abs(value - before) < precision / 10 && allowance.best() - value < precision &&
                         value >= allowance.enough();
    calm = settled ? calm + 1 : 0;
    if (calm == 3) break;
  }
  return true;
} catch (const runtime::TimeUp&) {
  return false;
}

}  // namespace commdet::analysis

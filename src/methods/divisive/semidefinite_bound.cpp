#include "methods/divisive/semidefinite_bound.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/cholesky.hpp"
#include "runtime/hash.hpp"

namespace commdet::methods {
namespace {

template <class Vector>
double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Adds `factor` times `from`.
template <class Vector>
void add(Vector& to, double factor, const Vector& from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

/// Returns false, and leaves it, for a vector of length 0.
template <class Vector>
bool normalise(Vector& vector) {
  const double length = std::sqrt(dot(vector, vector));
  if (length == 0) return false;
  const double scale = 1 / length;
  for (double& entry : vector) entry *= scale;
  return true;
}

}  // namespace

SemidefiniteBound::SemidefiniteBound(const Subgraph& graph, std::uint64_t seed)
    : graph_(graph), seed_(seed), vectors_(graph.vertices()) {}

SemidefiniteBound::Vector SemidefiniteBound::pull_on(Vertex v) const {
  const double slope = graph_.penalty * graph_.vertex_weight[v];
  Vector pull{};
  add(pull, -slope, moment_);
  add(pull, slope * graph_.vertex_weight[v], vectors_[v]);
  graph_.for_each_arc(v, [&](Vertex u, double weight) { add(pull, weight, vectors_[u]); });
  return pull;
}

void SemidefiniteBound::start(const Assignment& assignment, std::size_t depth) {
  // Coordinate ascent never leaves a subspace that holds all the vectors, so they get a little noise.
  constexpr double kNudge = 0.01;
  if (depth != 0) vectors_ = saved_[std::min(depth, kSavedDepths) - 1];
  const auto sign = [&](Vertex v) { return assignment[v] == kFree ? 0.0 : 2.0 * assignment[v] - 1; };
  Seeds noise(++seed_);
  free_.clear();
  moment_ = {};
  double placed_moment = 0;
  for (Vertex v = 0; v < graph_.vertices(); ++v) {
    if (assignment[v] == kFree) {
      for (double& entry : vectors_[v])
        entry += kNudge * 0x1p-63 * static_cast<double>(static_cast<std::int64_t>(noise.next()));
      normalise(vectors_[v]);
      free_.push_back(v);
    } else {
      vectors_[v] = {sign(v)};
    }
    add(moment_, graph_.vertex_weight[v], vectors_[v]);
    placed_moment += graph_.vertex_weight[v] * sign(v);
  }
  // Sums of whole numbers are kept apart from the others, and so stay exact.
  double agreement = 0;
  long double squares = static_cast<long double>(placed_moment) * placed_moment;
  to_placed_.clear();
  for (Vertex v = 0; v < graph_.vertices(); ++v) {
    double link = 0;
    graph_.for_each_arc(v, [&](Vertex u, double weight) { link += weight * sign(u); });
    agreement += link * sign(v);
    if (assignment[v] != kFree) continue;
    to_placed_.push_back(link - graph_.penalty * graph_.vertex_weight[v] * placed_moment);
    squares += static_cast<long double>(graph_.vertex_weight[v]) * graph_.vertex_weight[v];
  }
  constant_ =
      (graph_.penalty * (graph_.volume * graph_.volume - static_cast<double>(squares)) + agreement) / 4 -
      graph_.weight / 2;
}

void SemidefiniteBound::coordinate_ascent(int sweeps) {
  constexpr double kOverRelaxation = 0.7;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const Vertex v : free_) {
      Vector turned = pull_on(v);
      if (!normalise(turned)) continue;
      add(turned, -kOverRelaxation / (1 + kOverRelaxation), vectors_[v]);
      normalise(turned);
      add(moment_, -graph_.vertex_weight[v], vectors_[v]);
      add(moment_, graph_.vertex_weight[v], vectors_[v] = turned);
    }
  }
}

double SemidefiniteBound::relaxed_gain() {
  y_.assign(free_.size() + 1, 0);
  for (std::size_t i = 0; i < free_.size(); ++i) {
    y_[i] = dot(vectors_[free_[i]], pull_on(free_[i]));
    y_.back() += to_placed_[i] * vectors_[free_[i]][0];
  }
  return constant_ + static_cast<double>(std::accumulate(y_.begin(), y_.end(), 0.0L)) / 4;
}

bool SemidefiniteBound::proves(const Assignment& assignment, double room, const runtime::Monitor& monitor) {
  const std::size_t size = y_.size();
  const auto count = static_cast<double>(size);
  // The diagonal leaves room for the factorisation's own error.
  // Forming the matrix and the constant errs by less than the tolerance.
  const double trace =
      std::accumulate(y_.begin(), y_.end(), 4 * room, [](double sum, double y) { return sum + std::abs(y); });
  const double raise = 4 * (room - graph_.tolerance()) / count - (count + 2) * 0x1p-52 * trace;
  if (raise <= 0) return false;
  factor_.resize(size * size);
  std::vector<std::size_t> position(graph_.vertices());
  for (std::size_t i = 0; i < free_.size(); ++i) {
    const Vertex v = free_[i];
    double* row = &factor_[size * (position[v] = i)];
    for (std::size_t j = 0; j < i; ++j)
      row[j] = graph_.penalty * graph_.vertex_weight[v] * graph_.vertex_weight[free_[j]];
    graph_.for_each_arc(v, [&](Vertex u, double weight) {
      if (u < v && assignment[u] == kFree) row[position[u]] -= weight;
    });
    factor_[size * (size - 1) + i] = -to_placed_[i];
  }
  for (std::size_t i = 0; i < size; ++i) factor_[size * i + i] = y_[i] + raise;
  return runtime::factorises(factor_, size, monitor);
}

NodeBound SemidefiniteBound::bound_node(const Assignment& assignment, std::size_t depth, Incumbent& incumbent,
                                        Offset& work, const runtime::Monitor& monitor) {
  constexpr int kSweepsABatch = 6;
  constexpr int kMostBatches = 40;
  start(assignment, depth);
  const auto attempt = [&](double room) {
    work += std::ssize(y_) * std::ssize(y_) * std::ssize(y_) / 48;
    return proves(assignment, room, monitor);
  };
  double gain = -HUGE_VAL;
  // A proof is tried once a batch raises the gain by less than this share of its distance to
  // incumbent.prune_threshold().
  double settled = 0.02;
  for (int batch = 0; batch < kMostBatches && (gain < incumbent.prune_threshold() || depth == 0); ++batch) {
    monitor.check();
    coordinate_ascent(kSweepsABatch);
    work += (kSweepsABatch + 1) * (graph_.size() + 8 * Offset{graph_.vertices()});
    const double before = std::exchange(gain, relaxed_gain());
    const double room = incumbent.prune_threshold() - gain;
    if (room <= 0 || gain - before > settled * room) continue;
    if (attempt(room)) return {incumbent.prune_threshold()};
    settled /= 8;
  }

  NodeBound verdict;
  for (double room = 1e-4 * graph_.weight; depth == 0 && room < graph_.weight; room *= 4) {
    if (!attempt(room)) continue;
    verdict.bound = gain + room;
    break;
  }
  saved_.resize(std::min(depth + 1, kSavedDepths));
  saved_.back() = vectors_;
  Sides sides(graph_.vertices());
  for (Vertex v = 0; v < graph_.vertices(); ++v) sides[v] = vectors_[v][0] > 0 ? 1 : 0;
  incumbent.offer(Bisection(graph_, std::move(sides)));
  double most = -HUGE_VAL;
  for (std::size_t i = 0; i < free_.size(); ++i) {
    const double doubt = y_[i] * (1 - std::abs(vectors_[free_[i]][0]));
    if (doubt <= most) continue;
    most = doubt;
    verdict.branch_vertex = free_[i];
  }
  return verdict;
}

}  // namespace commdet::methods

// A memetic search: an evolutionary algorithm in which local search, here Leiden cycles, improves every
// child. The scheme is like that of S. Biedermann, M. Henzinger, C. Schulz and B. Schuster, "Memetic Graph
// Clustering", 17th International Symposium on Experimental Algorithms (SEA 2018), LIPIcs 103, 3:1-3:15; it
// does not reproduce their operators.
//
// To recombine two partitions, contract their overlay (the connected groups of vertices that both keep
// together) and cluster that small graph, in which a whole region on which they differ moves as one vertex.
// Children are made in batches from a snapshot of the population and inserted in order, so the number of
// threads does not affect the result.
#include "methods/leiden/memetic.hpp"

#include <algorithm>

namespace commdet::methods {
namespace {

using engine::Engine;
using engine::Partition;

/// Makes one child on one engine: from scratch, by mutating one parent, or by recombining two.
class Recombiner {
 public:
  Recombiner(Engine& engine, const engine::Problem& problem, const runtime::Monitor& monitor,
             const Preset& preset, std::uint64_t seed)
      : engine_(engine),
        problem_(problem),
        level_(problem.level),
        monitor_(monitor),
        preset_(preset),
        seeds_(seed) {}

  Solution child(std::span<const std::span<const Vertex>> parents) {
    if (parents.empty()) return converge(cycles(1).solve(level_));
    const Partition parent = upload(parents[0]);
    if (parents.size() > 1) return combine(parent, upload(parents[1]));
    // Mutation: a cycle at another resolution splits or merges the communities that were closest to doing so.
    constexpr double kResolutions[] = {0.6, 0.75, 0.9, 1.1, 1.25, 1.5, 2, 3};
    Partition mutant = upload(parents[0]);
    cycles(kResolutions[seeds_.next() % std::size(kResolutions)]).improve(level_, mutant);
    cycles(1).improve(level_, mutant);
    return combine(mutant, parent);
  }

 private:
  Leiden cycles(double resolution) {
    return {engine_, problem_, monitor_, preset_, seeds_.next(), resolution};
  }

  Partition upload(std::span<const Vertex> labels) {
    return engine_.partition(level_, Buffer<Vertex>::upload(engine_.memory(), labels));
  }

  /// Overlay recombination. The contracted overlay is clustered once from `first` and otherwise from
  /// singletons, and the best result is projected back and improved.
  Solution combine(const Partition& first, const Partition& second) {
    constexpr int kAttempts = 3;
    const Partition cells = engine_.connected_components(level_, first.labels.data(), second.labels.data());
    Partition best;
    {
      const engine::Level coarse = engine_.contract(problem_, level_, cells);
      double best_score = 0;
      for (int attempt = 0; attempt < kAttempts; ++attempt) {
        Partition found;
        if (attempt == 0) {
          found = engine_.lift(engine_.connected_components(level_, first.labels.data(), nullptr), cells);
          cycles(1).improve(coarse, found);
        } else {
          found = cycles(1).solve(coarse);
        }
        engine_.compact(found);
        const double score = engine_.terms(coarse, found).score(problem_.penalty);
        if (attempt != 0 && score <= best_score) continue;
        best_score = score;
        best = std::move(found);
      }
    }
    return converge(engine_.project(best, cells.labels));
  }

  Solution converge(Partition partition) {
    constexpr int kMostCycles = 3;
    engine_.compact(partition);
    engine::Terms terms = engine_.terms(level_, partition);
    for (int cycle = 0; cycle < kMostCycles; ++cycle) {
      cycles(1).improve(level_, partition);
      engine_.compact(partition);
      const engine::Terms before = std::exchange(terms, engine_.terms(level_, partition));
      if (terms == before) break;
    }
    return {partition.labels.download(), terms};
  }

  Engine& engine_;
  const engine::Problem& problem_;
  const LevelView& level_;
  const runtime::Monitor& monitor_;
  const Preset& preset_;
  Seeds seeds_;
};

/// Roughly how many vertices must move to turn one partition into the other. Each community is matched with
/// one of the other partition by a Boyer-Moore majority vote, and the vertices outside their match are
/// counted, in both directions.
std::int64_t distance(std::span<const Vertex> first, std::span<const Vertex> second) {
  std::int64_t mismatches = 0;
  for (const auto& [from, to] : {std::pair(first, second), std::pair(second, first)}) {
    const std::size_t communities = std::ranges::max(from) + std::size_t{1};
    std::vector<Vertex> leader(communities);
    std::vector<Vertex> lead(communities);
    for (std::size_t v = 0; v < from.size(); ++v) {
      if (lead[from[v]] == 0) leader[from[v]] = to[v];
      lead[from[v]] += leader[from[v]] == to[v] ? 1 : -1;
    }
    for (std::size_t v = 0; v < from.size(); ++v) mismatches += leader[from[v]] != to[v] ? 1 : 0;
  }
  return mismatches;
}

class Population {
 public:
  Population(double penalty, std::size_t capacity) : penalty_(penalty), capacity_(capacity) {}

  [[nodiscard]] std::span<const Solution> members() const { return members_; }
  [[nodiscard]] bool full() const { return members_.size() == capacity_; }
  [[nodiscard]] double score(const Solution& solution) const { return solution.terms.score(penalty_); }

  /// The first parent is chosen by binary tournament selection. Half the time a second is drawn uniformly
  /// from the others; a single parent is mutated.
  [[nodiscard]] std::vector<std::span<const Vertex>> pick_parents(Seeds& seeds) const {
    const auto below = [&](std::size_t limit) { return seeds.next() % limit; };
    const std::size_t size = members_.size();
    const std::size_t first = std::min(below(size), below(size));
    if (size == 1 || below(2) != 0) return {members_[first].labels};
    return {members_[first].labels, members_[(first + 1 + below(size - 1)) % size].labels};
  }

  /// In a full population, a child replaces the most similar member among those that it beats, which
  /// preserves diversity. Returns whether it is the new best.
  bool insert_child(Solution child) {
    if (std::ranges::any_of(members_, [&](const Solution& member) { return member.terms == child.terms; }))
      return false;
    const auto position =
        std::ranges::find_if(members_, [&](const Solution& member) { return score(member) < score(child); }) -
        members_.begin();
    if (full()) {
      std::vector<std::int64_t> distances;
      for (const Solution& member : members().subspan(position))
        distances.push_back(distance(member.labels, child.labels));
      if (distances.empty()) return false;
      members_.erase(members_.begin() + position + (std::ranges::min_element(distances) - distances.begin()));
    }
    members_.insert(members_.begin() + position, std::move(child));
    return position == 0;
  }

 private:
  double penalty_;
  std::size_t capacity_;
  /// Best first.
  std::vector<Solution> members_;
};

std::vector<Solution> recombine_batch(const Call& call, const runtime::Monitor& monitor, const Preset& preset,
                                      std::span<const Recombination> recombinations) {
  std::vector<Solution> children(recombinations.size());
  if (!call.remote) {
    call.engine.run_tasks(call.problem.level, static_cast<int>(recombinations.size()),
                          [&](Engine& engine, int i) {
                            children[i] = recombine(engine, call.problem, monitor, preset, recombinations[i]);
                          });
    return children;
  }
  children.clear();
  for (const std::vector<Vertex>& labels : call.remote(recombinations)) {
    const Vertex vertices = call.problem.level.vertices;
    if (labels.empty()) continue;
    if (std::ssize(labels) != vertices || std::ranges::min(labels) < 0 ||
        std::ranges::max(labels) >= vertices)
      throw Error("a worker returned labels that are not of this graph");
    children.push_back(scored(call, labels));
  }
  return children;
}

}  // namespace

Solution recombine(Engine& engine, const engine::Problem& problem, const runtime::Monitor& monitor,
                   const Preset& preset, const Recombination& recombination) try {
  monitor.check();
  return Recombiner(engine, problem, monitor, preset, recombination.seed).child(recombination.parents);
} catch (const runtime::TimeUp&) {
  return {};
}

Solution memetic_search(const Call& call, const Preset& preset, Solution start, std::uint64_t seed,
                        double until) {
  constexpr std::int64_t kFixedWork = std::int64_t{1} << 24;
  constexpr int kPatience = 40;
  constexpr double kInstant = 1e-9;
  const LevelView& level = call.problem.level;
  const bool timed = call.options.time_limit.has_value();
  // Without a time limit, the number of batches falls with the graph's size. With few batches, a small
  // population does best.
  const std::int64_t batches = std::clamp<std::int64_t>(kFixedWork / (level.size()), 3, 100);
  const auto capacity = static_cast<std::size_t>(std::clamp<std::int64_t>(batches / 4, 4, 16));
  const runtime::Monitor monitor = call.monitor.until(timed ? until : runtime::Monitor::kNever);
  Seeds seeds(seed);

  Population population(call.problem.penalty, capacity);
  population.insert_child(start);
  Solution best = std::move(start);
  for (std::int64_t batch = 0, age = 0, idle = 0; timed ? monitor.seconds() < until : batch < batches;
       ++batch) {
    const double done =
        timed ? monitor.seconds() / until : static_cast<double>(batch) / static_cast<double>(batches);
    if (!call.monitor.in_time([&] { call.monitor.report(std::min(done, 1.0)); })) break;
    // 1. Select parents. The first batches have none, and fill the population with independent runs.
    const bool initialising =
        std::cmp_less(age++ * kChildrenPerBatch, capacity) || population.members().empty();
    std::vector<Recombination> recombinations(kChildrenPerBatch);
    for (Recombination& recombination : recombinations) {
      recombination.seed = seeds.next();
      if (timed) recombination.seconds = std::max(until - monitor.seconds(), kInstant);
      if (!initialising) recombination.parents = population.pick_parents(seeds);
    }
    // 2. Recombine or mutate them, with local search, and 3. insert the children into the population.
    ++idle;
    for (Solution& child : recombine_batch(call, monitor, preset, recombinations)) {
      if (child.labels.empty()) continue;
      if (population.score(child) > population.score(best)) best = child;
      if (population.insert_child(std::move(child))) idle = 0;
    }
    if (call.problem.quality(best.terms) > call.optimal_above) break;
    // 4. Restart with an empty population if this one has stopped improving.
    if (idle > kPatience) {
      population = Population(call.problem.penalty, capacity);
      age = idle = 0;
    }
  }
  return best;
}

}  // namespace commdet::methods

#include "methods/divisive/division.hpp"

#include <algorithm>
#include <deque>
#include <queue>

#include "methods/hierarchy/hierarchy.hpp"
#include "methods/host_level.hpp"

namespace commdet::methods {
namespace {

struct Community {
  /// In rising order. Emptied by a split.
  std::vector<Vertex> members;
  Subgraph graph;
  int parent = -1;
  Vertex lowest = members.front();
  Vertex size = static_cast<Vertex>(members.size());
  double volume = graph.volume;
  Attempt attempt{};
  /// The index in tree_ of its first child, which the second follows; 0 if it has not been split.
  int children = 0;
  bool required = false;
};

class Division {
 public:
  Division(const Call& call, const Splitter& splitter) : call_(call), splitter_(splitter) {
    const engine::Level simple = simple_level(call);
    const engine::Partition parts = find_components(call.engine, simple);
    const std::vector<Vertex> part_of = parts.labels.download();
    std::vector<Subgraph> graphs =
        subgraphs_of(HostLevel(call, simple), part_of, parts.communities, call.problem.penalty, call.monitor);
    std::vector<std::vector<Vertex>> members(parts.communities);
    for (Vertex v = 0; v < simple.vertices; ++v) members[part_of[v]].push_back(v);
    for (Vertex part = 0; part < parts.communities; ++part)
      add({std::move(members[part]), std::move(graphs[part])});
    components_ = count_ = parts.communities;
  }

  /// With no number of communities to reach, the order of splits does not matter, so all are made in rounds.
  void split_while_gaining() {
    while (!untried_.empty()) {
      try_untried();
      for (; !splittable_.empty(); splittable_.pop()) apply(splittable_.top().community);
    }
  }

  void split_into(Vertex communities) {
    require_components(communities, components_);
    while (count_ < communities) {
      try_untried();
      if (splittable_.empty() || splittable_.top().gain <= 0) require_splits();
      const int best = splittable_.top().community;
      splittable_.pop();
      apply(best);
    }
  }

  /// Leaves whole, without proof, each community whose split was still to be found or made.
  void give_up() {
    std::vector<bool> decided(tree_.size());
    for (const int index : whole_) decided[index] = true;
    for (std::size_t index = 0; index < tree_.size(); ++index) {
      Community& community = tree_[index];
      if (decided[index] || community.children != 0 || community.size == 1) continue;
      community.attempt = {{}, community.graph.gain(0, community.volume / 2), false};
    }
  }

  /// Fills in the call's result, and returns the labels.
  Solution record();

 private:
  struct SplitCandidate {
    double gain;
    Vertex lowest;
    int community;

    bool operator<(const SplitCandidate& other) const {
      return gain != other.gain ? gain < other.gain : lowest > other.lowest;
    }
  };

  [[nodiscard]] SplitCandidate candidate_of(int index) const {
    return {tree_[index].attempt.best.gain, tree_[index].lowest, index};
  }

  void add(Community community) {
    if (community.size > 1) untried_.push_back(static_cast<int>(tree_.size()));
    tree_.push_back(std::move(community));
  }

  void try_untried() {
    constexpr Offset kSmallestShared = 1 << 9;
    const auto size_of = [&](int index) { return tree_[index].graph.size(); };
    std::ranges::stable_sort(untried_, std::greater(), size_of);
    const auto attempt = [&](int index, engine::Engine* engine) {
      Community& community = tree_[index];
      const std::uint64_t seed =
          derive_seed(derive_seed(call_.options.seed, community.lowest), community.size);
      community.attempt = splitter_.attempt({community.graph, community.required, seed, engine});
    };
    std::span<const int> rest = untried_;
    const bool has_device = call_.engine.backend() == Backend::cuda;
    for (; has_device && !rest.empty() && size_of(rest.front()) >= splitter_.device_size;
         rest = rest.subspan(1))
      attempt(rest.front(), &call_.engine);
    const bool shared = rest.size() > 1 && size_of(rest.front()) >= kSmallestShared;
    runtime::Team& team = call_.engine.team();
    team.for_tasks(shared ? team.size() : 1, static_cast<int>(rest.size()),
                   [&](int i) { attempt(rest[i], nullptr); });
    for (const int index : std::exchange(untried_, {})) {
      if (tree_[index].attempt.best.sides.empty()) {
        whole_.push_back(index);
        settled_ += tree_[index].size;
      } else {
        splittable_.push(candidate_of(index));
      }
    }
    call_.monitor.report(static_cast<double>(settled_) / call_.problem.level.vertices);
  }

  /// Finds the least harmful split of each community that has none that gains.
  void require_splits() {
    for (const int index : untried_ = std::exchange(whole_, {})) {
      tree_[index].required = true;
      settled_ -= tree_[index].size;
    }
    try_untried();
  }

  void apply(int index) {
    const Sides sides = std::move(tree_[index].attempt.best.sides);
    Subgraph graphs[] = {side_of(tree_[index].graph, sides, 0, call_.monitor),
                         side_of(tree_[index].graph, sides, 1, call_.monitor)};
    tree_[index].graph = {};
    tree_[index].children = static_cast<int>(tree_.size());
    const std::vector<Vertex> members = std::move(tree_[index].members);
    for (const int side : {+sides.front(), 1 - sides.front()}) {
      std::vector<Vertex> part;
      for (std::size_t i = 0; i < members.size(); ++i) {
        if (sides[i] == side) part.push_back(members[i]);
      }
      add({std::move(part), std::move(graphs[side]), index});
    }
    ++count_;
  }

  /// The communities that were split, each after its parent and otherwise the greatest gain first.
  [[nodiscard]] std::vector<int> order_splits() const {
    std::vector<int> order;
    std::priority_queue<SplitCandidate> ready;
    const auto reach = [&](int index) {
      if (tree_[index].children != 0) ready.push(candidate_of(index));
    };
    for (int root = 0; root < components_; ++root) reach(root);
    while (!ready.empty()) {
      const int first = tree_[order.emplace_back(ready.top().community)].children;
      ready.pop();
      reach(first);
      reach(first + 1);
    }
    return order;
  }

  /// How many of the caller's vertices each community of the tree holds.
  [[nodiscard]] std::vector<Vertex> given_sizes() const {
    std::vector<Vertex> sizes(tree_.size());
    for (std::size_t index = tree_.size(); index-- != 0;) {
      const Community& community = tree_[index];
      for (const Vertex v : community.members)
        sizes[index] += call_.group_sizes.empty() ? 1 : call_.group_sizes[v];
      if (community.parent >= 0) sizes[community.parent] += sizes[index];
    }
    return sizes;
  }

  const Call& call_;
  const Splitter& splitter_;
  std::deque<Community> tree_;
  std::vector<int> untried_;
  /// Those for which no split gains.
  std::vector<int> whole_;
  std::priority_queue<SplitCandidate> splittable_;
  Vertex components_ = 0;
  Vertex count_ = 0;
  Vertex settled_ = 0;
};

Solution Division::record() {
  const engine::Problem& problem = call_.problem;
  Result& result = call_.result;
  std::vector<Vertex> labels(problem.level.vertices);
  std::vector<MergeStep> merges;
  result.proven = splitter_.proves;
  const auto gain_of = [&](const Community& community) {
    const Bisection& best = community.attempt.best;
    return problem.in_quality(best.gain) + problem.withheld * best.volume * (community.volume - best.volume);
  };
  const auto bound_of = [&](const Community& community) {
    if (community.attempt.proven) return gain_of(community);
    return problem.in_quality(community.attempt.bound) +
           problem.withheld * community.volume * community.volume / 4;
  };
  for (const Community& community : tree_) {
    for (const Vertex v : community.members) {
      labels[v] = community.lowest;
      if (v != community.lowest) merges.push_back({community.lowest, v, 0});
    }
    // A community that was never tried, such as a single vertex, adds nothing to the gap.
    if (!splitter_.proves || community.attempt.bound == HUGE_VAL) continue;
    result.proven = result.proven && community.attempt.proven;
    result.gap += bound_of(community) - gain_of(community);
  }
  Solution solution = scored(call_, labels);

  const std::vector<int> order = order_splits();
  const std::vector<Vertex> sizes = given_sizes();
  std::vector<int> position(tree_.size());
  for (const int index : order) {
    const Community& community = tree_[index];
    position[index] = static_cast<int>(result.splits.size());
    result.splits.push_back({community.parent < 0 ? -1 : position[community.parent],
                             sizes[community.children], sizes[community.children + 1], gain_of(community),
                             bound_of(community), community.attempt.proven});
  }
  std::vector<double>& qualities = result.quality_by_step;
  qualities.assign(order.size() + 1, problem.quality(solution.terms));
  for (std::size_t step = order.size(); step-- != 0;) {
    qualities[step] = qualities[step + 1] - result.splits[step].gain;
    const int first = tree_[order[step]].children;
    merges.push_back(
        {tree_[first].lowest, tree_[first + 1].lowest, static_cast<double>(order.size() - step)});
  }
  result.dendrogram = to_dendrogram(merges, problem.level.vertices);
  return solution;
}

}  // namespace

Solution divide(const Call& call, const Splitter& splitter) {
  call.monitor.begin("splits");
  Division division(call, splitter);
  if (call.options.communities) {
    division.split_into(*call.options.communities);
  } else if (!call.monitor.in_time([&] { division.split_while_gaining(); })) {
    division.give_up();
  }
  return division.record();
}

}  // namespace commdet::methods

// Balancing by diffusion, as in graph partitioning, but with every community kept connected.
//
//   1. Merge the smallest communities into their neighbours, whatever the size limit.
//   2. Find a chain of adjacent communities from one that is too large to one that has room, and pass
//      vertices along it. A community gives away only whole branches of a spanning tree, so it stays
//      connected.
//   3. Where a chain is blocked, move a random branch, and go on.
//
// The problem is NP-hard, so the search gives up after a number of passes over the graph.
#include "methods/steering/balance.hpp"

#include <map>
#include <queue>
#include <set>

#include "methods/host_level.hpp"

namespace commdet::methods {
namespace {

class Balancer {
 public:
  Balancer(const LevelView& level, std::vector<Vertex> labels, Vertex count, std::uint64_t seed)
      : level_(level),
        cap_(level.columns.first_cap),
        labels_(std::move(labels)),
        communities_(count),
        places_(level.vertices),
        seeds_(seed) {
    for (Vertex v = 0; v < level.vertices; ++v) add(v, labels_[v]);
  }

  [[nodiscard]] const std::vector<Vertex>& labels() const { return labels_; }

  /// Step 1. Each component keeps as many communities as its size needs. Returns whether `wanted` are left.
  bool merge_smallest(std::span<const Vertex> component_of, Vertex wanted) {
    struct Component {
      Weight size = 0;
      Weight communities = 0;
    };
    std::map<Vertex, Component> components;
    std::set<std::pair<Weight, Vertex>> by_size;
    const auto component = [&](Vertex c) -> Component& {
      return components[component_of[communities_[c].members.front()]];
    };
    auto count = static_cast<Vertex>(communities_.size());
    for (Vertex c = 0; c < count; ++c) {
      component(c).size += communities_[c].size;
      ++component(c).communities;
      by_size.emplace(communities_[c].size, c);
    }
    while (count > wanted && !by_size.empty()) {
      const Vertex small = by_size.extract(by_size.begin()).value().second;
      std::vector<Vertex> others = neighbours(small);
      std::erase_if(others, [&](Vertex c) { return anchor_of(c) != kNone && anchor_of(small) != kNone; });
      const Component own = component(small);
      if (others.empty() || __int128_t{own.communities - 1} * cap_ < own.size) continue;
      const Vertex kept = std::ranges::min(others, {}, [&](Vertex c) { return communities_[c].size; });
      --component(small).communities;
      --count;
      by_size.erase({communities_[kept].size, kept});
      for (const Vertex v : std::exchange(communities_[small], {}).members) add(v, kept);
      by_size.emplace(communities_[kept].size, kept);
    }
    return count == wanted;
  }

  /// Steps 2 and 3. Returns whether all communities keep the limit.
  bool diffuse(const runtime::Monitor& monitor) {
    // The arcs that may be read: some passes over a large graph, and a hundredth of a second for a small one.
    const Offset budget = 512 * level_.size() + (1 << 19);
    for (bool crowded = true; std::exchange(crowded, false);) {
      for (Vertex c = 0; c < std::ssize(communities_); ++c) {
        while (room_in(c) < 0) {
          monitor.check();
          const std::vector<Vertex> chain = chain_to_room(c);
          if (chain.empty() || arcs_read_ > budget) return false;
          if (!pass_along(chain)) move_at_random(chain[seeds_.next() % chain.size()]);
          crowded = true;
        }
      }
    }
    return true;
  }

 private:
  struct Community {
    std::vector<Vertex> members;
    Weight size = 0;
    /// Its vertex that is fixed to a label, if it has one.
    Vertex anchor = kNone;
  };

  /// A vertex's place in the spanning tree of the community that is giving.
  struct Place {
    /// In hops from the community that is taking; 0 if it is not known yet.
    Vertex distance = 0;
    Vertex parent = kNone;
    /// The size of its branch.
    Weight load = 0;
  };

  [[nodiscard]] Weight size_of(Vertex v) const { return level_.weight_of(v, level_.columns.penalised); }
  [[nodiscard]] Weight room_in(Vertex c) const { return cap_ - communities_[c].size; }
  [[nodiscard]] Vertex anchor_of(Vertex c) const { return communities_[c].anchor; }

  std::span<const Vertex> row(Vertex v) {
    arcs_read_ += 1 + level_.degree(v);
    return {level_.heads + level_.begin[v], level_.heads + level_.end[v]};
  }
  bool touches(Vertex v, Vertex c) {
    return std::ranges::any_of(row(v), [&](Vertex u) { return labels_[u] == c; });
  }

  void add(Vertex v, Vertex c) {
    labels_[v] = c;
    communities_[c].members.push_back(v);
    communities_[c].size += size_of(v);
    const engine::Columns& columns = level_.columns;
    if (columns.capped == 2 && level_.weight_of(v, columns.penalised + 1) != 0) communities_[c].anchor = v;
  }

  /// In a random order that does not depend on that of the rows.
  std::vector<Vertex> neighbours(Vertex c) {
    std::vector<Vertex> found;
    for (const Vertex v : communities_[c].members) {
      for (const Vertex u : row(v)) {
        if (labels_[u] != c) found.push_back(labels_[u]);
      }
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    for (std::size_t left = found.size(); left > 1; --left)
      std::swap(found[left - 1], found[seeds_.next() % left]);
    return found;
  }

  /// A shortest one, from its end back to `start`; or none.
  std::vector<Vertex> chain_to_room(Vertex start) {
    std::map<Vertex, Vertex> reached_from{{start, kNone}};
    for (std::queue<Vertex> open({start}); !open.empty(); open.pop()) {
      for (const Vertex c : neighbours(open.front())) {
        if (!reached_from.emplace(c, open.front()).second) continue;
        open.push(c);
        if (room_in(c) <= 0) continue;
        std::vector<Vertex> chain;
        for (Vertex link = c; link != kNone; link = reached_from[link]) chain.push_back(link);
        return chain;
      }
    }
    return {};
  }

  /// Each community makes room for the next. Returns whether any reached the last.
  bool pass_along(std::span<const Vertex> chain) {
    const Weight excess = -room_in(chain.back());
    Weight room = room_in(chain.front());
    for (std::size_t i = 1; i < chain.size() && room != 0; ++i) {
      Weight moved = 0;
      transfer(chain[i], chain[i - 1], [&](Weight load) {
        const bool taken = moved < excess && moved + load <= room;
        if (taken) moved += load;
        return taken;
      });
      room = moved;
    }
    return room != 0;
  }

  void move_at_random(Vertex from) {
    // Branches come nearest first, and each is taken with this chance, until one is.
    constexpr std::uint64_t kOneIn = 2;
    bool done = false;
    const std::vector<Vertex> others = neighbours(from);
    if (others.empty()) return;
    transfer(from, others.front(), [&](Weight) { return !done && (done = seeds_.next() % kOneIn == 0); });
  }

  /// Offers `takes` the size of each branch of `from` that touches `to`, and moves those that it takes.
  template <class Takes>
  void transfer(Vertex from, Vertex to, const Takes& takes) {
    const std::vector<Vertex> tree = spanning_tree(from, to);
    if (tree.empty()) return;
    for (std::size_t i = tree.size(); --i != 0;) {
      const Vertex v = tree[i];
      const Place& place = places_[v];
      if (touches(v, to) && takes(place.load)) {
        labels_[v] = to;
      } else {
        places_[place.parent].load += place.load;
      }
    }
    communities_[from] = {};
    for (const Vertex v : tree) add(v, labels_[places_[v].parent] == to ? to : labels_[v]);
  }

  /// The members of `from`, parents first. The tree grows from the side that is far from `to`, so that the
  /// vertices which are nearest to that, and most drawn to it, are leaves. Empty if the two do not touch.
  std::vector<Vertex> spanning_tree(Vertex from, Vertex to) {
    const std::vector<Vertex>& members = communities_[from].members;
    std::vector<Vertex> order;
    for (const Vertex v : members) {
      places_[v] = {.distance = touches(v, to) ? 1 : 0, .load = size_of(v)};
      if (places_[v].distance != 0) order.push_back(v);
    }
    if (order.empty()) return {};
    for (std::size_t i = 0; i < order.size(); ++i) {
      for (const Vertex u : row(order[i])) {
        if (labels_[u] != from || places_[u].distance != 0) continue;
        places_[u].distance = places_[order[i]].distance + 1;
        order.push_back(u);
      }
    }

    const std::uint64_t salt = seeds_.next();
    const auto firmness = [&](Vertex v) {
      Weight hold = 0;
      for (Offset arc = level_.begin[v]; arc < level_.end[v]; ++arc) {
        const Vertex c = level_.heads[arc] == v ? kNone : labels_[level_.heads[arc]];
        hold += c == from ? level_.weight(arc) : c == to ? -level_.weight(arc) : 0;
      }
      return std::tuple(places_[v].distance, hold, derive_seed(salt, v), v);
    };
    const Vertex root = anchor_of(from) != kNone ? anchor_of(from) : std::ranges::max(members, {}, firmness);
    places_[root].parent = root;
    std::priority_queue<decltype(firmness(root))> open;
    order.clear();
    for (open.push(firmness(root)); !open.empty();) {
      const Vertex v = order.emplace_back(std::get<3>(open.top()));
      open.pop();
      for (const Vertex u : row(v)) {
        if (labels_[u] != from || places_[u].parent != kNone) continue;
        places_[u].parent = v;
        open.push(firmness(u));
      }
    }
    return order;
  }

  const LevelView& level_;
  Weight cap_;
  std::vector<Vertex> labels_;
  std::vector<Community> communities_;
  std::vector<Place> places_;
  Seeds seeds_;
  Offset arcs_read_ = 0;
};

}  // namespace

void balance(const Call& call, engine::Partition& partition, Vertex wanted, std::uint64_t seed) {
  engine::Engine& engine = call.engine;
  // Without repeats, so that the work that is counted does not depend on how the rows were given.
  const engine::Level simple = simple_level(call);
  const HostLevel level(call, simple);
  Balancer balancer(level, partition.labels.download(), partition.communities, seed);
  if (!balancer.merge_smallest(find_components(engine, simple).labels.download(), wanted) ||
      !balancer.diffuse(call.monitor))
    return;
  engine::Partition balanced = engine.partition(
      call.problem.level, runtime::Buffer<Vertex>::upload(engine.memory(), balancer.labels()));
  engine.compact(balanced);
  partition = std::move(balanced);
}

}  // namespace commdet::methods

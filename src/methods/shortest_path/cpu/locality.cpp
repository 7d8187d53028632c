// Rabbit Order: by rising degree, each vertex merges, with all that have merged into it, into the
// neighbouring cluster that gains most modularity. The order is that of the leaves of those merges.
//
// Arai, Shiokawa, Yamamuro, Onizuka and Iwamura, "Rabbit Order: Just-in-time Parallel Reordering for Fast
// Graph Analysis", IPDPS 2016.
#include "methods/shortest_path/cpu/locality.hpp"

#include <numeric>

namespace commdet::cpu {
namespace {

class MergeTrees {
 public:
  explicit MergeTrees(const LevelView& level) : level_(level), nodes_(level.vertices), sums_(level.vertices) {
    for (Vertex v = 0; v < level.vertices; ++v)
      nodes_[v] = {.above = v, .volume = static_cast<double>(level.degree(v))};
  }

  /// Returns false if no merge gains.
  bool merge(Vertex v) {
    sum_links(v);
    Node& node = nodes_[v];
    Vertex best = kNone;
    double most = 0;
    node.links.reserve(linked_.size());
    for (const Vertex other : linked_) {
      const float arcs = node.links.emplace_back(other, std::exchange(sums_[other], 0)).second;
      const double gain = arcs - node.volume * nodes_[other].volume / static_cast<double>(level_.arcs);
      if (gain > most) best = other;
      most = std::max(most, gain);
    }
    if (best == kNone) return false;
    node.above = best;
    node.sibling = std::exchange(nodes_[best].child, v);
    nodes_[best].volume += node.volume;
    return true;
  }

  /// The heaviest tree comes first, so that small components end up together.
  [[nodiscard]] std::vector<Vertex> leaves(std::vector<Vertex> pending) const {
    std::ranges::stable_sort(pending, {}, [&](Vertex root) { return nodes_[root].volume; });
    std::vector<Vertex> order;
    order.reserve(nodes_.size());
    while (!pending.empty()) {
      order.push_back(pending.back());
      pending.pop_back();
      for (Vertex v = nodes_[order.back()].child; v != kNone; v = nodes_[v].sibling) pending.push_back(v);
    }
    return order;
  }

 private:
  using Links = std::vector<std::pair<Vertex, float>>;
  struct Node {
    /// A vertex on the way to its tree's root.
    Vertex above = kNone;
    Vertex child = kNone;
    Vertex sibling = kNone;
    double volume = 0;
    /// From its turn until its parent's: the arcs from its tree to each other tree.
    Links links{};
  };

  Vertex root_of(Vertex v) {
    while (nodes_[v].above != v) v = nodes_[v].above = nodes_[nodes_[v].above].above;
    return v;
  }

  void sum_links(Vertex v) {
    const auto add = [&](Vertex head, float arcs) {
      const Vertex other = root_of(head);
      if (other == v) return;
      if (sums_[other] == 0) linked_.push_back(other);
      sums_[other] += arcs;
    };
    linked_.clear();
    for (Offset arc = level_.begin[v]; arc < level_.end[v]; ++arc) add(level_.heads[arc], 1);
    for (Vertex child = nodes_[v].child; child != kNone; child = nodes_[child].sibling) {
      for (const auto& [head, arcs] : std::exchange(nodes_[child].links, Links())) add(head, arcs);
    }
  }

  LevelView level_;
  std::vector<Node> nodes_;
  std::vector<float> sums_;
  std::vector<Vertex> linked_;
};

}  // namespace

std::vector<Vertex> local_order(const LevelView& level, const runtime::Monitor& monitor) {
  std::vector<Vertex> turns(level.vertices);
  std::iota(turns.begin(), turns.end(), 0);
  std::ranges::stable_sort(turns, {}, [&](Vertex v) { return level.degree(v); });
  MergeTrees trees(level);
  std::vector<Vertex> roots;
  for (Vertex turn = 0; turn < level.vertices; ++turn) {
    if (turn % 64 == 0) monitor.check();
    if (!trees.merge(turns[turn])) roots.push_back(turns[turn]);
  }
  return trees.leaves(std::move(roots));
}

engine::Level renamed_rows(Device& device, const LevelView& level, std::span<const Vertex> order) {
  engine::Level rows;
  rows.vertices = level.vertices;
  rows.arcs = level.arcs;
  rows.row_storage = Buffer<Offset>::zeros(device, Offset{level.vertices} + 1);
  rows.head_storage = Buffer<Vertex>(device, level.arcs);
  Offset* begin = rows.row_storage.data();
  Vertex* heads = rows.head_storage.data();
  std::vector<Vertex> name(level.vertices);
  for (Vertex i = 0; i < level.vertices; ++i) {
    name[order[i]] = i;
    begin[i + 1] = begin[i] + level.degree(order[i]);
  }
  device.for_each_arc(level, [&](Vertex v, Offset arc) {
    heads[begin[name[v]] + arc - level.begin[v]] = name[level.heads[arc]];
  });
  rows.begin = begin;
  rows.end = begin + 1;
  rows.heads = heads;
  return rows;
}

}  // namespace commdet::cpu

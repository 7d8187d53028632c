#include "analysis/significance/rewiring.hpp"

#include <bit>
#include <utility>

#include "runtime/pages.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::analysis {
namespace {

/// Open addressing with linear probing. No edge has the key 0, which would be a loop.
class EdgeSet {
 public:
  EdgeSet(std::size_t edges, bool directed)
      : directed_(directed), shift_(64 - static_cast<int>(std::bit_width(3 * edges + 1))) {
    runtime::resize_pages(slots_, std::size_t{1} << (64 - shift_));
  }

  void prefetch(Edge edge) { runtime::prefetch_to_write(&slots_[home_of(key_of(edge))]); }
  [[nodiscard]] bool contains(Edge edge) const { return slots_[find(key_of(edge))] != 0; }
  void insert(Edge edge) { slots_[find(key_of(edge))] = key_of(edge); }
  /// Moves later keys back into the gap, if they would not be found beyond it.
  void erase(Edge edge) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t gap = find(key_of(edge));
    for (std::size_t at = (gap + 1) & mask; slots_[at] != 0; at = (at + 1) & mask) {
      if (((at - home_of(slots_[at])) & mask) >= ((at - gap) & mask))
        slots_[std::exchange(gap, at)] = slots_[at];
    }
    slots_[gap] = 0;
  }

 private:
  [[nodiscard]] std::uint64_t key_of(Edge edge) const {
    const Vertex first = directed_ ? edge.source : std::min(edge.source, edge.target);
    return static_cast<std::uint64_t>(first) << 32 |
           static_cast<std::uint32_t>(edge.source ^ edge.target ^ first);
  }
  [[nodiscard]] std::size_t home_of(std::uint64_t key) const { return key * 0x9e3779b97f4a7c15 >> shift_; }
  [[nodiscard]] std::size_t find(std::uint64_t key) const {
    std::size_t at = home_of(key);
    while (slots_[at] != 0 && slots_[at] != key) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  bool directed_;
  int shift_;
  std::vector<std::uint64_t> slots_;
};

}  // namespace

Rewiring::Rewiring(const GraphView& graph)
    : vertices_(static_cast<Vertex>(graph.vertices())), directed_(graph.directed) {
  const auto offsets = std::get<0>(graph.offsets);
  const auto weights = std::get<0>(graph.weights);
  for (const bool loops : {false, true}) {
    for (Vertex v = 0; v < vertices_; ++v) {
      for (Offset arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
        const Vertex u = graph.neighbours[arc];
        if ((u == v) != loops || (!directed_ && u < v)) continue;
        edges_.push_back({v, u});
        if (!weights.empty()) weights_.push_back(weights[arc]);
        loops_ += loops ? 1 : 0;
      }
    }
  }
}

/// Fisher and Yates's shuffle, which also turns each undirected edge at random.
void Rewiring::shuffle(Seeds& seeds) {
  for (std::size_t left = edges_.size() - loops_; left != 0; --left) {
    const std::uint64_t random = seeds.next();
    const auto other = static_cast<std::size_t>(static_cast<__uint128_t>(random) * left >> 64);
    const Edge edge = std::exchange(edges_[other], edges_[left - 1]);
    const Vertex turn = directed_ ? 0 : (edge.source ^ edge.target) & -static_cast<Vertex>(random & 1);
    edges_[left - 1] = {edge.source ^ turn, edge.target ^ turn};
    if (!weights_.empty()) std::swap(weights_[left - 1], weights_[other]);
  }
}

double Rewiring::run(int passes, std::uint64_t seed, const runtime::Monitor& monitor) {
  // So many edges ahead, the slots that a swap will need are loaded.
  constexpr std::size_t kAhead = 8;
  const std::span edges = std::span(edges_).first(edges_.size() - loops_);
  const auto swapped = [&](std::size_t i) { return Edge{edges[i].source, edges[i ^ 1].target}; };
  EdgeSet present(edges.size(), directed_);
  for (const Edge edge : edges) present.insert(edge);
  Seeds seeds(seed);
  double swaps = 0;
  const std::size_t paired = edges.size() / 2 * 2;
  for (int pass = 0; pass < passes; ++pass) {
    shuffle(seeds);
    for (std::size_t i = 0; i < paired; i += 2) {
      monitor.check_at(static_cast<Offset>(i / 2));
      for (std::size_t ahead = i + kAhead; ahead < std::min(i + kAhead + 2, paired); ++ahead) {
        present.prefetch(edges[ahead]);
        present.prefetch(swapped(ahead));
      }
      const Edge made[] = {swapped(i), swapped(i + 1)};
      if (std::ranges::any_of(
              made, [&](Edge edge) { return edge.source == edge.target || present.contains(edge); }))
        continue;
      for (const std::size_t k : {0, 1}) {
        present.erase(std::exchange(edges[i + k], made[k]));
        present.insert(made[k]);
      }
      swaps += 2;
    }
  }
  return swaps / std::max(1.0, static_cast<double>(paired) * passes);
}

Graph Rewiring::graph() const { return Graph({vertices_, edges_, weights_, directed_}, 1); }

}  // namespace commdet::analysis

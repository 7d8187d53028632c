// Routes demands with one Dijkstra search for each source, in Dial's form: a bucket for each distance.
#include <array>
#include <bit>

#include "analysis/bound/kernels.hpp"
#include "cpu/device.hpp"

namespace commdet::cpu {
namespace {

using analysis::kApart;

/// One thread's searches. Between them, no vertex has a way and no bucket an entry.
class alignas(64) TreeRouter {
 public:
  /// Returns what was sent.
  Weight route(const analysis::Routing& routing, Vertex source, Atomics atomics) {
    const analysis::Network& network = routing.network;
    ways_.resize(network.vertices, analysis::kNoWay);
    below_.resize(network.vertices);
    search(routing, source);
    // The farthest first, so that a vertex has all that lies below it before it passes that on.
    const Weight supply = network.out[source];
    for (; settled_.back() != source; settled_.pop_back()) {
      const Vertex v = settled_.back();
      const auto edge = static_cast<std::uint32_t>(std::exchange(ways_[v], analysis::kNoWay));
      const Weight wanted = std::exchange(below_[v], 0) + network.in[v];
      below_[network.ends[edge].source ^ network.ends[edge].target ^ v] += wanted;
      atomics.add(routing.loads + edge, supply * wanted);
    }
    settled_.clear();
    ways_[source] = analysis::kNoWay;
    return supply * std::exchange(below_[source], 0);
  }

 private:
  /// In a bucket's list. A vertex that has since come nearer leaves its entry behind.
  struct Entry {
    Vertex vertex;
    std::uint32_t next;
  };

  void push(Vertex v, std::uint32_t distance) {
    entries_.push_back({v, std::exchange(first_[distance], static_cast<std::uint32_t>(entries_.size()))});
    filled_[distance / 64] |= std::uint64_t{1} << distance % 64;
  }

  void search(const analysis::Routing& routing, Vertex source) {
    entries_.resize(1);  // 0 ends a list
    ways_[source] = 0;
    push(source, 0);
    for (std::uint32_t word = 0; word < filled_.size(); ++word) {
      for (std::uint64_t& bits = filled_[word]; bits != 0; bits &= bits - 1) {
        const std::uint32_t distance = 64 * word + std::countr_zero(bits);
        for (std::uint32_t at = std::exchange(first_[distance], 0); at != 0; at = entries_[at].next) {
          if (const Vertex v = entries_[at].vertex; ways_[v] >> 32 == distance) settle(routing, v, distance);
        }
      }
    }
  }

  void settle(const analysis::Routing& routing, Vertex v, std::uint32_t distance) {
    const analysis::Network& network = routing.network;
    settled_.push_back(v);
    for (const auto [head, edge] :
         std::span(network.arcs + network.begin[v], network.arcs + network.begin[v + 1])) {
      const std::uint32_t further = distance + routing.lengths[edge];
      const std::uint64_t way = analysis::way_of(further, edge);
      if (way < ways_[head] && std::exchange(ways_[head], way) >> 32 != further) push(head, further);
    }
  }

  std::vector<std::uint64_t> ways_;
  /// The demand of the vertices below each in the tree.
  std::vector<Weight> below_;
  std::vector<Vertex> settled_;
  std::vector<Entry> entries_;
  std::array<std::uint32_t, kApart> first_{};
  /// A bit for each bucket that has an entry.
  std::array<std::uint64_t, kApart / 64> filled_{};
};

}  // namespace

void route(Device& device, const analysis::Routing& routing, const runtime::Monitor& monitor) {
  const Offset work = routing.count * routing.network.edges;
  const int threads = device.team().threads_for(work);
  std::vector<TreeRouter> routers(threads);
  device.team().for_chunks(threads, routing.count, 1, [&](int thread, Offset i, Offset /*end*/) {
    monitor.check();
    const Atomics atomics{threads > 1};
    atomics.add(routing.loads + routing.network.edges,
                routers[thread].route(routing, routing.sources[i], atomics));
  });
}

}  // namespace commdet::cpu

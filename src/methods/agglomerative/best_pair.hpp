// Finds the best merge among all pairs of adjacent communities, with a lazily updated max-heap.
//
// Each community has a key, and each merge's priority is at most the key of one of its two ends. When a
// community grows, the priorities of its unchanged edges only fall, so a stale key is still an upper bound
// and is corrected only when it reaches the top. An edge between a hub (a community with many neighbours) and
// a non-hub counts only in the hub's key. Otherwise each merge of the hub would make the keys of all its
// neighbours stale.
#pragma once

#include "methods/agglomerative/community_graph.hpp"

namespace commdet::methods {

class BestPair {
 public:
  BestPair(CommunityGraph& graph, const runtime::Monitor& monitor)
      : graph_(graph), keys_(graph.size()), hub_(graph.size()) {
    for (Vertex c = 0; c < graph.size(); ++c) hub_[c] = is_long(c) ? 1 : 0;
    for (Vertex c = 0; c < graph.size(); ++c) {
      monitor.check_at(c);
      set_key(c, own_best(c).priority);
    }
  }

  /// Call this for a community once it has merged, or vertices have left or joined it.
  void update(Vertex c) {
    if (is_long(c)) hub_[c] = 1;
    set_key(c, own_best(c).priority);
    if (hub_[c] != 0) return;
    for (const CommunityGraph::Arc& arc : graph_.row(c)) {
      if (hub_[arc.head] == 0) continue;
      graph_.touch(arc.head, arc.twin);
      if (const Priority priority = graph_.priority(c, arc); priority.beats(keys_[arc.head]))
        set_key(arc.head, priority);
    }
  }

  /// The best pair, as (kept, absorbed); or kNone twice if no edge joins two communities.
  std::pair<Vertex, Vertex> find() {
    while (!heap_.empty()) {
      const Entry top = heap_.front();
      const bool current = top.priority == keys_[top.community];
      const Partner partner = current ? own_best(top.community) : Partner{};
      if (partner.priority == top.priority) {
        return graph_.keeps(top.community, partner.community) ? std::pair(top.community, partner.community)
                                                              : std::pair(partner.community, top.community);
      }
      std::pop_heap(heap_.begin(), heap_.end());
      heap_.pop_back();
      if (current) set_key(top.community, partner.priority);
    }
    return {kNone, kNone};
  }

 private:
  struct Entry {
    Priority priority;
    Vertex community;

    bool operator<(const Entry& other) const {
      return priority == other.priority ? community < other.community : other.priority.beats(priority);
    }
  };

  [[nodiscard]] bool is_long(Vertex c) const { return graph_.row(c).size() > CommunityGraph::kShortRow; }

  Partner own_best(Vertex c) {
    return hub_[c] != 0 ? graph_.best(c) : graph_.scan(c, [&](Vertex head) { return hub_[head] == 0; });
  }

  void set_key(Vertex c, const Priority& priority) {
    keys_[c] = priority;
    if (priority.gain == -HUGE_VAL) return;
    heap_.push_back({priority, c});
    std::push_heap(heap_.begin(), heap_.end());
    if (heap_.size() <= 2 * keys_.size()) return;
    heap_.clear();
    for (Vertex other = 0; other < graph_.size(); ++other) {
      if (keys_[other].gain != -HUGE_VAL) heap_.push_back({keys_[other], other});
    }
    std::make_heap(heap_.begin(), heap_.end());
  }

  CommunityGraph& graph_;
  std::vector<Priority> keys_;
  std::vector<std::uint8_t> hub_;
  std::vector<Entry> heap_;
};

}  // namespace commdet::methods

// Seed expansion: grows one community while every other vertex stays a singleton. Each step adds the
// neighbour that gains most. Growth stops if that neighbour does not gain, or would gain more by merging with
// a vertex outside.
#pragma once

#include <algorithm>
#include <span>

#include "methods/agglomerative/tournament.hpp"
#include "methods/agglomerative/vertex_map.hpp"

namespace commdet::methods {

/// A Source gives access to the graph. It has vertex_weight(v), and any_arc(v, f), which calls f(head,
/// weight) once for each neighbour other than v until f returns true, and returns whether it did. It also has
/// tie_vertex(v): the only neighbour of a leaf, or else v. Ties are broken by a hash of tie_vertex(v), so the
/// leaves of one vertex rank alike.
template <class Source>
class Growth {
 public:
  Growth(Source& source, const MergeRule& rule) : source_(source), community_{rule} {}

  /// The members, in rising order. Up to `least` of them, growth goes on while there is a neighbour, and at
  /// `most` it stops. The seeds are distinct. Call it once.
  std::vector<Vertex> from(std::span<const Vertex> seeds, Vertex least = 1, Vertex most = INT32_MAX) {
    std::vector<Vertex> members(seeds.begin(), seeds.end());
    for (const Vertex v : seeds) add(v);
    while (std::ssize(members) < most) {
      const Vertex v = next(std::ssize(members) < least);
      if (v == kNone) break;
      members.push_back(v);
      add(v);
    }
    std::ranges::sort(members);
    return members;
  }

 private:
  static constexpr Vertex kMember = -2;

  void add(Vertex v) {
    if (const Vertex position = std::exchange(positions_[v], kMember); position != VertexMap::kAbsent) {
      candidates_[position].position = kNone;
      tournament_.touch(position);
    }
    community_.volume += source_.vertex_weight(v);
    source_.any_arc(v, [&](Vertex u, double weight) {
      if (source_.tie_vertex(u) == v) {
        leaves_.emplace_back(u, weight);
      } else {
        link(u, weight);
      }
      return false;
    });
    // Among tied leaves the first candidate wins. Sorting makes that independent of the order of v's arcs.
    std::ranges::sort(leaves_);
    for (const auto& [leaf, weight] : leaves_) link(leaf, weight);
    leaves_.clear();
  }

  void link(Vertex u, double weight) {
    Vertex& position = positions_[u];
    if (position == kMember) return;
    if (position == VertexMap::kAbsent) {
      position = static_cast<Vertex>(candidates_.size());
      candidates_.push_back(
          {0, source_.vertex_weight(u), community_.rule.tag(source_.tie_vertex(u)), position});
      vertices_.push_back(u);
    }
    candidates_[position].weight += weight;
    tournament_.touch(position);
  }

  Vertex next(bool at_any_cost) {
    const MergeCandidate best = tournament_.best(community_, candidates_.size(),
                                                 [&](std::size_t position) { return candidates_[position]; });
    if (at_any_cost) return best.position == kNone ? kNone : vertices_[best.position];
    const double gain = community_.priority(best).gain;
    if (gain <= 0) return kNone;
    const Vertex v = vertices_[best.position];
    const bool prefers_another = source_.any_arc(v, [&](Vertex u, double weight) {
      return weight > gain && positions_.find(u) != kMember &&
             community_.rule.gain(weight, best.volume, source_.vertex_weight(u)) > gain;
    });
    return prefers_another ? kNone : v;
  }

  Source& source_;
  GrowingCommunity community_;
  Tournament tournament_;
  /// For each vertex met so far: its index in candidates_ and vertices_, or kMember.
  VertexMap positions_;
  std::vector<MergeCandidate> candidates_;
  std::vector<Vertex> vertices_;
  std::vector<std::pair<Vertex, double>> leaves_;
};

}  // namespace commdet::methods

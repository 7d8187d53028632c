// What one vertex does in refinement, which cuts each community into small connected groups.
//
// Every vertex starts alone and has one turn. If no other has merged into it by then, it picks the group of
// greatest gain among its neighbours in its own community; after all of a sub-round have picked, they merge.
// No vertex leaves a group of two or more, so groups stay connected.
//
// This is a greedy, parallel variant of the refinement phase in Traag, Waltman and van Eck, "From Louvain to
// Leiden: guaranteeing well-connected communities", Scientific Reports 9, 5233, 2019.
#pragma once

#include "engine/gain.hpp"
#include "engine/sweeps.hpp"

namespace commdet::engine {

struct RefineRules {
  std::uint64_t seed = 0;
  double penalty = 0;
  int subround_bits = 2;
  /// A vertex with more arcs has no turn, though others may join it.
  Offset longest_row = INT64_MAX;
  /// See GainEvaluator::favouring_small.
  bool prefer_small = false;

  [[nodiscard]] COMMDET_SHARED Round round(std::uint32_t index) const {
    return {static_cast<std::uint32_t>(seed), subround_bits, index, true, false};
  }
};

struct Refiner {
  LevelView level;
  /// Null if the whole graph counts as one.
  const Vertex* communities = nullptr;
  /// A group is named after the vertex that founded it.
  PartitionView groups;
  /// The group that each vertex picked, or kNone.
  Vertex* picked = nullptr;
  /// Set for a vertex that others have joined.
  std::uint8_t* has_members = nullptr;
  RefineRules rules;

  /// For a vertex that is still alone.
  [[nodiscard]] COMMDET_SHARED bool takes_turn(Offset degree) const {
    return degree != 0 && degree <= rules.longest_row;
  }

  [[nodiscard]] COMMDET_SHARED GainEvaluator evaluator(const Round& round, Vertex v) const {
    return GainEvaluator::alone(level, rules.penalty, v, round.salt);
  }

  /// Merges v into the group that it picked. If that is a singleton that leaves in the same sub-round, v
  /// follows it, which keeps the group connected; of two that picked each other the lower stays. After a long
  /// chain of picks, or a cycle, v stays alone.
  template <class Atomics>
  COMMDET_SHARED void join(const Atomics& atomics, const Round& round, Vertex v) const {
    constexpr int kLongestChain = 3;
    Vertex from = v;
    Vertex group = picked[v];
    for (int hop = 0; hop < kLongestChain; ++hop) {
      const Vertex onward = round.includes(group) ? picked[group] : kNone;
      if (onward == kNone || onward == from) {
        if (onward == from) group = lesser(group, from);
        if (group == v) return;
        groups.labels[v] = group;
        groups.transfer(atomics, level, v, kNone, group);
        atomics.store(has_members + group, std::uint8_t{1});
        return;
      }
      from = group;
      group = onward;
    }
  }
};

}  // namespace commdet::engine

// A kinetic tournament tree, which finds the best merge of a community that has many neighbours and keeps
// growing.
//
// The gain of merging with a neighbour is a decreasing linear function of the community's own volume, so
// growth changes every gain but seldom their order. Each node of the tree (a match) stores the best candidate
// below it and a certificate: the volume up to which that result is sure to hold. A query recomputes only the
// nodes whose certificate has expired, or that lie above a changed candidate.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "methods/agglomerative/merges.hpp"

namespace commdet::methods {

/// A neighbour to merge with: the weight of the edge to it, its volume, a tie-breaker and its index among the
/// candidates. A position of kNone means no candidate.
struct MergeCandidate {
  double weight = 0;
  double volume = 0;
  std::uint32_t tie = 0;
  Vertex position = kNone;
};

/// The community whose merges are compared, at its current volume.
struct GrowingCommunity {
  MergeRule rule;
  double volume = 0;

  [[nodiscard]] Priority priority(const MergeCandidate& candidate) const {
    return {candidate.position == kNone ? -HUGE_VAL : rule.gain(candidate.weight, volume, candidate.volume),
            candidate.tie};
  }
};

class Tournament {
 public:
  /// Call this for each position whose candidate is changed, added or removed.
  void touch(std::size_t position) {
    if (position / kLeafSize >= leaves()) return touch_all();
    for (std::size_t node = leaves() + position / kLeafSize; node != 0 && nodes_[node].holds_to >= 0;
         node /= 2)
      nodes_[node].holds_to = -1;
  }

  /// Call this if the community's own volume has fallen.
  void touch_all() { nodes_.clear(); }

  /// The best of candidate_at(0) to candidate_at(count - 1). A candidate that changed without touch() may be
  /// seen with its old values.
  template <class CandidateAt>
  MergeCandidate best(const GrowingCommunity& community, std::size_t count, const CandidateAt& candidate_at) {
    if (nodes_.empty()) nodes_.resize(2 * std::bit_ceil(count / kLeafSize + 1));
    replay(1, community, count, candidate_at);
    return nodes_[1].winner;
  }

  /// Right after best(): the highest gain of the others.
  template <class CandidateAt>
  [[nodiscard]] double runner_up(const GrowingCommunity& community, std::size_t count,
                                 const CandidateAt& candidate_at) const {
    const auto winner = static_cast<std::size_t>(nodes_[1].winner.position);
    const std::size_t first = winner / kLeafSize * kLeafSize;
    double gain = -HUGE_VAL;
    for (std::size_t position = first; position < std::min(count, first + kLeafSize); ++position) {
      if (position != winner) gain = std::max(gain, community.priority(candidate_at(position)).gain);
    }
    for (std::size_t node = leaves() + winner / kLeafSize; node != 1; node /= 2)
      gain = std::max(gain, community.priority(nodes_[node ^ 1].winner).gain);
    return gain;
  }

 private:
  /// The number of candidates under one leaf of the tree.
  static constexpr std::size_t kLeafSize = 8;

  struct Match {
    MergeCandidate winner;
    double holds_to = -1;
  };

  [[nodiscard]] std::size_t leaves() const { return nodes_.size() / 2; }

  /// The certificate: the community's volume up to which `winner` surely beats `loser`, despite rounding.
  static double holds_to(const GrowingCommunity& community, const MergeCandidate& winner,
                         const MergeCandidate& loser) {
    const double penalty = community.rule.penalty;
    if (loser.position == kNone) return HUGE_VAL;
    if (winner.weight == loser.weight && (winner.volume == loser.volume || penalty == 0)) return HUGE_VAL;
    const double doubt = kRoundingRoom * penalty * (winner.volume + loser.volume);
    const double lead = community.priority(winner).gain - community.priority(loser).gain -
                        (kRoundingRoom * (winner.weight + loser.weight) + doubt * community.volume);
    const double closing = penalty * (winner.volume - loser.volume) + doubt;
    if (lead <= 0) return community.volume;
    return closing <= 0 ? HUGE_VAL : community.volume + lead / closing;
  }

  template <class CandidateAt>
  void replay(std::size_t node, const GrowingCommunity& community, std::size_t count,
              const CandidateAt& candidate_at) {
    Match& match = nodes_[node];
    if (community.volume <= match.holds_to) return;
    if (node < leaves()) {
      replay(2 * node, community, count, candidate_at);
      replay(2 * node + 1, community, count, candidate_at);
      const bool second =
          community.priority(nodes_[2 * node + 1].winner).beats(community.priority(nodes_[2 * node].winner));
      const Match& won = nodes_[2 * node + (second ? 1 : 0)];
      const Match& lost = nodes_[2 * node + (second ? 0 : 1)];
      match = {won.winner,
               std::min({won.holds_to, lost.holds_to, holds_to(community, won.winner, lost.winner)})};
      return;
    }
    const std::size_t first = (node - leaves()) * kLeafSize;
    const std::size_t entrants = first < count ? std::min(kLeafSize, count - first) : 0;
    std::array<MergeCandidate, kLeafSize> candidates;
    for (std::size_t i = 0; i < entrants; ++i) candidates[i] = candidate_at(first + i);
    std::size_t winner = 0;
    for (std::size_t i = 1; i < entrants; ++i)
      winner = community.priority(candidates[i]).beats(community.priority(candidates[winner])) ? i : winner;
    match = {candidates[winner], HUGE_VAL};
    for (std::size_t i = 0; i < entrants; ++i)
      match.holds_to = std::min(match.holds_to, holds_to(community, candidates[winner], candidates[i]));
  }

  /// The tree in a binary heap's layout, from index 1. If a node is invalid (holds_to < 0), so are all its
  /// ancestors, which lets touch() stop at the first invalid one.
  std::vector<Match> nodes_;
};

}  // namespace commdet::methods

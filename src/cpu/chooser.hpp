// Finds the best neighbouring community of each vertex in a list, for local moving and for refinement.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "cpu/links.hpp"
#include "engine/gain.hpp"

namespace commdet::cpu {

/// What is the same for all vertices of a sub-round.
struct Question {
  engine::LevelView level;
  /// The labels under which arcs are summed, and their volumes.
  engine::PartitionView partition;
  double penalty = 0;
  std::uint32_t salt = 0;
  /// In refinement, a vertex may join only a group of its own community. A group is named after a member.
  const Vertex* communities = nullptr;
  /// In local moving, each vertex's state becomes kInterior or 0.
  std::uint8_t* states = nullptr;
  VectorUnits units = VectorUnits::baseline;
  /// See GainEvaluator::favouring_small.
  bool prefer_small = false;
};

/// A vertex that might gain by a move.
struct Candidate {
  engine::GainEvaluator evaluator;
  Vertex vertex;
  Vertex own;
  /// No link of up to this weight can gain; see GainEvaluator::may_gain.
  Weight too_light;
  engine::Choice best;

  /// For a vertex with weight `inside` to the rest of its community.
  static Candidate of(const Question& question, Vertex v, Vertex own, Weight inside) {
    const auto evaluator = engine::GainEvaluator::member(question.level, question.partition, question.penalty,
                                                         v, own, inside, question.salt);
    if (question.level.is_signed) return {evaluator, v, own, INT64_MIN, 0};
    // The greater of `stay` and 0, without a branch.
    return {evaluator, v, own, static_cast<Weight>((evaluator.stay + std::abs(evaluator.stay)) / 2), 0};
  }

  void consider(const Question& question, Vertex label, Weight link) {
    // Sparse columns are slow to read, and a link gains less than its weight.
    if (question.level.sparse.present() && !question.prefer_small &&
        static_cast<float>(static_cast<double>(link) - evaluator.stay) < engine::gain_of(best))
      return;
    if (question.communities == nullptr || question.communities[label] == question.communities[vertex])
      best = std::max(best,
                      evaluator.rate(question.level, question.partition, label, link, question.prefer_small));
  }
};

/// The vertices that choose() has found to gain by joining another community, or by leaving their own.
class Choices {
 public:
  virtual void accept(std::span<const Candidate> candidates) = 0;

 protected:
  ~Choices() = default;
};

/// Rows of more than `hub_degree` arcs are only appended to `hubs`.
void choose(const Question& question, std::span<const Vertex> vertices, LinkStorage& storage,
            Choices& choices, Offset hub_degree, std::vector<Vertex>& hubs);

}  // namespace commdet::cpu

// AdClust's stages after the first: merge two modules, then move the vertices that this makes unstable (F_out
// > F_in), lowest index first.
//
// A merge changes volumes, and so the forces on vertices far from it. To avoid evaluating them all, a stable
// vertex divides its margin F_in - F_out among the three things that can reduce it: neighbours that change
// module, the growth of its own module, and the shrinking of each adjacent module. It stays inactive until
// one of them has used up its share.
#pragma once

#include <queue>

#include "engine/gain.hpp"
#include "methods/agglomerative/best_pair.hpp"
#include "methods/agglomerative/thresholds.hpp"

namespace commdet::methods {

class IncrementalMover {
 public:
  /// `modules` is the level contracted by `labels`. Under these labels every vertex is stable, and the
  /// objective's terms are `terms`. With `in_sweeps`, a vertex that a move activates waits until the higher
  /// ones have had their turn, which saves most evaluations in a dense graph.
  IncrementalMover(const LevelView& level, std::vector<Vertex> labels, CommunityGraph& modules,
                   const engine::Terms& terms, std::uint32_t salt, bool in_sweeps,
                   const runtime::Monitor& monitor);

  /// Merges the best pair and moves vertices until all are stable. False if no edge joins two modules.
  bool advance();
  [[nodiscard]] const engine::Terms& terms() const { return terms_; }
  /// By all evaluations of forces so far.
  [[nodiscard]] Offset arcs_read() const { return arcs_read_; }

  /// Marks the present labels as those to keep.
  void keep();
  [[nodiscard]] std::vector<Vertex> kept_labels() const;

 private:
  struct Member {
    Vertex previous = kNone;
    Vertex next = kNone;
    /// Its label at the last keep(), if it has changed since.
    Vertex kept = kNone;
    bool active = false;
    /// How much more its neighbours' moves may reduce F_in - F_out before it is activated.
    Weight slack = 0;
  };

  /// The two quantities that thresholds_ has for a module: its volume, and minus its volume.
  static std::size_t growth_of(Vertex module) { return 2 * static_cast<std::size_t>(module); }
  static std::size_t decline_of(Vertex module) { return growth_of(module) + 1; }

  void activate(Vertex v);
  void add_member(Vertex v, Vertex module);
  /// Changes v's label, and activates v and the neighbours whose slack this uses up.
  void relabel(Vertex v, Vertex target);
  void changed(Vertex module);
  void evaluate(Vertex v);
  void move(Vertex v, Vertex target);
  void deactivate(Vertex v, const engine::GainEvaluator& evaluator);
  void settle();

  LevelView level_;
  std::vector<Vertex> labels_;
  CommunityGraph& modules_;
  BestPair pairs_;
  engine::Terms terms_;
  std::uint32_t salt_;
  bool in_sweeps_;
  const runtime::Monitor& monitor_;

  std::vector<Member> members_;
  std::vector<Vertex> first_member_;
  std::vector<Weight> volumes_;
  std::vector<Vertex> moved_since_keep_;
  Thresholds thresholds_;
  /// A turn is a vertex plus a multiple of their number, which counts the sweeps.
  std::priority_queue<Offset, std::vector<Offset>, std::greater<>> active_;
  Offset turn_ = 0;
  Offset arcs_read_ = 0;
  std::vector<Vertex> changed_;
  /// For the vertex being evaluated: its edge weight to each module, and its adjacent modules but its own.
  std::vector<Weight> links_;
  std::vector<Vertex> adjacent_modules_;
};

}  // namespace commdet::methods

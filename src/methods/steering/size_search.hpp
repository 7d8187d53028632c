// Local search on the host under a least size, in which every community stays connected.
//
// The one move takes a vertex to a neighbouring community together with its branch: the parts of its own
// community that only it holds on to the rest.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

class SizeSearch {
 public:
  /// `sizes` says how many of the caller's vertices each vertex stands for. The labels are below their
  /// number, and make connected communities that keep the caps.
  SizeSearch(const Call& call, const LevelView& level, std::span<const Vertex> sizes,
             std::vector<Vertex> labels, std::uint64_t seed);

  /// Brings each community that has a neighbour up to Options::min_size, smallest first. It merges, or takes
  /// vertices from those that can spare them if that loses less. If a cap prevents both and `insist` is set,
  /// it takes from any or gives to any, so that the shortage wanders. Returns a vertex of one that is still
  /// too small, or kNone.
  Vertex repair(bool insist);
  /// Grows a new community around a random vertex, whatever that loses, and half the time first merges that
  /// vertex's own with a neighbour. The new one may end too small.
  void perturb();
  /// Makes the moves that gain and leave no community too small.
  void improve();

  [[nodiscard]] const std::vector<Vertex>& labels() const { return labels_; }

 private:
  struct Arc {
    Vertex head;
    Weight weight;

    auto operator<=>(const Arc&) const = default;  // NOLINT(modernize-use-nullptr)
  };
  struct Move {
    std::vector<Vertex> vertices;
    Vertex from = kNone;
    Vertex to = kNone;
    Vertex size = 0;
    double gain = 0;
  };

  struct Neighbourhood {
    std::vector<Vertex> communities;
    /// The best merge with one of them that keeps the caps.
    std::optional<Move> merge;
  };

  std::span<const Arc> row(Vertex v);
  [[nodiscard]] const Weight* weights_of(Vertex v) const { return &weights_[Offset{v} * columns_.count()]; }
  [[nodiscard]] const Weight* volumes_of(Vertex c) const { return &volumes_[Offset{c} * columns_.count()]; }
  /// What the objective charges for having two disjoint sets with these volumes in one community.
  [[nodiscard]] double charge(const Weight* first, const Weight* second) const;
  [[nodiscard]] bool fits(const Weight* added, Vertex c) const;

  /// Calls f(community, link) for each community that these vertices have an arc to, loops apart.
  template <class F>
  void for_links(std::span<const Vertex> vertices, const F& f);
  /// The gain of moving the vertex alone, from its links to its own and to the other community.
  [[nodiscard]] double single_gain(Vertex v, Weight inside, Vertex to, Weight link) const;
  /// The vertex and its branch. Empty if that takes too long to find.
  std::vector<Vertex> branch_of(Vertex v);
  /// Nothing if there are no vertices, or a cap forbids it.
  std::optional<Move> plan(std::vector<Vertex> vertices, Vertex to);
  [[nodiscard]] bool leaves_enough(const Move& move) const;
  void apply(const Move& move);
  void undo(std::vector<Move>& moves);
  void place(Vertex v, Vertex c);

  Neighbourhood neighbourhood_of(Vertex c);
  /// Takes the cheapest vertices until it is large enough, or none is left: from communities that can spare
  /// them, or else only from `victim`.
  std::vector<Move> grow(Vertex c, Vertex victim);

  /// Moves a random member, if it has an edge to the other community and fits there.
  void give_one_away(Vertex c, Vertex to);

  const runtime::Monitor& monitor_;
  engine::Columns columns_;
  double penalty_;
  Vertex least_;
  Seeds seeds_;

  /// The rows are sorted, so that nothing depends on the order that a backend gave them.
  std::vector<Offset> starts_;
  std::vector<Arc> arcs_;
  std::vector<Weight> weights_;
  std::span<const Vertex> sizes_;

  std::vector<Vertex> labels_;
  std::vector<std::vector<Vertex>> members_;
  /// Each vertex's index among the members of its community.
  std::vector<Vertex> places_;
  std::vector<Weight> volumes_;
  std::vector<Vertex> community_sizes_;
  /// Of all moves so far.
  double gain_ = 0;
  Offset arcs_read_ = 0;

  /// By community and by vertex, 0 and kNone between uses.
  std::vector<Weight> links_;
  std::vector<Vertex> marks_;
};

}  // namespace commdet::methods

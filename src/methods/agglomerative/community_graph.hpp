// The contracted graph, updated in place as communities merge one pair at a time. A row is a community's
// adjacency list. A merge takes time proportional to the absorbed community's row, however long the other is.
#pragma once

#include <memory>
#include <span>

#include "methods/agglomerative/tournament.hpp"
#include "methods/agglomerative/vertex_map.hpp"
#include "methods/host_level.hpp"

namespace commdet::methods {

struct Partner {
  Priority priority{-HUGE_VAL, 0};
  Vertex community = kNone;
};

class CommunityGraph {
 public:
  struct Arc {
    Vertex head;
    /// The position of the reverse arc in the head's row.
    Vertex twin;
    Weight weight;
  };

  /// Rows up to this length are searched linearly. Longer ones get a kinetic tournament and a hash index.
  static constexpr std::size_t kShortRow = 48;

  /// The level has no loop or repeated arc. Its vertices become the communities, with these names.
  CommunityGraph(const LevelView& level, std::vector<Vertex> names, const MergeRule& rule,
                 const runtime::Monitor& monitor);

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(names_.size()); }
  [[nodiscard]] double penalty() const { return rule_.penalty; }
  [[nodiscard]] Vertex name(Vertex c) const { return names_[c]; }
  [[nodiscard]] Weight volume(Vertex c) const { return static_cast<Weight>(heads_[c].volume); }
  [[nodiscard]] std::span<const Arc> row(Vertex c) const { return rows_[c].arcs; }
  [[nodiscard]] bool keeps(Vertex c, Vertex other) const {
    return MergeRule::keeps(volume(c), name(c), volume(other), name(other));
  }
  [[nodiscard]] double gain(Vertex c, const Arc& arc) const {
    return rule_.gain(static_cast<double>(arc.weight), heads_[c].volume, heads_[arc.head].volume);
  }
  [[nodiscard]] Priority priority(Vertex c, const Arc& arc) const {
    return {gain(c, arc), MergeRule::tie(heads_[c].tag, heads_[arc.head].tag)};
  }

  /// The best of c's neighbours that pass `wanted`, by reading the whole row.
  template <class Wanted>
  [[nodiscard]] Partner scan(Vertex c, const Wanted& wanted) const {
    Partner best;
    for (const Arc& arc : row(c)) {
      if (gain(c, arc) < best.priority.gain || !wanted(arc.head)) continue;
      if (const Priority found = priority(c, arc); found.beats(best.priority)) best = {found, arc.head};
    }
    return best;
  }

  /// c's best merge. A long row may overlook a neighbour whose volume has fallen, until touch() is called for
  /// that arc.
  Partner best(Vertex c);
  /// Right after best(c), for a long row: at least the gain of any other neighbour.
  [[nodiscard]] double runner_up(Vertex c) const;
  void touch(Vertex c, Vertex position);

  /// Returns the weight between the two. changed() then lists the positions of the arcs in the kept row that
  /// are new or heavier.
  Weight merge(Vertex kept, Vertex absorbed);
  [[nodiscard]] std::span<const Vertex> changed() const { return changed_; }

  /// These two update the graph after a vertex has moved. An arc whose weight falls to 0 is removed.
  void add_weight(Vertex a, Vertex b, Weight change);
  void add_volume(Vertex c, Weight change);

 private:
  /// What a gain and its tie-breaker need of a neighbour, kept apart from the rows for locality.
  struct Head {
    double volume;
    std::uint32_t tag;
  };
  struct LongRow {
    Tournament tournament;
    /// From head to position in the row, built on first use. Entries are never removed, so one is valid only
    /// if the arc at that position still has that head.
    VertexMap positions;
  };
  struct Row {
    std::vector<Arc> arcs;
    std::unique_ptr<LongRow> long_row;
  };

  [[nodiscard]] MergeCandidate candidate(Vertex c, std::size_t position) const;
  LongRow& long_row(Vertex c);
  /// The position of `head` in c's row, or kNone.
  Vertex find(Vertex c, Vertex head);
  /// Updates a long row's tournament and index after the arc at this position got a new head.
  void index(Vertex c, Vertex position);
  Vertex append(Vertex c, const Arc& arc);
  void remove(Vertex c, Vertex position);
  void strengthen(Vertex c, Vertex position, Weight change);

  MergeRule rule_;
  std::vector<Vertex> names_;
  std::vector<Head> heads_;
  std::vector<Row> rows_;
  std::vector<Vertex> changed_;
  /// During a merge, each neighbour's position in the kept row. All kNone between merges.
  std::vector<Vertex> position_in_kept_;
};

}  // namespace commdet::methods

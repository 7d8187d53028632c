// The vertices of a level in order of their groups, for contraction.
//
// Their rows, laid end to end in that order, give every arc a position. Work is shared out by position, so
// that it is even however large a group or a row may be.
#pragma once

#include "cpu/device.hpp"

namespace commdet::cpu {

/// Leaves out the vertices that are known to have no arc to another group.
class Members {
 public:
  /// The groups must be compacted.
  Members(Device& device, const LevelView& level, const engine::Partition& groups);

  /// The members of group g are vertices()[first()[g]] to vertices()[first()[g + 1] - 1].
  [[nodiscard]] const Vertex* first() const { return first_.data(); }
  [[nodiscard]] const Vertex* vertices() const { return members_.data(); }

  [[nodiscard]] Offset arcs() const { return arcs_before_.data()[arcs_before_.size() - 1]; }
  /// The position of the group's first arc.
  [[nodiscard]] Offset position_of(Vertex group) const;

  struct Place {
    /// An index into vertices().
    Vertex member;
    /// Within that member's row.
    Offset arc;
  };
  /// For a position below arcs().
  [[nodiscard]] Place place_of(Offset position) const;

 private:
  static constexpr Vertex kBlock = 64;

  void sort(Device& device, const engine::Partition& groups);
  [[nodiscard]] Offset degree_of(Offset member) const { return level_.degree(members_.data()[member]); }

  const LevelView& level_;
  Buffer<Vertex> first_;
  Buffer<Vertex> members_;
  /// For each block of members, and for the end.
  Buffer<Offset> arcs_before_;
};

}  // namespace commdet::cpu

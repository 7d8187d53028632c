// The kernels of overlapping communities. Call them through engine::on_device.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// A further community must gain at least this share of what the vertex's own does. On LFR graphs with
/// overlap, the best-match F1 is within 0.01 of its peak from 0.4 to 0.6.
constexpr double kLeastShareOfOwnGain = 0.4;

struct Membership {
  Vertex vertex = 0;
  Vertex community = 0;

  auto operator<=>(const Membership&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// The further communities of each vertex, in backend memory.
struct CoverView {
  /// Those of v are from first[v] to first[v + 1] - 1. Null if nothing is known of them yet.
  const Offset* first = nullptr;
  const Vertex* communities = nullptr;
};

/// The communities that vertices join besides their own, in no order. The level must have no loop or
/// repeated arc, and the partition must be compacted. With a cover, each vertex is divided equally among its
/// communities, and a link is measured against the vertex's best instead of its own.
template <class Device>
std::vector<Membership> further_memberships(Device& device, const LevelView& level,
                                            const engine::Partition& partition, double penalty,
                                            const CoverView& cover = {});

/// For each vertex, the weight or the number of its arcs within its community.
template <class Device>
Buffer<Weight> sum_inside(Device& device, const LevelView& level, const Vertex* labels, bool weighted);

}  // namespace commdet::methods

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

/// What a vertex that is alone gains from joining other vertices, to which its arcs have the weight `link`.
struct JoiningGain {
  LevelView level;
  engine::PartitionView partition;
  double penalty = 0;

  [[nodiscard]] COMMDET_SHARED double with_vertex(Vertex v, Vertex u, Weight link) const {
    return gain(v, link, [&](int column) { return level.weight_of(u, column); });
  }
  [[nodiscard]] COMMDET_SHARED double with_community(Vertex v, Vertex community, Weight link) const {
    const Weight within = partition.labels[v] == community ? 1 : 0;
    return gain(v, link, [&](int column) {
      return partition.volume_of(level.columns, community, column) - within * level.weight_of(v, column);
    });
  }

 private:
  template <class Volume>
  [[nodiscard]] COMMDET_SHARED double gain(Vertex v, Weight link, const Volume& volume) const {
    double products = 0;
    for (int column = 0; column < level.columns.penalised; ++column) {
      products += static_cast<double>(level.weight_of(v, column ^ level.columns.partner)) *
                  static_cast<double>(volume(column));
    }
    return static_cast<double>(link) - penalty * products;
  }
};

/// The communities that vertices join besides their own, in no order. The level must have no loop or
/// repeated arc, and the partition must be compacted.
template <class Device>
std::vector<Membership> further_memberships(Device& device, const LevelView& level,
                                            const engine::Partition& partition, double penalty);

}  // namespace commdet::methods

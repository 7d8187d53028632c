// The kernels of the tables. Call them through engine::on_device.
#pragma once

#include "engine/engine.hpp"
#include "engine/steps/scale.hpp"

namespace commdet::analysis {

using runtime::Buffer;

/// The weight of the arcs from one community to another.
struct CommunityLink {
  Vertex source;
  Vertex target;
  Weight weight;

  [[nodiscard]] COMMDET_SHARED static std::uint64_t key_of(Vertex source, Vertex target) {
    return static_cast<std::uint64_t>(source) << 32 | static_cast<std::uint32_t>(target);
  }
};

/// A caller's graph that has been checked, in fixed point.
struct Rows {
  /// With the out-degrees as vertex weights, and the in-degrees as a second column if the graph is directed.
  engine::Level level;
  /// If it is directed, each arc in the rows of both its ends, with wide weights.
  engine::Level mirrored;
  engine::FixedPoint weights;
  /// A weight w of the caller's is w * 2^exponent here.
  int exponent = 0;
  bool directed = false;
};

/// What is to be summed of the arcs that join two communities.
struct CutQuery {
  engine::LevelView level;
  /// For a level without wide weights.
  engine::FixedPoint weights;
  const Vertex* labels;
  Vertex communities;
  /// The links that are wanted: none, those from a lower to a higher community, or all.
  enum class Links { none, rising, all } links;

  [[nodiscard]] COMMDET_SHARED Weight weight(Offset arc) const {
    return level.wide != nullptr ? level.wide[arc] : weights[arc];
  }
  [[nodiscard]] COMMDET_SHARED bool wants(Vertex source, Vertex target) const {
    return links == Links::all || (links == Links::rising && source < target);
  }
};

/// A share of 1 in CutSums::squares.
constexpr double kWholeShare = 0x1p60;

/// The square of a link's share of its vertex's cut weight, as an integer, so that sums commute.
COMMDET_SHARED Weight squared_share(Weight link, double inverse_of_cut) {
  const double share = static_cast<double>(link) * inverse_of_cut;
  return static_cast<Weight>(share * share * kWholeShare);
}

struct CutSums {
  /// For each vertex, the weight of its row's arcs to other communities, and the sum of its squared_share().
  Buffer<Weight> cut;
  Buffer<Weight> squares;
  /// In any order. A pair of communities may have several, which add up.
  std::vector<CommunityLink> links;
};

/// The graph is in the device's memory, and has a vertex. Throws InvalidInput.
template <class Device>
Rows checked(Device& device, const GraphView& graph, bool check_symmetry);

}  // namespace commdet::analysis

namespace commdet::cpu {
analysis::CutSums sum_cut_arcs(Device& device, const analysis::CutQuery& query);
}
namespace commdet::gpu {
analysis::CutSums sum_cut_arcs(Device& device, const analysis::CutQuery& query);
}

// Describes the communities of a result, and the place of each vertex in its own.
#pragma once

#include <optional>
#include <vector>

#include "commdet/cluster.hpp"

namespace commdet {

/// Weights are those of the caller's graph. An arc counts as an edge, except in `modularity`.
struct CommunityRow {
  /// Its label.
  Vertex community = 0;
  Vertex size = 0;
  /// The sum of its members' weighted degrees: twice the inside weight, plus the cut weight.
  double volume = 0;
  /// Of the edges and loops within it, each counted once.
  double inside_weight = 0;
  double cut_weight = 0;
  /// The cut weight over the volume, or over that of the rest of the graph if that is less; 0 without a cut.
  double conductance = 0;
  /// Its term of the sum that is modularity.
  double modularity = 0;
  /// The community with which it shares the most weight; of equals, the lowest.
  std::optional<Vertex> nearest{};
  /// Up to five members with the most weight inside it, highest first.
  std::vector<Vertex> central{};

  /// An index into Result::levels, or 0 if there are none.
  int level = 0;
  /// The community of the next level that holds it.
  std::optional<Vertex> parent{};
  /// From Result::stability, for the last level.
  std::optional<double> stability{};
  /// Whether Result::changed lists it.
  bool changed = false;

  bool operator==(const CommunityRow&) const = default;
};

/// The last two are those of R. Guimera and L. A. N. Amaral, Nature 433, 895 (2005). A loop counts twice.
struct VertexRow {
  /// The share of its weighted degree that stays in its community; 1 if it has no edge.
  double inside_share = 1;
  /// 1 less the sum of the squared shares that go to each community.
  double participation = 0;
  /// Its weight inside the community, as a z-score among the members; 0 if all have the same.
  double within_z = 0;

  bool operator==(const VertexRow&) const = default;
};

struct Tables {
  /// By level, and then by rising label.
  std::vector<CommunityRow> communities;
  /// For Result::labels.
  std::vector<VertexRow> vertices;
  /// Its vertex i is the community with the i-th lowest of Result::labels, and has the inside weight as a
  /// loop. Its singletons have the modularity of the labels.
  Graph graph;
};

/// Reads the arcs once for each level, where they lie, with the same result on either backend. Of the result
/// it needs only `labels`, which may have any values, and of the options it heeds `objective` and
/// `check_symmetry`. Modularity is at Result::resolution, or at 1 under constant_potts.
/// Throws InvalidInput, also for overlapping communities, OutOfMemory, DeviceError or Cancelled.
[[nodiscard]] COMMDET_API Tables tabulate(Context& context, const GraphView& graph, const Result& result,
                                          const Options& options = {}, const Control& control = {});

/// Builds the graph on the device, and reads it there.
[[nodiscard]] COMMDET_API Tables tabulate_edges(Context& context, const DeviceEdges& edges,
                                                const Result& result, const Options& options = {},
                                                const Control& control = {});

}  // namespace commdet

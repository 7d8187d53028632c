// What a report shows of a partition. Communities go by their rank in size, whatever their ids.
#pragma once

#include "report/report.hpp"

namespace commdet::report {

struct Link {
  Vertex first = 0;
  Vertex second = 0;
  double weight = 0;
};

struct Community {
  /// The share of its members' edge weight that stays inside; NaN if they have no edge.
  double cohesion = 0;
  /// The members with the most edge weight inside the community, highest first.
  std::vector<Vertex> leaders;
  /// The community with which it shares the most edge weight.
  std::optional<Vertex> closest{};
  /// The mean of its members' Result::confidence.
  double confidence = 0;
};

struct Digest {
  static constexpr Vertex kMostCommunities = 200;

  /// Without the loops.
  std::int64_t edges = 0;
  /// Each vertex's community; its largest, if they overlap. Only there does it count towards `largest`.
  std::vector<Vertex> home;
  /// Of all communities.
  std::vector<Vertex> ids;
  std::vector<Vertex> sizes;
  /// The largest communities, and the links between them, heaviest first.
  std::vector<Community> largest;
  std::vector<Link> links;
};

/// A run's graph, with the weight 0 in place of any negative one.
class PositiveEdges {
 public:
  explicit PositiveEdges(const Run& run);
  PositiveEdges(const PositiveEdges&) = delete;
  PositiveEdges& operator=(const PositiveEdges&) = delete;

  GraphView graph;

 private:
  std::vector<double> weights_;
};

Digest digest_of(const Run& run, const GraphView& drawn);

/// From 0 to 1, even if both are 0 or a sum has overflowed.
inline double share_of(double part, double whole) { return part < whole ? part / whole : part > 0 ? 1 : 0; }

/// Calls visit(neighbour, weight) for each edge in a row.
template <class Visit>
void for_each_arc(const GraphView& graph, Vertex v, const Visit& visit) {
  std::visit(
      [&](auto offsets, auto weights) {
        for (std::int64_t arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
          if (const double weight = weights.empty() ? 1 : weights[arc]; weight > 0)
            visit(graph.neighbours[arc], weight);
        }
      },
      graph.offsets, graph.weights);
}

}  // namespace commdet::report

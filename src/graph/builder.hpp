// Builds a Graph from edges in any order. The result does not depend on that order.
#pragma once

#include <stop_token>

#include "commdet/graph.hpp"
#include "runtime/team.hpp"

namespace commdet::graph {

/// Works in two steps, between which the edge list can be freed: first each edge goes into the row of its
/// lower end, and then those rows are mirrored. Both may throw std::bad_alloc and Cancelled.
class Builder {
 public:
  /// Throws InvalidInput.
  Builder(const EdgeList& list, int threads, std::stop_token stop = {});
  /// For a directed graph whose arcs lie in their rows already, and have been checked. No weight is 0.
  Builder(std::vector<std::int64_t> offsets, std::vector<Vertex> heads, std::vector<double> weights,
          int threads, std::stop_token stop);
  Graph finish();

  /// The disjoint union of one or more graphs, all directed or none. It frees each as it goes.
  static Graph side_by_side(std::vector<Graph> graphs);

 private:
  /// Checks the entries. Returns whether they list each weighted edge both ways, so that half are left out.
  bool survey(const EdgeList& list);
  void scatter(const EdgeList& list, bool halved);
  /// Also merges repeats, and returns the number of gaps that this leaves at the ends of rows.
  std::int64_t sort_rows();
  void close_gaps();
  void mirror();
  void check_stop() const;

  Graph graph_;
  runtime::Team team_;
  std::stop_token stop_;
  /// The number of entries in the edge list whose weight is not 0.
  std::int64_t entries_ = 0;
};

/// A checked graph in host memory, with its repeated arcs summed and those of weight 0 left out.
Graph simplified(const GraphView& graph, int threads);

/// Throws InvalidInput for what a Builder would refuse.
void check_edges(const EdgeList& list);

/// Over all entries, this is 0 if each edge is listed both ways.
std::uint64_t mirror_sum(const EdgeList& list, std::int64_t begin, std::int64_t end);
/// Whether each edge is listed equally often from both ends, at equal weight.
bool lists_both_ways(const EdgeList& list);

}  // namespace commdet::graph

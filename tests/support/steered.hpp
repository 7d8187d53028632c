// A call of leiden with the options that steer it, and what must hold for every such call.
#pragma once

#include "reference/objectives.hpp"
#include "support/harness.hpp"

namespace commdet::test {

/// Owns the arrays that Options only borrows.
struct Steered {
  Network network;
  Options options{};
  std::vector<double> vertex_weights{};
  Labels fixed{};
  Labels previous{};
  std::vector<Network> layers{};
  std::vector<double> layer_weights{};

  /// Calls `work` with the graph and the complete options.
  void with_call(const std::function<void(const GraphView&, const Options&)>& work) const;
  /// Clusters as test::run does, and calls expect_valid().
  [[nodiscard]] Result run() const;
  /// The scores are those of the labels, every constraint holds, and the levels are nested.
  void expect_valid(const Result& result) const;

  [[nodiscard]] reference::PairScores objective(reference::Goal goal) const;
  /// Whether the labels keep the limits on the size and the count, join the vertices of each fixed label and
  /// no two of these, and make connected communities. Vertices with one fixed label count as adjacent.
  [[nodiscard]] bool allows(const Labels& labels) const;
};

/// One case for each option and for some combinations, on a graph with communities.
std::vector<std::pair<std::string, Steered>> steered_cases(int vertices);

/// Every `step`th vertex is fixed, to one of three labels that are far apart.
Labels some_fixed(int vertices, int step);
/// Random arcs from the even to the odd vertices.
Network two_sided(int vertices, int links, unsigned seed);

}  // namespace commdet::test

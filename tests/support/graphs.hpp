// Graphs to test on, and their CSR form.
#pragma once

#include <cstdint>
#include <functional>

#include "commdet/graph.hpp"
#include "reference/reference.hpp"
#include "tool/generate/generate.hpp"

namespace commdet::test {

using reference::Labels;
using reference::Network;

/// Rows hold the links in the order given, repeats and zero weights included.
struct Csr {
  explicit Csr(const Network& network);
  [[nodiscard]] GraphView view() const;

  std::vector<std::int64_t> offsets;
  std::vector<Vertex> neighbours;
  /// Empty if every weight is 1.
  std::vector<double> weights;
  bool directed;
};

Network path(int vertices);
Network ring(int vertices);
Network star(int vertices);
Network clique(int vertices);
Network grid(int side);
/// Clique i holds the vertices from i * size on, and has one edge to the next.
Network ring_of_cliques(int cliques, int size);
Network karate();
/// Each end is drawn uniformly, so there may be loops and repeats.
Network random_graph(int vertices, int links, unsigned seed = 1);
/// Random points in a square, each joined to its nearest ones with a weight that falls with distance.
Network nearest_neighbours(int vertices, int neighbours);
Network from_planted(const generate::Planted& planted);
/// An LFR graph of average degree 10.
Network clustered(int vertices, std::uint64_t seed = 1);

Network side_by_side(Network first, const Network& second);
/// Adds a vertex joined to `degree` others, evenly spread.
Network with_hub(Network network, int degree);
/// Weights from 1 to 9.
Network with_whole_weights(Network network);
/// Weights that no power of two makes whole.
Network with_fractional_weights(Network network);
/// Random weights from 0.5 to 1.5, under which no two gains tie.
Network with_distinct_weights(Network network);
/// Makes about so many in a hundred of the weights negative.
Network with_signs(Network network, int percent = 35);
/// Turns each edge into an arc of random direction.
Network with_directions(Network network);

Labels random_labels(int vertices, int communities, unsigned seed = 1);

/// Calls `check` on stars, paths, cliques, isolated vertices, the empty graph and the like.
void for_each_shape(const std::function<void(const Network&)>& check);
/// Calls `check` on a graph in four forms: plain, with whole and with fractional weights, and directed.
void for_each_form(const Network& network, const std::function<void(const Network&)>& check);

}  // namespace commdet::test

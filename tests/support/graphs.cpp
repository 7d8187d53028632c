#include "support/graphs.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <random>
#include <sstream>

namespace commdet::test {

using reference::Link;

Csr::Csr(const Network& network) : offsets{0}, directed(network.directed) {
  std::vector<std::vector<Link>> rows(network.vertices);
  for (const Link& link : network.links) {
    rows.at(link.source).push_back(link);
    if (!directed && link.source != link.target)
      rows.at(link.target).push_back({link.target, link.source, link.weight});
  }
  for (const std::vector<Link>& row : rows) {
    for (const Link& link : row) {
      neighbours.push_back(link.target);
      weights.push_back(link.weight);
    }
    offsets.push_back(std::ssize(neighbours));
  }
  if (std::ranges::count(weights, 1.0) == std::ssize(weights)) weights.clear();
}

GraphView Csr::view() const { return {std::span(offsets), neighbours, std::span(weights), directed}; }

Network path(int vertices) {
  Network network{vertices};
  for (int v = 1; v < vertices; ++v) network.links.push_back({v - 1, v});
  return network;
}

Network ring(int vertices) {
  Network network = path(vertices);
  network.links.push_back({vertices - 1, 0});
  return network;
}

Network star(int vertices) { return with_hub({vertices - 1}, vertices - 1); }

Network clique(int vertices) {
  Network network{vertices};
  for (int v = 0; v < vertices; ++v) {
    for (int u = 0; u < v; ++u) network.links.push_back({u, v});
  }
  return network;
}

Network grid(int side) {
  Network network{side * side};
  for (int v = 0; v < network.vertices; ++v) {
    if (v % side != 0) network.links.push_back({v - 1, v});
    if (v >= side) network.links.push_back({v - side, v});
  }
  return network;
}

Network ring_of_cliques(int cliques, int size) {
  Network network;
  for (int i = 0; i < cliques; ++i) {
    network = side_by_side(std::move(network), clique(size));
    network.links.push_back({i * size + 1, (i + 1) % cliques * size});
  }
  return network;
}

Network karate() {
  Network network{34};
  std::ifstream file(COMMDET_EXAMPLES "/karate.edges");
  for (std::string line; std::getline(file, line);) {
    int source = 0;
    int target = 0;
    if (std::istringstream(line) >> source >> target) network.links.push_back({source - 1, target - 1});
  }
  EXPECT_EQ(network.links.size(), 78U);
  return network;
}

Network random_graph(int vertices, int links, unsigned seed) {
  const Labels ends = random_labels(2 * links, vertices, seed);
  Network network{vertices};
  for (int i = 0; i < links; ++i) network.links.push_back({ends[2 * i], ends[2 * i + 1]});
  return network;
}

Network nearest_neighbours(int vertices, int neighbours) {
  constexpr int kSide = 10000;
  const Labels x = random_labels(vertices, kSide, 1);
  const Labels y = random_labels(vertices, kSide, 2);
  Network network{vertices};
  for (int v = 0; v < vertices; ++v) {
    std::vector<Link> links;
    for (int u = 0; u < vertices; ++u) {
      const double square = (x[u] - x[v]) * (x[u] - x[v]) + (y[u] - y[v]) * (y[u] - y[v]);
      if (u != v) links.push_back({v, u, 1 / (1 + square / kSide)});
    }
    std::ranges::partial_sort(links, links.begin() + neighbours, std::greater{}, &Link::weight);
    network.links.insert(network.links.end(), links.begin(), links.begin() + neighbours);
  }
  return network;
}

Network from_planted(const generate::Planted& planted) {
  Network network{static_cast<int>(planted.truth.size())};
  for (const Edge& edge : planted.edges) network.links.push_back({edge.source, edge.target});
  return network;
}

Network clustered(int vertices, std::uint64_t seed) {
  return from_planted(generate::lfr({.vertices = vertices, .average_degree = 10, .seed = seed}, {}));
}

Network side_by_side(Network first, const Network& second) {
  for (const Link& link : second.links)
    first.links.push_back({link.source + first.vertices, link.target + first.vertices, link.weight});
  first.vertices += second.vertices;
  return first;
}

Network with_hub(Network network, int degree) {
  const int hub = network.vertices++;
  for (std::int64_t i = 0; i < degree; ++i)
    network.links.push_back({hub, static_cast<int>(i * hub / degree)});
  return network;
}

Network with_whole_weights(Network network) {
  std::mt19937 random(3);
  for (Link& link : network.links) link.weight = static_cast<double>(1 + random() % 9);
  return network;
}

Network with_fractional_weights(Network network) {
  std::mt19937 random(4);
  for (Link& link : network.links) link.weight = static_cast<double>(1 + random() % 2000) / 997;
  return network;
}

Network with_distinct_weights(Network network) {
  std::mt19937 random(1);
  for (reference::Link& link : network.links)
    link.weight = 0.5 + std::ldexp(static_cast<double>(random()), -32);
  return network;
}

Network with_signs(Network network, int percent) {
  std::mt19937 random(5);
  for (reference::Link& link : network.links)
    link.weight *= static_cast<int>(random() % 100) < percent ? -1 : 1;
  return network;
}

Network with_directions(Network network) {
  std::mt19937 random(5);
  for (Link& link : network.links) {
    if (random() % 2 == 0) std::swap(link.source, link.target);
  }
  network.directed = true;
  return network;
}

Labels random_labels(int vertices, int communities, unsigned seed) {
  std::mt19937 random(seed);
  Labels labels(vertices);
  for (int& label : labels) label = static_cast<int>(random() % communities);
  return labels;
}

void for_each_shape(const std::function<void(const Network&)>& check) {
  const std::pair<const char*, Network> shapes[] = {
      {"empty", {}},
      {"one vertex", {1}},
      {"isolated vertices", {5}},
      {"loops only", {2, {{0, 0}, {1, 1, 2}}}},
      {"one edge", path(2)},
      {"path", path(37)},
      {"star", star(35)},
      {"clique", clique(12)},
      {"grid", grid(6)},
      {"components", side_by_side(side_by_side(ring(9), {2}), side_by_side(star(6), clique(4)))}};
  for (const auto& [name, network] : shapes) {
    SCOPED_TRACE(name);
    check(network);
  }
}

void for_each_form(const Network& network, const std::function<void(const Network&)>& check) {
  const std::pair<const char*, Network> forms[] = {{"plain", network},
                                                   {"whole weights", with_whole_weights(network)},
                                                   {"fractional weights", with_fractional_weights(network)},
                                                   {"directed", with_directions(network)}};
  for (const auto& [name, form] : forms) {
    SCOPED_TRACE(name);
    check(form);
  }
}

}  // namespace commdet::test

#include "tool/bench/subjects.hpp"

#include <sstream>

#include "commdet/errors.hpp"
#include "karate_edges.hpp"

namespace commdet::bench {
namespace {

Subject grid(std::string name, Vertex side) {
  std::vector<Edge> edges;
  for (Vertex v = 0; v < side * side; ++v) {
    if ((v + 1) % side != 0) edges.push_back({v, v + 1});
    if (v + side < side * side) edges.push_back({v, v + side});
  }
  return {std::move(name), Graph({side * side, edges})};
}

}  // namespace

Subject subject_of(std::string name, generate::Planted planted) {
  Graph graph({static_cast<Vertex>(planted.truth.size()), planted.edges});
  return {std::move(name), std::move(graph), std::move(planted.truth)};
}

Subject karate() {
  constexpr int kMembers = 34;
  generate::Planted club{.truth = std::vector<Vertex>(kMembers, 1)};
  for (const int member : {1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 17, 18, 20, 22})
    club.truth[member - 1] = 0;
  std::istringstream lines(kKarateEdges);
  for (std::string line; std::getline(lines, line);) {
    if (Edge edge; std::istringstream(line) >> edge.source >> edge.target)
      club.edges.push_back({edge.source - 1, edge.target - 1});
  }
  return subject_of("karate", std::move(club));
}

Recipe lfr_subject(std::int64_t edges, const std::stop_token& stop) {
  constexpr Vertex kDegree = 20;
  if (edges < 10000 || edges / (kDegree / 2) >= INT32_MAX)
    throw InvalidInput("a generated graph has from 10000 to 20 billion edges, not " + std::to_string(edges));
  std::string name = "lfr-" + std::to_string(edges);
  for (const auto& [unit, letter] : {std::pair(1000, "k"), {1000000, "m"}}) {
    if (edges % unit == 0) name = "lfr-" + std::to_string(edges / unit) + letter;
  }
  return [=] {
    const auto vertices = static_cast<Vertex>(edges / (kDegree / 2));
    const Vertex largest = std::min(vertices / 10, 1000);
    const generate::LfrShape shape{.max_degree = std::min(largest / 2, 200), .max_size = largest};
    return subject_of(name, generate::lfr({vertices, kDegree, 0.3, 1, stop}, shape));
  };
}

std::vector<Recipe> usual_subjects(std::int64_t most_edges, const std::stop_token& stop) {
  constexpr Vertex kSide = 224;
  std::vector<Recipe> recipes{
      karate, [=] {
        return subject_of("planted-1k", generate::planted({128, 16, 0.3, 0, stop}, 4));
      }};
  for (const std::int64_t edges : {10000, 100000, 1000000, 10000000}) {
    if (edges <= most_edges) recipes.push_back(lfr_subject(edges, stop));
  }
  if (2 * kSide * kSide <= most_edges) recipes.emplace_back([] { return grid("grid-100k", kSide); });
  return recipes;
}

}  // namespace commdet::bench

// The graphs that the benchmarks measure when they are given none.
#pragma once

#include <functional>
#include <string>

#include "tool/generate/generate.hpp"

namespace commdet::bench {

struct Subject {
  std::string name;
  Graph graph;
  /// Empty if no groups are known.
  std::vector<Vertex> truth{};
};

/// Graphs are made one at a time, so that none counts in another's memory.
using Recipe = std::function<Subject()>;

Subject subject_of(std::string name, generate::Planted planted);
/// Zachary's karate club, with the two factions that it split into.
Subject karate();
/// Of about so many edges. Throws InvalidInput if that is too few or too many.
Recipe lfr_subject(std::int64_t edges, const std::stop_token& stop);
/// From 78 edges up to `most_edges`, and at most 10 million.
std::vector<Recipe> usual_subjects(std::int64_t most_edges, const std::stop_token& stop);

}  // namespace commdet::bench

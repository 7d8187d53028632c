// The options that steer leiden. Each is a function around those below it:
//
//   subdivide         Options::split_above
//   consensus         Options::consensus
//   with_least_size   Options::min_size
//   Reach::cluster    Options::touched
//   constrained       Options::fixed
//   a Solver          with_count for Options::communities, update for Options::previous, or else the plain
//                     cycles
#pragma once

#include "graph/labels.hpp"
#include "methods/call.hpp"

namespace commdet::methods {

class Reach;

/// The method `leiden`, with all its options.
Outcome leiden(const Call& call);
MemoryUse leiden_memory(const Dimensions& size);

/// `start` is empty, or holds labels below the number of vertices that keep the caps.
using Solver = Outcome (*)(const Call& call, std::span<const Vertex> start);
/// Sets the result's resolution.
Outcome with_count(const Call& call, std::span<const Vertex> start);
Outcome update(const Call& call, std::span<const Vertex> start);
Solver solver_for(const Options& options);

/// Here `start` need not keep the caps or the fixed labels.
Outcome constrained(const Call& call, std::span<const Vertex> start, Solver solver);
/// Previous labels from graph::densify_known(), with a label of its own for each new vertex.
std::vector<Vertex> with_new_alone(graph::DenseLabels previous);
/// For each vertex, the first one with its fixed label, or else itself. `fixed` may be empty.
std::vector<Vertex> tied_by_label(std::span<const Vertex> fixed, Vertex vertices);
/// Mends an outcome of constrained(), and the result's levels. Throws InvalidInput if it cannot.
Outcome with_least_size(const Call& call, Outcome found);
/// Sets the result's confidence and stability.
Outcome consensus(const Call& call, std::span<const Vertex> start);
/// Sets the result's levels, of which `top` is the last.
void subdivide(const Call& call, Reach reach, std::vector<Vertex> top);

/// For work without which there is no result. If the time limit cuts it short, it is done again.
template <class Work>
void regardless_of_time(const Call& call, const Work& work) {
  if (!call.monitor.in_time(work)) work();
}

/// The call's problem on the graph of compacted groups, whatever the time.
engine::Problem contracted(const Call& call, const engine::Partition& groups);
/// An outcome on that graph, carried back to the vertices together with the result's levels.
Outcome expanded(const Call& call, Outcome outcome, runtime::Buffer<Vertex> group_of);

/// The call's problem on graphs that a rule has reweighted.
struct Reweighted {
  std::vector<engine::OwnedGraph> owned;
  std::vector<GraphView> graphs;
  engine::Problem problem;

  Reweighted(const Call& call, std::span<const GraphView> from, const engine::Reweighting& rule);
};

}  // namespace commdet::methods

// One call on one engine: prepares the graph, runs the method and scores its labels.
#pragma once

#include "api/engines.hpp"
#include "api/footprint.hpp"
#include "commdet/tables.hpp"
#include "distributed/ranks.hpp"
#include "methods/leiden/recombination.hpp"

namespace commdet::api {

/// A call whose sizes and options have already been checked.
struct Request {
  std::variant<GraphView, DeviceEdges> graph;
  Sizes sizes;
  const Options& options;
  const Control& control;
  methods::RemoteRecombiner remote{};
  /// Set if the graph has only the rows of `owned`, and these ranks have the others.
  distributed::Ranks* ranks = nullptr;
  distributed::Range owned{};
  /// See methods::Call.
  double optimal_above = HUGE_VAL;
};

/// The engine of the backend that the context or the arrays ask for, or else the one that suits the graph. If
/// only a fault keeps the call from a device, `failure` says which.
engine::Engine& engine_for(Engines& engines, const GraphView& graph, const Options& options,
                           std::string& failure);
/// Does nothing if the failure is empty.
void note_fallback(Result& result, const std::string& failure);

Result run_on(engine::Engine& engine, const Engines& engines, const Request& request);

/// A copy of a graph that run_on() has accepted, with its repeated arcs summed. The result gets a note if
/// that leaves a device.
Graph graph_on_host(engine::Engine& engine, const Request& request, Result& result);

/// The result has a label for each vertex in every level.
Tables tabulate_on(engine::Engine& engine, const Engines& engines, const Request& request,
                   const Result& result);

/// Runs one recombination of the memetic search (Effort::best) in place of a whole method, and returns the
/// child's labels. The graph must have a vertex.
std::vector<Vertex> make_child_on(engine::Engine& engine, const Engines& engines, const Request& request,
                                  const methods::Recombination& recombination);

}  // namespace commdet::api

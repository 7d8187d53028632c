// The tables of a result; commdet/tables.hpp says what they hold.
#pragma once

#include "commdet/tables.hpp"
#include "engine/engine.hpp"

namespace commdet::analysis {

/// The graph is in the engine's memory and has a vertex, and the result has a label for each in every level.
Tables tabulate(engine::Engine& engine, const GraphView& graph, const Result& result, const Options& options);

}  // namespace commdet::analysis

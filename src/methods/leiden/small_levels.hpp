// Hands the last, small levels of a GPU's hierarchy to the host. Both backends compute the same, so that
// changes no result.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// Calls work(engine) with the engine that should go on from a coarse level of the `input`. If that is the
/// host's, the level and the partition are its copies meanwhile. The level is used up, and the partition
/// comes back even if the time is up.
void on_suitable_engine(engine::Engine& engine, const runtime::Monitor& monitor, const LevelView& input,
                        engine::Level& level, engine::Partition& partition,
                        const std::function<void(engine::Engine&)>& work);

}  // namespace commdet::methods

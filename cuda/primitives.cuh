// The hot primitives on the GPU. engine/engine.hpp has their contracts.
#pragma once

#include "cuda/device.cuh"
#include "distributed/own_moves.hpp"
#include "engine/engine.hpp"

namespace commdet::gpu {

engine::SweepCounts move(Device& device, const LevelView& level, engine::Partition& partition,
                         const engine::MoveRules& rules, const runtime::Monitor& monitor);

engine::Partition refine(Device& device, const LevelView& level, engine::Partition& partition,
                         const engine::RefineRules& rules);

engine::Level contract(Device& device, const LevelView& level, const engine::Partition& groups, bool wide);

// For a level whose rows are spread over processes; see distributed/peers_base.hpp.
std::unique_ptr<engine::Peers> meet(engine::Engine& engine, Device& device, distributed::Ranks& ranks,
                                    const engine::Shard& own);
std::unique_ptr<distributed::OwnMoves> own_moves(Device& device, const engine::Mover& mover,
                                                 const engine::MoveRules& rules);
void pick(Device& device, const engine::Refiner& refiner, const engine::Round& round);

engine::OwnedGraph rows_of(Device& device, const DeviceEdges& edges, bool may_be_negative);

}  // namespace commdet::gpu

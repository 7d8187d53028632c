// The hot primitives on the CPU. engine/engine.hpp has their contracts.
#pragma once

#include "cpu/device.hpp"
#include "distributed/own_moves.hpp"
#include "engine/engine.hpp"

namespace commdet::cpu {

class Workers;

engine::SweepCounts move(Device& device, Workers& workers, const LevelView& level,
                         engine::Partition& partition, const engine::MoveRules& rules,
                         const runtime::Monitor& monitor);

engine::Partition refine(Device& device, Workers& workers, const LevelView& level,
                         engine::Partition& partition, const engine::RefineRules& rules);

engine::Level contract(Device& device, Workers& workers, const LevelView& level,
                       const engine::Partition& groups, bool wide);

// For a level whose rows are spread over processes; see distributed/peers_base.hpp.
std::unique_ptr<engine::Peers> meet(engine::Engine& engine, Device& device, Workers& workers,
                                    distributed::Ranks& ranks, const engine::Shard& own);
std::unique_ptr<distributed::OwnMoves> own_moves(Device& device, Workers& workers,
                                                 const engine::Mover& mover);
void pick(Device& device, Workers& workers, const engine::Refiner& refiner, const engine::Round& round);

}  // namespace commdet::cpu

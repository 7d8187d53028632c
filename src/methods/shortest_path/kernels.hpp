// The kernels of clustering by shortest paths. Call them through engine::on_device.
#pragma once

#include "methods/call.hpp"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::methods {

/// The disjoint union of copies of the level. Vertex v of copy c is c * level.vertices + v.
template <class Device>
engine::Level repeat(Device& device, const LevelView& level, int copies);

}  // namespace commdet::methods

namespace commdet::cpu {

/// Fills the matrix by breadth-first search. Returns false if a distance does not fit its entries. May throw
/// TimeUp.
bool find_hop_distances(Device& device, const engine::LevelView& level, const runtime::Monitor& monitor,
                        methods::HopMatrix& matrix);
/// The same by Floyd-Warshall, for a length on each arc and entries of 2 bytes. The level must have no
/// repeated arc. A distance of kNoPath or more counts as none; see paths.hpp.
void find_path_lengths(Device& device, const engine::LevelView& level, const std::uint16_t* lengths,
                       const runtime::Monitor& monitor, methods::HopMatrix& matrix);
std::unique_ptr<methods::ClusterRows> cluster_rows(Device& device, const methods::HopMatrix& hops,
                                                   const methods::LinkageRule& rule);

}  // namespace commdet::cpu

// The same on the GPU.
namespace commdet::gpu {

bool find_hop_distances(Device& device, const engine::LevelView& level, const runtime::Monitor& monitor,
                        methods::HopMatrix& matrix);
void find_path_lengths(Device& device, const engine::LevelView& level, const std::uint16_t* lengths,
                       const runtime::Monitor& monitor, methods::HopMatrix& matrix);
std::unique_ptr<methods::ClusterRows> cluster_rows(Device& device, const methods::HopMatrix& hops,
                                                   const methods::LinkageRule& rule);

}  // namespace commdet::gpu

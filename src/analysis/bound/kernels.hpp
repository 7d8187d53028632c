// The kernels of the bound. Call those that take a device through engine::on_device.
#pragma once

#include "engine/engine.hpp"

namespace commdet::analysis {

/// A distance at which two vertices count as apart. Each edge has a length from 1 to this.
constexpr std::uint32_t kApart = 4096;

/// A graph through which demands are routed, in the engine's memory.
struct Network {
  struct Arc {
    Vertex head;
    std::uint32_t edge;
  };

  Vertex vertices;
  Offset edges;
  const Edge* ends;
  /// The same edges as rows. Only the CPU has them.
  const Offset* begin;
  const Arc* arcs;
  /// The demand from s to t is out[s] * in[t]. Each of the two sums to at most 2^30.
  const Weight* out;
  const Weight* in;
};

/// How a search has reached a vertex: at what distance, and then by which edge. Of several ways, the least
/// counts.
COMMDET_SHARED std::uint64_t way_of(std::uint32_t distance, std::uint32_t edge) {
  return std::uint64_t{distance} << 32 | edge;
}
constexpr std::uint64_t kNoWay = std::uint64_t{kApart} << 32;

/// A device holds the trees of several sources at once, with up to this many vertices in all, or one tree.
constexpr Offset kMostTreeEntries = 1 << 25;

/// Sends each source's demands to all vertices nearer than kApart, along its tree of shortest paths.
struct Routing {
  Network network;
  const std::uint16_t* lengths;
  const Vertex* sources;
  Offset count;
  /// What passes through each edge is added here, and to one more entry all that was sent.
  Weight* loads;
};

/// Sets `product` to `left` times `right`, all by rows. `columns` is a multiple of kProductTile. Each entry
/// is summed in one order, so the result does not depend on the threads or the vector units.
constexpr std::size_t kProductTile = 8;
void multiply(runtime::Team& team, const double* left, const double* right, double* product, std::size_t rows,
              std::size_t inner, std::size_t columns);

}  // namespace commdet::analysis

namespace commdet::cpu {
/// Throws what the monitor does, and has then added only some of the loads.
void route(Device& device, const analysis::Routing& routing, const runtime::Monitor& monitor);
}  // namespace commdet::cpu
namespace commdet::gpu {
void route(Device& device, const analysis::Routing& routing, const runtime::Monitor& monitor);
}

// All-pairs shortest paths by tiled Floyd-Warshall: what the two backends share.
//
// The matrix is cut into square tiles, and each tile on the diagonal serves as the pivot in turn. The pivot
// is closed by plain Floyd-Warshall, then the other tiles of its rows are relaxed through its vertices, and
// then all other tiles. The matrix is symmetric, so relaxing reads only the pivot's rows:
//
//     d[i][j] = min(d[i][j], d[k][i] + d[k][j])   for each k of the pivot
//
// Lengths are integers, so every order of relaxing gives the same matrix.
//
// Venkataraman, Sahni and Mukhopadhyaya, "A Blocked All-Pairs Shortest-Paths Algorithm", ACM Journal of
// Experimental Algorithmics 8, 2003.
#pragma once

#include "engine/steps/summary.hpp"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::methods {

/// Two entries sum to no more than 16 bits.
constexpr std::uint16_t kNoPath = INT16_MAX;
/// Divides a row's stride. The last tiles may lack some rows.
constexpr int kPathTile = 64;

/// Fills the matrix with the paths of at most one arc.
template <class Device>
void start_paths(Device& device, const LevelView& level, const std::uint16_t* lengths, HopMatrix& matrix) {
  auto* entries = matrix.entries<std::uint16_t>();
  const Offset stride = matrix.stride;
  device.for_each(stride * matrix.vertices, [=] COMMDET_STEP(Offset i) { entries[i] = kNoPath; });
  device.for_each_arc(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    entries[v * stride + level.heads[arc]] = lengths[arc];
  });
  device.for_each(matrix.vertices, [=] COMMDET_STEP(Offset v) { entries[v * stride + v] = 0; });
}

/// Gives the closed matrix the form and the diameter of a HopMatrix.
template <class Device>
void finish_paths(Device& device, HopMatrix& matrix) {
  auto* entries = matrix.entries<std::uint16_t>();
  const Offset stride = matrix.stride;
  device.for_each(matrix.vertices, [=] COMMDET_STEP(Offset v) { entries[v * stride + v] = kNoPath; });
  const auto longest = device.summarise(stride * matrix.vertices, [=] COMMDET_STEP(Offset i) {
    if (entries[i] != kNoPath) return engine::Summary{.max = entries[i]};
    entries[i] = UINT16_MAX;
    return engine::Summary{};
  });
  matrix.diameter = static_cast<std::uint32_t>(longest.max);
}

}  // namespace commdet::methods

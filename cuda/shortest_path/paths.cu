// Tiled Floyd-Warshall on the GPU; methods/shortest_path/paths.hpp has the scheme.
//
// A block takes a tile, and holds the two tiles of the pivot's rows that it reads in shared memory. A thread
// keeps four by four entries in registers, so that two loads serve 16 relaxations.
#include "cuda/device.cuh"
#include "methods/shortest_path/paths.hpp"

namespace commdet::gpu {
namespace {

using methods::kNoPath;
using methods::kPathTile;

constexpr int kPatch = 4;
constexpr int kPatchesASide = kPathTile / kPatch;
constexpr int kPatches = kPatchesASide * kPatchesASide;

/// Neighbouring entries of a row.
template <class T>
struct alignas(kPatch * sizeof(T)) Quad {
  T at[kPatch];
};
using WideQuad = Quad<std::uint32_t>;

/// Tiles are named by their first row and column. Each thread reads and writes its own patch of one.
struct PathMatrix {
  std::uint16_t* entries;
  Offset stride;
  Offset vertices;

  [[nodiscard]] __device__ static int patch_row() { return static_cast<int>(threadIdx.x) / kPatchesASide; }
  [[nodiscard]] __device__ static int patch_column() { return static_cast<int>(threadIdx.x) % kPatchesASide; }

  /// Row i of the thread's patch. Rows past the last hold no path.
  [[nodiscard]] __device__ WideQuad load(Offset first_row, Offset first_column, int i) const {
    const Quad<std::uint16_t>* quad = find(first_row, first_column, i);
    const auto narrow = quad != nullptr ? *quad : Quad<std::uint16_t>{{kNoPath, kNoPath, kNoPath, kNoPath}};
    return {{narrow.at[0], narrow.at[1], narrow.at[2], narrow.at[3]}};
  }

  __device__ void store(Offset first_row, Offset first_column, int i, const WideQuad& wide) const {
    Quad<std::uint16_t> narrow;
    for (int j = 0; j < kPatch; ++j) narrow.at[j] = static_cast<std::uint16_t>(wide.at[j]);
    if (Quad<std::uint16_t>* quad = find(first_row, first_column, i)) *quad = narrow;
  }

 private:
  [[nodiscard]] __device__ Quad<std::uint16_t>* find(Offset first_row, Offset first_column, int i) const {
    const Offset row = first_row + patch_row() * kPatch + i;
    if (row >= vertices) return nullptr;
    return reinterpret_cast<Quad<std::uint16_t>*>(entries + row * stride + first_column) + patch_column();
  }
};

/// Relaxes a patch through a vertex, given that vertex's distances to the patch's rows and columns.
__device__ void relax_patch(WideQuad (&patch)[kPatch], WideQuad inward, WideQuad onward) {
#pragma unroll
  for (int i = 0; i < kPatch; ++i) {
#pragma unroll
    for (int j = 0; j < kPatch; ++j) patch[i].at[j] = min(patch[i].at[j], inward.at[i] + onward.at[j]);
  }
}

/// One block. For each vertex in turn, the threads that hold its row publish it, and all relax through it.
__global__ __launch_bounds__(kPatches) void close_pivot(PathMatrix paths, Offset pivot) {
  // Two rows in turn, so that one barrier a step is enough.
  __shared__ WideQuad published[2][kPatchesASide];
  WideQuad patch[kPatch];
#pragma unroll
  for (int i = 0; i < kPatch; ++i) patch[i] = paths.load(pivot, pivot, i);
  for (int holder = 0; holder < kPatchesASide; ++holder) {
#pragma unroll
    for (int i = 0; i < kPatch; ++i) {
      WideQuad* row = published[i % 2];
      if (PathMatrix::patch_row() == holder) row[PathMatrix::patch_column()] = patch[i];
      __syncthreads();
      relax_patch(patch, row[PathMatrix::patch_row()], row[PathMatrix::patch_column()]);
    }
  }
#pragma unroll
  for (int i = 0; i < kPatch; ++i) paths.store(pivot, pivot, i, patch[i]);
}

/// With `pivot_rows`, relaxes the tiles in the pivot's rows; otherwise those in all other rows.
__global__ __launch_bounds__(kPatches) void relax_tiles(PathMatrix paths, Offset pivot, bool pivot_rows) {
  __shared__ WideQuad inward[kPathTile][kPatchesASide];
  __shared__ WideQuad onward[kPathTile][kPatchesASide];
  const auto tiles = static_cast<unsigned>(divide_up(paths.vertices, kPathTile));
  const Offset row = pivot_rows ? pivot : Offset{blockIdx.x / tiles} * kPathTile;
  const Offset column = Offset{blockIdx.x % tiles} * kPathTile;
  if ((pivot_rows ? column : row) == pivot) return;
  WideQuad patch[kPatch];
#pragma unroll
  for (int i = 0; i < kPatch; ++i) {
    const int k = PathMatrix::patch_row() * kPatch + i;
    inward[k][PathMatrix::patch_column()] = paths.load(pivot, row, i);
    onward[k][PathMatrix::patch_column()] = paths.load(pivot, column, i);
    patch[i] = paths.load(row, column, i);
  }
  __syncthreads();
#pragma unroll 4
  for (int k = 0; k < kPathTile; ++k)
    relax_patch(patch, inward[k][PathMatrix::patch_row()], onward[k][PathMatrix::patch_column()]);
#pragma unroll
  for (int i = 0; i < kPatch; ++i) paths.store(row, column, i, patch[i]);
}

}  // namespace

void find_path_lengths(Device& device, const LevelView& level, const std::uint16_t* lengths,
                       const runtime::Monitor& monitor, methods::HopMatrix& matrix) {
  // A stop is heeded only when the host waits, so it waits after this many tiles: some 10^10 relaxations.
  constexpr Offset kTilesBetweenWaits = 1 << 16;
  methods::start_paths(device, level, lengths, matrix);
  const PathMatrix paths{matrix.entries<std::uint16_t>(), matrix.stride, matrix.vertices};
  const Offset tiles = divide_up(matrix.vertices, kPathTile);
  const Offset pivots_between_waits = divide_up(kTilesBetweenWaits, tiles * tiles);
  for (Offset tile = 0; tile < tiles; ++tile) {
    monitor.report(static_cast<double>(tile) / static_cast<double>(tiles));
    device.launch(close_pivot, {1, kPatches}, paths, tile * kPathTile);
    device.launch(relax_tiles, {tiles, kPatches}, paths, tile * kPathTile, true);
    device.launch(relax_tiles, {tiles * tiles, kPatches}, paths, tile * kPathTile, false);
    if ((tile + 1) % pivots_between_waits == 0) device.wait();
  }
  methods::finish_paths(device, matrix);
}

}  // namespace commdet::gpu

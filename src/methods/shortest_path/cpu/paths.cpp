// Tiled Floyd-Warshall on the CPU; methods/shortest_path/paths.hpp has the scheme.
//
// A thread takes a tile. It keeps one row of the tile in vector registers while it goes through the pivot.
// Only the tiles from the diagonal rightwards are kept up to date; the others are their mirror images.
#include "methods/shortest_path/paths.hpp"

#include "cpu/device.hpp"

namespace commdet::cpu {
namespace {

using methods::kPathTile;
using Length = std::uint16_t;
using NarrowLengths = Length __attribute__((vector_size(16)));
using WideLengths = Length __attribute__((vector_size(kVectorBytes)));

/// Tiles are named by their first row and column.
struct PathMatrix {
  Length* entries;
  Offset stride;
  Offset vertices;

  [[nodiscard]] Length* at(Offset row, Offset column) const { return entries + row * stride + column; }
  [[nodiscard]] Offset rows_from(Offset first) const { return std::min<Offset>(kPathTile, vertices - first); }

  /// Fills a tile left of the diagonal from its mirror image.
  void mirror(Offset first_row, Offset first_column) const {
    Length image[kPathTile][kPathTile];
    for (Offset j = 0; j < kPathTile; ++j)
      std::memcpy(image[j], at(first_column + j, first_row), sizeof image[j]);
    for (Offset i = 0, rows = rows_from(first_row); i < rows; ++i) {
      Length* row = at(first_row + i, first_column);
      for (Offset j = 0; j < kPathTile; ++j) row[j] = image[j][i];
    }
  }

  void close(Offset pivot) const {
    for (Offset k = pivot, end = pivot + rows_from(pivot); k < end; ++k) {
      Length onward[kPathTile];
      std::memcpy(onward, at(k, pivot), sizeof onward);
      for (Offset i = pivot; i < end; ++i) {
        Length* row = at(i, pivot);
        const Length to_k = onward[i - pivot];
#pragma omp simd
        for (int j = 0; j < kPathTile; ++j) row[j] = lesser(row[j], static_cast<Length>(to_k + onward[j]));
      }
    }
  }

  template <class Vector>
  void relax(Offset pivot, Offset first_row, Offset first_column) const {
    constexpr int kVectors = kPathTile * sizeof(Length) / sizeof(Vector);
    // In the matrix, a tile's rows would compete for a few sets of the cache.
    Length inward[kPathTile][kPathTile];
    Vector onward[kPathTile][kVectors];
    const Offset pivots = rows_from(pivot);
    for (Offset k = 0; k < pivots; ++k) {
      std::memcpy(inward[k], at(pivot + k, first_row), sizeof inward[k]);
      std::memcpy(onward[k], at(pivot + k, first_column), sizeof onward[k]);
    }
    for (Offset i = 0, rows = rows_from(first_row); i < rows; ++i) {
      auto* stored = reinterpret_cast<Vector*>(at(first_row + i, first_column));
      Vector row[kVectors];
#pragma GCC unroll 8
      for (int j = 0; j < kVectors; ++j) row[j] = stored[j];
      for (Offset k = 0; k < pivots; ++k) {
#pragma GCC unroll 8
        for (int j = 0; j < kVectors; ++j) {
          const Vector known = row[j];
          const Vector through = onward[k][j] + inward[k][i];
          row[j] = through < known ? through : known;
        }
      }
#pragma GCC unroll 8
      for (int j = 0; j < kVectors; ++j) stored[j] = row[j];
    }
  }
};

}  // namespace

void find_path_lengths(Device& device, const LevelView& level, const std::uint16_t* lengths,
                       const runtime::Monitor& monitor, methods::HopMatrix& matrix) {
  methods::start_paths(device, level, lengths, matrix);
  const PathMatrix paths{matrix.entries<Length>(), matrix.stride, matrix.vertices};
  const Offset tiles = divide_up(matrix.vertices, kPathTile);
  Team& team = device.team();
  const int threads = team.threads_for(tiles * tiles * kPathTile * kPathTile / 8);
  for (Offset pivot = 0; pivot < matrix.vertices; pivot += kPathTile) {
    monitor.report(static_cast<double>(pivot) / matrix.vertices);
    const auto relax = [&](Offset row, Offset column) {
      vectorised(device.units(), [&]<class Units>(Units /*units*/) {
        paths.relax<std::conditional_t<Units::value == VectorUnits::simd, WideLengths, NarrowLengths>>(
            pivot, row, column);
      });
    };
    vectorised(device.units(), [&](auto /*units*/) { paths.close(pivot); });
    team.for_chunks(threads, tiles, 1, [&](int /*thread*/, Offset tile, Offset /*end*/) {
      if (tile * kPathTile < pivot) paths.mirror(pivot, tile * kPathTile);
      if (tile * kPathTile != pivot) relax(pivot, tile * kPathTile);
    });
    team.for_chunks(threads, tiles, 1, [&](int /*thread*/, Offset tile, Offset /*end*/) {
      const Offset row = tile * kPathTile;
      if (row == pivot) return;
      for (Offset column = row; column < matrix.vertices; column += kPathTile) relax(row, column);
    });
  }
  team.for_chunks(threads, tiles, 1, [&](int /*thread*/, Offset tile, Offset /*end*/) {
    for (Offset column = 0; column < tile; ++column) paths.mirror(tile * kPathTile, column * kPathTile);
  });
  methods::finish_paths(device, matrix);
}

}  // namespace commdet::cpu

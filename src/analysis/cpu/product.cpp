// A dense matrix product, a tile at a time, whose sums stay in registers.
#include <array>

#include "analysis/bound/kernels.hpp"
#include "cpu/vector_units.hpp"

namespace commdet::analysis {
namespace {

using Quad __attribute__((vector_size(32))) = double;
constexpr std::size_t kTileRows = 4;

/// `lefts` are the tile's rows of the left matrix, and `right` is the top of its columns in the right one.
void multiply_tile(const std::array<const double*, kTileRows>& lefts, const double* right, std::size_t inner,
                   std::size_t columns, Quad (&sums)[kTileRows][2]) {
  for (std::size_t k = 0; k < inner; ++k) {
    Quad low;
    Quad high;
    std::memcpy(&low, right + k * columns, sizeof low);
    std::memcpy(&high, right + k * columns + 4, sizeof high);
    for (std::size_t i = 0; i < kTileRows; ++i) {
      sums[i][0] += lefts[i][k] * low;
      sums[i][1] += lefts[i][k] * high;
    }
  }
}

}  // namespace

void multiply(runtime::Team& team, const double* left, const double* right, double* product, std::size_t rows,
              std::size_t inner, std::size_t columns) {
  const cpu::VectorUnits units = cpu::vector_units();
  const int threads = team.threads_for(static_cast<Offset>(rows * inner * columns / 16));
  team.for_chunks(threads, static_cast<Offset>(rows), 4 * kTileRows,
                  [&](int /*thread*/, std::size_t begin, std::size_t end) {
                    cpu::vectorised(units, [&](auto /*tag*/) {
                      for (std::size_t row = begin; row < end; row += kTileRows) {
                        std::array<const double*, kTileRows> lefts{};
                        for (std::size_t i = 0; i < kTileRows; ++i)
                          lefts[i] = left + std::min(row + i, end - 1) * inner;
                        for (std::size_t column = 0; column < columns; column += kProductTile) {
                          Quad sums[kTileRows][2] = {};
                          multiply_tile(lefts, right + column, inner, columns, sums);
                          for (std::size_t i = 0; i < kTileRows; ++i) {
                            if (row + i < end)
                              std::memcpy(product + (row + i) * columns + column, sums[i], sizeof sums[i]);
                          }
                        }
                      }
                    });
                  });
}

}  // namespace commdet::analysis

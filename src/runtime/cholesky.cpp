#include "runtime/cholesky.hpp"

#include <array>
#include <numeric>

namespace commdet::runtime {

bool factorises(std::vector<double>& matrix, std::size_t size, const Monitor& monitor) {
  constexpr std::size_t kLanes = 8;
  for (std::size_t i = 0; i < size; ++i) {
    if (i % kLanes == 0) monitor.check();
    double* row = &matrix[i * size];
    for (std::size_t j = 0; j <= i; ++j) {
      const double* above = &matrix[j * size];
      std::array<double, kLanes> sums{};
      std::size_t k = 0;
      for (; k + kLanes <= j; k += kLanes) {
        for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += row[k + lane] * above[k + lane];
      }
      for (; k < j; ++k) sums[k % kLanes] += row[k] * above[k];
      const double rest = row[j] - std::reduce(sums.begin(), sums.end());
      if (j == i && !(rest > 0)) return false;
      row[j] = j == i ? std::sqrt(rest) : rest / above[j];
    }
  }
  return true;
}

}  // namespace commdet::runtime

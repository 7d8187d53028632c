#include "runtime/limits.hpp"

#include <algorithm>
#include <cstdlib>

#include "commdet/errors.hpp"
#include "platform/system.hpp"

namespace commdet::runtime {

void check_threads(int wanted) {
  if (wanted < 0 || wanted > kMostThreads)
    throw InvalidInput("the number of threads must be from 0 to " + std::to_string(kMostThreads));
}

int threads_or_default(int wanted) {
  if (wanted > 0) return wanted;
  const char* variable = std::getenv("OMP_NUM_THREADS");
  const int asked =
      variable != nullptr
          ? static_cast<int>(std::clamp(std::strtol(variable, nullptr, 10), 0L, long{kMostThreads}))
          : 0;
  const int usual = platform::openmp_threads().value_or(asked != 0 ? asked : platform::usable_processors());
  return asked != 0 ? usual : std::min(usual, platform::processor_quota().value_or(usual));
}

}  // namespace commdet::runtime

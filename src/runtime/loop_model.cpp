#include "runtime/loop_model.hpp"

#include <algorithm>
#include <utility>

#include "runtime/atomics.hpp"

namespace commdet::runtime {
namespace {

/// In seconds: how long a cache line takes to pass between two cores of a server processor.
constexpr double kLineTransfer = 100e-9;
constexpr std::uintptr_t kLineBytes = 64;

/// The caller writes to each helper's mailbox at the start and reads it at the end.
double fork_join_seconds(int threads) {
  constexpr int kTransfersOfAnyLoop = 8;
  return (kTransfersOfAnyLoop + 2 * threads) * kLineTransfer;
}

std::int64_t most_on_one_line(std::vector<std::uintptr_t>& addresses) {
  for (std::uintptr_t& address : addresses) address /= kLineBytes;
  std::ranges::sort(addresses);
  std::int64_t most = 0;
  for (auto first = addresses.begin(); first != addresses.end();) {
    const auto after = std::upper_bound(first, addresses.end(), *first);
    most = std::max<std::int64_t>(most, after - first);
    first = after;
  }
  return most;
}

}  // namespace

LoopModel::LoopModel() { logged_updates = &updates_; }
LoopModel::~LoopModel() { logged_updates = nullptr; }

std::string_view LoopModel::enter(std::string_view stage) {
  stages_[stage_].serial += std::exchange(since_last_loop_, {}).seconds();
  return std::exchange(stage_, stage);
}

void LoopModel::run(int threads, const std::function<bool(int thread)>& run_next) {
  Stage& stage = stages_[stage_];
  stage.serial += since_last_loop_.seconds();
  updates_.clear();
  std::vector<double> busy(threads);
  double longest = 0;
  while (true) {
    const auto first_free = std::ranges::min_element(busy);
    const Stopwatch stopwatch;
    if (!run_next(static_cast<int>(first_free - busy.begin()))) break;
    const double seconds = stopwatch.seconds();
    *first_free += seconds;
    stage.work += seconds;
    longest = std::max(longest, seconds);
  }
  const std::int64_t hottest = most_on_one_line(updates_);
  stage.longest_chunks += longest;
  stage.modelled += std::max(std::ranges::max(busy), static_cast<double>(hottest) * kLineTransfer) +
                    fork_join_seconds(threads);
  ++stage.fork_joins;
  stage.atomics += std::ssize(updates_);
  stage.hottest_atomics += hottest;
  since_last_loop_ = {};
}

}  // namespace commdet::runtime

// Predicts the time of a call on more threads than the machine has, from its work and span.
//
// A Team that is given a model runs every chunk on the calling thread. The model times each chunk, and gives
// it to the thread that would have been free first. A loop then takes as long as its busiest thread, or as
// the atomic updates of its hottest cache line if those take longer, plus the cost of starting and joining
// the threads. Memory bandwidth, NUMA and plain stores to shared lines are not modelled.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string_view>
#include <vector>

#include "runtime/stopwatch.hpp"

namespace commdet::runtime {

/// Only one may exist at a time, and no other call may run meanwhile; see logged_updates.
class LoopModel {
 public:
  /// Sums over the loops of one stage. Times are in seconds.
  struct Stage {
    /// Outside all loops that were shared out.
    double serial = 0;
    /// Of all chunks.
    double work = 0;
    /// Of each loop's longest chunk.
    double longest_chunks = 0;
    /// What the loops would take.
    double modelled = 0;
    std::int64_t fork_joins = 0;
    std::int64_t atomics = 0;
    /// Those on each loop's hottest cache line.
    std::int64_t hottest_atomics = 0;
  };

  LoopModel();
  LoopModel(const LoopModel&) = delete;
  LoopModel& operator=(const LoopModel&) = delete;
  ~LoopModel();

  /// What follows belongs to this stage, whose name is a literal. Returns the stage before it.
  std::string_view enter(std::string_view stage);
  /// Calls run_next(thread) until it returns false, for `threads` threads. Each call runs one chunk.
  void run(int threads, const std::function<bool(int thread)>& run_next);
  [[nodiscard]] const std::map<std::string_view, Stage>& stages() const { return stages_; }

 private:
  std::map<std::string_view, Stage> stages_;
  std::string_view stage_;
  Stopwatch since_last_loop_;
  std::vector<std::uintptr_t> updates_;
};

}  // namespace commdet::runtime

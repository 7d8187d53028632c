// Shares loops out over threads.
//
// A loop is cut into chunks, and ends when its chunks are done, whoever did them. The caller works through
// them and its helpers join in if they get a core in time, so a loop waits only for those that have taken a
// chunk. OpenMP's barriers do wait for every thread, which made a call ten times slower on a busy
// machine; oneTBB does not, but would be a further dependency for everyone who links the library.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "runtime/monitor.hpp"

namespace commdet::runtime {

class LoopModel;

/// One caller's threads. They start with the first loop that needs them, and again after a fork.
class Team {
 public:
  explicit Team(int threads);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// From now on, for_chunks() throws Cancelled once the monitor's stop token is set. Null ends that.
  void watch(const Monitor* monitor) { monitor_ = monitor; }
  /// For the chunks of work that may be dropped half done: also throws TimeUp.
  void check() const {
    if (monitor_ != nullptr) monitor_->check();
  }

  [[nodiscard]] int size() const { return static_cast<int>(shares_.size()); }

  /// How many threads repay their start on a loop of about `work` simple steps.
  [[nodiscard]] int threads_for(std::int64_t work) const {
    return static_cast<int>(std::clamp<std::int64_t>(work / kWorkPerThread, 1, size()));
  }

  /// Calls f(thread, begin, end) on chunks that cover 0..count-1, with `thread` below `threads`; the caller
  /// is thread 0. Each thread starts on the same share every time, which its cache may still hold, and then
  /// helps the others. An exception reaches the caller once no chunk is running.
  template <class F>
  void for_chunks(int threads, std::int64_t count, std::int64_t chunk, const F& f) {
    const auto run_chunk = [&](int thread, std::int64_t index) {
      if (monitor_ != nullptr) monitor_->check_stop();
      f(thread, index * chunk, std::min(count, (index + 1) * chunk));
    };
    for_indices(threads, (count + chunk - 1) / chunk, run_chunk);
  }

  /// Calls f(thread, index) for each index below `count`, in the same way, but is never cancelled.
  template <class F>
  void for_indices(int threads, std::int64_t count, const F& f) {
    threads = static_cast<int>(std::min<std::int64_t>({threads, size(), count}));
    if (threads <= 1) {
      for (std::int64_t index = 0; index < count; ++index) f(0, index);
      return;
    }
    share_out(threads, count, {&f, [](const void* closure, int thread, std::int64_t index) {
                                 (*static_cast<const F*>(closure))(thread, index);
                               }});
  }

  /// Calls f(part) for each part below `parts`. Any thread may take any of them, or all.
  template <class F>
  void for_parts(int parts, const F& f) {
    for_indices(parts, parts, [&](int /*thread*/, std::int64_t part) { f(static_cast<int>(part)); });
  }

  /// Calls f(i) for each i below `count`. Threads take the tasks in that order, so long ones should come
  /// first.
  template <class F>
  void for_tasks(int threads, int count, const F& f) {
    std::atomic<int> next = 0;
    for_parts(std::min(threads, count), [&](int /*part*/) {
      for (int i = next++; i < count; i = next++) f(i);
    });
  }

  /// A chunk length for `count` items that take `work` steps in all. Each chunk starts its prefetching anew,
  /// while a long one keeps the other threads waiting at the end.
  static std::int64_t chunk_for(std::int64_t count, std::int64_t work, int threads) {
    const std::int64_t wanted = std::max(kChunksPerThread * threads, work / kMostWorkPerChunk);
    const std::int64_t chunks = std::clamp<std::int64_t>(work / (kWorkPerThread / 4), 1, wanted);
    return std::max<std::int64_t>((count + chunks - 1) / chunks, 1);
  }

  /// The time so far in loops that were shared out. The rest of a call is its serial part.
  [[nodiscard]] double parallel_seconds() const { return parallel_seconds_; }

  /// From now on, the model runs the loops in place of threads. Null ends that.
  void run_under(LoopModel* model) { model_ = model; }

  /// While it lasts, a model counts the team's loops under this name.
  class Stage {
   public:
    Stage(Team& team, const char* name);
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;
    ~Stage();

   private:
    LoopModel* model_;
    std::string_view outer_;
  };

 private:
  /// Handing a loop to a thread and waiting for it takes about as long as this many simple steps.
  static constexpr std::int64_t kWorkPerThread = 8192;
  static constexpr std::int64_t kChunksPerThread = 12;
  /// So that a stop is heeded within about a millisecond.
  static constexpr std::int64_t kMostWorkPerChunk = 1 << 15;

  /// A loop body without its type.
  struct Body {
    const void* closure;
    void (*call)(const void* closure, int thread, std::int64_t index);
  };
  struct alignas(64) Share {
    std::atomic<std::int64_t> next{0};
    std::int64_t end = 0;
  };
  class Helpers;

  void share_out(int threads, std::int64_t count, Body body);
  void work(int thread) noexcept;
  /// Runs a chunk of the thread's own share, or else of a later one. `helped` counts the shares that it has
  /// found empty. Returns false if no chunk is left.
  bool run_next(int thread, int& helped);

  std::vector<Share> shares_;
  std::unique_ptr<Helpers> helpers_;
  const Monitor* monitor_ = nullptr;
  LoopModel* model_ = nullptr;
  double parallel_seconds_ = 0;

  // The loop at hand.
  Body body_{};
  int threads_ = 0;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
};

}  // namespace commdet::runtime

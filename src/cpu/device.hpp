// The CPU as a Device for the shared steps; see engine/steps/summary.hpp.
#pragma once

#include <cstring>
#include <numeric>

#include "commdet/context.hpp"
#include "cpu/arena.hpp"
#include "cpu/vector_units.hpp"
#include "engine/steps/partitions.hpp"
#include "platform/system.hpp"
#include "runtime/atomics.hpp"
#include "runtime/hash.hpp"
#include "runtime/team.hpp"

namespace commdet::cpu {

using engine::LevelView;
using engine::Summary;
using runtime::Atomics;
using runtime::Buffer;
using runtime::Team;

class Device final : public runtime::MemorySpace {
 public:
  explicit Device(const ContextOptions& options) : team_(options.threads) {}

  Team& team() { return team_; }
  Arena& arena() { return arena_; }
  [[nodiscard]] VectorUnits units() const { return units_; }

  void upload(void* to, const void* from, std::size_t bytes) override { copy(to, from, bytes); }
  void download_all(std::span<const runtime::Copy> transfers) override {
    for (const runtime::Copy& one : transfers) copy(one.to, one.from, one.bytes);
  }
  void copy(void* to, const void* from, std::size_t bytes) override {
    for_bytes(bytes, [=](Offset at, Offset length) {
      std::memcpy(static_cast<char*>(to) + at, static_cast<const char*>(from) + at, length);
    });
  }
  void fill(void* to, std::uint8_t byte, std::size_t bytes) override {
    for_bytes(bytes,
              [=](Offset at, Offset length) { std::memset(static_cast<char*>(to) + at, byte, length); });
  }

  [[nodiscard]] Atomics atomics(Offset work) const { return {team_.threads_for(work) > 1}; }

  [[nodiscard]] static Atomics row_atomics() { return {false}; }

  /// Calls f(thread, begin, end) on chunks of `count` items that take `work` steps in all.
  template <class F>
  void for_ranges(Offset count, Offset work, const F& f) {
    const int threads = team_.threads_for(work);
    team_.for_chunks(threads, count, Team::chunk_for(count, work, threads), f);
  }

  template <class F>
  void for_each(Offset count, const F& f) {
    for_ranges(count, count, [&](int /*thread*/, Offset begin, Offset end) {
      const F step = f;  // a copy of its own lets the compiler keep the captures in registers
      for (Offset i = begin; i < end; ++i) step(i);
    });
  }

  template <class F>
  void for_each_arc(const LevelView& level, const F& f) {
    for_each_arc_if(
        level, [](Vertex /*v*/) { return true; }, f);
  }

  template <class Wanted, class F>
  void for_each_arc_if(const LevelView& level, const Wanted& wanted, const F& f) {
    for_ranges(level.vertices, level.size(), [&](int /*thread*/, Offset begin, Offset end) {
      const F step = f;
      for (auto v = static_cast<Vertex>(begin); v < end; ++v) {
        if (!wanted(v)) continue;
        for (Offset arc = level.begin[v], last = level.end[v]; arc < last; ++arc) step(v, arc);
      }
    });
  }

  template <class F>
  void sum_rows(const LevelView& level, Weight* sums, const F& f) {
    for_ranges(level.vertices, level.size(), [&](int /*thread*/, Offset begin, Offset end) {
      const F step = f;
      for (auto v = static_cast<Vertex>(begin); v < end; ++v) {
        Weight sum = 0;
        for (Offset arc = level.begin[v], last = level.end[v]; arc < last; ++arc) sum += step(v, arc);
        sums[v] = sum;
      }
    });
  }

  template <class F>
  void maximise_rows(const LevelView& level, std::uint64_t* most, const F& f) {
    for_ranges(level.vertices, level.size(), [&](int /*thread*/, Offset begin, Offset end) {
      const F step = f;
      for (auto v = static_cast<Vertex>(begin); v < end; ++v) {
        std::uint64_t found = 0;
        for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) found = std::max(found, step(v, arc));
        most[v] = found;
      }
    });
  }

  template <class F>
  Summary summarise(Offset count, const F& f) {
    return summarise_ranges(count, count, [f](Summary& summary, Offset i) { summary.merge(f(i)); });
  }

  template <class F>
  Summary summarise_arcs(const LevelView& level, const F& f) {
    return summarise_ranges(level.vertices, level.size(),
                            [f, first = level.begin, after = level.end](Summary& summary, Offset v) {
                              for (Offset arc = first[v], last = after[v]; arc < last; ++arc)
                                summary.merge(f(static_cast<Vertex>(v), arc));
                            });
  }

  /// Each thread first sums in a small cache of its own, or all would contend for the large communities.
  template <class Target, class F>
  void sum_by_label(Offset count, const Vertex* labels, const Target& target, const F& f) {
    constexpr int kCacheBits = 11;
    struct Pending {
      Vertex label = 0;
      Weight sum = 0;
    };
    const int threads = team_.threads_for(count);
    if (threads == 1) {
      for (Offset v = 0; v < count; ++v) *target(labels[v]) += f(v);
      return;
    }
    team_.for_parts(threads, [&](int thread) {
      std::vector<Pending> cache(1 << kCacheBits);
      const auto flush = [&](const Pending& pending) {
        if (pending.sum != 0) Atomics{}.add(target(pending.label), pending.sum);
      };
      const F value = f;
      for (Offset v = count * thread / threads, end = count * (thread + 1) / threads; v < end; ++v) {
        Pending& pending = cache[static_cast<std::uint32_t>(labels[v]) * kGolden >> (32 - kCacheBits)];
        if (pending.label != labels[v]) {
          flush(pending);
          pending = {labels[v], 0};
        }
        pending.sum += value(v);
      }
      for (const Pending& pending : cache) flush(pending);
    });
  }

  void compact(engine::Partition& partition) {
    const auto n = static_cast<Offset>(partition.labels.size());
    engine::Compaction compaction(*this, partition);
    Vertex* rank = compaction.ranks.data();
    for_each(n, [rank, labels = partition.labels.data(), marks = atomics(n)](Offset v) {
      marks.raise(rank + labels[v]);
    });
    exclusive_sum(rank, n + 1);
    const Summary volumes = summarise(n, [step = compaction.step(partition)](Offset i) {
      return Summary{.max = static_cast<std::uint64_t>(step(i))};
    });
    compaction.finish(partition);
    partition.communities = rank[n];
    partition.heaviest = static_cast<Weight>(volumes.max);
  }

  static void sort(std::uint64_t* values, Offset count) {
    // Communities of one vertex can be most of all, and their keys come in order.
    if (count == 0) return;
    const std::uint64_t last = *std::max_element(values, values + count) >> 32;
    std::uint64_t* rest = std::stable_partition(values, values + count,
                                                [last](std::uint64_t key) { return key >> 32 != last; });
    std::sort(values, rest);
    if (!std::is_sorted(rest, values + count)) std::sort(rest, values + count);
  }

  template <class T>
  void exclusive_sum(T* values, Offset count) {
    const int threads = team_.threads_for(count / 16);
    const auto share = [&](int thread) { return values + count * thread / threads; };
    std::vector<T> sums(threads);
    if (threads > 1) {
      team_.for_parts(threads,
                      [&](int thread) { sums[thread] = std::reduce(share(thread), share(thread + 1)); });
      std::exclusive_scan(sums.begin(), sums.end(), sums.begin(), T{0});
    }
    team_.for_parts(threads, [&](int thread) {
      std::exclusive_scan(share(thread), share(thread + 1), share(thread), sums[thread]);
    });
  }

 private:
  void* acquire(std::size_t bytes) override { return arena_.allocate(bytes); }
  void give_back(void* pointer, std::size_t bytes) noexcept override { arena_.release(pointer, bytes); }
  bool trim(void* pointer, std::size_t bytes, std::size_t kept) noexcept override {
    return arena_.release(pointer, bytes, kept);
  }
  std::size_t free_bytes() override { return platform::free_memory(); }

  template <class F>
  void for_bytes(std::size_t bytes, const F& f) {
    const auto count = static_cast<Offset>(bytes);
    const int threads = team_.threads_for(count / 8);
    team_.for_parts(threads, [&](int thread) {
      const Offset begin = count * thread / threads;
      if (count != 0) f(begin, count * (thread + 1) / threads - begin);
    });
  }

  template <class F>
  Summary summarise_ranges(Offset count, Offset work, const F& add) {
    struct alignas(64) Partial {
      Summary summary;
    };
    std::vector<Partial> partials(team_.threads_for(work));
    for_ranges(count, work, [&](int thread, Offset begin, Offset end) {
      Summary summary;
      const F step = add;
      for (Offset i = begin; i < end; ++i) step(summary, i);
      partials[thread].summary.merge(summary);
    });
    Summary total;
    for (const Partial& partial : partials) total.merge(partial.summary);
    return total;
  }

  Team team_;
  Arena arena_;
  VectorUnits units_ = vector_units();
};

}  // namespace commdet::cpu

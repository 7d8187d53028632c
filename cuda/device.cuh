// The GPU as a Device for the shared steps; see engine/steps/summary.hpp.
//
// Loops over arcs use merge-path load balancing: a warp takes an equal share of rows plus arcs, and a lane an
// arc; see rows.cuh. Reductions combine within a warp, and then with one atomic for each warp.
#pragma once

#include <algorithm>
#include <map>
#include <typeindex>

#include "cuda/rows.cuh"
#include "cuda/stream.hpp"
#include "engine/steps/partitions.hpp"
#include "runtime/hash.hpp"

namespace commdet::gpu {

using engine::LevelView;
using engine::Summary;
using runtime::Buffer;

namespace loops {

/// For a whole warp: calls f(lane, v, arc) on the arcs of its tile, and finish(v) on the lane's own row after
/// each 32 rows.
template <class Wanted, class F, class Finish>
__device__ void visit_tile(const LevelView& level, const Wanted& wanted, const F& f, const Finish& finish) {
  __shared__ WarpRows rows[kWarps];
  const Offset tile = Offset{blockIdx.x} * kWarps + warp();
  if (tile * kWarpTile >= level.arcs + level.vertices) return;
  for_rows_of_tile(level, tile, [&](Vertex v, Offset begin, int length) {
    rows[warp()].for_each_arc(begin, length != 0 && wanted(v) ? length : 0, v, f);
    finish(v);
  });
}

template <class Wanted, class F>
__device__ void visit_tile(const LevelView& level, const Wanted& wanted, const F& f) {
  visit_tile(
      level, wanted, [&](int /*lane*/, Vertex v, Offset arc) { f(v, arc); }, [](Vertex /*v*/) {});
}

struct Always {
  __device__ bool operator()(Vertex /*v*/) const { return true; }
};

/// Merges each thread's Summary into the total. A warp skips a field that is 0 in all its lanes, as most are.
__device__ inline void merge_into(Summary* total, const Summary& own) {
  using Word = unsigned long long;
  const auto merge = [](std::uint64_t* field, Word value, const auto& combine, const auto& atomic) {
    if (!__any_sync(kAllLanes, value != 0)) return;
    value = reduce_warp(value, combine);
    if (lane() == 0) atomic(reinterpret_cast<Word*>(field), value);
  };
  const auto plus = [](Word a, Word b) { return a + b; };
  const auto add = [](Word* at, Word value) { atomicAdd(at, value); };
  const auto most = [](Word a, Word b) { return greater(a, b); };
  const auto maximise = [](Word* at, Word value) { atomicMax(at, value); };
  merge(&total->sum, own.sum, plus, add);
  merge(&total->count, own.count, plus, add);
  merge(&total->carry, own.carry, plus, add);
  merge(&total->max, own.max, most, maximise);
  merge(&total->inverse_min, own.inverse_min, most, maximise);
  merge(&total->total, own.total, plus, add);
}

template <class F>
__global__ __launch_bounds__(kBlock, 4) void for_each(Offset count, F f) {
  if (thread_in_grid() < count) f(thread_in_grid());
}

template <class Wanted, class F>
__global__ __launch_bounds__(kBlock, 4) void for_each_arc(LevelView level, Wanted wanted, F f) {
  visit_tile(level, wanted, f);
}

template <class F>
__global__ __launch_bounds__(kBlock, 4) void summarise(Offset count, F f, Summary* total) {
  Summary own;
  for (Offset i = thread_in_grid(); i < count; i += threads_in_grid()) own.merge(f(i));
  merge_into(total, own);
}

template <class F>
__global__ __launch_bounds__(kBlock) void summarise_arcs(LevelView level, F f, Summary* total) {
  Summary own;
  visit_tile(level, Always{}, [&](Vertex v, Offset arc) { own.merge(f(v, arc)); });
  merge_into(total, own);
}

/// A direct-mapped cache of a block's sums in shared memory, or all threads would contend for frequent keys.
class SumCache {
 public:
  /// For the whole block, as is flush().
  __device__ void clear() {
    for (int slot = thread(); slot < kSlots; slot += kBlock) {
      keys_[slot] = kNone;
      sums_[slot] = 0;
    }
    __syncthreads();
  }
  template <class Target>
  __device__ void add(const Target& target, Vertex key, Weight value) {
    const std::uint32_t slot = static_cast<std::uint32_t>(key) % kSlots;
    const Vertex found = atomicCAS(keys_ + slot, kNone, key);
    if (found == kNone || found == key) {
      add_shared(sums_ + slot, value);
    } else {
      Atomics{}.add(target(key), value);
    }
  }
  template <class Target>
  __device__ void flush(const Target& target) {
    __syncthreads();
    for (int slot = thread(); slot < kSlots; slot += kBlock) {
      if (sums_[slot] != 0) Atomics{}.add(target(keys_[slot]), sums_[slot]);
    }
  }

 private:
  static constexpr int kSlots = 512;
  Vertex keys_[kSlots];
  Weight sums_[kSlots];
};

template <class F>
__global__ __launch_bounds__(kBlock) void sum_rows(LevelView level, Weight* sums, F f) {
  __shared__ Weight partial[kBlock];
  partial[thread()] = 0;
  visit_tile(
      level, Always{},
      [&](int row, Vertex v, Offset arc) { add_shared(partial + warp() * kWarp + row, Weight{f(v, arc)}); },
      [&](Vertex v) {
        if (partial[thread()] != 0) Atomics{}.add(sums + v, partial[thread()]);
        partial[thread()] = 0;
      });
}

/// The read spares a hub's counter most of the atomics.
template <class F>
__global__ __launch_bounds__(kBlock, 4) void maximise_rows(LevelView level, std::uint64_t* most, F f) {
  visit_tile(level, Always{}, [&](Vertex v, Offset arc) {
    const std::uint64_t value = f(v, arc);
    if (value != 0 && value > Atomics{}.load(most + v)) Atomics{}.maximise(most + v, value);
  });
}

/// The values that a block sums by label.
constexpr int kLabelTile = 16 * kBlock;

template <class Target, class F>
__global__ __launch_bounds__(kBlock) void sum_by_label(Offset count, const Vertex* labels, Target target,
                                                       F f) {
  __shared__ SumCache cache;
  cache.clear();
  const Offset start = Offset{blockIdx.x} * kLabelTile;
#pragma unroll 1
  for (Offset v = start + thread(); v < lesser(count, start + kLabelTile); v += kBlock) {
    if (const Weight value = f(v); value != 0) cache.add(target, labels[v], value);
  }
  cache.flush(target);
}

}  // namespace loops

/// Rows lie in order on the GPU: level.end == level.begin + 1.
class Device final : public Stream {
 public:
  using Stream::Stream;

  [[nodiscard]] static Atomics atomics(Offset /*work*/) { return {}; }

  [[nodiscard]] static Atomics row_atomics() { return {}; }

  /// Launches up to `blocks` blocks that all run at once, and so can call sync_grid().
  template <class... Parameters>
  void launch_together(void (*kernel)(Parameters...), Offset blocks,
                       std::type_identity_t<Parameters>... values) {
    void* arguments[] = {&values...};
    launch_cooperatively(reinterpret_cast<const void*>(kernel), {blocks, kBlock}, arguments);
  }

  /// A grid for `tiles` tiles in which each block loops over several once the device is full.
  [[nodiscard]] Grid resident(Offset tiles) const {
    constexpr Offset kBlocksAMultiprocessor = 8;
    return {std::min(tiles, kBlocksAMultiprocessor * multiprocessors()), kBlock};
  }

  template <class F>
  void for_each(Offset count, const F& f) {
    launch(loops::for_each<F>, {divide_up(count, kBlock), kBlock}, count, f);
  }

  template <class F>
  void for_each_arc(const LevelView& level, const F& f) {
    for_each_arc_if(level, loops::Always{}, f);
  }

  template <class Wanted, class F>
  void for_each_arc_if(const LevelView& level, const Wanted& wanted, const F& f) {
    launch(loops::for_each_arc<Wanted, F>, tiles(level.size()), level, wanted, f);
  }

  template <class F>
  void sum_rows(const LevelView& level, Weight* sums, const F& f) {
    fill(sums, 0, level.vertices * sizeof(Weight));
    launch(loops::sum_rows<F>, tiles(level.size()), level, sums, f);
  }

  template <class F>
  void maximise_rows(const LevelView& level, std::uint64_t* most, const F& f) {
    fill(most, 0, level.vertices * sizeof(std::uint64_t));
    launch(loops::maximise_rows<F>, tiles(level.size()), level, most, f);
  }

  template <class Target, class F>
  void sum_by_label(Offset count, const Vertex* labels, const Target& target, const F& f) {
    launch(loops::sum_by_label<Target, F>, {divide_up(count, loops::kLabelTile), kBlock}, count, labels,
           target, f);
  }

  template <class F>
  Summary summarise(Offset count, const F& f) {
    const auto total = Buffer<Summary>::zeros(*this, 1);
    launch(loops::summarise<F>, resident(divide_up(count, 16 * kBlock)), count, f, total.data());
    return engine::read_one(*this, total.data());
  }

  template <class F>
  Summary summarise_arcs(const LevelView& level, const F& f) {
    const auto total = Buffer<Summary>::zeros(*this, 1);
    launch(loops::summarise_arcs<F>, tiles(level.size()), level, f, total.data());
    return engine::read_one(*this, total.data());
  }

  /// The device's only T, made from the device at its first use. For what is too slow to make in each call,
  /// such as a library's handle.
  template <class T>
  T& kept() {
    std::shared_ptr<void>& slot = kept_[typeid(T)];
    if (!slot) slot = std::make_shared<T>(*this);
    return *static_cast<T*>(slot.get());
  }

  /// Two partitions take one wait.
  void compact(engine::Partition& first, engine::Partition* second = nullptr);
  void sort(std::uint64_t* values, Offset count);
  void exclusive_sum(Offset* values, Offset count);

 private:
  static Grid tiles(Offset size) { return {divide_up(size, kWarps * kWarpTile), kBlock}; }

  std::map<std::type_index, std::shared_ptr<void>> kept_;
};

}  // namespace commdet::gpu

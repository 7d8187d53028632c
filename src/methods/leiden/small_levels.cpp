#include "methods/leiden/small_levels.hpp"

#include "methods/host_level.hpp"

namespace commdet::methods {
namespace {

/// Such a level occupies one or two of a GPU's blocks, and takes a dozen launches, two waits and a hundred
/// barriers there. One core runs it and all coarser ones in about a millisecond.
bool suits_the_host(const LevelView& level, const LevelView& input) {
  constexpr Offset kLargest = 1 << 15;
  return !level.is_shard() &&
         level.size() + level.sparse.size <= std::min(kLargest, largest_remnant(input.size()));
}

/// Makes room for a partition in another memory, and calls f(transfer) for each of its arrays.
template <class F>
engine::Partition copy_partition(runtime::MemorySpace& space, const engine::Partition& from, const F& f) {
  const auto copy = [&]<class T>(const Buffer<T>& array) {
    Buffer<T> room(space, array.size());
    f(runtime::Copy{room.data(), array.data(), array.bytes()});
    return room;
  };
  return {copy(from.labels), copy(from.volume), copy(from.extra_volumes),
          from.communities,  from.heaviest,     copy(from.interior)};
}

}  // namespace

void on_suitable_engine(engine::Engine& engine, const runtime::Monitor& monitor, const LevelView& input,
                        engine::Level& level, engine::Partition& partition,
                        const std::function<void(engine::Engine&)>& work) {
  engine::Engine& host = engine.host();
  if (&host == &engine || !suits_the_host(level, input)) return work(engine);
  host.run({.estimate = engine::small_run_bytes(level)}, monitor, [&] {
    std::vector<runtime::Copy> downloads;
    engine::Partition own = copy_partition(host.memory(), partition,
                                           [&](const runtime::Copy& array) { downloads.push_back(array); });
    const HostLevel copy(engine, level, std::move(downloads));
    level = {copy};
    partition = std::move(own);
    const auto hand_back = [&] {
      level = {};
      const engine::Partition result = std::exchange(partition, {});
      partition = copy_partition(engine.memory(), result, [&](const runtime::Copy& array) {
        engine.memory().upload(array.to, array.from, array.bytes);
      });
    };
    try {
      work(host);
    } catch (...) {
      hand_back();
      throw;
    }
    hand_back();
  });
}

}  // namespace commdet::methods

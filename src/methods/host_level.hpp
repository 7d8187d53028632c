// Gives the methods' sequential parts, which run on the host under either backend, a level to read.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// The largest coarse level whose copy is no download of the graph itself: a tenth of the input's size.
inline Offset largest_remnant(Offset input_size) { return input_size / 10; }
inline Offset largest_remnant(const Call& call) {
  if (call.graphs.empty()) return largest_remnant(call.problem.level.size());
  const GraphView& input = call.graphs.front();
  return largest_remnant(input.vertices() + std::ssize(input.neighbours) * (input.directed ? 2 : 1));
}

/// A level that the host can read: the CPU backend's own, or a copy of a device's.
class HostLevel : public LevelView {
 public:
  /// A device is waited for once, for the level and for any further `downloads`.
  HostLevel(engine::Engine& engine, const LevelView& level, std::vector<runtime::Copy> downloads = {})
      : LevelView(level) {
    if (engine.backend() == Backend::cpu) return;
    const auto fetch = [&]<class T>(const T*& array, std::vector<T>& storage, Offset size) {
      if (array == nullptr) return;
      runtime::resize_pages(storage, size);
      downloads.push_back({storage.data(), std::exchange(array, storage.data()), size * sizeof(T)});
    };
    fetch(begin, rows_, Offset{vertices} + 1);
    end = begin + 1;
    fetch(heads, heads_, arcs);
    fetch(narrow, narrow_, arcs);
    fetch(wide, wide_, arcs);
    fetch(vertex_weight, vertex_weights_, vertices);
    fetch(extra_weights, extra_weights_, Offset{vertices} * columns.extra());
    fetch(sparse.first, first_entries_, Offset{vertices} + 1);
    fetch(sparse.entries, entries_, sparse.size);
    fetch(sparse.norms, norms_, vertices);
    engine.memory().download_all(downloads);
  }
  /// Says in the call's notes if the graph leaves a device.
  HostLevel(const Call& call, const LevelView& level) : HostLevel(call.engine, level) {
    constexpr const char* kNote =
        "the graph was copied from the GPU to the host, which runs the steps that are sequential";
    std::vector<std::string>& notes = call.result.notes;
    if (call.engine.backend() == Backend::cuda && level.size() > largest_remnant(call) &&
        std::ranges::count(notes, kNote) == 0)
      notes.emplace_back(kNote);
  }
  HostLevel(const HostLevel&) = delete;
  HostLevel& operator=(const HostLevel&) = delete;
  ~HostLevel() = default;

 private:
  std::vector<Offset> rows_;
  std::vector<Vertex> heads_;
  std::vector<std::uint32_t> narrow_;
  std::vector<Weight> wide_;
  std::vector<Weight> vertex_weights_;
  std::vector<Weight> extra_weights_;
  std::vector<Offset> first_entries_;
  std::vector<engine::ColumnEntry> entries_;
  std::vector<Weight> norms_;
};

}  // namespace commdet::methods

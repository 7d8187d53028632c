// Gives the methods' sequential parts, which run on the host under either backend, a level to read.
#pragma once

#include "methods/call.hpp"

namespace commdet::methods {

/// Whether a coarse level is at most a tenth of the input, so that a copy of it is no download of the graph.
inline bool is_a_remnant(const LevelView& level, const LevelView& input) {
  return level.size() <= input.size() / 10;
}

/// A level that the host can read: the CPU backend's own, or a copy of a device's.
class HostLevel : public LevelView {
 public:
  /// A device is waited for once, for the level and for any further `downloads`.
  HostLevel(engine::Engine& engine, const LevelView& level, std::vector<runtime::Transfer> downloads = {})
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
    engine.memory().download_all(downloads);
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
};

}  // namespace commdet::methods

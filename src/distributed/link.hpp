// Exchanges arrays in backend memory with the other ranks.
#pragma once

#include "distributed/ranks.hpp"
#include "engine/level.hpp"

namespace commdet::distributed {

using engine::Level;
using engine::LevelView;
using engine::Partition;
using runtime::Buffer;
using runtime::MemorySpace;

class Link {
 public:
  /// Returns at least so many bytes that both the backend and the communicator can reach. They last until it
  /// is called again.
  using Staging = std::function<char*(std::size_t)>;

  /// Arrays pass through `staging` if that is set. Otherwise the ranks are given their own addresses.
  Link(Ranks& ranks, MemorySpace& memory, Staging staging = {})
      : ranks_(ranks), memory_(memory), staging_(std::move(staging)) {}

  [[nodiscard]] Ranks& ranks() const { return ranks_; }

  /// See Ranks::exchange.
  template <class T>
  void exchange(const T* from, const Ranges& sent, T* to, const Ranges& received) const {
    exchange_bytes(reinterpret_cast<const char*>(from), sent, reinterpret_cast<char*>(to), received,
                   sizeof(T));
  }
  /// Each rank has filled in its range of the array, and gets those of the others.
  template <class T>
  void all_gather(T* values, const Ranges& ranges) const {
    exchange(values, Ranges(ranges.size(), ranges[ranks_.rank()]), values, ranges);
  }
  /// The vertices of each rank.
  [[nodiscard]] Ranges owners(const LevelView& level) const {
    return ranks_.gather(Range{level.shard.first, level.shard.last});
  }

 private:
  void exchange_bytes(const char* from, Ranges sent, char* to, Ranges received, std::size_t width) const {
    if (ranks_.size() == 1) return;
    if (!staging_) return ranks_.exchange(from, sent, to, received, width);
    sent[ranks_.rank()] = received[ranks_.rank()] = {};
    std::vector<Offset> sizes;
    for (const Ranges* ranges : {&sent, &received}) {
      // A range that goes to several ranks is copied once.
      for (const Range& range : *ranges)
        sizes.push_back(ranges == &sent && first_like(sent, range) != &range ? 0 : range.size());
    }
    const Ranges staged = in_a_row(sizes);
    char* const stage = staging_(staged.back().last * width);
    Ranges staged_sent;
    for (std::size_t r = 0; r < sent.size(); ++r) {
      memory_.copy(stage + staged[r].first * width, from + sent[r].first * width, staged[r].size() * width);
      staged_sent.push_back(staged[first_like(sent, sent[r]) - sent.data()]);
    }
    const Ranges staged_received(staged.begin() + ranks_.size(), staged.end());
    memory_.wait();
    ranks_.exchange(stage, staged_sent, stage, staged_received, width);
    for (std::size_t r = 0; r < received.size(); ++r)
      memory_.copy(to + received[r].first * width, stage + staged_received[r].first * width,
                   received[r].size() * width);
  }

  static const Range* first_like(const Ranges& ranges, const Range& range) {
    return &*std::ranges::find_if(
        ranges, [&](const Range& one) { return one.first == range.first && one.last == range.last; });
  }

  Ranks& ranks_;
  MemorySpace& memory_;
  Staging staging_;
};

}  // namespace commdet::distributed

// A graph whose rows are spread over processes. Each owns a range of vertices, and holds their rows under
// the whole graph's numbers.
#pragma once

#include <stop_token>

#include "commdet/graph.hpp"
#include "distributed/ranks.hpp"

namespace commdet::distributed {

/// Cuts the vertices into a few thousand equal buckets, and deals whole buckets out to the ranks. A count
/// for each bucket is then enough to find ranges of about equal work.
class Buckets {
 public:
  /// Ranges start at multiples of this, so that no byte of a bitmap and no run of a sub-round has two owners.
  static constexpr Offset kAlignment = 8;

  Buckets(Vertex vertices, int ranks);

  [[nodiscard]] Offset count() const { return divide_up(vertices_, width()); }
  [[nodiscard]] Offset width() const { return Offset{1} << bits_; }
  [[nodiscard]] Offset of(Vertex v) const { return v >> bits_; }
  [[nodiscard]] Range vertices_in(Range buckets) const {
    return {std::min(buckets.first << bits_, vertices_), std::min(buckets.last << bits_, vertices_)};
  }
  /// The buckets of each rank. `arcs_before` has an entry for each bucket, and ends with the total.
  [[nodiscard]] Ranges balance(std::span<const Offset> arcs_before) const;

 private:
  Offset vertices_;
  int ranks_;
  int bits_;
};

/// Those of Graph.
struct Counts {
  Vertex vertices = 0;
  std::int64_t edges = 0;
  std::int64_t loops = 0;
  std::int64_t repeats = 0;

  static Counts of(const Graph& graph) {
    return {graph.vertices(), graph.edges(), graph.loops(), graph.repeats()};
  }
};

/// One rank's rows of the Graph that all ranks' edges make.
class Shard {
 public:
  /// All ranks call this together. `release` is called once the share has been read for the last time.
  /// Throws as Graph's constructor does, and Cancelled.
  Shard(Ranks& ranks, const EdgeList& share, int threads, const std::stop_token& stop,
        const std::function<void()>& release = {});

  /// With all vertices. The rows of other ranks are empty.
  [[nodiscard]] GraphView view() const;
  [[nodiscard]] Range owned() const { return owned_; }
  /// Of the whole graph.
  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] bool weighted() const { return weighted_; }

 private:
  Graph rows_;
  Range owned_;
  Counts counts_;
  bool directed_;
  bool weighted_ = false;
};

}  // namespace commdet::distributed

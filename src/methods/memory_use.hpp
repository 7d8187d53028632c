// How a method bounds its memory. The factors in each bound follow from the arrays that the method keeps,
// with room for the growth of vectors. The tests hold them against the measured peaks of sparse, dense,
// regular and lopsided graphs.
#pragma once

#include "commdet/cluster.hpp"

namespace commdet::methods {

/// The sizes on which a call's memory depends. They are doubles, so that no product can overflow.
struct Dimensions {
  const Options& options;
  bool cuda = false;
  double vertices = 0;
  /// Of the symmetric graph that the methods see: two for each edge.
  double arcs = 0;
  /// The bytes of one arc of a contracted graph, with its weight.
  double arc_bytes = 0;
  /// The number of threads that a graph of this size can keep busy.
  double threads = 1;
  /// Of vertex weights; see engine::Columns.
  double columns = 1;
  /// Of the sparse columns.
  double entries = 0;

  /// Those of one level.
  [[nodiscard]] double sparse_columns() const { return entries == 0 ? 0 : 24 * entries + 16 * vertices; }
  /// A device sums parallel arcs in hash tables with 1.5 slots for each arc.
  [[nodiscard]] double device_tables() const { return cuda ? 1.5 * arc_bytes * arcs : 0; }
  /// The arcs that a contraction writes, and its tables.
  [[nodiscard]] double contraction() const { return arc_bytes * arcs + device_tables(); }
  /// A contracted graph with its partitions.
  [[nodiscard]] double level() const {
    return contraction() + (64 + 32 * columns) * vertices + sparse_columns();
  }
  /// A HostLevel.
  [[nodiscard]] double host_copy() const {
    return cuda ? arc_bytes * arcs + (8 + 8 * columns) * vertices : 0;
  }
};

/// In bytes, besides the prepared graph.
struct MemoryUse {
  /// In the backend's memory.
  double buffers = 0;
  /// On the host's heap, under either backend.
  double heap = 0;
  /// How many tasks it hands to Engine::run_tasks at once, and the buffers of each.
  double tasks = 0;
  double task_buffers = 0;
};

}  // namespace commdet::methods

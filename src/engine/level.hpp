// Graphs and partitions as the primitives hold them, in backend memory.
#pragma once

#include "engine/sparse_columns.hpp"
#include "runtime/memory.hpp"
#include "runtime/types.hpp"

namespace commdet::engine {

using runtime::Buffer;
using runtime::MemorySpace;

/// On a GPU, a longer row is shared among blocks.
constexpr Offset kHubDegree = 1536;

/// Under a signed objective, two sets of vertices can gain by merging though the weights between them sum to
/// less than 0. To show whether one of those is positive, the lowest so many bits of a weight are 1 if it is
/// and else 0, so that in any sum they count the positive edges. That adds next to nothing to the weights.
constexpr int kPositiveCountBits = 10;

/// Each vertex has a row of weights, and their sums over a community are its volumes. Plain modularity needs
/// one column: the weighted degree. Direction, layers, a size limit and fixed vertices each add more.
struct Columns {
  /// The first columns are penalised: the objective charges for volume[k] * volume[k ^ partner].
  int penalised = 1;
  /// 1 if the columns are pairs of out- and in-degrees, else 0.
  int partner = 0;
  /// Up to two more are capped: no move may take a community's volume above the cap.
  int capped = 0;
  /// The last so many of the penalised columns are rewarded instead. They hold the negative weights' degrees.
  int attracting = 0;
  Weight first_cap = 0;
  Weight second_cap = 0;

  [[nodiscard]] COMMDET_SHARED int count() const { return penalised + capped; }
  [[nodiscard]] COMMDET_SHARED int repelling() const { return penalised - attracting; }
  [[nodiscard]] COMMDET_SHARED int extra() const { return count() - 1; }
  [[nodiscard]] COMMDET_SHARED Weight cap(int column) const {
    return column == penalised ? first_cap : second_cap;
  }
  /// Where a row's value for a column from 1 on lies in an array of extra columns.
  [[nodiscard]] COMMDET_SHARED Offset at(Offset row, int column) const { return row * extra() + column - 1; }
};

/// The part of a level that one of several processes holds: the rows from `first` to `last` - 1. The others
/// look empty there, while every process has all that is kept for each vertex or community.
struct Shard {
  Vertex first = 0;
  Vertex last = INT32_MAX;
  /// In those rows. Negative if the level is not spread over processes.
  Offset arcs = -1;
};

/// A symmetric graph with integer weights. Rows are in no order, on which no result may depend. They
/// may repeat a neighbour and hold loops. Those count only through the vertex weights, and primitives pass
/// over them; but leiden's shortcuts go by the lengths of rows as they are.
struct LevelView {
  Vertex vertices = 0;
  Offset arcs = 0;
  Offset max_degree = 0;
  /// The vertices that have an arc. On a coarse level, each finished component is one that has none.
  Vertex linked = 0;
  /// Row v is begin[v]..end[v]-1. Only the CPU's contraction lays rows out of order; otherwise
  /// end == begin + 1.
  const Offset* begin = nullptr;
  const Offset* end = nullptr;
  const Vertex* heads = nullptr;
  /// Arc weights in 32 or 64 bits. At most one is set; with neither, every weight is 1. A row of narrow
  /// weights sums to less than 2^31.
  const std::uint32_t* narrow = nullptr;
  const Weight* wide = nullptr;
  /// Column 0 of the vertex weights: the weighted degree or out-degree, or the size under constant Potts.
  const Weight* vertex_weight = nullptr;
  /// The other columns, a vertex after another; null if there are none.
  const Weight* extra_weights = nullptr;
  Columns columns{};
  /// The arcs in rows longer than kHubDegree.
  Offset hub_arcs = 0;
  /// In a shard, `arcs`, `linked` and size() are those of all processes together.
  Shard shard{};
  /// If these are present, they are the penalised columns, and column 0 above is not charged for.
  SparseColumns sparse{};
  /// Weights are positive unless this is set. Then they are wide, and may be negative or 0.
  bool is_signed = false;

  [[nodiscard]] bool is_shard() const { return shard.arcs >= 0; }
  /// The rows that this process holds, as a level of their own.
  [[nodiscard]] LevelView here() const {
    LevelView own = *this;
    if (is_shard()) own.arcs = std::exchange(own.shard.arcs, -1);
    return own;
  }

  /// A measure of the work in one pass.
  [[nodiscard]] Offset size() const { return arcs + vertices; }
  /// Whether the weights of one row can sum to 2^31 or more.
  [[nodiscard]] bool has_wide_rows() const { return wide != nullptr || max_degree > INT32_MAX; }
  [[nodiscard]] COMMDET_SHARED Offset degree(Vertex v) const { return end[v] - begin[v]; }
  [[nodiscard]] COMMDET_SHARED Weight weight(Offset arc) const {
    if (narrow != nullptr) return narrow[arc];
    return wide != nullptr ? wide[arc] : 1;
  }
  /// Whether an arc or a sum of arcs is known to hold a positive edge, and so can keep a community connected.
  [[nodiscard]] COMMDET_SHARED bool connects(Weight sum) const {
    return !is_signed || sum > 0 || (sum & ((1 << kPositiveCountBits) - 1)) != 0;
  }
  [[nodiscard]] COMMDET_SHARED bool connects_by(Offset arc) const {
    return !is_signed || connects(wide[arc]);
  }
  [[nodiscard]] COMMDET_SHARED Weight weight_of(Offset v, int column) const {
    return column == 0 ? vertex_weight[v] : extra_weights[columns.at(v, column)];
  }
};

struct SparseStorage {
  Buffer<Offset> first;
  Buffer<ColumnEntry> entries;
  Buffer<Weight> norms;

  [[nodiscard]] SparseColumns view(int partner) const {
    return {first.data(), entries.data(), norms.data(), static_cast<Offset>(entries.size()), partner};
  }
};

inline VolumeTable table_in(const Buffer<VolumeSlot>& slots) {
  return {slots.data(), static_cast<Offset>(slots.size()) - 1};
}

/// A LevelView with those of its arrays that are not borrowed from the caller.
struct Level : LevelView {
  Buffer<Offset> row_storage;
  Buffer<Vertex> head_storage;
  Buffer<std::uint32_t> narrow_storage;
  Buffer<Weight> wide_storage;
  Buffer<Weight> vertex_weight_storage;
  Buffer<Weight> extra_weight_storage;
  SparseStorage sparse_storage;

  /// Points the view at the weights and vertex weights that are stored here.
  void view_weights() {
    narrow = narrow_storage.data();
    wide = wide_storage.data();
    vertex_weight = vertex_weight_storage.data();
    extra_weights = extra_weight_storage.data();
  }
};

struct PartitionView {
  Vertex* labels = nullptr;
  Weight* volume = nullptr;
  Weight* extra_volumes = nullptr;
  VolumeTable sparse{};

  [[nodiscard]] COMMDET_SHARED Weight& volume_of(const Columns& columns, Offset community, int column) const {
    return column == 0 ? volume[community] : extra_volumes[columns.at(community, column)];
  }

  /// Adds vertex v's vertex weight to the community `to`, and takes it out of `from` unless that is kNone.
  template <class Atomics>
  COMMDET_SHARED void transfer(const Atomics& atomics, const LevelView& level, Vertex v, Vertex from,
                               Vertex to) const {
    const auto shift = [&](int column) {
      const Weight weight = level.weight_of(v, column);
      atomics.add(&volume_of(level.columns, to, column), weight);
      if (from != kNone) atomics.add(&volume_of(level.columns, from, column), -weight);
    };
    shift(0);
    COMMDET_NO_UNROLL
    for (int column = 1; column < level.columns.count(); ++column) shift(column);
    if (!level.sparse.present()) return;
    sparse.add(atomics, level.sparse, v, to, 1);
    if (from != kNone) sparse.add(atomics, level.sparse, v, from, -1);
  }
};

constexpr std::uint8_t kInterior = 4;

/// Labels and volumes both have a slot for each vertex, so a vertex that is not alone can always find an
/// empty community.
struct Partition {
  Buffer<Vertex> labels;
  Buffer<Weight> volume;
  Buffer<Weight> extra_volumes;
  /// Set by compaction, which makes the labels 0..communities-1. Moving vertices outdates it.
  Vertex communities = 0;
  /// Set by compaction too: the greatest sum of one community's volumes.
  Weight heaviest = INT64_MAX;
  /// Empty, or a byte for each vertex: kInterior if all its neighbours are known to be in its community.
  /// Local moving and contraction need not read such a row.
  Buffer<std::uint8_t> interior;
  /// Only while vertices move or join groups, on a level with sparse columns.
  Buffer<VolumeSlot> sparse_volumes;

  [[nodiscard]] PartitionView view() const {
    return {labels.data(), volume.data(), extra_volumes.data(), table_in(sparse_volumes)};
  }
  [[nodiscard]] int extra_columns() const { return static_cast<int>(extra_volumes.size() / volume.size()); }
};

}  // namespace commdet::engine

// Reads a batch of rows and keeps their cut arcs: those whose heads have another label than their tails. This
// is the first step of local moving, refinement and contraction.
//
// Each stage is a flat loop over the whole batch: copy the rows end to end, look up the labels, drop the
// inside arcs. No branch or store then waits for a label, so the processor has dozens of cache misses in
// flight. A loop that takes one arc through all stages is several times slower.
#pragma once

#include "cpu/vector_units.hpp"
#include "engine/level.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::cpu {

/// Rows are padded to a whole number of blocks, each of which fills a vector register.
constexpr int kBlockArcs = kVectorBytes / sizeof(Vertex);
/// A batch stays within the first-level cache.
constexpr int kBatchRows = 64;
constexpr int kBatchArcs = 1024;

/// Asks for the start of a row. On a longer one, the processor's own prefetcher takes over.
inline void prefetch_arcs(const engine::LevelView& level, Offset begin, Offset length) {
  constexpr Offset kLine = 16;
  constexpr Offset kMostArcs = 128;
  const auto prefetch_at = [&](Offset arc) {
    runtime::prefetch(level.heads + arc);
    if (level.narrow != nullptr) runtime::prefetch(level.narrow + arc);
  };
  prefetch_at(begin);
  prefetch_at(begin + lesser(length, kLine));
  for (Offset at = kLine; at < lesser(length, kMostArcs); at += kLine)
    prefetch_at(begin + lesser(length, at + kLine));
}

/// Sum is Weight for a level with wide weights, and else std::uint32_t.
template <class Sum>
class RowBatch {
 public:
  RowBatch(const engine::LevelView& level, const Vertex* labels, VectorUnits units)
      : level_(level), labels_of_(labels), units_(units) {}

  /// Whether a row of this length can still be added.
  [[nodiscard]] bool has_room(Offset length) const {
    return rows_ < kBatchRows && padded_ + greater<Offset>(length, 1) <= kBatchArcs;
  }

  /// Adds v's row, or a part of it.
  void add(Vertex v, Offset begin, Offset length) {
    prefetch_arcs(level_, begin, length);
    vertex[rows_] = v;
    own[rows_] = labels_of_[v];
    begin_[rows_] = begin;
    length_[rows_++] = static_cast<int>(length);
    padded_ += static_cast<int>(greater<Offset>(length, 1) + kBlockArcs - 1) & -kBlockArcs;
  }

  /// The same for any length. Calls when_full(), which must scan(), each time that the next part does not
  /// fit.
  template <class WhenFull>
  void add_in_parts(Vertex v, Offset begin, Offset length, const WhenFull& when_full) {
    for (Offset arc = begin, last = begin + length; arc < last; arc += kBatchArcs) {
      const Offset part = lesser<Offset>(last - arc, kBatchArcs);
      if (!has_room(part)) when_full();
      add(v, arc, part);
    }
  }

  /// Fills in the arrays below, and returns the number of rows. The next add() starts a new batch.
  int scan();

  Vertex vertex[kBatchRows];
  Vertex own[kBatchRows];
  /// The weight of a row's arcs within its own label, loops apart, and that of its cut arcs.
  Sum inside[kBatchRows];
  Sum cut[kBatchRows];
  /// Row r's cut arcs are first[r] to first[r + 1] - 1 in the two columns, past which a block may be read.
  int first[kBatchRows + 1];
  Vertex labels[kBatchArcs + kBlockArcs];
  Sum weights[kBatchArcs + kBlockArcs];

 private:
  void scan_portably();
  COMMDET_SIMD void scan_with_simd();

  const engine::LevelView& level_;
  const Vertex* labels_of_;
  VectorUnits units_;
  int rows_ = 0;
  int padded_ = 0;
  Offset begin_[kBatchRows];
  int length_[kBatchRows];
};

/// Calls f(Sum{}) with the type that holds any sum of arcs within one of the level's rows.
template <class F>
auto with_row_sum(const engine::LevelView& level, const F& f) {
  return level.has_wide_rows() ? f(Weight{}) : f(std::uint32_t{});
}

}  // namespace commdet::cpu

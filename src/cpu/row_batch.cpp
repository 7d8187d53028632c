#include "cpu/row_batch.hpp"

#include "cpu/simd.hpp"

namespace commdet::cpu {

template <class Sum>
int RowBatch<Sum>::scan() {
  first[0] = 0;
  if constexpr (sizeof(Sum) == sizeof(Vertex) && COMMDET_HAS_SIMD) {
    units_ == VectorUnits::simd ? scan_with_simd() : scan_portably();
  } else {
    scan_portably();
  }
  padded_ = 0;
  return std::exchange(rows_, 0);
}

template <class Sum>
void RowBatch<Sum>::scan_portably() {
  const engine::LevelView level = level_;
  const Vertex* const labels_of = labels_of_;
  int count = 0;
  for (int row = 0; row < rows_; ++row) {
    const Vertex v = vertex[row];
    for (Offset arc = begin_[row], end = arc + length_[row]; arc < end; ++arc, ++count) {
      labels[count] = labels_of[level.heads[arc]];
      weights[count] = static_cast<Sum>(level.weight(arc)) * (level.heads[arc] != v ? 1 : 0);
    }
  }
  int kept = 0;
  for (int row = 0, at = 0; row < rows_; ++row) {
    const Vertex own_label = own[row];
    Sum all = 0;
    Sum leaving = 0;
    for (const int end = at + length_[row]; at < end; ++at) {
      const Vertex label = labels[kept] = labels[at];
      const Sum weight = weights[kept] = weights[at];
      const int is_cut = label != own_label ? 1 : 0;
      all += weight;
      leaving += weight * is_cut;
      kept += is_cut;
    }
    inside[row] = all - leaving;
    cut[row] = leaving;
    first[row + 1] = kept;
  }
}

#if COMMDET_HAS_SIMD
template <class Sum>
COMMDET_SIMD void RowBatch<Sum>::scan_with_simd() {
  using namespace simd;
  const int rows = rows_;
  const Vertex* const heads = level_.heads;
  const auto* const narrow = level_.narrow;

  // A row is padded with loops, and loops get the weight 0.
  int row_of[kBatchArcs / kBlockArcs];
  int blocks = 0;
  for (int row = 0; row < rows; ++row) {
    const Lanes tail = broadcast(vertex[row]);
    Offset arc = begin_[row];
    int left = length_[row];
    do {
      const Lanes head = hn::IfThenElse(first_lanes(left), load_first(heads + arc, left), tail);
      const Lanes weight = narrow != nullptr ? load_first(narrow + arc, left) : broadcast(1);
      store(labels + blocks * kBlockArcs, head);
      store(weights + blocks * kBlockArcs, hn::IfThenZeroElse(hn::Eq(head, tail), weight));
      row_of[blocks++] = row;
      arc += kBlockArcs;
    } while ((left -= kBlockArcs) > 0);
  }

  // Not the gather instruction, which microcode updates have made several times slower.
  const Vertex* const labels_of = labels_of_;
  for (Vertex* block = labels; block != labels + blocks * kBlockArcs; block += kBlockArcs) {
#pragma GCC unroll 8
    for (int lane = 0; lane < kBlockArcs; ++lane) {
      Vertex label = labels_of[static_cast<std::uint32_t>(block[lane])];
      asm("" : "+r"(label));  // keeps the compiler from building a vector lane by lane
      block[lane] = label;
    }
  }

  // The totals run on over the rows, and may wrap. A row's last block leaves them in its entry.
  Lanes inside_after[kBatchRows];
  Lanes cut_after[kBatchRows];
  Lanes inside_total = hn::Zero(kInts);
  Lanes cut_total = hn::Zero(kInts);
  for (int block = 0, kept = 0; block < blocks; ++block) {
    const int row = row_of[block];
    const Lanes label = load(labels + block * kBlockArcs);
    const Lanes weight = load(weights + block * kBlockArcs);
    const LaneMask same = hn::Eq(label, broadcast(own[row]));
    inside_after[row] = inside_total = hn::Add(inside_total, hn::IfThenElseZero(same, weight));
    cut_after[row] = cut_total = hn::Add(cut_total, hn::IfThenZeroElse(same, weight));
    const unsigned is_cut = bits_of(same) ^ ((1U << kLanes) - 1);
    store(labels + kept, compress(label, is_cut));
    store(weights + kept, compress(weight, is_cut));
    first[row + 1] = kept += __builtin_popcount(is_cut);
  }
  // A row's two sums fit 32 bits, so they are added up together, as the halves of 64-bit lanes.
  constexpr auto kPairs = All<std::uint64_t>();
  Lanes before = hn::Zero(kInts);
  for (int row = 0; row < rows; ++row) {
    const Lanes after = hn::Add(hn::InterleaveLower(kInts, inside_after[row], cut_after[row]),
                                hn::InterleaveUpper(kInts, inside_after[row], cut_after[row]));
    const std::uint64_t sums =
        hn::GetLane(hn::SumOfLanes(kPairs, hn::BitCast(kPairs, hn::Sub(after, before))));
    before = after;
    inside[row] = static_cast<std::uint32_t>(sums);
    cut[row] = static_cast<std::uint32_t>(sums >> 32);
  }
}
#endif

template int RowBatch<std::uint32_t>::scan();
template int RowBatch<Weight>::scan();

}  // namespace commdet::cpu

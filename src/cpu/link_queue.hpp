// Sums and rates a vector of links at a time. It gives what GainEvaluator::rate gives, bit for bit.
//
// A short row needs no table: comparing each of its cut arcs with the others takes a few instructions an arc,
// and has no branch to mispredict. The links wait in a queue, so that the volumes of many rows are fetched in
// one flat loop.
#pragma once

#include "cpu/chooser.hpp"
#include "cpu/simd.hpp"

#if COMMDET_HAS_SIMD
namespace commdet::cpu {

class LinkQueue {
 public:
  /// The comparisons grow with the square of a row's length, and from here on a table is faster.
  static constexpr int kLongestCompared = 48;

  explicit LinkQueue(const Question& question) : question_(question) {}

  /// Queues the links of a candidate's cut arcs. A label may be queued again with a part of its sum, which
  /// cannot win.
  COMMDET_SIMD void add_arcs(Candidate& candidate, const Vertex* labels, const std::uint32_t* weights,
                             int count) {
    using namespace simd;
    for (int at = 0; at < count; at += kBlockArcs) {
      const Lanes label = load(labels + at);
      const LaneMask valid = first_lanes(count - at);
      std::uint32_t valid_weights[kBlockArcs];
      store(valid_weights, hn::IfThenElseZero(valid, load(weights + at)));
      asm("" : "+m"(valid_weights));  // a broadcast from memory is cheaper than one from a lane
      Lanes sum = matching(label, labels + at, valid_weights);
      for (int before = 0; before < at; before += kBlockArcs)
        sum = hn::Add(sum, matching(label, labels + before, weights + before));
      add_block(candidate, label, hn::IfThenElseZero(valid, sum));
    }
  }

  /// Queues links that have been summed.
  COMMDET_SIMD void add_links(Candidate& candidate, const Vertex* labels, const std::uint32_t* sums,
                              int count) {
    using namespace simd;
    for (int at = 0; at < count; at += kBlockArcs)
      add_block(candidate, load(labels + at), hn::IfThenElseZero(first_lanes(count - at), load(sums + at)));
  }

  /// Updates the candidates' best choices, and empties the queue. It holds one batch.
  COMMDET_SIMD void rate() {
    const std::span<Block> blocks(blocks_, std::exchange(count_, 0));
    if (const Vertex* communities = question_.communities) {
      for (Block& block : blocks) {
        const Vertex allowed = communities[block.candidate->vertex];
#pragma GCC unroll 8
        for (int lane = 0; lane < kBlockArcs; ++lane)
          block.sums[lane] &= -static_cast<std::uint32_t>(communities[block.labels[lane]] == allowed);
      }
    }
    const Weight* volume = question_.partition.volume;
    for (Block& block : blocks) {
#pragma GCC unroll 8
      for (int lane = 0; lane < kBlockArcs; ++lane) {
        Weight found = volume[static_cast<std::uint32_t>(block.labels[lane])];
        asm("" : "+r"(found));  // keeps the compiler from building a vector lane by lane
        block.volumes[lane] = found;
      }
    }
    const bool prefer_small = question_.prefer_small;
    const auto rate_blocks = [&](const auto& extra_costs) COMMDET_SIMD {
      for (Block& block : blocks)
        block.candidate->best =
            std::max(block.candidate->best, best_of(block, extra_costs(block), prefer_small));
    };
    if (question_.level.extra_weights == nullptr) {
      rate_blocks([](Block& /*block*/) { return NoCosts(); });
    } else {
      rate_blocks([&](Block& block) COMMDET_SIMD { return extra_costs(block); });
    }
  }

 private:
  static constexpr int kHalf = kBlockArcs / 2;

  struct alignas(kVectorBytes) Block {
    Vertex labels[kBlockArcs];
    std::uint32_t sums[kBlockArcs];
    Weight volumes[kBlockArcs];
    Candidate* candidate;
  };

  /// For each lane, the weight of those of a block's arcs that have its label.
  COMMDET_SIMD static simd::Lanes matching(simd::Lanes label, const Vertex* labels,
                                           const std::uint32_t* weights) {
    using namespace simd;
    Lanes sum = hn::Zero(kInts);
#pragma GCC unroll 8
    for (int i = 0; i < kBlockArcs; ++i)
      sum = hn::Add(sum, hn::IfThenElseZero(hn::Eq(label, broadcast(labels[i])), broadcast(weights[i])));
    return sum;
  }

  /// A link that is too light becomes one of weight 0 to the candidate's own community, whose volume is in
  /// the cache and which cannot gain.
  COMMDET_SIMD void add_block(Candidate& candidate, simd::Lanes label, simd::Lanes sum) {
    using namespace simd;
    const LaneMask heavy = hn::Gt(sum, broadcast(static_cast<std::uint32_t>(candidate.too_light)));
    Block& block = blocks_[count_];
    store(block.labels, hn::IfThenElse(heavy, label, broadcast(candidate.own)));
    store(block.sums, hn::IfThenElseZero(heavy, sum));
    block.candidate = &candidate;
    count_ += hn::AllFalse(kInts, heavy) ? 0 : 1;
  }

  using Reals = simd::Vector<double>;
  static constexpr auto kReals = simd::All<double>();

  /// A value for each of a block's lanes.
  struct Doubles {
    Reals halves[2];
  };
  struct NoCosts {};

  /// A volume is below 2^52, so it converts by becoming the mantissa of 2^52.
  COMMDET_SIMD static Reals to_doubles(const Weight* volumes) {
    const Reals offset = hn::Set(kReals, 0x1p52);
    return hn::Sub(hn::Or(hn::BitCast(kReals, hn::LoadU(simd::All<Weight>(), volumes)), offset), offset);
  }

  /// The bits of a block's values in single precision.
  COMMDET_SIMD static simd::Lanes to_float_bits(const Doubles& values) {
    using namespace simd;
    constexpr auto kFew = AsMany<float, double>();
    return hn::BitCast(kInts, hn::Combine(All<float>(), hn::DemoteTo(kFew, values.halves[1]),
                                          hn::DemoteTo(kFew, values.halves[0])));
  }

  /// The penalties in the columns from 1 on. A link that would break a cap gets the weight 0.
  COMMDET_SIMD Doubles extra_costs(Block& block) const {
    const engine::LevelView& level = question_.level;
    const engine::Columns& columns = level.columns;
    const Vertex v = block.candidate->vertex;
    const Offset stride = columns.extra();
    Doubles products{hn::Zero(kReals), hn::Zero(kReals)};
    for (int column = 1; column < columns.penalised; ++column) {
      const Weight* volumes = question_.partition.extra_volumes + columns.at(0, column);
      const Reals weight = hn::Set(kReals, static_cast<double>(level.weight_of(v, column ^ columns.partner)));
      const Vertex* labels = block.labels;
      for (Reals& half : products.halves) {
        Weight found[kHalf];
        for (Weight& volume : found) volume = volumes[*labels++ * stride];
        half = hn::Add(half, hn::Mul(weight, to_doubles(found)));
      }
    }
    for (Reals& half : products.halves)
      half = hn::Mul(half, hn::Set(kReals, block.candidate->evaluator.per_product));
    for (int column = columns.penalised; column < columns.count(); ++column) {
      const Weight* volumes = question_.partition.extra_volumes + columns.at(0, column);
      const Weight room = columns.cap(column) - level.weight_of(v, column);
      for (int lane = 0; lane < kBlockArcs; ++lane)
        block.sums[lane] &= -static_cast<std::uint32_t>(volumes[block.labels[lane] * stride] <= room);
    }
    return products;
  }

  template <class Costs>
  COMMDET_SIMD static engine::Choice best_of(const Block& block, const Costs& extra, bool prefer_small) {
    using namespace simd;
    const engine::GainEvaluator& evaluator = block.candidate->evaluator;
    const auto* sums = reinterpret_cast<const std::int32_t*>(block.sums);
    Doubles costs;
    Doubles gains;
    for (int half = 0; half < 2; ++half) {
      Reals& cost = costs.halves[half];
      cost = hn::Mul(hn::Set(kReals, evaluator.per_volume), to_doubles(block.volumes + half * kHalf));
      if constexpr (std::is_same_v<Costs, Doubles>) cost = hn::Add(cost, extra.halves[half]);
      const Reals link = hn::PromoteTo(kReals, hn::Load(AsMany<std::int32_t, double>(), sums + half * kHalf));
      gains.halves[half] = hn::Sub(hn::Sub(link, cost), hn::Set(kReals, evaluator.stay));
    }
    Lanes gain = to_float_bits(gains);
    const Lanes zero = hn::Zero(kInts);
    // A link that breaks a cap would still gain for a vertex that is better off alone.
    if constexpr (std::is_same_v<Costs, Doubles>) gain = hn::IfThenZeroElse(hn::Eq(load(sums), zero), gain);
    if (prefer_small) {
      const Lanes root = hn::ShiftRight<engine::GainEvaluator::kRootBits>(to_float_bits(costs));
      gain = hn::Max(hn::Sub(hn::Max(gain, zero), root), zero);
    }
    // The product wraps, so it is taken without sign.
    constexpr auto kWords = All<std::uint32_t>();
    const Lanes salted = hn::Xor(load(block.labels), broadcast(evaluator.salt));
    const Lanes hash = hn::BitCast(kInts, hn::Mul(hn::BitCast(kWords, salted), hn::Set(kWords, kGolden)));
    // A choice is never a NaN as a double, and those that are not negative sort as their bits do.
    const Reals choices = hn::Max(hn::BitCast(kReals, hn::InterleaveLower(kInts, hash, gain)),
                                  hn::BitCast(kReals, hn::InterleaveUpper(kInts, hash, gain)));
    return bit_cast<engine::Choice>(hn::GetLane(hn::MaxOfLanes(kReals, choices)));
  }

  const Question& question_;
  Block blocks_[kBatchArcs / kBlockArcs + 1];
  std::size_t count_ = 0;
};

}  // namespace commdet::cpu
#endif

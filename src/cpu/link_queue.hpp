// Sums and rates links eight at a time, with AVX2. It gives what GainEvaluator::rate gives, bit for bit.
//
// A short row needs no table: comparing each of its cut arcs with the others takes a few instructions an arc,
// and has no branch to mispredict. The links wait in a queue, so that the volumes of many rows are fetched in
// one flat loop.
#pragma once

#include "cpu/avx2.hpp"
#include "cpu/chooser.hpp"

#ifdef COMMDET_X86
namespace commdet::cpu {

class LinkQueue {
 public:
  /// The comparisons grow with the square of a row's length, and from here on a table is faster.
  static constexpr int kLongestCompared = 48;

  explicit LinkQueue(const Question& question) : question_(question) {}

  /// Queues the links of a candidate's cut arcs. A label may be queued again with a part of its sum, which
  /// cannot win.
  COMMDET_AVX2 void add_arcs(Candidate& candidate, const Vertex* labels, const std::uint32_t* weights,
                             int count) {
    using namespace avx2;
    for (int at = 0; at < count; at += kBlockArcs) {
      const Lanes label = load(labels + at);
      const Lanes valid = first_lanes(count - at);
      std::uint32_t valid_weights[kBlockArcs];
      store(valid_weights, _mm256_and_si256(load(weights + at), valid));
      Lanes sum = matching(label, labels + at, valid_weights);
      for (int before = 0; before < at; before += kBlockArcs)
        sum = _mm256_add_epi32(sum, matching(label, labels + before, weights + before));
      add_block(candidate, label, _mm256_and_si256(sum, valid));
    }
  }

  /// Queues links that have been summed.
  COMMDET_AVX2 void add_links(Candidate& candidate, const Vertex* labels, const std::uint32_t* sums,
                              int count) {
    using namespace avx2;
    for (int at = 0; at < count; at += kBlockArcs)
      add_block(candidate, load(labels + at), _mm256_and_si256(load(sums + at), first_lanes(count - at)));
  }

  /// Updates the candidates' best choices, and empties the queue. It holds one batch.
  COMMDET_AVX2 void rate() {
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
    const auto rate_blocks = [&](const auto& extra_costs) COMMDET_AVX2 {
      for (Block& block : blocks)
        block.candidate->best =
            std::max(block.candidate->best, best_of(block, extra_costs(block), prefer_small));
    };
    if (question_.level.extra_weights == nullptr) {
      rate_blocks([](Block& /*block*/) { return NoCosts(); });
    } else {
      rate_blocks([&](Block& block) COMMDET_AVX2 { return extra_costs(block); });
    }
  }

 private:
  static constexpr int kHalf = kBlockArcs / 2;

  struct alignas(32) Block {
    Vertex labels[kBlockArcs];
    std::uint32_t sums[kBlockArcs];
    Weight volumes[kBlockArcs];
    Candidate* candidate;
  };

  /// For each lane, the weight of those of a block's arcs that have its label.
  COMMDET_AVX2 static avx2::Lanes matching(avx2::Lanes label, const Vertex* labels,
                                           const std::uint32_t* weights) {
    using namespace avx2;
    Lanes sum = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (int i = 0; i < kBlockArcs; ++i) {
      const auto weight =
          _mm256_castps_si256(_mm256_broadcast_ss(reinterpret_cast<const float*>(weights + i)));
      sum = _mm256_add_epi32(sum, _mm256_and_si256(_mm256_cmpeq_epi32(label, broadcast(labels[i])), weight));
    }
    return sum;
  }

  /// A link that is too light becomes one of weight 0 to the candidate's own community, whose volume is in
  /// the cache and which cannot gain.
  COMMDET_AVX2 void add_block(Candidate& candidate, avx2::Lanes label, avx2::Lanes sum) {
    using namespace avx2;
    const Lanes heavy = _mm256_cmpgt_epi32(sum, broadcast(static_cast<std::uint32_t>(candidate.too_light)));
    Block& block = blocks_[count_];
    store(block.labels, _mm256_blendv_epi8(broadcast(candidate.own), label, heavy));
    store(block.sums, _mm256_and_si256(sum, heavy));
    block.candidate = &candidate;
    count_ += bits_of(heavy) != 0 ? 1 : 0;
  }

  /// A value for each of a block's lanes.
  struct Doubles {
    __m256d halves[2];
  };
  struct NoCosts {};

  /// A volume is below 2^52, so it converts by becoming the mantissa of 2^52.
  COMMDET_AVX2 static __m256d to_doubles(avx2::Lanes volumes) {
    const __m256d offset = _mm256_set1_pd(0x1p52);
    return _mm256_or_pd(_mm256_castsi256_pd(volumes), offset) - offset;
  }

  /// The penalties in the columns from 1 on. A link that would break a cap gets the weight 0.
  COMMDET_AVX2 Doubles extra_costs(Block& block) const {
    const engine::LevelView& level = question_.level;
    const engine::Columns& columns = level.columns;
    const Vertex v = block.candidate->vertex;
    const Offset stride = columns.extra();
    Doubles products{};
    for (int column = 1; column < columns.penalised; ++column) {
      const Weight* volumes = question_.partition.extra_volumes + columns.at(0, column);
      const auto weight = static_cast<double>(level.weight_of(v, column ^ columns.partner));
      const Vertex* labels = block.labels;
      for (__m256d& half : products.halves) {
        half +=
            weight * to_doubles(_mm256_setr_epi64x(volumes[labels[0] * stride], volumes[labels[1] * stride],
                                                   volumes[labels[2] * stride], volumes[labels[3] * stride]));
        labels += kHalf;
      }
    }
    for (__m256d& half : products.halves) half *= block.candidate->evaluator.per_product;
    for (int column = columns.penalised; column < columns.count(); ++column) {
      const Weight* volumes = question_.partition.extra_volumes + columns.at(0, column);
      const Weight room = columns.cap(column) - level.weight_of(v, column);
      for (int lane = 0; lane < kBlockArcs; ++lane)
        block.sums[lane] &= -static_cast<std::uint32_t>(volumes[block.labels[lane] * stride] <= room);
    }
    return products;
  }

  template <class Costs>
  COMMDET_AVX2 static engine::Choice best_of(const Block& block, const Costs& extra, bool prefer_small) {
    using namespace avx2;
    const engine::GainEvaluator& evaluator = block.candidate->evaluator;
    __m256d costs[2];
    __m128 gains[2];
    for (int half = 0; half < 2; ++half) {
      costs[half] = evaluator.per_volume * to_doubles(load(block.volumes + half * kHalf));
      if constexpr (std::is_same_v<Costs, Doubles>) costs[half] += extra.halves[half];
      const __m256d link =
          _mm256_cvtepi32_pd(_mm_load_si128(reinterpret_cast<const __m128i*>(block.sums + half * kHalf)));
      gains[half] = _mm256_cvtpd_ps((link - costs[half]) - evaluator.stay);
    }
    Lanes gain = _mm256_castps_si256(_mm256_set_m128(gains[1], gains[0]));
    const Lanes zero = _mm256_setzero_si256();
    // A link that breaks a cap would still gain for a vertex that is better off alone.
    if constexpr (std::is_same_v<Costs, Doubles>)
      gain = _mm256_andnot_si256(_mm256_cmpeq_epi32(load(block.sums), zero), gain);
    if (prefer_small) {
      const Lanes cost =
          _mm256_castps_si256(_mm256_set_m128(_mm256_cvtpd_ps(costs[1]), _mm256_cvtpd_ps(costs[0])));
      const Lanes root = _mm256_srai_epi32(cost, engine::GainEvaluator::kRootBits);
      gain = _mm256_max_epi32(_mm256_sub_epi32(_mm256_max_epi32(gain, zero), root), zero);
    }
    const Lanes salted = _mm256_xor_si256(load(block.labels), broadcast(block.candidate->evaluator.salt));
    const Lanes hash = _mm256_mullo_epi32(salted, broadcast(kGolden));
    // A choice is never a NaN as a double, and those that are not negative sort as their bits do.
    const __m256d four = _mm256_max_pd(_mm256_castsi256_pd(_mm256_unpacklo_epi32(hash, gain)),
                                       _mm256_castsi256_pd(_mm256_unpackhi_epi32(hash, gain)));
    const __m128d two = _mm_max_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return _mm_cvtsi128_si64(_mm_castpd_si128(_mm_max_sd(two, _mm_unpackhi_pd(two, two))));
  }

  const Question& question_;
  Block blocks_[kBatchArcs / kBlockArcs + 1];
  std::size_t count_ = 0;
};

}  // namespace commdet::cpu
#endif

// Highway, set up for the one target of cpu/vector_units.hpp, and a few operations on 32-bit lanes.
//
// Only its headers are used. vector_units() does the dispatch, since whole loops of ordinary code are
// compiled for the same instructions and inline these.
#pragma once

#include <array>
#include <cstdint>

#include "cpu/vector_units.hpp"

#if COMMDET_HAS_SIMD
#define HWY_COMPILE_ONLY_STATIC
// Its assertions, which unoptimised and sanitised builds turn on, would call its library.
#define HWY_IS_DEBUG_BUILD 0
#if defined(__x86_64__)
// Highway may then assume no more than COMMDET_SIMD allows.
#define HWY_BASELINE_TARGETS HWY_AVX2
#define HWY_DISABLE_BMI2_FMA
#define HWY_DISABLE_F16C
#define HWY_DISABLE_PCLMUL_AES
#else
// Vectors are kept in arrays, which those of SVE cannot be.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE_256 | HWY_SVE2 | HWY_SVE2_128)
// Switches run-time dispatch off, with which Highway 1.0 would ask for the cryptographic extension.
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif
// GCC 12 warns of the undefined vectors in its own header.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <hwy/cache_control.h>
#include <hwy/highway.h>
#pragma GCC diagnostic pop

namespace commdet::cpu {

namespace hn = hwy::HWY_NAMESPACE;

namespace simd {

/// Highway's tags: a full vector of T, and as many lanes of T as a full vector of Wide has.
template <class T>
using All = hn::ScalableTag<T>;
template <class T, class Wide>
using AsMany = hn::Rebind<T, All<Wide>>;

template <class T>
using Vector = hn::Vec<All<T>>;
using Lanes = Vector<std::int32_t>;
using LaneMask = hn::Mask<All<std::int32_t>>;
inline constexpr auto kInts = All<std::int32_t>();
constexpr int kLanes = kVectorBytes / 4;
static_assert(sizeof(Lanes) == kVectorBytes);

// These take signed and unsigned values alike.
COMMDET_SIMD inline Lanes load(const void* from) {
  return hn::LoadU(kInts, static_cast<const std::int32_t*>(from));
}
COMMDET_SIMD inline void store(void* to, Lanes values) {
  hn::StoreU(values, kInts, static_cast<std::int32_t*>(to));
}
COMMDET_SIMD inline Lanes broadcast(std::uint32_t value) {
  return hn::Set(kInts, static_cast<std::int32_t>(value));
}

alignas(kVectorBytes) inline constexpr std::int32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};

/// A mask of the first `count` lanes.
COMMDET_SIMD inline LaneMask first_lanes(int count) { return hn::Gt(broadcast(count), load(kLaneNumbers)); }

/// Reads no more than the first `count` lanes, and leaves the others 0.
COMMDET_SIMD inline Lanes load_first(const void* from, int count) {
  const auto* values = static_cast<const std::int32_t*>(from);
#if HWY_TARGET == HWY_AVX2
  return hn::MaskedLoad(first_lanes(count), kInts, values);
#else
  // NEON has no masked load, and Highway's would read the whole vector.
  if (count >= kLanes) return load(values);
  std::int32_t padded[kLanes] = {};
  for (int lane = 0; lane < count; ++lane) padded[lane] = values[lane];
  return load(padded);
#endif
}

/// A bit for each lane of a mask.
COMMDET_SIMD inline unsigned bits_of(LaneMask mask) {
  std::uint8_t bits[8];
  hn::StoreMaskBits(kInts, mask, bits);
  return bits[0];
}

/// For each set of lanes, their numbers in rising order.
inline constexpr auto kLaneLists = [] {
  std::array<std::array<std::uint8_t, kLanes>, 1 << kLanes> lists{};
  for (unsigned bits = 0; bits < lists.size(); ++bits) {
    for (std::uint8_t lane = 0, listed = 0; lane < kLanes; ++lane) {
      if ((bits >> lane & 1) != 0) lists[bits][listed++] = lane;
    }
  }
  return lists;
}();

/// Moves the lanes whose bits are set to the front. Highway 1.0's own Compress builds its table on the stack.
COMMDET_SIMD inline Lanes compress(Lanes values, unsigned bits) {
  const Lanes list =
      hn::PromoteTo(kInts, hn::LoadU(AsMany<std::uint8_t, std::int32_t>(), kLaneLists[bits].data()));
  return hn::TableLookupLanes(values, hn::IndicesFromVec(kInts, list));
}

}  // namespace simd
}  // namespace commdet::cpu
#endif

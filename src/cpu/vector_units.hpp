// Picks the vector instructions at run time, so that one portable binary uses what the processor has.
#pragma once

#include <type_traits>

// COMMDET_SIMD marks a function that may use those instructions.
#if defined(__x86_64__)
#define COMMDET_SIMD __attribute__((target("avx2,bmi,bmi2,popcnt,lzcnt")))
#else
#define COMMDET_SIMD
#endif

// The code that is written with Highway; see cpu/simd.hpp.
#if COMMDET_HAS_HIGHWAY && (defined(__x86_64__) || defined(__aarch64__))
#define COMMDET_HAS_SIMD 1
#else
#define COMMDET_HAS_SIMD 0
#endif

namespace commdet::cpu {

/// `simd` is AVX2 on x86-64 and NEON on ARM. AVX-512 is left out: with it, every method measured slower.
enum class VectorUnits { baseline, simd };

#if defined(__x86_64__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

/// `simd` if the build and the processor have it, unless the variable COMMDET_VECTOR_UNITS is "baseline".
VectorUnits vector_units();
const char* name_of(VectorUnits units);

template <VectorUnits kUnits>
using UnitsTag = std::integral_constant<VectorUnits, kUnits>;

template <class F>
COMMDET_SIMD __attribute__((flatten)) void run_simd(const F& f) {
  f(UnitsTag<VectorUnits::simd>{});
}

/// Calls f(tag), with all that it calls inlined and compiled for the chosen units. Call it inside a
/// parallel region, not around one: the compiler moves a region's body to a function of its own.
template <class F>
void vectorised([[maybe_unused]] VectorUnits units, const F& f) {
#if COMMDET_HAS_SIMD
  if (units == VectorUnits::simd) return run_simd(f);
#endif
  f(UnitsTag<VectorUnits::baseline>{});
}

}  // namespace commdet::cpu

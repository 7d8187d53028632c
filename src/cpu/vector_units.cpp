#include "cpu/vector_units.hpp"

#include <cstdlib>
#include <string_view>

namespace commdet::cpu {

namespace {

#if defined(__x86_64__)
constexpr const char* kSimdName = "avx2";
bool processor_has_simd() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"); }
#else
constexpr const char* kSimdName = "neon";
bool processor_has_simd() { return true; }
#endif

}  // namespace

VectorUnits vector_units() {
  const char* wanted = std::getenv("COMMDET_VECTOR_UNITS");
  const bool held_back = wanted != nullptr && std::string_view(wanted) == name_of(VectorUnits::baseline);
  return COMMDET_HAS_SIMD && !held_back && processor_has_simd() ? VectorUnits::simd : VectorUnits::baseline;
}

const char* name_of(VectorUnits units) { return units == VectorUnits::simd ? kSimdName : "baseline"; }

}  // namespace commdet::cpu

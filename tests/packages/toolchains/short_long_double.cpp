// The C library's functions of long doubles, for code that is compiled with -mlong-double-64.
#include <cmath>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
// Each has a name of its own here, so that the compiler does not take it for the function that it knows.
double short_ldexp(double x, int exponent) __asm__("ldexpl");
double short_ldexp(double x, int exponent) { return std::ldexp(x, exponent); }
int short_ilogb(double x) __asm__("ilogbl");
int short_ilogb(double x) { return std::ilogb(x); }
double short_sqrt(double x) __asm__("sqrtl");
double short_sqrt(double x) { return std::sqrt(x); }
double short_pow(double x, double y) __asm__("powl");
double short_pow(double x, double y) { return std::pow(x, y); }
double short_fmod(double x, double y) __asm__("fmodl");
double short_fmod(double x, double y) { return std::fmod(x, y); }
long long short_llround(double x) __asm__("llroundl");
long long short_llround(double x) { return std::llround(x); }
}
// NOLINTEND(readability-identifier-naming)

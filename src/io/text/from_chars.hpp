// std::from_chars. Apple's libc++ has none for real numbers, so there fast_float stands in.
#pragma once

#include <charconv>

#ifdef _LIBCPP_VERSION
#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#endif

namespace commdet::read {

template <class T>
std::from_chars_result parse_chars(const char* first, const char* last, T& value) {
  return std::from_chars(first, last, value);
}

#ifdef _LIBCPP_VERSION
inline std::from_chars_result parse_chars(const char* first, const char* last, double& value) {
  const auto [past, error] = fast_float::from_chars(first, last, value);
  // Before its version 4, a number that is out of range becomes infinite or 0 without an error.
  const char* exponent = std::find_if(first, past, [](char c) { return c == 'e' || c == 'E'; });
  const bool lost = (value == 0 || std::isinf(value)) &&
                    std::any_of(first, exponent, [](char c) { return c >= '1' && c <= '9'; });
  return {past, lost ? std::errc::result_out_of_range : error};
}
#endif

}  // namespace commdet::read

// Huge pages for large vectors, which spare most page faults and TLB misses.
#pragma once

#include <cstdint>
#include <vector>

#include "platform/system.hpp"

namespace commdet::runtime {

/// Like reserve().
template <class T>
void reserve_pages(std::vector<T>& values, std::size_t capacity) {
  using platform::kHugePage;
  if (capacity <= values.capacity()) return;
  std::vector<T> larger;
  larger.reserve(capacity);
  const auto start = reinterpret_cast<std::uintptr_t>(larger.data());
  const std::uintptr_t first = (start + kHugePage - 1) / kHugePage * kHugePage;
  const std::uintptr_t last = (start + capacity * sizeof(T)) / kHugePage * kHugePage;
  if (first < last) platform::prefer_huge_pages(reinterpret_cast<void*>(first), last - first);
  if (!values.empty()) larger.assign(values.begin(), values.end());
  values.swap(larger);
}

/// Like resize().
template <class T>
void resize_pages(std::vector<T>& values, std::size_t size) {
  reserve_pages(values, size);
  values.resize(size);
}

}  // namespace commdet::runtime

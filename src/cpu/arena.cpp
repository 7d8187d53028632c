#include "cpu/arena.hpp"

#include <algorithm>
#include <cstdint>
#include <new>

#include "platform/system.hpp"

namespace commdet::cpu {
namespace {

using platform::kHugePage;

constexpr std::size_t kLine = 64;
constexpr std::size_t kKeptBetweenCalls = std::size_t{256} << 20;

// AddressSanitizer must see each array as a block of its own.
#ifdef __SANITIZE_ADDRESS__
constexpr bool kUseHeap = true;
#else
constexpr bool kUseHeap = false;
#endif

std::size_t round_up(std::size_t bytes, std::size_t step) { return (bytes + step - 1) / step * step; }

}  // namespace

void Arena::expect(std::size_t bytes) {
  expected_ = bytes;
  if (!mappings_.empty() && mappings_.front().bytes < bytes) unmap();
}

void Arena::rest() {
  std::size_t mapped = 0;
  for (const Mapping& mapping : mappings_) mapped += mapping.bytes;
  if (mapped > kKeptBetweenCalls) unmap();
}

void* Arena::allocate(std::size_t bytes) {
  bytes = round_up(bytes, kLine);
  if (kUseHeap) return ::operator new (bytes, std::align_val_t{kLine}, std::nothrow);
  if (void* block = free_.take(bytes)) return block;
  return map(std::max(bytes, expected_)) || map(bytes) ? free_.take(bytes) : nullptr;
}

bool Arena::release(void* pointer, std::size_t bytes, std::size_t kept) noexcept {
  if (kUseHeap) {
    if (kept == 0) ::operator delete (pointer, std::align_val_t{kLine});
    return kept == 0;
  }
  free_.give_back(static_cast<char*>(pointer), round_up(bytes, kLine), round_up(kept, kLine));
  return true;
}

bool Arena::map(std::size_t bytes) {
  // Clearing one huge page would take longer than clustering a small graph.
  const std::size_t alignment = bytes >= kHugePage ? kHugePage : kLine;
  const std::size_t length = round_up(bytes, alignment) + alignment;
  mappings_.reserve(mappings_.size() + 1);
  void* start = platform::map_pages(length);
  if (start == nullptr) return false;
  mappings_.push_back({static_cast<char*>(start), length});
  if (alignment == kHugePage) platform::prefer_huge_pages(start, length);
  const auto address = reinterpret_cast<std::uintptr_t>(start);
  free_.add(mappings_.back().start + (round_up(address, alignment) - address), length - alignment);
  return true;
}

void Arena::unmap() noexcept {
  for (const Mapping& mapping : mappings_) platform::unmap_pages(mapping.start, mapping.bytes);
  mappings_.clear();
  free_.clear();
}

}  // namespace commdet::cpu

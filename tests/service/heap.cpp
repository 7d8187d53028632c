#include "service/heap.hpp"

#ifdef __APPLE__
#include <malloc/malloc.h>
#else
#include <malloc.h>
#endif

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace commdet::test::heap {
namespace {

std::atomic<std::int64_t> count;
std::atomic<std::int64_t> failing_one;
std::atomic<std::int64_t> bytes_held;
std::atomic<std::int64_t> most_held;

#ifdef _WIN32
// Its heap must be told a block's alignment to give its size, so all get the greatest.
constexpr std::size_t kEveryAlignment = 64;
void* aligned_block(std::size_t bytes, std::size_t /*alignment*/) {
  return _aligned_malloc(bytes, kEveryAlignment);
}
void free_block(void* block) { _aligned_free(block); }
std::size_t usable_size(void* block) { return _msize(static_cast<void**>(block)[-1]) - kEveryAlignment; }
#else
void* aligned_block(std::size_t bytes, std::size_t alignment) {
  void* block = nullptr;
  return posix_memalign(&block, std::max(alignment, alignof(std::max_align_t)), bytes) == 0 ? block : nullptr;
}
void free_block(void* block) { std::free(block); }
#ifdef __APPLE__
std::size_t usable_size(void* block) { return malloc_size(block); }
#else
std::size_t usable_size(void* block) { return malloc_usable_size(block); }
#endif
#endif

/// With malloc's own header.
std::int64_t size_of(void* block) { return static_cast<std::int64_t>(usable_size(block) + sizeof(void*)); }

void* take(std::size_t bytes, std::align_val_t alignment = {}) noexcept {
  if (++count == failing_one) return nullptr;
  void* block = aligned_block(std::max<std::size_t>(bytes, 1), static_cast<std::size_t>(alignment));
  if (block == nullptr) return nullptr;
  const std::int64_t now = bytes_held += size_of(block);
  for (std::int64_t most = most_held; now > most && !most_held.compare_exchange_weak(most, now);) {
  }
  return block;
}

void* take_or_throw(std::size_t bytes, std::align_val_t alignment = {}) {
  void* block = take(bytes, alignment);
  return block != nullptr ? block : throw std::bad_alloc();
}

__attribute__((noinline)) void drop(void* block) noexcept {
  if (block != nullptr) bytes_held -= size_of(block);
  free_block(block);
}

}  // namespace

void restart(std::int64_t failing) {
  count = bytes_held = most_held = 0;
  failing_one = failing;
}
std::int64_t allocations() { return count; }
std::int64_t held() { return bytes_held; }
std::int64_t peak() { return most_held; }

}  // namespace commdet::test::heap

// A sanitizer brings every form of its own, so none can be left to call another.
using commdet::test::heap::drop;
using commdet::test::heap::take;
using commdet::test::heap::take_or_throw;
using Alignment = std::align_val_t;
using Quietly = const std::nothrow_t&;

void* operator new(std::size_t bytes) { return take_or_throw(bytes); }
void* operator new[](std::size_t bytes) { return take_or_throw(bytes); }
void* operator new(std::size_t bytes, Alignment alignment) { return take_or_throw(bytes, alignment); }
void* operator new(std::size_t bytes, Quietly) noexcept { return take(bytes); }
void* operator new[](std::size_t bytes, Quietly) noexcept { return take(bytes); }
void* operator new(std::size_t bytes, Alignment alignment, Quietly) noexcept {
  return take(bytes, alignment);
}
void operator delete(void* block) noexcept { drop(block); }
void operator delete[](void* block) noexcept { drop(block); }
void operator delete(void* block, std::size_t) noexcept { drop(block); }
void operator delete[](void* block, std::size_t) noexcept { drop(block); }
void operator delete(void* block, Alignment) noexcept { drop(block); }
void operator delete(void* block, std::size_t, Alignment) noexcept { drop(block); }

// Additions that a thread sums for itself before it makes them atomically.
//
// Late in a run, most vertices belong to a few large communities. If every move changed their volumes at
// once, all cores would queue for the same few cache lines.
#pragma once

#include <cstdint>

#include "runtime/atomics.hpp"
#include "runtime/hash.hpp"

namespace commdet::cpu {

/// Stands in for Atomics in a step that does not read what it adds to. The sums are complete once this is
/// destroyed.
class PendingSums {
 public:
  explicit PendingSums(runtime::Atomics atomics) : atomics_(atomics) {}
  PendingSums(const PendingSums&) = delete;
  PendingSums& operator=(const PendingSums&) = delete;
  ~PendingSums() {
    for (const Pending& pending : pending_) flush(pending);
  }

  void add(Weight* at, Weight value) const {
    if (!atomics_.shared) {
      *at += value;
      return;
    }
    const auto word = static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(at) / sizeof(Weight));
    Pending& pending = pending_[word * kGolden >> (32 - kBits)];
    if (pending.at != at) {
      flush(pending);
      pending = {at, 0};
    }
    pending.sum += value;
  }

  template <class T>
  T load(const T* at) const {
    return atomics_.load(at);
  }
  template <class T>
  T compare_exchange(T* at, T expected, T desired) const {
    return atomics_.compare_exchange(at, expected, desired);
  }

  /// For a value that many threads store. Those who find it there leave its cache line alone.
  template <class T>
  void store(T* at, T value) const {
    if (!atomics_.shared || atomics_.load(at) != value) atomics_.store(at, value);
  }

 private:
  static constexpr int kBits = 7;
  struct Pending {
    Weight* at = nullptr;
    Weight sum = 0;
  };

  void flush(const Pending& pending) const {
    if (pending.sum != 0) atomics_.add(pending.at, pending.sum);
  }

  runtime::Atomics atomics_;
  mutable Pending pending_[1 << kBits];
};

}  // namespace commdet::cpu

// Atomic operations for the steps that the CPU runs on several threads.
#pragma once

#include <cstdint>
#include <vector>

namespace commdet::runtime {

/// Null, but while a LoopModel collects the address of each shared read-modify-write.
inline std::vector<std::uintptr_t>* logged_updates = nullptr;

__attribute__((noinline, cold)) inline void log_update(const void* at) {
  logged_updates->push_back(reinterpret_cast<std::uintptr_t>(at));
}

/// Relaxed atomics, which fall back to plain operations when one thread runs the loop.
struct Atomics {
  bool shared = true;

  template <class T>
  T add(T* at, T value) const {
    if (shared) {
      if (logged_updates != nullptr) log_update(at);
      return __atomic_fetch_add(at, value, __ATOMIC_RELAXED);
    }
    *at += value;
    return *at - value;
  }
  template <class T>
  T load(const T* at) const {
    return __atomic_load_n(at, __ATOMIC_RELAXED);
  }
  template <class T>
  void store(T* at, T value) const {
    __atomic_store_n(at, value, __ATOMIC_RELAXED);
  }
  /// Sets a flag that many may set, without making its cache line bounce.
  template <class T>
  void raise(T* at) const {
    if (!shared || load(at) == 0) store(at, T{1});
  }
  template <class T>
  void minimise(T* at, T value) const {
    for (T found = load(at); value < found;) found = compare_exchange(at, found, value);
  }
  template <class T>
  void maximise(T* at, T value) const {
    for (T found = load(at); value > found;) found = compare_exchange(at, found, value);
  }
  /// Returns the value found.
  template <class T>
  T compare_exchange(T* at, T expected, T desired) const {
    if (shared) {
      if (logged_updates != nullptr) log_update(at);
      __atomic_compare_exchange_n(at, &expected, desired, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
      return expected;
    }
    const T found = *at;
    if (found == expected) *at = desired;
    return found;
  }
};

}  // namespace commdet::runtime

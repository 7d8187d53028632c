// Sums cut arcs by the label of their heads. The sum for one label is a link.
//
// A table is a sparse accumulator: it lists the slots that it fills, so that emptying it costs only as much
// as was put in. Tables are views of a thread's LinkStorage, small enough to live in registers.
#pragma once

#include <algorithm>
#include <bit>
#include <tuple>
#include <vector>

#include "cpu/row_batch.hpp"
#include "runtime/hash.hpp"

namespace commdet::cpu {

/// What a table holds for a sum; 0 is kept for a free slot. Wide weights may be negative and cancel, so their
/// sum is doubled, and its lowest bit marks the slot as used.
template <class Sum>
struct Held {
  static constexpr int kMarks = std::is_signed_v<Sum> ? 1 : 0;

  static Sum plus(Sum held, Sum weight) { return (held | kMarks) + (weight << kMarks); }
  static Sum sum_in(Sum held) { return held >> kMarks; }
};

/// A slot for every label.
template <class Sum>
struct DirectSlots {
  Sum* sums;

  [[nodiscard]] std::uint32_t claim(Vertex label) const { return label; }
  [[nodiscard]] Vertex label(std::uint32_t slot) const { return static_cast<Vertex>(slot); }
  [[nodiscard]] Sum& sum(std::uint32_t slot) const { return sums[slot]; }
};

/// Open addressing with linear probing. A slot whose sum is 0 is free.
template <class Sum>
struct HashedSlots {
  struct Slot {
    Vertex label;
    Sum sum;
  };
  Slot* slots;
  int shift;

  [[nodiscard]] std::uint32_t claim(Vertex label) const {
    std::uint32_t at = static_cast<std::uint32_t>(label) * kGolden >> shift;
    // Whether a slot is free or already holds the label is unpredictable, so one test must cover both.
    const auto holds_another = [&](const Slot& slot) {
      return std::min<std::make_unsigned_t<Sum>>(static_cast<std::uint32_t>(slot.label ^ label), slot.sum) !=
             0;
    };
    while (__builtin_expect(holds_another(slots[at]), 0)) at = (at + 1) & (UINT32_MAX >> shift);
    slots[at].label = label;
    return at;
  }
  [[nodiscard]] Vertex label(std::uint32_t slot) const { return slots[slot].label; }
  [[nodiscard]] Sum& sum(std::uint32_t slot) const { return slots[slot].sum; }
};

template <class Slots>
class Links {
  using Held = cpu::Held<std::remove_reference_t<decltype(std::declval<Slots>().sum(0))>>;

 public:
  Links(Slots slots, std::uint32_t* filled) : slots_(slots), filled_(filled) {}

  /// Adds a batch's cut arcs from `begin` to `end` - 1, and overwrites them.
  template <class Sum>
  void add(RowBatch<Sum>& batch, int begin, int end) {
    // Two loops, because a store whose address depends on the table would hold up the next look into it.
    const Slots slots = slots_;
    for (int i = begin; i < end; ++i) {
      const std::uint32_t slot = slots.claim(batch.labels[i]);
      const auto before = slots.sum(slot);
      slots.sum(slot) = Held::plus(before, batch.weights[i]);
      batch.labels[i] = static_cast<Vertex>(slot);
      batch.weights[i] = before == 0 ? 1 : 0;
    }
    std::uint32_t* next = filled_ + count_;
    for (int i = begin; i < end; ++i) {
      *next = batch.labels[i];
      next += batch.weights[i];
    }
    count_ = next - filled_;
  }

  /// Adds one arc.
  template <class Sum>
  void add(Vertex label, Sum weight) {
    if (weight == 0) return;
    const std::uint32_t slot = slots_.claim(label);
    const Sum before = std::exchange(slots_.sum(slot), Held::plus(slots_.sum(slot), weight));
    filled_[count_] = slot;
    count_ += before == 0 ? 1 : 0;
  }

  [[nodiscard]] Offset size() const { return count_; }

  /// Empties the table, and calls f(label, sum) on each link.
  template <class F>
  void take_each(const F& f) {
    for (const std::uint32_t slot : std::span(filled_, std::exchange(count_, 0)))
      f(slots_.label(slot), Held::sum_in(std::exchange(slots_.sum(slot), 0)));
  }

  /// Takes up to `most` links out of the table, into two columns. Returns their number. Nothing may be added
  /// until the table is empty.
  template <class Sum>
  Offset take(Vertex* labels, Sum* sums, Offset most) {
    const Slots slots = slots_;
    const Offset count = std::min(count_, most);
    const std::uint32_t* taken = filled_ + (count_ -= count);
    for (Offset i = 0; i < count; ++i) {
      const std::uint32_t slot = taken[i];
      labels[i] = slots.label(slot);
      sums[i] = static_cast<Sum>(Held::sum_in(std::exchange(slots.sum(slot), 0)));
    }
    return count;
  }

 private:
  Slots slots_;
  std::uint32_t* filled_;
  Offset count_ = 0;
};

/// One thread's tables. All sums are 0 between uses.
class LinkStorage {
 public:
  /// Direct tables save a third of the instructions, as long as they stay within a core's own caches.
  template <class Sum>
  static bool fits_directly(Vertex labels) {
    constexpr std::size_t kMostBytes = 1 << 20;
    return labels * sizeof(Sum) <= kMostBytes;
  }

  /// For labels below `labels`.
  template <class Sum>
  Links<DirectSlots<Sum>> direct(Vertex labels) {
    std::uint32_t* filled = at_least(filled_, labels + std::size_t{1});
    return {{at_least(std::get<std::vector<Sum>>(tables_), labels)}, filled};
  }

  /// For up to `links` different labels.
  template <class Sum>
  Links<HashedSlots<Sum>> hashed(Offset links) {
    // A sparse table has few collisions, each a mispredicted branch; but a large one misses the cache.
    constexpr Offset kFewestSlots = 1 << 11;
    constexpr Offset kMostSparseSlots = 1 << 14;
    const Offset wanted = std::max(std::clamp(8 * links, kFewestSlots, kMostSparseSlots), links * 3 / 2);
    const std::size_t slots = std::bit_ceil<std::size_t>(wanted);
    std::uint32_t* filled = at_least(filled_, links + 1);
    return {{at_least(std::get<std::vector<typename HashedSlots<Sum>::Slot>>(tables_), slots),
             32 - std::countr_zero(slots)},
            filled};
  }

 private:
  template <class T>
  static T* at_least(std::vector<T>& values, std::size_t size) {
    if (__builtin_expect(values.size() < size, 0)) grow(values, size);
    return values.data();
  }
  /// The old values are of no use, so their memory goes first.
  template <class T>
  __attribute__((noinline)) static void grow(std::vector<T>& values, std::size_t size) {
    values = std::vector<T>();
    values.resize(size);
  }

  std::tuple<std::vector<std::uint32_t>, std::vector<Weight>, std::vector<HashedSlots<std::uint32_t>::Slot>,
             std::vector<HashedSlots<Weight>::Slot>>
      tables_;
  std::vector<std::uint32_t> filled_;
};

/// Calls f(links_for), where links_for(count) gives an empty table for count() of the labels below `labels`.
template <class Sum, class F>
void with_links(LinkStorage& storage, Vertex labels, const F& f) {
  if (LinkStorage::fits_directly<Sum>(labels))
    return f([links = storage.direct<Sum>(labels)](const auto& /*count*/) { return links; });

  f([&storage, labels](const auto& count) { return storage.hashed<Sum>(std::min<Offset>(count(), labels)); });
}

}  // namespace commdet::cpu

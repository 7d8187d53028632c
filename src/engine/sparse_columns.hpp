// Penalised columns for an objective that has hundreds of them, one or two for each layer or slice. A vertex
// then has weight in few, so it lists those, and the communities' volumes are kept in a hash table.
#pragma once

#include <cmath>

#include "runtime/types.hpp"

namespace commdet::engine {

/// A vertex's weight in one column. It is not 0.
struct ColumnEntry {
  Weight weight;
  /// The same vertex's weight in the partner column; see Columns::partner.
  Weight partner_weight;
  int column;
};

/// Sums of products are taken in integers, so that the order of a vertex's entries does not matter.
COMMDET_SHARED __uint128_t product_of(Weight a, Weight b) {
  return __uint128_t{static_cast<std::uint64_t>(a)} * static_cast<std::uint64_t>(b);
}
COMMDET_SHARED double to_double(__uint128_t value) {
  return static_cast<double>(static_cast<std::uint64_t>(value >> 64)) * 0x1p64 +
         static_cast<double>(static_cast<std::uint64_t>(value));
}

/// At least the Euclidean length of the weights from `first` to `last`.
COMMDET_SHARED Weight norm_of(const ColumnEntry* first, const ColumnEntry* last) {
  __uint128_t squares = 0;
  for (; first != last; ++first) squares += product_of(first->weight, first->weight);
  return static_cast<Weight>(ceil(sqrt(to_double(squares)) * (1 + 0x1p-50)));
}

/// The entries of all vertices, as compressed rows in no order. The pointers are null if the level has none.
struct SparseColumns {
  const Offset* first = nullptr;
  const ColumnEntry* entries = nullptr;
  /// Each vertex's norm_of(). By the Cauchy-Schwarz inequality, the product of two bounds their interaction.
  const Weight* norms = nullptr;
  Offset size = 0;
  int partner = 0;

  [[nodiscard]] COMMDET_SHARED bool present() const { return first != nullptr; }
};

/// A community's volume in one column.
struct alignas(16) VolumeSlot {
  /// 0 in a free slot.
  std::uint64_t key;
  Weight volume;

  COMMDET_SHARED static std::uint64_t key_of(Vertex community, int column) {
    return (static_cast<std::uint64_t>(community) + 1) << 32 | static_cast<std::uint32_t>(column);
  }
  [[nodiscard]] COMMDET_SHARED Vertex community() const { return static_cast<Vertex>((key >> 32) - 1); }
  [[nodiscard]] COMMDET_SHARED int column() const { return static_cast<int>(key & INT32_MAX); }
};

/// Open addressing with linear probing. A slot is never freed, so a table lasts for one primitive, and the
/// next sums the volumes anew.
struct VolumeTable {
  /// One more follows them, whose volume counts those in use.
  VolumeSlot* slots = nullptr;
  Offset size = 0;

  /// Not while any thread adds.
  [[nodiscard]] COMMDET_SHARED Weight volume(Vertex community, int column) const {
    const std::uint64_t key = VolumeSlot::key_of(community, column);
    for (Offset at = home_of(key);; at = after(at)) {
      const VolumeSlot slot = slots[at];
      if (slot.key == key || slot.key == 0) return slot.volume;
    }
  }

  /// Adds vertex v's entries, times `sign`, to a community.
  template <class Atomics>
  COMMDET_SHARED void add(const Atomics& atomics, const SparseColumns& columns, Offset v, Vertex community,
                          Weight sign) const {
    COMMDET_NO_UNROLL
    for (Offset i = columns.first[v]; i < columns.first[v + 1]; ++i) {
      const ColumnEntry& entry = columns.entries[i];
      atomics.add(&claim(atomics, VolumeSlot::key_of(community, entry.column)).volume, sign * entry.weight);
    }
  }

  /// Whether a sweep of local moving might leave too few slots free: in one, each entry can take one more.
  [[nodiscard]] COMMDET_SHARED bool is_crowded(const SparseColumns& columns) const {
    return slots != nullptr && slots[size].volume + columns.size > size - size / 8;
  }

 private:
  [[nodiscard]] COMMDET_SHARED Offset home_of(std::uint64_t key) const {
    return static_cast<Offset>(product_of(static_cast<Weight>(key * 0x9e3779b97f4a7c15ULL), size) >> 64);
  }
  [[nodiscard]] COMMDET_SHARED Offset after(Offset at) const { return at + 1 == size ? 0 : at + 1; }

  template <class Atomics>
  COMMDET_SHARED VolumeSlot& claim(const Atomics& atomics, std::uint64_t key) const {
    for (Offset at = home_of(key);; at = after(at)) {
      std::uint64_t found = atomics.load(&slots[at].key);
      if (found == 0) found = atomics.compare_exchange(&slots[at].key, std::uint64_t{0}, key);
      if (found == 0) atomics.add(&slots[size].volume, Weight{1});
      if (found == 0 || found == key) return slots[at];
    }
  }
};

}  // namespace commdet::engine

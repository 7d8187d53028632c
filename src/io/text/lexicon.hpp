// Numbers texts from 0, in the order in which they are first seen.
#pragma once

#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

#include "commdet/graph.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::read {

/// A hash table with linear probing over one block of texts. A search touches two cache lines, both of which
/// can be prefetched; that makes it several times as fast as std::unordered_map. Any number of threads may
/// search while none adds.
class Lexicon {
 public:
  struct Key {
    Key() = default;
    explicit Key(std::string_view of) : text(of), hash(std::hash<std::string_view>()(of)) {}

    std::string_view text;
    std::uint64_t hash = 0;
  };

  /// Adds the text if it is new.
  Vertex number(const Key& key);
  Vertex number(std::string_view text) { return number(Key(text)); }

  [[nodiscard]] std::optional<Vertex> find(const Key& key) const {
    const std::uint64_t slot = slots_[position_of(key)];
    return slot == 0 ? std::nullopt : std::optional(entry_at(slot & kOffsetMask).number);
  }
  void prefetch_slot(const Key& key) const { runtime::prefetch(&slots_[key.hash & (slots_.size() - 1)]); }
  void prefetch_text(const Key& key) const {
    runtime::prefetch(block_.data() + (slots_[key.hash & (slots_.size() - 1)] & kOffsetMask));
  }

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(offsets_.size()); }
  /// It lasts until a text is added.
  std::string_view operator[](Vertex number) const { return text_at(offsets_[number]); }

 private:
  /// Stands before each text in the block.
  struct Entry {
    Vertex number;
    std::uint32_t length;
  };
  /// A slot holds the offset of an entry, under the top bits of its hash. 0 is a free slot.
  static constexpr std::uint64_t kOffsetMask = (std::uint64_t{1} << 44) - 1;

  [[nodiscard]] Entry entry_at(std::size_t offset) const {
    Entry entry{};
    std::memcpy(&entry, block_.data() + offset, sizeof entry);
    return entry;
  }
  [[nodiscard]] std::string_view text_at(std::size_t offset) const {
    return {block_.data() + offset + sizeof(Entry), entry_at(offset).length};
  }
  /// Of the key's slot, or of the free one that it would take.
  [[nodiscard]] std::size_t position_of(const Key& key) const {
    for (std::size_t position = key.hash;; ++position) {
      position &= slots_.size() - 1;
      const std::uint64_t slot = slots_[position];
      if (slot == 0 || ((slot ^ key.hash) <= kOffsetMask && text_at(slot & kOffsetMask) == key.text))
        return position;
    }
  }
  void insert(const Key& key, std::size_t offset) {
    slots_[position_of(key)] = (key.hash & ~kOffsetMask) | offset;
  }

  std::vector<std::uint64_t> slots_ = std::vector<std::uint64_t>(64);
  /// No entry has the offset 0.
  std::vector<char> block_ = std::vector<char>(1);
  std::vector<std::size_t> offsets_;
};

}  // namespace commdet::read

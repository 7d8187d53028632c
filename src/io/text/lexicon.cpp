#include "io/text/lexicon.hpp"

#include "commdet/errors.hpp"
#include "runtime/pages.hpp"

namespace commdet::read {

Vertex Lexicon::number(const Key& key) {
  constexpr Vertex kMostTexts = 1000000000;
  if (const auto known = find(key)) return *known;
  if (size() == kMostTexts) throw InvalidInput("the graph has more than a billion named vertices");
  const Entry entry{size(), static_cast<std::uint32_t>(key.text.size())};
  const std::size_t offset = block_.size();
  const std::size_t end = offset + sizeof entry + key.text.size();
  if (end > block_.capacity()) runtime::reserve_pages(block_, 2 * end);
  block_.resize(end);
  std::memcpy(&block_[offset], &entry, sizeof entry);
  key.text.copy(block_.data() + offset + sizeof entry, key.text.size());
  offsets_.push_back(offset);
  insert(key, offset);
  if (2 * offsets_.size() > slots_.size()) {
    const std::size_t slots = 2 * slots_.size();
    slots_.clear();
    runtime::resize_pages(slots_, slots);
    for (const std::size_t held : offsets_) insert(Key(text_at(held)), held);
  }
  return entry.number;
}

}  // namespace commdet::read

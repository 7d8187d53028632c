#include "io/table/attributes.hpp"

#include "io/table/headings.hpp"

namespace commdet::read {

std::optional<std::string> note_on_unread(const Attributes& attributes) {
  constexpr std::size_t kMostNamed = 4;
  std::vector<std::pair<bool, std::string_view>> likely;
  for (const auto& [name, numbers] : attributes) {
    const Heading heading(name);
    const bool sounds_like_one = heading.weight_rank() || heading.weight_hint();
    if (sounds_like_one || (numbers && !heading.denies_weight() && !heading.suggests_row_id()))
      likely.emplace_back(!sounds_like_one, name);
  }
  if (likely.empty()) return std::nullopt;
  std::ranges::sort(likely);
  std::string names;
  for (std::size_t i = 0; i < std::min(likely.size(), kMostNamed); ++i)
    names += (i == 0 ? "" : ", ") + excerpt(likely[i].second);
  return concat("the edges were read without weights, and their ", names,
                likely.size() > kMostNamed ? "..." : "",
                " left out; --weight-column names the attribute that is the weight");
}

std::optional<std::string> note_on_distance(std::string_view weight) {
  if (!Heading(weight).suggests_distance()) return std::nullopt;
  return concat(excerpt(weight), " is the weight, and a larger weight is a stronger tie; if larger means ",
                "farther apart, turn it into a similarity first");
}

}  // namespace commdet::read

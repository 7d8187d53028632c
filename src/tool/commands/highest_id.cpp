#include "tool/commands/highest_id.hpp"

#include <filesystem>

#include "io/text/numbers.hpp"

namespace commdet::cli {
namespace {

std::string beside(const std::string& labels) { return labels + ".highest-id"; }

}  // namespace

std::optional<Vertex> load_highest_id(const std::string& labels) {
  std::error_code ignored;
  if (labels == "-" || !std::filesystem::exists(beside(labels), ignored)) return std::nullopt;
  read::Input input(beside(labels));
  const std::string_view line = read::trimmed(input.next_line().value_or(""));
  const std::int64_t id = read::to_integer(line).value_or(-1);
  if (id < 0 || id > INT32_MAX)
    throw input.error_at(1, "expected the highest id that a community has had, but found ",
                         read::excerpt(line));
  return static_cast<Vertex>(id);
}

void store_highest_id(Outputs& outputs, const write::Output& labels,
                      std::span<const std::vector<Vertex>> written, Vertex highest) {
  const auto shows_it = [&](const std::vector<Vertex>& level) {
    return std::ranges::count(level, highest) != 0;
  };
  if (highest < 0 || !labels.is_file()) return;
  std::error_code ignored;
  if (std::ranges::none_of(written, shows_it) || std::filesystem::exists(beside(labels.path()), ignored))
    outputs.open(beside(labels.path()))->print("{}\n", highest);
}

}  // namespace commdet::cli

#include "io/table/cytoscape.hpp"

#include "commdet/errors.hpp"

namespace commdet::read {

bool holds_names_of_edges(const Heading& heading, const Column& column) {
  return is_one_of(heading.text(), {"name", "shared name"}) && !column.values.empty() &&
         std::ranges::all_of(column.values, [](const std::string& name) {
           return name.find(") ", name.find(" (")) != std::string::npos;
         });
}

std::pair<std::string_view, std::string_view> ends_in_name(std::string_view name,
                                                           std::string_view interaction) {
  const std::string opening = concat(" (", interaction, interaction.empty() ? "" : ") ");
  const std::size_t open = name.find(opening);
  const std::size_t close =
      open == std::string_view::npos ? open : name.find(") ", open + 2 + interaction.size());
  // Without the interaction, only a pair of brackets with a name on each side can be it.
  if (close == std::string_view::npos ||
      name.find(") ", name.find(opening, close)) != std::string_view::npos) {
    throw InvalidInput(concat("the name ", excerpt(name), " does not tell the two ends of Cytoscape's edge; ",
                              "export the network as SIF or GraphML"));
  }
  return {name.substr(0, open), name.substr(close + 2)};
}

}  // namespace commdet::read

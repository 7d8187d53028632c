// What to tell of the attributes of a graph's edges, in files and in other libraries' graphs.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace commdet::read {

/// For each attribute's name, whether it holds numbers.
using Attributes = std::map<std::string, bool, std::less<>>;

/// For a graph without weights: names those attributes that may be one.
std::optional<std::string> note_on_unread(const Attributes& attributes);

/// For the column or attribute that is the weight: warns if it sounds like a distance.
std::optional<std::string> note_on_distance(std::string_view weight);

}  // namespace commdet::read

// The nodes of a GML file, without its edges.
#pragma once

#include <span>

#include "io/text/input.hpp"

namespace commdet::read {

struct GmlNode {
  std::string id;
  /// Empty if it has none.
  std::string label;
  std::optional<std::string> value;
  std::int64_t line = 0;
};

/// Of the first graph. A node's value is that of the first of `attributes` that it has, which are in lower
/// case.
std::vector<GmlNode> read_gml_nodes(Input& input, std::span<const std::string> attributes);

}  // namespace commdet::read

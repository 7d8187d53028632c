// GraphML, after its primer and schema at graphml.graphdrawing.org. Nested graphs are flattened.
#pragma once

#include <functional>

#include "io/draft.hpp"

namespace commdet::read {

struct GraphmlEdge {
  std::string source;
  std::string target;
  Direction direction = Direction::undirected;
  std::optional<std::string> value;
  std::int64_t line = 0;
};

/// What a caller wants of the first graph. Each list of attributes is in lower case, the most wanted first.
struct GraphmlQuery {
  std::vector<std::string> node_attributes;
  std::vector<std::string> edge_attributes;
  std::function<void(std::string_view id, std::int64_t line)> node;
  /// Follows `node`, if that has a value.
  std::function<void(std::string_view id, std::string_view value, std::int64_t line)> node_value;
  std::function<void(const GraphmlEdge&)> edge;
  /// Is given each other attribute that is declared for edges, and whether it holds numbers.
  std::function<void(std::string_view name, bool numbers)> other_edge_attribute;
  /// A node without a value has the label that yEd draws on it.
  bool drawn_labels = false;
  /// Is set to the one of `node_attributes` that is being read.
  std::string found_node_attribute{};
};

/// Returns the name of the edge attribute that it read.
std::string query_graphml(Input& input, GraphmlQuery& query);

}  // namespace commdet::read

#include "io/formats/label_formats.hpp"

#include <set>

#include "io/formats/gml.hpp"
#include "io/formats/graphml.hpp"
#include "io/formats/json.hpp"
#include "io/formats/xml.hpp"
#include "io/table/foreign.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

/// In lower case, the most wanted first.
std::vector<std::string> attributes_for(const ValueQuery& wanted) {
  if (!wanted.attribute.empty()) return {lower_case(wanted.attribute)};
  if (wanted.kind == VertexValues::numbers) return {"weight"};
  return {"community",  "cluster", "modularity_class", "modularity class", "partition",
          "membership", "module",  "leiden",           "louvain",          "group"};
}

void read_graphml_values(Input& input, const ValueQuery& wanted) {
  const TakeValue& take = wanted.take;
  GraphmlQuery query{attributes_for(wanted), {}};
  query.node_value = take;
  if (wanted.kind == VertexValues::memberships && wanted.attribute.empty()) {
    query.node_attributes.insert(query.node_attributes.begin(), "communities");
    query.node_value = [&](std::string_view id, std::string_view value, std::int64_t line) {
      if (query.found_node_attribute != "communities") return take(id, value, line);
      while (!trimmed(value).empty()) take(id, take_word(value), line);
    };
  }
  query_graphml(input, query);
}

/// A node goes by its id, or by its label if the graph has only that.
class GexfValues final : public XmlHandler {
 public:
  GexfValues(Input& input, const ValueQuery& wanted)
      : input_(input), names_(wanted.names), wanted_(attributes_for(wanted)), take_(wanted.take) {}

  void open(const XmlElement& element) override {
    if (element.name == "attributes") of_nodes_ = element["class"] == "node";
    if (element.name == "attribute" && of_nodes_) {
      const std::string title = lower_case(element["title"].value_or(""));
      const auto rank = std::ranges::find(wanted_, title);
      const bool hinted = !attribute_ && wanted_.size() > 1 && Heading(title).community_hint();
      declaring_ = rank != wanted_.end() || hinted;
      if (declaring_) {
        attribute_ = element.required(input_, "id");
        usual_.reset();
      }
      // Only a more wanted one can take its place.
      wanted_.erase(rank, wanted_.end());
    }
    if (element.name == "node") {
      if (!attribute_)
        throw input_.error_at(element.line, "the nodes have no attribute such as ", excerpt(wanted_[0]),
                              "; give the right one that title");
      const std::string_view id = element.required(input_, "id");
      const std::string_view label = element["label"].value_or("");
      nodes_.push_back(
          {std::string(!names_.find(id) && names_.find(label) ? label : id), usual_, element.line});
    }
    const bool in_node =
        element.name == "attvalue" && !nodes_.empty() && std::ranges::count(path_, "edge") == 0;
    if (in_node && element["for"].value_or(element["id"].value_or("")) == attribute_)
      nodes_.back().value = element.required(input_, "value");
    path_.emplace_back(element.name);
  }

  void close(std::string_view text) override {
    if (path_.back() == "default" && declaring_) usual_ = trimmed(text);
    if (path_.back() == "attribute") declaring_ = false;
    if (path_.back() == "node") {
      if (const Node& node = nodes_.back(); node.value) take_(node.name, *node.value, node.line);
      nodes_.pop_back();
    }
    path_.pop_back();
  }

 private:
  struct Node {
    std::string name;
    std::optional<std::string> value;
    std::int64_t line;
  };

  Input& input_;
  const Names& names_;
  std::vector<std::string> wanted_;
  const TakeValue& take_;
  bool of_nodes_ = false;
  std::optional<std::string> attribute_;
  bool declaring_ = false;
  std::optional<std::string> usual_;
  /// The open elements, and the nodes among them.
  std::vector<std::string> path_;
  std::vector<Node> nodes_;
};

/// Nodes go by their labels, as in reading a graph, unless more of their ids are the graph's names.
void read_gml_values(Input& input, const ValueQuery& wanted) {
  const std::vector<GmlNode> nodes = read_gml_nodes(input, attributes_for(wanted));
  const auto known = [&](std::string GmlNode::*name) {
    std::set<std::string_view> found;
    for (const GmlNode& node : nodes) {
      if (wanted.names.find(node.*name)) found.insert(node.*name);
    }
    return found.size();
  };
  const bool by_id = wanted.by_id || known(&GmlNode::id) > known(&GmlNode::label);
  for (const GmlNode& node : nodes) {
    if (node.value) wanted.take(by_id || node.label.empty() ? node.id : node.label, *node.value, node.line);
  }
}

/// A record of a table, or a node of a node-link graph. `number` counts them from 1.
void take_record(Input& input, const JsonEntry& entry, std::int64_t number, const ValueQuery& wanted) {
  const JsonValue* vertex = entry.find(entry.find("vertex") != nullptr ? "vertex" : "id");
  std::vector<const JsonValue*> levels;
  while (const JsonValue* level = entry.find(heading_of_level(levels.size()))) levels.push_back(level);
  const JsonValue* value = entry.find(wanted.attribute);
  const std::vector<std::string> attributes = attributes_for(wanted);
  for (const std::string& name : attributes) value = value != nullptr ? value : entry.find(name);
  if (value != nullptr || wanted.kind == VertexValues::numbers) levels.clear();
  // An attribute need not have a value for each vertex.
  if (vertex != nullptr && value == nullptr && !wanted.attribute.empty()) return;
  if (vertex == nullptr || (value == nullptr && levels.empty()))
    throw input.error_at(entry.line, "record ", number, " has no vertex or no ", attributes.front());
  wanted.take(vertex->text, (value != nullptr ? value : levels.back())->text, entry.line);
  if (!wanted.take_finer || levels.empty()) return;
  std::vector<std::string_view> finer;
  for (const JsonValue* level : std::span(levels).first(levels.size() - 1)) finer.emplace_back(level->text);
  wanted.take_finer(finer, entry.line);
}

/// Values without names, each with its line.
void take_in_order(Input& input, const Names& names, std::span<const Row> values, const TakeValue& take) {
  if (std::ssize(values) != names.size()) {
    throw InvalidInput(
        concat(input.name(), ": there are ", values.size(), " values without names for ", names.size(),
               " vertices; give each its vertex's name. An edge list has no isolated vertices"));
  }
  for (Vertex v = 0; v < names.size(); ++v) take(names[v], values[v].text, values[v].line);
  if (values.empty()) return;
  input.note("the values have no names, so they were given to the vertices in the graph's order, from ",
             excerpt(names[0]), " to ", excerpt(names[names.size() - 1]));
}

/// Our array of records; an object from vertices to communities; an array of communities, alone or as cdlib's
/// "communities"; the "nodes" of a node-link graph; or an array of values in the graph's order.
void read_json_values(Input& input, const ValueQuery& wanted) {
  const TakeValue& take = wanted.take;
  const std::vector<std::string> attributes = attributes_for(wanted);
  std::vector<std::pair<std::string, Row>> mapping;
  std::vector<Row> in_order;
  std::int64_t elements = 0;
  read_json(input, [&](const JsonEntry& entry) {
    const auto word = [&](const JsonValue& value) {
      if (value.kind == JsonValue::Kind::null)
        throw input.error_at(entry.line, "a vertex or a ", attributes.front(), " is null");
      return value.text;
    };
    if (!entry.is_element) {
      // cdlib keeps its settings beside the communities.
      if (entry.kind == JsonEntry::Kind::value && entry.values[0].second.kind != JsonValue::Kind::null)
        mapping.emplace_back(entry.key.value(), Row{entry.values[0].second.text, entry.line});
    } else if (entry.kind == JsonEntry::Kind::array && entry.key.value_or("communities") == "communities") {
      for (const auto& member : entry.values) take(word(member.second), std::to_string(elements), entry.line);
      ++elements;
    } else if (entry.kind == JsonEntry::Kind::object && entry.key.value_or("nodes") == "nodes") {
      take_record(input, entry, ++elements, wanted);
    } else if (!entry.key) {
      in_order.push_back({word(entry.values[0].second), entry.line});
    } else if (entry.kind == JsonEntry::Kind::value) {
      throw input.error_at(entry.line, excerpt(*entry.key), " has a list; give each vertex one ",
                           attributes.front(), ", or the lists of members as one array under 'communities'");
    }
  });
  if (!in_order.empty()) return take_in_order(input, wanted.names, in_order, take);
  if (elements != 0 || !wanted.attribute.empty()) return;
  for (const auto& [name, value] : mapping) take(name, value.text, value.line);
}

/// A row of Infomap's tree, such as: 1:2:3 0.125 "ann" 7. Its path starts with the top module.
struct TreeRow {
  std::string_view module;
  std::string_view name;
  std::string_view id;

  static std::optional<TreeRow> of(std::string_view line) {
    const std::string_view path = take_word(line);
    const bool has_flow = to_number(take_word(line)).has_value();
    line = trimmed(line);
    const std::size_t quote = line.rfind('"');
    if (!has_flow || path.find(':') == std::string_view::npos || !line.starts_with('"') || quote == 0 ||
        path.find_first_not_of("0123456789:") != std::string_view::npos)
      return std::nullopt;
    return TreeRow{path.substr(0, path.find(':')), line.substr(1, quote - 1),
                   trimmed(line.substr(quote + 1))};
  }
};

void read_infomap_tree(Input& input, const Names& names, const TakeValue& take) {
  // An .ftree goes on with the links of each module.
  for (std::optional<std::string_view> line; (line = input.next_line()) && !line->starts_with('*');) {
    if (trimmed(*line).empty() || is_comment(*line)) continue;
    const auto row = TreeRow::of(*line);
    if (!row) throw input.error("expected a path, a flow, a name and an id but found ", excerpt(*line));
    take(!names.find(row->name) && names.find(row->id) ? row->id : row->name, row->module, input.line());
  }
  input.note("the top modules of Infomap's tree were taken as the communities");
}

/// One value a line, perhaps below Pajek's '*Vertices' or a heading.
void read_lone_values(Input& input, const Names& names, const TakeValue& take) {
  std::vector<Row> values;
  Fields fields;
  bool in_a_section = false;
  for (Row row; next_row(input, row);) {
    if (is_comment(row.text)) continue;
    if (trimmed(row.text).starts_with('*')) {
      if (in_a_section && !values.empty()) {
        input.note("the first list of values ends on line ", row.line, ", and the rest was not read");
        break;
      }
      in_a_section = true;
      continue;
    }
    if (!fields.split(row.text, '\t') || fields.size() != 1)
      throw input.error_at(row.line, "expected one value but found ", excerpt(row.text));
    values.push_back({std::string(fields[0]), row.line});
  }
  const auto is_first = [&](const Row& row) { return row.text == values.front().text; };
  const bool headed = std::ssize(values) == names.size() + std::int64_t{1} &&
                      !to_number(values.front().text) && std::ranges::count_if(values, is_first) == 1;
  std::set<std::string_view> distinct;
  for (const Row& row : values) distinct.insert(row.text);
  if (values.size() > 2 && distinct.size() == values.size() && !to_number(values.back().text)) {
    throw input.error_at(values.back().line,
                         "expected a vertex and its value, with a tab, a comma or a space ",
                         "between them, but found ", excerpt(values.back().text));
  }
  take_in_order(input, names, std::span(values).subspan(headed ? 1 : 0), take);
}

/// Whether the first rows that are not comments have one cell each, but for Pajek's sections above them. A
/// label may have spaces, if it is repeated and none of its words is a vertex.
bool has_lone_values(std::string_view text, const Names& names) {
  Fields fields;
  std::set<std::string_view> distinct;
  std::size_t rows = 0;
  bool spaced = false;
  while (!text.empty() && rows < kSampleRows) {
    const std::string_view line = trimmed(take_line(text));
    if (line.starts_with('*') && rows != 0) break;
    if (line.empty() || is_comment(line) || line.starts_with('*')) continue;
    const char separator = guess_separator(line);
    if (!fields.split(line, separator)) return false;
    if (fields.cells() != 1) {
      const auto is_vertex = [&](const std::string& word) { return names.find(word).has_value(); };
      if (separator != kBlanks || std::ranges::any_of(fields.texts(), is_vertex)) return false;
      spaced = true;
    }
    distinct.insert(line);
    ++rows;
  }
  return rows != 0 && (!spaced || distinct.size() < rows);
}

}  // namespace

bool read_label_format(Input& input, const ValueQuery& query) {
  const std::string_view start = trimmed(input.ahead());
  const std::string_view inside = trimmed(start.substr(std::min<std::size_t>(start.size(), 1)));
  std::string_view first_row;
  for (std::string_view rest = start; !rest.empty() && (first_row.empty() || is_comment(first_row));)
    first_row = trimmed(take_line(rest));
  const bool is_array = start.starts_with('[') && !inside.empty() &&
                        (std::string_view("{[]").find(inside[0]) != std::string_view::npos ||
                         extension_of(input.name()) == "json");

  if (start.starts_with("<?xml") || start.starts_with("<graphml") || start.starts_with("<gexf")) {
    GexfValues gexf(input, query);
    start.find("<gexf") < start.find("<graphml") ? parse_xml(input, gexf) : read_graphml_values(input, query);
  } else if (is_array || (start.starts_with('{') && inside.starts_with('"'))) {
    read_json_values(input, query);
  } else if (opens_graph(first_lines(start), "graph", '[')) {
    read_gml_values(input, query);
  } else if (query.attribute.empty() && TreeRow::of(first_row)) {
    read_infomap_tree(input, query.names, query.take);
  } else if (query.attribute.empty() && has_lone_values(start, query.names)) {
    read_lone_values(input, query.names, query.take);
  } else {
    return false;
  }
  return true;
}

}  // namespace commdet::read

// The node-link JSON of NetworkX and D3: an object with the arrays "nodes", and "edges" or "links".
#include "io/formats/formats.hpp"
#include "io/formats/json.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

class NodeLinkReader {
 public:
  explicit NodeLinkReader(Draft& draft) : draft_(draft), input_(draft.input()), roster_(draft) {}

  Names read() {
    bool directed = false;
    bool says_its_kind = false;
    read_json(input_, [&](const JsonEntry& entry) {
      says_its_kind = says_its_kind || entry.key == "directed";
      if (entry.key == "directed" && entry.kind == JsonEntry::Kind::value)
        directed = is_one_of(entry.values[0].second.text, {"true", "1"});
      if (entry.key == "adjacency" || entry.key == "elements" || (entry.key == "graph" && nests_edges(entry)))
        refuse();
      if (entry.key != "nodes" && entry.key != "edges" && entry.key != "links") {
        // Edges under an unknown key would be lost in silence.
        if (entry.is_element && entry.find("source") && entry.find("target")) refuse();
        return;
      }
      if (!entry.is_element || entry.kind != JsonEntry::Kind::object)
        throw input_.error_at(entry.line, "expected an array of objects under ", excerpt(*entry.key));
      entry.key == "nodes" ? add_node(entry) : add_edge(entry);
    });
    if (nodes_ == 0 && !says_its_kind) refuse();
    draft_.direct_all(directed ? Direction::arc : Direction::undirected);
    draft_.name_weight_attribute(weight_key_);
    return roster_.finish(has_ids_ ? Naming::id : Naming::label);
  }

 private:
  [[noreturn]] void refuse() const {
    throw InvalidInput(input_.name() +
                       ": this looks like JSON, of which only the node-link form can be read: " +
                       "an object with the arrays 'nodes', and 'edges' or 'links'");
  }

  /// As the JSON Graph Format does.
  static bool nests_edges(const JsonEntry& graph) {
    return graph.find("edges") != nullptr && graph.find("edges")->kind == JsonValue::Kind::other;
  }

  /// Without ids, D3's edges give the nodes' positions or their names.
  void add_node(const JsonEntry& node) {
    const JsonValue* id = node.find("id");
    const JsonValue* label = node.find("label") != nullptr ? node.find("label") : node.find("name");
    has_ids_ = has_ids_ || id != nullptr;
    const Vertex code = roster_.declare(id != nullptr ? id->text : std::to_string(nodes_), node.line);
    if (label != nullptr) roster_.label(code, label->text);
    if (label != nullptr && id == nullptr) code_by_name_.emplace(label->text, code);
    ++nodes_;
  }

  void add_edge(const JsonEntry& entry) {
    const auto end = [&](const char* which) {
      const JsonValue* id = entry.find(which);
      if (id == nullptr) throw input_.error_at(entry.line, "an edge has no ", which);
      if (id->kind == JsonValue::Kind::string && code_by_name_.contains(id->text))
        return code_by_name_[id->text];
      return roster_.mention(id->text, entry.line);
    };
    const Edge edge{end("source"), end("target")};
    const std::string& chosen = draft_.options().weight_column;
    for (const std::string& key :
         chosen.empty() ? std::vector<std::string>{"weight", "value"} : std::vector{chosen}) {
      if (const JsonValue* weight = entry.find(key)) {
        weight_key_ = key;
        return draft_.add(edge, Direction::unstated, weight->text, entry.line);
      }
    }
    for (const auto& [key, value] : entry.values) {
      if (key != "source" && key != "target")
        draft_.pass_over(key, value.kind == JsonValue::Kind::number ||
                                  value.text.find("\"weight\":") != std::string::npos);
    }
    draft_.add(edge, Direction::unstated);
  }

  Draft& draft_;
  Input& input_;
  Roster roster_;
  std::map<std::string, Vertex> code_by_name_;
  std::int64_t nodes_ = 0;
  bool has_ids_ = false;
  std::string weight_key_;
};

}  // namespace

Names read_node_link(Draft& draft) { return NodeLinkReader(draft).read(); }

}  // namespace commdet::read

#include "io/formats/graphml.hpp"

#include <set>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/formats/xml.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

/// The keys of the most wanted attribute that the file declares. NetworkX declares one for each type of
/// value.
class Attribute {
 public:
  explicit Attribute(std::span<const std::string> wanted) : wanted_(wanted), rank_(wanted.size()) {}

  /// Returns whether the key is one of ours.
  bool declare(std::string_view key, std::string_view name) {
    const auto rank =
        static_cast<std::size_t>(std::ranges::find(wanted_, lower_case(name)) - wanted_.begin());
    if (rank == wanted_.size() || rank > rank_) return false;
    if (rank < std::exchange(rank_, rank)) {
      keys_.clear();
      fallback.reset();
    }
    keys_.emplace(key);
    return true;
  }

  /// Some programs use a key that they have not declared.
  [[nodiscard]] bool has(std::string_view key) const {
    return keys_.empty() ? !wanted_.empty() && lower_case(key) == wanted_.front() : keys_.contains(key);
  }

  /// The name that the file has, or else the most wanted.
  [[nodiscard]] std::string name() const { return wanted_.empty() ? "" : wanted_[keys_.empty() ? 0 : rank_]; }

  std::optional<std::string> fallback;

 private:
  std::span<const std::string> wanted_;
  std::size_t rank_;
  std::set<std::string, std::less<>> keys_;
};

class GraphmlHandler final : public XmlHandler {
 public:
  GraphmlHandler(Input& input, GraphmlQuery& query)
      : input_(input), query_(query), of_nodes_(query.node_attributes), of_edges_(query.edge_attributes) {}

  void open(const XmlElement& element) override {
    take_drawn_label(element.text_before);
    Open opened{kind_of(element)};
    opened.edge.line = element.line;
    if (!path_.empty()) opened.edge.direction = path_.back().edge.direction;
    if (opened.kind == Kind::key) declare_key(element);
    if (opened.kind == Kind::graph) {
      opened.edge.direction = element["edgedefault"] == "directed" ? Direction::arc : Direction::undirected;
    } else if (opened.kind == Kind::node) {
      opened.id = element.required(input_, "id");
      if (query_.node) query_.node(opened.id, element.line);
    } else if (opened.kind == Kind::edge) {
      opened.edge.source = element.required(input_, "source");
      opened.edge.target = element.required(input_, "target");
      opened.edge.value = of_edges_.fallback;
      if (const auto directed = element["directed"])
        opened.edge.direction = is_one_of(*directed, {"true", "1"}) ? Direction::arc : Direction::undirected;
    }
    path_.push_back(std::move(opened));
  }

  void close(std::string_view text) override {
    take_drawn_label(text);
    const Open closed = std::move(path_.back());
    path_.pop_back();
    if (closed.kind == Kind::edge && query_.edge) query_.edge(closed.edge);
    if (query_.drawn_labels && !closed.has_value && !closed.drawn_label.empty())
      query_.node_value(closed.id, closed.drawn_label, closed.edge.line);
    if (closed.kind == Kind::key_default && key_is_of_edges_) of_edges_.fallback = trimmed(text);
    if (closed.kind == Kind::value && path_.back().kind == Kind::edge) {
      path_.back().edge.value = trimmed(text);
      path_.back().edge.line = closed.edge.line;
    } else if (closed.kind == Kind::value) {
      path_.back().has_value = !trimmed(text).empty();
      // Blanks belong to a string, unless it was laid out on a line of its own.
      const bool laid_out = !nodes_hold_text_ || text.find('\n') != std::string_view::npos;
      query_.node_value(path_.back().id, laid_out ? trimmed(text) : text, closed.edge.line);
    }
  }

  std::string finish() {
    if (graphs_ == 0) throw InvalidInput(input_.name() + ": the GraphML has no <graph>");
    if (graphs_ > 1) input_.note("only the first of ", graphs_, " graphs was read");
    return of_edges_.name();
  }

 private:
  enum class Kind { root, key, key_default, graph, node, edge, value, drawn_label, ignored };

  struct Open {
    Kind kind;
    std::string id{};
    std::string drawn_label{};
    bool has_value = false;
    /// Any element has the line and the direction in force.
    GraphmlEdge edge{};
  };

  Kind kind_of(const XmlElement& element) {
    const std::string_view name = element.name;
    if (path_.empty()) {
      if (name != "graphml")
        throw input_.error_at(element.line, "this XML is ", excerpt(name), ", not GraphML");
      space_ = element.space;
      return Kind::root;
    }
    const Kind parent = path_.back().kind;
    if (name == "NodeLabel" && element.space != space_) return Kind::drawn_label;
    if (element.space != space_ || parent == Kind::drawn_label || parent == Kind::ignored ||
        parent == Kind::value)
      return Kind::ignored;
    const bool item = parent == Kind::node || parent == Kind::edge;
    if (name == "hyperedge" || name == "locator")
      throw input_.error_at(element.line, "a <", name, "> cannot be read");
    if (name == "key" && parent == Kind::root) return Kind::key;
    if (name == "default" && parent == Kind::key) return Kind::key_default;
    if (name == "graph" && (item || (parent == Kind::root && ++graphs_ == 1))) return Kind::graph;
    if (name == "node" || name == "edge") {
      if (parent != Kind::graph)
        throw input_.error_at(element.line, "a <", name, "> is not directly in a <graph>");
      return name == "node" ? Kind::node : Kind::edge;
    }
    const Attribute& attribute = parent == Kind::node ? of_nodes_ : of_edges_;
    return name == "data" && item && attribute.has(element["key"].value_or("")) ? Kind::value : Kind::ignored;
  }

  /// The node that the open elements are within, or null.
  Open* innermost_node() {
    const auto item = std::find_if(path_.rbegin(), path_.rend(), [](const Open& open) {
      return open.kind == Kind::node || open.kind == Kind::edge;
    });
    return item != path_.rend() && item->kind == Kind::node ? &*item : nullptr;
  }

  /// yEd keeps a node's label in its drawing, as the text at the start of its first <y:NodeLabel>.
  void take_drawn_label(std::string_view text) {
    Open* node = path_.empty() || path_.back().kind != Kind::drawn_label ? nullptr : innermost_node();
    if (node != nullptr && node->drawn_label.empty()) node->drawn_label = on_one_line(text);
  }

  void declare_key(const XmlElement& element) {
    const std::string_view key = element.required(input_, "id");
    const std::string_view name = element["attr.name"].value_or(key);
    const std::string_view domain = element["for"].value_or("all");
    if (is_one_of(domain, {"node", "all"}) && of_nodes_.declare(key, name))
      nodes_hold_text_ = element["attr.type"] == "string";
    query_.found_node_attribute = of_nodes_.name();
    key_is_of_edges_ = is_one_of(domain, {"edge", "all"}) && of_edges_.declare(key, name);
    if (domain == "edge" && !key_is_of_edges_ && query_.other_edge_attribute)
      query_.other_edge_attribute(name, is_number_type(element["attr.type"].value_or("")));
  }

  Input& input_;
  GraphmlQuery& query_;
  Attribute of_nodes_;
  Attribute of_edges_;
  bool key_is_of_edges_ = false;
  bool nodes_hold_text_ = false;
  std::string space_;
  std::vector<Open> path_;
  int graphs_ = 0;
};

}  // namespace

std::string query_graphml(Input& input, GraphmlQuery& query) {
  GraphmlHandler handler(input, query);
  parse_xml(input, handler);
  return handler.finish();
}

Names read_graphml(Draft& draft) {
  const std::string& chosen = draft.options().weight_column;
  Roster roster(draft);
  GraphmlQuery query{{"label", "name"}, {"weight", "value"}};
  if (!chosen.empty()) query.edge_attributes = {lower_case(chosen)};
  query.node = [&](std::string_view id, std::int64_t line) { roster.declare(id, line); };
  query.node_value = [&](std::string_view id, std::string_view label, std::int64_t line) {
    roster.label(roster.mention(id, line), label);
  };
  query.edge = [&](const GraphmlEdge& found) {
    const Edge edge{roster.mention(found.source, found.line), roster.mention(found.target, found.line)};
    found.value ? draft.add(edge, found.direction, *found.value, found.line)
                : draft.add(edge, found.direction);
  };
  query.other_edge_attribute = [&](std::string_view name, bool numbers) { draft.pass_over(name, numbers); };
  query.drawn_labels = true;
  draft.name_weight_attribute(query_graphml(draft.input(), query));
  return roster.finish(Naming::id);
}

}  // namespace commdet::read

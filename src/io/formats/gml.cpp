// GML, after Himsolt, "GML: A portable Graph File Format": nested lists of keys and values.
#include "io/formats/gml.hpp"

#include <functional>

#include "io/formats/formats.hpp"
#include "io/formats/gml_tokens.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

class GmlParser {
 public:
  using Value = std::optional<std::string>;
  /// Is given each key, with the first token of its value at hand. Returns whether it has read a list.
  using Handler = std::function<bool(const std::string& key, bool list)>;

  explicit GmlParser(Input& input) : input_(input), tokens_(input) {}

  [[nodiscard]] const GmlTokens& tokens() const { return tokens_; }

  /// Reads the file, and hands on the keys of its first graph.
  void read_graph(const Handler& handle) {
    int graphs = 0;
    read_list(0, [&](const std::string& key, bool list) {
      if (key != "graph" || !list || ++graphs > 1) return false;
      read_list(1, handle);
      return true;
    });
    if (graphs == 0)
      throw fault("there is no 'graph [ ... ]'; if this is not GML, --format names the format");
    if (graphs > 1) input_.note("only the first of ", graphs, " graphs was read");
  }

  GmlNode read_node(std::span<const std::string> attributes = {}) {
    const std::int64_t line = tokens_.line();
    Value id;
    Value label;
    Value name;
    Value value;
    read_list(2, [&](const std::string& key, bool list) {
      if (list) return false;
      if (key == "id") keep(id, key);
      if (key == "label") label = tokens_.text();
      if (key == "name") name = tokens_.text();
      if (const auto rank = std::ranges::find(attributes, lower_case(key)); rank != attributes.end()) {
        value = replace_entities(tokens_.text());
        // Only a more wanted one can take its place.
        attributes = {attributes.begin(), rank};
      }
      return false;
    });
    if (!id) throw input_.error_at(line, "a node has no id");
    return {id_of(*id), replace_entities(label.value_or(name.value_or(""))), value, line};
  }

  /// Reads up to the closing bracket, or at depth 0 to the end of the file.
  void read_list(int depth, const Handler& handle) {
    constexpr int kDeepest = 256;
    if (depth > kDeepest) throw fault("lists are nested deeper than the limit of ", kDeepest);
    const std::int64_t opened = tokens_.line();
    for (Kind kind = tokens_.next(); kind != (depth == 0 ? Kind::end : Kind::close); kind = tokens_.next()) {
      if (kind == Kind::end) throw fault("the file ends within the list that opens on line ", opened);
      const std::string key = tokens_.text();
      if (kind != Kind::word || is_digit(key[0]) || key[0] == '-')
        throw fault("expected a key but found ", excerpt(key));
      kind = tokens_.next();
      if (kind == Kind::close || kind == Kind::end) throw fault("the key ", excerpt(key), " has no value");
      const bool list = kind == Kind::open;
      if (!(handle && handle(key, list)) && list) read_list(depth + 1, nullptr);
    }
  }

  void keep(Value& value, const std::string& key) const {
    if (value) throw fault("the key ", excerpt(key), " is repeated");
    value = tokens_.text();
  }

  /// So that 07 and 7 are one id.
  static std::string id_of(const std::string& text) {
    const auto number = to_integer(text);
    return number ? std::to_string(*number) : replace_entities(text);
  }

 private:
  using Kind = GmlTokens::Kind;

  template <class... Parts>
  [[nodiscard]] InvalidInput fault(const Parts&... parts) const {
    return input_.error_at(tokens_.line(), parts...);
  }

  Input& input_;
  GmlTokens tokens_;
};

class GmlReader {
 public:
  explicit GmlReader(Draft& draft) : draft_(draft), input_(draft.input()), gml_(input_), roster_(draft) {}

  Names read() {
    bool directed = false;
    gml_.read_graph([&](const std::string& key, bool list) {
      if (key == "directed") directed = !is_one_of(lower_case(gml_.tokens().text()), {"0", "false"});
      if (!list || (key != "node" && key != "edge")) return false;
      key == "node" ? add(gml_.read_node()) : read_edge();
      return true;
    });
    // Keys come in any order, so this is known only now.
    draft_.direct_all(directed ? Direction::arc : Direction::undirected);
    draft_.name_weight_attribute(has_weight_key_ ? "weight" : "value");
    return roster_.finish(Naming::label);
  }

 private:
  void add(const GmlNode& node) { roster_.label(roster_.declare(node.id, node.line), node.label); }

  void read_edge() {
    const std::int64_t line = gml_.tokens().line();
    const std::string& chosen = draft_.options().weight_column;
    GmlParser::Value source;
    GmlParser::Value target;
    GmlParser::Value weight;
    GmlParser::Value value;
    std::int64_t weight_line = line;
    gml_.read_list(2, [&](const std::string& key, bool list) {
      if (list) return false;
      if (key == "source" || key == "target") gml_.keep(key == "source" ? source : target, key);
      const bool is_weight = chosen.empty() ? lower_case(key) == "weight" : key == chosen;
      if (is_weight || (chosen.empty() && key == "value" && !weight)) {
        gml_.keep(is_weight ? weight : value, key);
        weight_line = gml_.tokens().line();
      } else if (key != "source" && key != "target") {
        draft_.pass_over(key, to_number(gml_.tokens().text()).has_value());
      }
      return false;
    });
    if (!source || !target) throw input_.error_at(line, "an edge has no ", source ? "target" : "source");
    const Edge edge{roster_.mention(GmlParser::id_of(*source), line),
                    roster_.mention(GmlParser::id_of(*target), line)};
    has_weight_key_ = has_weight_key_ || weight;
    if (!weight && !value) return draft_.add(edge, Direction::unstated);
    draft_.add(edge, Direction::unstated, trimmed(weight ? *weight : *value), weight_line);
  }

  Draft& draft_;
  Input& input_;
  GmlParser gml_;
  Roster roster_;
  bool has_weight_key_ = false;
};

}  // namespace

Names read_gml(Draft& draft) { return GmlReader(draft).read(); }

std::vector<GmlNode> read_gml_nodes(Input& input, std::span<const std::string> attributes) {
  std::vector<GmlNode> nodes;
  GmlParser gml(input);
  gml.read_graph([&](const std::string& key, bool list) {
    if (!list || key != "node") return false;
    nodes.push_back(gml.read_node(attributes));
    return true;
  });
  return nodes;
}

}  // namespace commdet::read

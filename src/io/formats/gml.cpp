// GML, after Himsolt, "GML: A portable Graph File Format": nested lists of keys and values.
#include <functional>

#include "io/formats/formats.hpp"
#include "io/formats/gml_tokens.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

class GmlReader {
 public:
  explicit GmlReader(Draft& draft) : draft_(draft), input_(draft.input()), tokens_(input_), roster_(draft) {}

  Names read() {
    int graphs = 0;
    read_list(0, [&](const std::string& key, bool list) {
      if (key != "graph" || !list || ++graphs > 1) return false;
      read_graph();
      return true;
    });
    if (graphs == 0)
      throw fault("there is no 'graph [ ... ]'; if this is not GML, --format names the format");
    if (graphs > 1) input_.note("only the first of ", graphs, " graphs was read");
    draft_.name_weight_attribute(has_weight_key_ ? "weight" : "value");
    return roster_.finish(Naming::label);
  }

 private:
  using Kind = GmlTokens::Kind;
  using Value = std::optional<std::string>;
  /// Is given each key, with the first token of its value at hand. Returns whether it has read a list.
  using Handler = std::function<bool(const std::string& key, bool list)>;

  template <class... Parts>
  [[nodiscard]] InvalidInput fault(const Parts&... parts) const {
    return input_.error_at(tokens_.line(), parts...);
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

  void read_graph() {
    bool directed = false;
    read_list(1, [&](const std::string& key, bool list) {
      if (key == "directed") directed = !is_one_of(lower_case(tokens_.text()), {"0", "false"});
      if (!list || (key != "node" && key != "edge")) return false;
      key == "node" ? read_node() : read_edge();
      return true;
    });
    // Keys come in any order, so this is known only now.
    draft_.direct_all(directed ? Direction::arc : Direction::undirected);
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

  void read_node() {
    const std::int64_t line = tokens_.line();
    Value id;
    Value label;
    Value name;
    read_list(2, [&](const std::string& key, bool list) {
      if (!list && key == "id") keep(id, key);
      if (!list && key == "label") label = tokens_.text();
      if (!list && key == "name") name = tokens_.text();
      return false;
    });
    if (!id) throw input_.error_at(line, "a node has no id");
    roster_.label(roster_.declare(id_of(*id), line), replace_entities(label.value_or(name.value_or(""))));
  }

  void read_edge() {
    const std::int64_t line = tokens_.line();
    const std::string& chosen = draft_.options().weight_column;
    Value source;
    Value target;
    Value weight;
    Value value;
    std::int64_t weight_line = line;
    read_list(2, [&](const std::string& key, bool list) {
      if (list) return false;
      if (key == "source" || key == "target") keep(key == "source" ? source : target, key);
      const bool is_weight = chosen.empty() ? lower_case(key) == "weight" : key == chosen;
      if (is_weight || (chosen.empty() && key == "value" && !weight)) {
        keep(is_weight ? weight : value, key);
        weight_line = tokens_.line();
      } else if (key != "source" && key != "target") {
        draft_.pass_over(key, to_number(tokens_.text()).has_value());
      }
      return false;
    });
    if (!source || !target) throw input_.error_at(line, "an edge has no ", source ? "target" : "source");
    const Edge edge{roster_.mention(id_of(*source), line), roster_.mention(id_of(*target), line)};
    has_weight_key_ = has_weight_key_ || weight;
    if (!weight && !value) return draft_.add(edge, Direction::unstated);
    draft_.add(edge, Direction::unstated, trimmed(weight ? *weight : *value), weight_line);
  }

  Draft& draft_;
  Input& input_;
  GmlTokens tokens_;
  Roster roster_;
  bool has_weight_key_ = false;
};

}  // namespace

Names read_gml(Draft& draft) { return GmlReader(draft).read(); }

}  // namespace commdet::read

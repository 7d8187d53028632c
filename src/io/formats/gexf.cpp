// GEXF, after its primer at gexf.net. Nested nodes are flattened, and times are ignored.
#include <set>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/formats/xml.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

class GexfHandler final : public XmlHandler {
 public:
  explicit GexfHandler(Draft& draft) : draft_(draft), input_(draft.input()), roster_(draft) {}

  void open(const XmlElement& element) override {
    const std::string_view name = element.name;
    const std::string parent = path_.empty() ? "" : path_.back();
    if (path_.empty()) {
      if (name != "gexf") throw input_.error_at(element.line, "this XML is ", excerpt(name), ", not GEXF");
      space_ = element.space;
    }
    path_.emplace_back(element.space == space_ ? name : "");
    if (path_.back().empty()) return;
    if (name == "graph") {
      if (std::exchange(has_graph_, true)) throw input_.error_at(element.line, "there is a second <graph>");
      usual_direction_ = direction_of(element["defaultedgetype"], Direction::undirected);
    }
    if (name == "attributes") of_edges_ = element["class"] == "edge";
    if (name == "attribute" && of_edges_) {
      declares_weight_ = lower_case(element["title"].value_or("")) == wanted_;
      if (declares_weight_) weight_ids_.emplace(element.required(input_, "id"));
      draft_.pass_over(element["title"].value_or(""), is_number_type(element["type"].value_or("")));
    }
    if (name == "node" && parent == "nodes")
      roster_.label(roster_.declare(element.required(input_, "id"), element.line),
                    element["label"].value_or(""));
    if (name == "edge") open_edge(element);
    if (name == "attvalue" && edge_ &&
        weight_ids_.contains(element["for"].value_or(element["id"].value_or("")))) {
      if (std::exchange(edge_->has_attvalue, true) && !draft_.options().unweighted)
        throw input_.error_at(element.line,
                              "an edge's weight changes with time; --unweighted ignores weights");
      edge_->weight = element.required(input_, "value");
      edge_->line = element.line;
    }
  }

  void close(std::string_view text) override {
    if (path_.back() == "default" && declares_weight_) usual_weight_ = trimmed(text);
    if (path_.back() == "attribute") declares_weight_ = false;
    if (path_.back() == "edge") {
      const OpenEdge edge = std::exchange(edge_, std::nullopt).value();
      edge.weight ? draft_.add(edge.ends, edge.direction, trimmed(*edge.weight), edge.line)
                  : draft_.add(edge.ends, edge.direction);
    }
    path_.pop_back();
  }

  Names finish() {
    if (!has_graph_) throw InvalidInput(input_.name() + ": the GEXF has no <graph>");
    draft_.name_weight_attribute("weight");
    return roster_.finish(Naming::id);
  }

 private:
  struct OpenEdge {
    Edge ends;
    Direction direction;
    std::optional<std::string> weight;
    std::int64_t line;
    bool has_attvalue = false;
  };

  static Direction direction_of(std::optional<std::string_view> type, Direction usual) {
    return !type ? usual : lower_case(*type) == "directed" ? Direction::arc : Direction::undirected;
  }

  void open_edge(const XmlElement& element) {
    if (edge_) throw input_.error_at(element.line, "an <edge> is within another");
    const auto end = [&](const char* which) {
      return roster_.mention(element.required(input_, which), element.line);
    };
    edge_ = {{end("source"), end("target")},
             direction_of(element["type"], usual_direction_),
             usual_weight_,
             element.line};
    if (const auto weight = element["weight"]; weight && wanted_ == "weight") edge_->weight = *weight;
  }

  Draft& draft_;
  Input& input_;
  Roster roster_;
  const std::string wanted_ =
      draft_.options().weight_column.empty() ? "weight" : lower_case(draft_.options().weight_column);
  std::string space_;
  /// The names of the open elements; those of other namespaces are empty.
  std::vector<std::string> path_;
  bool has_graph_ = false;
  Direction usual_direction_ = Direction::undirected;
  /// Of the <attributes> and the <attribute> at hand.
  bool of_edges_ = false;
  bool declares_weight_ = false;
  std::set<std::string, std::less<>> weight_ids_;
  std::optional<std::string> usual_weight_;
  std::optional<OpenEdge> edge_;
};

}  // namespace

Names read_gexf(Draft& draft) {
  GexfHandler handler(draft);
  parse_xml(draft.input(), handler);
  return handler.finish();
}

}  // namespace commdet::read

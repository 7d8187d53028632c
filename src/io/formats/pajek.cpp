// Pajek networks, after the reference manual of Batagelj and Mrvar, and Infomap's dialect of them, which has
// '*Links' and may number its vertices freely.
#include <unordered_map>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/roster.hpp"

namespace commdet::read {
namespace {

class PajekReader {
 public:
  explicit PajekReader(Draft& draft) : draft_(draft), input_(draft.input()) {}

  Names read() {
    input_.allow_long_lines();
    while (const auto raw = input_.next_line()) {
      const std::string_view line = trimmed(*raw);
      if (line.empty() || line.starts_with('%') || line.starts_with('#')) continue;
      if (!line.starts_with('*')) {
        read_line(line);
      } else if (!open_section(line)) {
        input_.note("the network ends on line ", input_.line(), ", and the rest was not read");
        break;
      }
    }
    end_section();
    if (!vertices_)
      throw InvalidInput(input_.name() +
                         ": there is no '*Vertices' of a network, so this is not a Pajek network");
    if (lone_matrix_) draft_.count_nominations_once(*vertices_);
    if (!labels_.empty()) labels_.resize(*vertices_);
    auto names = names_from_labels(draft_, std::move(labels_), Naming::label);
    if (names) return std::move(*names);
    if (!free_ids_) return Names::counting(1, *vertices_);
    std::vector<std::string> ids(*vertices_);
    for (const auto& [id, v] : vertex_of_) ids[v] = std::to_string(id);
    return Names::listed(std::move(ids)).value();
  }

 private:
  enum class Section { none, skipped, description, vertices, pairs, lists, matrix };

  /// Returns false for what follows the first network of a project file.
  bool open_section(std::string_view line) {
    end_section();
    const std::string keyword = lower_case(take_word(line));
    if (is_one_of(keyword, {"*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"})) {
      section_ = keyword == "*network" ? Section::none : Section::skipped;
      return !vertices_;
    }
    // A partition or a vector has a '*Vertices' of its own.
    if (section_ == Section::skipped) return true;
    if (keyword == "*description") {
      section_ = Section::description;
      return true;
    }
    if (keyword == "*vertices" || keyword == "*nodes") {
      if (vertices_) throw input_.error("'*Vertices' is repeated");
      const std::string_view count = take_word(line);
      free_ids_ = count.empty();
      vertices_ = free_ids_ ? 0 : draft_.claim_vertices(count);
      // In a two-mode network, the size of the first mode.
      if (const std::string_view word = take_word(line); !word.empty() && word != "0")
        first_mode_ = index_of(input_, word, *vertices_) + 1;
      section_ = Section::vertices;
      return true;
    }
    if (is_one_of(keyword, {"*states", "*multilayer", "*multiplex", "*intra", "*inter", "*paths"}))
      throw input_.error("Infomap's ", excerpt(keyword),
                         " cannot be read; give each layer as a file, with --layer");
    const bool links = keyword == "*links" || keyword == "*bipartite";
    if (!links && !is_one_of(keyword, {"*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}))
      throw input_.error("the section ", excerpt(keyword), " is unknown");
    if (!vertices_ && !links) throw input_.error(excerpt(keyword), " comes before '*Vertices'");
    if (!vertices_ || (free_ids_ && *vertices_ == 0)) {
      vertices_ = 0;
      free_ids_ = links_add_vertices_ = true;
    }
    lone_matrix_ = keyword == "*matrix" && first_mode_ == 0 && draft_.edges().empty();
    section_ = keyword == "*matrix"        ? Section::matrix
               : keyword.ends_with("list") ? Section::lists
                                           : Section::pairs;
    const bool edges = keyword.starts_with("*edges") || (section_ == Section::matrix && first_mode_ != 0);
    direction_ = links ? Direction::unstated : edges ? Direction::undirected : Direction::arc;
    cells_ = 0;
    return true;
  }

  void read_line(std::string_view line) {
    if (section_ == Section::skipped || section_ == Section::description) return;
    if (section_ == Section::none)
      throw input_.error("expected '*Vertices' but found ", excerpt(line), "; --format names another format");
    if (section_ == Section::matrix) return read_cells(line);
    if (section_ == Section::vertices) return read_vertex(line);
    const Vertex first = vertex_at(take_word(line));
    if (section_ == Section::lists) {
      while (!line.empty()) draft_.add({first, vertex_at(take_word(line))}, direction_);
      return;
    }
    const Edge edge{first, vertex_at(take_word(line))};
    const std::string_view weight = take_word(line);
    // The weight may be left out before the parameters for drawing and the times.
    const bool parameter =
        is_one_of(lower_case(weight), {"",   "w",  "c",   "p",    "s",  "a",  "ap", "l",  "lp", "lr", "lphi",
                                       "lc", "la", "fos", "font", "h1", "h2", "a1", "a2", "k1", "k2"});
    if (parameter || weight.starts_with('[')) return draft_.add(edge, direction_);
    draft_.add(edge, direction_, weight, input_.line());
  }

  Vertex vertex_at(std::string_view word) {
    if (!free_ids_) return index_of(input_, word, vertices_.value());
    const auto id = to_integer(word);
    if (id && links_add_vertices_ && vertex_of_.emplace(*id, vertices_.value()).second) ++*vertices_;
    if (const auto known = id ? vertex_of_.find(*id) : vertex_of_.end(); known != vertex_of_.end())
      return known->second;
    throw input_.error("expected a vertex of '*Vertices' but found ", excerpt(word));
  }

  void read_vertex(std::string_view rest) {
    const std::string_view word = take_word(rest);
    const std::int64_t id = to_integer(word).value_or(-1);
    if (id < 0) throw input_.error("expected the number of a vertex but found ", excerpt(word));
    if (!vertex_of_.emplace(id, static_cast<Vertex>(labels_.size())).second)
      throw input_.error("vertex ", id, " is listed twice; is '*Edges' or '*Arcs' missing?");
    if ((id == 0 || id > vertices_) && stray_id_.second == 0) stray_id_ = {id, input_.line()};
    rest = trimmed(rest);
    std::string_view label;
    if (rest.starts_with('"')) {
      // A label may hold quotes, since the format has no way to escape them.
      std::size_t end = rest.find('"', 1);
      while (end < rest.size() - 1 && rest[end + 1] != ' ' && rest[end + 1] != '\t')
        end = rest.find('"', end + 1);
      if (end == std::string_view::npos) throw input_.error("a quote is not closed in ", excerpt(rest));
      label = trimmed(rest.substr(1, end - 1));
    } else {
      label = take_word(rest);
    }
    labels_.emplace_back(label);
  }

  /// Other ids than Pajek's will do if the list is complete.
  void number_vertices() {
    section_ = Section::none;
    const auto listed = static_cast<Vertex>(labels_.size());
    free_ids_ = free_ids_ || (stray_id_.second != 0 && listed == vertices_);
    if (free_ids_) return void(vertices_ = listed);
    if (stray_id_.second != 0) {
      throw input_.error_at(stray_id_.second, "expected a vertex from 1 to ", vertices_.value(),
                            " but found ", stray_id_.first);
    }
    std::vector<std::string> in_order(listed == 0 ? 0 : vertices_.value());
    for (const auto& [id, place] : std::exchange(vertex_of_, {}))
      in_order[id - 1] = std::move(labels_[place]);
    labels_ = std::move(in_order);
  }

  [[nodiscard]] std::int64_t matrix_columns() const { return *vertices_ - first_mode_; }
  [[nodiscard]] std::int64_t matrix_cells() const {
    return matrix_columns() * (first_mode_ != 0 ? first_mode_ : *vertices_);
  }

  void read_cells(std::string_view line) {
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line), ++cells_) {
      if (cells_ == matrix_cells()) throw input_.error("the matrix has more than ", cells_, " entries");
      const Edge edge{static_cast<Vertex>(cells_ / matrix_columns()),
                      static_cast<Vertex>(first_mode_ + cells_ % matrix_columns())};
      if (to_number(word) != 0) draft_.add(edge, direction_, word, input_.line());
    }
  }

  void end_section() {
    if (section_ == Section::vertices) number_vertices();
    if (section_ == Section::matrix && cells_ != matrix_cells())
      throw input_.error("the matrix ends after ", cells_, " of its ", matrix_cells(), " entries");
  }

  Draft& draft_;
  Input& input_;
  std::optional<Vertex> vertices_;
  Vertex first_mode_ = 0;
  std::vector<std::string> labels_;
  /// The place of each id in the list of vertices.
  std::unordered_map<std::int64_t, Vertex> vertex_of_;
  /// The first id that is not from 1 to the number of vertices, and its line.
  std::pair<std::int64_t, std::int64_t> stray_id_;
  bool free_ids_ = false;
  bool links_add_vertices_ = false;
  bool lone_matrix_ = false;
  Section section_ = Section::none;
  Direction direction_ = Direction::undirected;
  std::int64_t cells_ = 0;
};

}  // namespace

Names read_pajek(Draft& draft) { return PajekReader(draft).read(); }

}  // namespace commdet::read

// The edges of a file while it is read, and the rules that all formats share.
#pragma once

#include "distributed/shard.hpp"
#include "io/options.hpp"
#include "io/reading.hpp"
#include "io/slices.hpp"
#include "io/table/attributes.hpp"
#include "io/text/numbers.hpp"
#include "runtime/team.hpp"

namespace commdet::read {

/// What the file says of an edge.
enum class Direction { unstated, undirected, arc };

class Draft {
 public:
  Draft(Input& input, const Options& options);

  /// From now on, each of the ranks reads the start of the input, and then only its own parts.
  void divide(distributed::Ranks& ranks, std::vector<Part> parts);
  [[nodiscard]] bool divided() const { return ranks_ != &alone_; }
  [[nodiscard]] distributed::Ranks& ranks() { return *ranks_; }
  /// Calls f with the input at each of the own parts, past the lines that have been read already.
  void for_each_part(const std::function<void()>& f);

  [[nodiscard]] Input& input() const { return input_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] runtime::Team& team() { return team_; }
  /// A reader names its columns here, and build() adds the rest.
  [[nodiscard]] Reading& reading() { return reading_; }

  /// Accepts a header's number of vertices, or throws if a graph cannot have so many or memory cannot hold
  /// them.
  [[nodiscard]] Vertex claim_vertices(std::string_view word) const;

  /// An edge without a weight has weight 1 if any other has one. Under Options::directed, an undirected edge
  /// becomes two arcs.
  void add(Edge edge, Direction direction) {
    push(edge, direction);
    if (!weights_.empty()) weights_.resize(edges_.size(), 1);
  }
  /// The weight is not looked at under Options::unweighted.
  void add(Edge edge, Direction direction, std::string_view weight, std::int64_t line) {
    if (options_.unweighted) return add(edge, direction);
    const double value = read_weight_(weight, line);
    weights_.resize(edges_.size(), 1);
    push(edge, direction);
    while (weights_.size() < edges_.size()) weights_.push_back(value);
  }
  /// With a weight for each edge, or with none; and likewise with the numbers of times.
  void add_all(std::span<const Edge> edges, std::span<const double> weights, Direction direction,
               std::span<const Vertex> times = {});
  /// Numbers the distinct texts of the times.
  Vertex number_time(const Lexicon::Key& time, std::int64_t line);
  [[nodiscard]] const Lexicon& time_texts() const { return time_texts_; }
  /// Gives the edge that was added last its time.
  void stamp(Vertex time) { times_.resize(edges_.size(), time); }
  /// Makes room for about so many edges in all, if memory allows.
  void expect(std::size_t edges, bool weighted);
  /// For the formats with attributes. Throws if the user chose one that no edge has.
  void name_weight_attribute(std::string_view usual);
  /// Tells of any other attribute of an edge, so that a note can name it if the graph has no weights.
  void pass_over(std::string_view attribute, bool is_number);
  /// For a whole matrix of arcs. See are_nominations.
  void count_nominations_once(Vertex vertices);
  /// States the direction of all edges so far, which had none.
  void direct_all(Direction direction);
  void drop_first();
  void drop_all() {
    edges_.clear();
    weights_.clear();
  }
  /// The format lists each edge from both ends, which is then no repeat.
  void expect_both_ways() { both_ways_ = true; }

  /// A reader may give vertices any codes, and renumber them here before it returns.
  [[nodiscard]] std::span<Edge> edges() { return edges_; }
  [[nodiscard]] std::span<double> weights() { return weights_; }

  /// If the edges have times, each end becomes a vertex of its edge's slice.
  Slices take_slices(Vertex identities);
  Graph build(Vertex vertices);
  /// The ranks need not be those that have read the file.
  distributed::Shard build(distributed::Ranks& ranks, Vertex vertices);

 private:
  void push(Edge edge, Direction direction) {
    if (edges_.size() + 2 > edges_.capacity()) grow();
    edges_.push_back(edge);
    if (direction == Direction::arc) has_arcs_ = true;
    if (direction == Direction::undirected && options_.directed && edge.source != edge.target)
      edges_.push_back({edge.target, edge.source});
  }
  void grow();
  /// Before and after the graph is built.
  void finish_reading();
  void add_notes(const distributed::Counts& counts);

  Input& input_;
  const Options& options_;
  runtime::Team team_;
  distributed::Ranks alone_;
  distributed::Ranks* ranks_ = &alone_;
  std::vector<Part> parts_;
  Reading reading_;
  WeightReader read_weight_;
  Attributes passed_over_;
  std::vector<Edge> edges_;
  std::vector<double> weights_;
  std::vector<Vertex> times_;
  Lexicon time_texts_;
  /// Where each of those stands first.
  std::vector<std::int64_t> time_lines_;
  bool has_arcs_ = false;
  bool both_ways_ = false;
};

}  // namespace commdet::read

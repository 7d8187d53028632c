// The names that a file gives its vertices.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commdet/graph.hpp"
#include "io/text/input.hpp"
#include "io/text/lexicon.hpp"

namespace commdet::distributed {
class Ranks;
}
namespace commdet::runtime {
class Team;
}

namespace commdet::read {

/// In the order of the vertices, and distinct.
class Names {
 public:
  static Names counting(Vertex first, Vertex count);
  /// Nothing if two are equal.
  static std::optional<Names> listed(std::vector<std::string> texts);

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(numbers_.size() + texts_.size()); }
  std::string operator[](Vertex v) const { return texts_.empty() ? std::to_string(numbers_[v]) : texts_[v]; }
  /// One of these is empty.
  [[nodiscard]] const std::vector<Vertex>& numbers() const { return numbers_; }
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }
  /// "7.0" finds the vertex 7, if none is named so.
  [[nodiscard]] std::optional<Vertex> find(std::string_view name) const;

 private:
  friend class NameCollector;

  [[nodiscard]] std::optional<Vertex> find_exactly(std::string_view name) const;

  /// The numbers rise.
  std::vector<Vertex> numbers_;
  std::vector<std::string> texts_;
  /// The vertices by the bytes of their texts.
  std::vector<Vertex> index_;
};

/// Whether every kind of output can hold the name: it is not empty, and has no control character but tabs.
bool is_fit_name(std::string_view name);
void require_fit_name(const Input& input, std::int64_t line, std::string_view name);

/// The names of a bipartite graph's vertices, L1... and R1..., with a note that says so.
Names two_sides_of(Input& input, Vertex left, Vertex right);

/// Gives each name of an edge list a code. A plain number of up to nine digits is its own code, so the usual
/// file needs no table; any other name has a negative one.
class NameCollector {
 public:
  Vertex code(std::string_view name);
  /// The code of the text with the number i is ~i.
  [[nodiscard]] Lexicon& lexicon() { return texts_; }
  /// Makes a vertex of the code, whether an edge has it or not.
  void keep(Vertex code) { kept_.push_back({code, code}); }
  /// Keeps every name that any rank's edges have, so that all ranks number the vertices alike.
  void keep_those_of_all(distributed::Ranks& ranks, std::span<Edge> edges, runtime::Team& team);
  /// Replaces the codes in `edges` by vertices, which are ordered by value if all are integers, and else by
  /// their bytes. If all names are whole numbers, 7.0 is 7, unless they are to stay `as_written`. A name that
  /// no edge has is dropped.
  Names finish(std::span<Edge> edges, runtime::Team& team, bool as_written = false);

 private:
  Lexicon texts_;
  /// As loops, so that they are treated as the edges are.
  std::vector<Edge> kept_;
};

}  // namespace commdet::read

// Reads files that give vertices communities or numbers; docs/formats.md has the rules.
#pragma once

#include "io/names.hpp"
#include "io/options.hpp"

namespace commdet::read {

struct Labels {
  /// One for each name, numbered from 0.
  std::vector<Vertex> labels;
  std::vector<std::string> notes;
};

struct PartialLabels {
  /// For each name an index into `texts`, or -1.
  std::vector<Vertex> labels;
  /// The distinct labels, in the order of their first rows. If all are like 7.0, that is 7.
  std::vector<std::string> texts;
  /// The names that the graph lacks, each with its index into `texts`.
  std::vector<std::pair<std::string, Vertex>> unknown;
  std::vector<std::string> notes;
  /// From a file of levels: those below the last, finest first. Each has an id or -1 for each name, and then
  /// an id for each of `unknown`.
  std::optional<std::vector<std::vector<Vertex>>> finer_levels{};
};

struct Memberships {
  /// Each is sorted and not empty. A vertex may be in several, or in none.
  std::vector<std::vector<Vertex>> communities;
  /// What the file calls each.
  std::vector<std::string> texts;
  std::vector<std::string> notes;
};

struct VertexNumbers {
  /// One for each name, finite and not negative.
  std::vector<double> numbers;
  std::vector<std::string> notes;
};

/// Communities may be called anything. All of these throw as read_graph does.
Labels read_labels(const Source& source, const Names& names, const std::stop_token& stop);
/// The file may omit vertices, and name others. `attribute` may name the column or attribute to read.
PartialLabels read_partial_labels(const Source& source, const Names& names, const std::stop_token& stop,
                                  const std::string& attribute = {});
/// With `by_id`, the names are the ids of the file's own nodes.
Memberships read_memberships(const Source& source, const Names& names, const std::stop_token& stop,
                             const std::string& attribute = {}, bool by_id = false);
VertexNumbers read_vertex_numbers(const Source& source, const Names& names, const Options& options);

/// Labels show Result::highest_id unless the community that had it is gone. Then this file holds it.
inline std::string highest_id_file(const std::string& labels) { return labels + ".highest-id"; }
/// Nothing if the labels have no such file.
std::optional<Vertex> read_highest_id(const std::string& labels);

/// Whether a spreadsheet would run the text, after any apostrophes and blanks. In CSV such a name has one
/// more apostrophe before it.
inline bool may_be_a_formula(std::string_view name) {
  const std::size_t first = name.find_first_not_of("' \t");
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(name[first]) != std::string_view::npos &&
         !(name[0] == '-' && name.size() > 1 && std::ranges::all_of(name.substr(1), is_digit));
}

}  // namespace commdet::read

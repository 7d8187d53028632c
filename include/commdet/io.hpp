// Reads and writes the files of commdet-gpu, by its rules; docs/formats.md has them.
//
// A path of "-" is standard input or output, past any buffer of stdio. Gzip is detected in reading, and
// chosen by ".gz" in writing. Readers throw InvalidInput with the file and line, OutOfMemory or Cancelled.
// Writers throw InvalidInput for a path that cannot be made or that names another format, and Error if
// writing fails; an existing file is replaced only once the new one is whole.
#pragma once

#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "commdet/tables.hpp"

namespace commdet {

namespace read {
class Names;
}

/// What the vertices are called, in their order. Copies share their storage.
class COMMDET_API VertexNames {
 public:
  /// "0" to "count - 1". Throws InvalidInput for a negative count.
  explicit VertexNames(Vertex count = 0);
  /// Throws InvalidInput for a name that is empty or repeated, has a control character other than a tab, or
  /// is not UTF-8.
  explicit VertexNames(std::vector<std::string> names);

  [[nodiscard]] Vertex size() const;
  /// Throws InvalidInput for a vertex out of range.
  [[nodiscard]] std::string operator[](Vertex vertex) const;
  [[nodiscard]] std::optional<Vertex> find(std::string_view name) const;

 private:
  friend struct VertexNamesAccess;
  std::shared_ptr<const read::Names> names_;
};

/// As the tool's flags of the same names. What is left empty is detected.
struct ReadOptions {
  bool directed = false;
  bool unweighted = false;
  /// For Options::bipartite: reads arcs, and a matrix's rows and columns as different vertices.
  bool bipartite = false;
  /// Such as "edges", "mtx" or "graphml".
  std::string format{};
  /// A name in the header, or a number from 1. The weight may also be an attribute's name.
  std::string source_column{};
  std::string target_column{};
  std::string weight_column{};
  /// A space stands for any run of spaces and tabs.
  std::optional<char> separator{};
  std::optional<bool> header{};
  /// False reads rows that start with # or % as edges.
  bool comments = true;
  bool decimal_comma = false;
  /// Such as "UTF-16LE" or "CP1251".
  std::string encoding{};
  /// "id" or "label": what names a vertex in GML, XML, JSON and Pajek.
  std::string names{};

  /// With 0, as many as a Context takes by default.
  int threads = 0;
  /// A file that claims more vertices than fit in so many bytes is refused. Its edges are not counted.
  std::size_t memory_limit = 0;
  std::stop_token stop{};

  /// A list or table of vertices. Those that the graph's file lacks are added after its own, without edges.
  std::string vertices{};
  /// For Options::negative: accepts negative weights.
  bool negative = false;
};

struct NamedGraph {
  Graph graph;
  VertexNames names;
  /// What a person should be told about how the file was read.
  std::vector<std::string> notes{};
};

[[nodiscard]] COMMDET_API NamedGraph read_graph(const std::string& path, const ReadOptions& options = {});

struct LabelsFile {
  /// One for each name, numbered from 0 whatever the file calls its communities.
  std::vector<Vertex> labels;
  std::vector<std::string> notes;
};

/// A partition of all the named vertices, for Options::initial or a score.
[[nodiscard]] COMMDET_API LabelsFile read_labels(const std::string& path, const VertexNames& names,
                                                 const std::stop_token& stop = {});

struct WriteOptions {
  /// In CSV, puts an apostrophe before names that a spreadsheet would run as formulas. The readers drop it.
  bool formula_guard = true;
};

// Each writer takes its format from the extension, with TSV as the default. It throws InvalidInput if the
// result is of another number of vertices, or lacks what is to be written.

/// The labels, or the memberships of overlapping communities, as TSV, CSV or JSON.
COMMDET_API void write_labels(const std::string& path, const VertexNames& names, const Result& result,
                              const WriteOptions& options = {});
/// Result::levels, likewise.
COMMDET_API void write_levels(const std::string& path, const VertexNames& names, const Result& result,
                              const WriteOptions& options = {});
/// The tables that tabulate() has made of the result, likewise.
COMMDET_API void write_community_table(const std::string& path, const VertexNames& names,
                                       const Result& result, const Tables& tables,
                                       const WriteOptions& options = {});
COMMDET_API void write_vertex_table(const std::string& path, const VertexNames& names, const Result& result,
                                    const Tables& tables, const WriteOptions& options = {});
/// Tables::graph, as an edge list in TSV or CSV, as node-link JSON, or as GraphML.
COMMDET_API void write_community_graph(const std::string& path, const Tables& tables);
/// Result::dendrogram, as Newick to *.nwk and else as SciPy's linkage matrix.
COMMDET_API void write_dendrogram(const std::string& path, const VertexNames& names, const Result& result);
/// The graph with its communities, as GraphML whatever the extension, unless that names another format.
COMMDET_API void write_graphml(const std::string& path, const Graph& graph, const VertexNames& names,
                               const Result& result);

}  // namespace commdet

// What the subcommands share: reading with notes, printing, and writing several files as one.
#pragma once

#include <deque>
#include <optional>

#include "io/graph_file.hpp"
#include "io/labels.hpp"
#include "tool/commands/parquet.hpp"

namespace commdet::cli {

using Path = std::optional<std::string>;

struct GraphFile {
  std::string path;
  read::Options options;
};

/// To standard error.
void tell(const std::vector<std::string>& notes);
/// A line to standard output.
void print(const std::string& text);

/// `vertices` may name a list of further ones.
read::NamedGraph load_graph(const GraphFile& file, const Path& vertices = {});
std::vector<Vertex> load_labels(const std::string& path, const read::Names& names, const GraphFile& file);
std::vector<Vertex> load_slice_labels(const std::string& path, const read::Names& names,
                                      const read::Slices& slices, const GraphFile& file);
read::PartialLabels load_partial_labels(const std::string& path, const read::Names& names,
                                        const GraphFile& file);
read::Memberships load_memberships(const std::string& path, const read::Names& names, const GraphFile& file,
                                   const std::string& attribute = {});
std::vector<double> load_vertex_numbers(const std::string& path, const read::Names& names,
                                        const GraphFile& file);

/// Files that are opened before the work, and none of which is replaced until all are written.
class Outputs {
 public:
  explicit Outputs(std::stop_token stop, bool guard_formulas = true)
      : stop_(std::move(stop)), guard_formulas_(guard_formulas) {}

  /// No file that is opened from now on may be this one.
  void keep_input(const std::string& path);
  /// Throws InvalidInput if the path has another use, or cannot be written.
  void protect(const std::string& path);
  /// Null for no path.
  write::Output* open(const Path& path);
  /// Also throws InvalidInput if the name promises another format. A table may also be Parquet.
  write::Output* open(const Path& path, const write::Forms& forms);
  /// In Parquet, vertices get the type that they have in the graph's file, which was read in this way.
  void keep_id_type(const std::string& path, const read::Reading& reading) { ids_ = {path, reading.source}; }
  void commit();

 private:
  std::stop_token stop_;
  bool guard_formulas_;
  std::vector<std::string> places_;
  IdColumn ids_;
  std::deque<write::Output> outputs_;
};

}  // namespace commdet::cli

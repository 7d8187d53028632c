// Reads the graph with the files that go with it, and lends them to the library's options.
#pragma once

#include "commdet/cluster.hpp"
#include "io/write/community_names.hpp"
#include "io/write/table.hpp"
#include "runtime/vertex_error.hpp"
#include "tool/commands/files.hpp"

namespace commdet::cli {

/// What `cluster`, `profile` and `score` work on.
struct Task {
  GraphFile graph;
  std::vector<std::string> layers;
  std::vector<double> layer_weights;
  /// Those after the graph itself.
  std::vector<std::string> slices;
  Path vertices;
  Path vertex_weights;
  Path fixed;
  Path initial;
  Path previous;
  Path previous_graph;
  ContextOptions context;
  /// Without their arrays.
  Options options;

  [[nodiscard]] bool has_slices() const { return !slices.empty() || !graph.options.time_column.empty(); }
};

/// No file that is opened from now on may be one of the task's, apart from the labels that it starts from.
void keep_inputs(Outputs& outputs, const Task& task);

/// Starts CUDA meanwhile, if the task asks for it or its file is large enough to repay that.
Context context_for(const Task& task);

/// The graph's name, for a heading.
std::string title_of(const Task& task);

class Inputs {
 public:
  /// `others` are the files that the command reads itself. Throws as read::read_graph does.
  Inputs(const Task& task, const std::stop_token& stop, std::vector<Path> others = {});
  /// A rank's shard of the graph, and the initial labels. Only rank 0 prints notes, and has the names.
  Inputs(distributed::Ranks& ranks, const Task& task, const std::stop_token& stop);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  /// How further files are to be read.
  [[nodiscard]] const GraphFile& file() const { return file_; }
  /// With the vertices of all layers, or with all slices side by side.
  [[nodiscard]] const Graph& graph() const { return layers_.front().graph; }
  /// In place of that, for a rank.
  [[nodiscard]] const distributed::Shard& shard() const { return shard_.value(); }
  [[nodiscard]] distributed::Counts counts() const {
    if (shard_) return shard_->counts();
    distributed::Counts counts = distributed::Counts::of(graph());
    counts.vertices = names().size();
    return counts;
  }
  [[nodiscard]] const read::Slices& slices() const { return layers_.front().slices; }
  [[nodiscard]] bool has_slices() const { return !slices().names.empty(); }
  /// Reads a community for each vertex of the graph.
  [[nodiscard]] std::vector<Vertex> read_labels(const std::string& path) const;
  /// Writes those in the same form.
  void write_labels(write::Output& output, write::Style style, std::span<const Vertex> labels) const;
  [[nodiscard]] const read::Names& names() const { return layers_.front().names; }
  [[nodiscard]] const read::Reading& reading() const { return layers_.front().reading; }
  [[nodiscard]] const write::CommunityNames& communities() const { return communities_; }
  /// The task's, with their arrays.
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] double seconds() const { return seconds_; }

  /// Returns call(). An error about a vertex then has its name.
  template <class Call>
  auto with_names(const Call& call) const try {
    return call();
  } catch (const runtime::VertexError& error) {
    throw InvalidInput(error.with_name(read::excerpt(names()[error.vertex()])));
  }

 private:
  void prepare_reading(const Task& task, const std::stop_token& stop, std::vector<Path> others);
  void read_kept_labels(const Task& task);
  void keep_history(const std::string& path, std::optional<std::vector<std::vector<Vertex>>> finer_levels);
  void compare_with(const std::string& previous_graph);

  GraphFile file_;
  Options options_;
  std::vector<read::NamedGraph> layers_;
  std::optional<distributed::Shard> shard_;
  std::vector<GraphView> further_layers_;
  std::vector<double> vertex_weights_;
  std::vector<Vertex> initial_;
  std::vector<Vertex> fixed_;
  std::vector<Vertex> previous_;
  std::vector<Vertex> departed_;
  std::vector<std::vector<Vertex>> previous_levels_;
  std::vector<Vertex> touched_;
  write::CommunityNames communities_;
  double seconds_ = 0;
};

}  // namespace commdet::cli

// The files that describe a partition, whether it was found or given: tables, the report and its picture.
#pragma once

#include "tool/commands/inputs.hpp"

namespace commdet::cli {

struct DescriptionPaths {
  Path community_table;
  Path vertex_table;
  Path community_graph;
  Path report;
  Path figure;

  [[nodiscard]] bool has_tables() const { return community_table || vertex_table || community_graph; }
};

/// What is described.
struct Described {
  const Task& task;
  const Inputs& inputs;
  const write::CommunityNames& communities;
  /// What the search took; nothing for a partition that was given.
  std::optional<double> seconds;
};

class Descriptions {
 public:
  /// Throws InvalidInput for a file that the task has nothing for.
  Descriptions(Outputs& outputs, const DescriptionPaths& paths, const Task& task);

  /// Null for those that are not wanted.
  [[nodiscard]] std::vector<write::Output*> files() const {
    return {community_table_, vertex_table_, community_graph_, page_, figure_};
  }
  [[nodiscard]] write::Output* vertex_table() const { return vertex_table_; }
  void draw(const Described& described, const Result& result) const;
  /// Returns the seconds that making the tables took, without writing them.
  double tabulate(Context& context, const Described& described, const Result& result) const;

 private:
  write::Output* community_table_;
  write::Output* vertex_table_;
  write::Output* community_graph_;
  write::Output* page_;
  write::Output* figure_;
};

}  // namespace commdet::cli

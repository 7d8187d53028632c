#include "tool/commands/descriptions.hpp"

#include "io/write/communities.hpp"
#include "io/write/slices.hpp"
#include "io/write/vertices.hpp"
#include "report/report.hpp"
#include "runtime/stopwatch.hpp"

namespace commdet::cli {

Descriptions::Descriptions(Outputs& outputs, const DescriptionPaths& paths, const Task& task)
    : community_table_(outputs.open(paths.community_table, write::kTableForms)),
      vertex_table_(outputs.open(paths.vertex_table, write::kTableForms)),
      community_graph_(outputs.open(paths.community_graph, write::kLabelForms)),
      page_(outputs.open(paths.report, write::kPageForms)),
      figure_(outputs.open(paths.figure, write::kFigureForms)) {
  if (task.options.negative && paths.has_tables())
    throw InvalidInput("the tables do not cover negative weights");
  if (task.has_slices() && (paths.community_table || paths.community_graph))
    throw InvalidInput(
        "slices have no table or graph of communities; --vertex-table gives each vertex's flexibility");
}

void Descriptions::draw(const Described& described, const Result& result) const {
  if (page_ == nullptr && figure_ == nullptr) return;
  const Inputs& inputs = described.inputs;
  const report::Run run{title_of(described.task),
                        inputs.graph().view(),
                        [&](Vertex v) { return inputs.names()[v]; },
                        inputs.options(),
                        result,
                        described.seconds,
                        describe(inputs.reading()),
                        inputs.file().options.stop,
                        described.communities,
                        described.task.context.threads,
                        inputs.slices().names};
  if (page_ != nullptr) page_->put(report::page(run));
  if (figure_ != nullptr) figure_->put(report::figure(run));
}

double Descriptions::tabulate(Context& context, const Described& described, const Result& result) const {
  if (community_table_ == nullptr && vertex_table_ == nullptr && community_graph_ == nullptr) return 0;
  const Inputs& inputs = described.inputs;
  if (inputs.has_slices()) {
    write::write_flexibility(*vertex_table_, inputs.names(), result.flexibility);
    return 0;
  }
  const write::CommunityNames& communities = described.communities;
  if (!inputs.options().layers.empty()) tell({"the tables are of the first layer"});
  const runtime::Stopwatch stopwatch;
  const Tables tables = commdet::tabulate(context, inputs.graph().view(), result, inputs.options(),
                                          {inputs.file().options.stop});
  const double seconds = stopwatch.seconds();
  if (community_table_ != nullptr)
    write::write_community_table(*community_table_, inputs.names(), result, tables, communities);
  if (vertex_table_ != nullptr)
    write::write_vertex_table(*vertex_table_, inputs.names(), result.labels, tables, communities);
  if (community_graph_ != nullptr) write::write_community_graph(*community_graph_, tables, communities);
  return seconds;
}

}  // namespace commdet::cli

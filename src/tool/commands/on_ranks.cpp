// commdet-mpi cluster
#include "api/shares.hpp"
#include "io/write/vertices.hpp"
#include "platform/system.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {
namespace {

void require_support(const ClusterRequest& request) {
  const Task& task = request.task;
  const std::pair<bool, const char*> refused[] = {
      {request.dendrogram.has_value(), "--dendrogram"},
      {request.steps.has_value(), "--steps"},
      {request.forces.has_value(), "--forces"},
      {request.splits.has_value(), "--splits"},
      {request.confidence.has_value(), "--confidence"},
      {request.descriptions.report.has_value(), "--report"},
      {request.descriptions.figure.has_value(), "--figure"},
      {request.descriptions.community_table.has_value(), "--community-table"},
      {request.descriptions.vertex_table.has_value(), "--vertex-table"},
      {request.descriptions.community_graph.has_value(), "--community-graph"},
      {task.vertices.has_value(), "--vertices"},
      {task.previous_graph.has_value(), "--previous-graph"},
      {request.estimate, "--estimate"},
      {!task.layers.empty(), "--layer"},
      {!task.slices.empty(), "--slice"},
      {!task.graph.options.time_column.empty(), "--time"},
      {!task.layer_weights.empty(), "--layer-weights"},
      {task.vertex_weights.has_value(), "--vertex-weights"},
      {task.fixed.has_value(), "--fixed"},
      {task.previous.has_value(), "--previous"}};
  for (const auto& [given, flag] : refused) {
    if (given)
      throw InvalidInput(read::concat(flag, " needs the whole graph in one process; commdet-gpu has it"));
  }
  api::check_options_for_shards(task.options);
  if (request.output_style && !request.output) throw InvalidInput("--output-format applies only to --output");
}

/// What one rank adds to the summary.
struct Usage {
  std::size_t peak_bytes = 0;
  std::int64_t received = 0;
  std::int64_t received_in_sweeps = 0;
};

}  // namespace

void run_cluster_on(distributed::Ranks& ranks, ClusterRequest request, const std::stop_token& stop) {
  require_support(request);
  Task& task = request.task;
  task.options.levels = request.levels && ranks.rank() == 0;
  if (ranks.rank() != 0) request.output = request.levels = std::nullopt;
  Outputs outputs(stop, request.guard_formulas);
  keep_inputs(outputs, task);
  if (request.json) outputs.protect("-");
  write::Output* labels =
      request.output_style ? outputs.open(request.output) : outputs.open(request.output, write::kLabelForms);
  if (task.initial) outputs.keep_input(*task.initial);  // only new labels may replace the old
  write::Output* levels = outputs.open(request.levels, write::kTableForms);
  const write::Style style =
      request.output_style.value_or(labels != nullptr ? write::style_of(*labels) : write::Style::tsv);
  if (style == write::Style::graphml)
    throw InvalidInput(
        "GraphML holds all the edges, and no rank has them; write the labels as TSV, CSV or JSON");
  Context context(task.context);
  const Inputs inputs(ranks, task, stop);

  const distributed::Traffic of_reading = ranks.traffic();
  const runtime::Stopwatch stopwatch;
  const Result result = api::cluster_shard(context, ranks, inputs.shard(), inputs.options(), {stop});
  const Timing timing{stopwatch.seconds()};
  const distributed::Traffic traffic = ranks.traffic();
  const std::vector<Usage> usage = ranks.gather(
      Usage{platform::peak_resident_bytes(), traffic.bytes - of_reading.bytes, ranks.in_sweeps.bytes});
  if (ranks.rank() != 0) return;

  tell(result.notes);
  if (labels != nullptr)
    write::write_labels(*labels, style, inputs.names(), result.labels, inputs.communities());
  if (levels != nullptr) write::write_levels(*levels, inputs.names(), result.levels, inputs.communities());
  outputs.commit();
  const auto most = [&](auto field) { return std::ranges::max(usage, {}, field).*field; };
  Json summary = result_as_json(inputs, result, timing);
  summary.update(
      {{"peak_resident_bytes", std::max(most(&Usage::peak_bytes), platform::peak_resident_bytes())},
       {"ranks", ranks.size()},
       {"traffic",
        {{"bytes", most(&Usage::received)},
         {"collectives", traffic.collectives - of_reading.collectives},
         {"sweeps", ranks.sweeps},
         {"bytes_in_sweeps", most(&Usage::received_in_sweeps)},
         {"collectives_in_sweeps", ranks.in_sweeps.collectives}}}});
  print_summary(request.json ? summary.dump()
                             : fmt::format("{}, on {} {}", describe_result(inputs, result, timing),
                                           ranks.size(), ranks.size() == 1 ? "rank" : "ranks"),
                {labels, levels});
}

}  // namespace commdet::cli

// commdet-gpu cluster
#include <cstdlib>
#include <filesystem>

#include "api/engines.hpp"
#include "api/words.hpp"
#include "io/write/dendrogram.hpp"
#include "io/write/graphs.hpp"
#include "io/write/slices.hpp"
#include "io/write/vertices.hpp"
#include "platform/system.hpp"
#include "runtime/memory.hpp"
#include "runtime/stopwatch.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/progress_bar.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {
namespace {

using api::Feature;

/// Refuses a file that the method has nothing for.
void require_results(const ClusterRequest& request) {
  const Options& options = request.task.options;
  const std::string method =
      api::word_for(api::kMethods, options.method) + (options.overlap ? " with --overlap" : "");
  if (request.output_style && !request.output) throw InvalidInput("--output-format applies only to --output");
  if (options.overlap && request.descriptions.has_tables())
    throw InvalidInput("overlapping communities have no tables");
  if (request.task.previous_graph && !request.task.previous)
    throw InvalidInput("--previous-graph needs --previous");
  if (request.task.previous_graph && !request.task.layers.empty())
    throw InvalidInput("--previous-graph cannot tell what changed in a --layer");
  if (request.confidence && !options.consensus) throw InvalidInput("--confidence needs --consensus");
  if (request.dendrogram && !gives(options, Feature::dendrogram)) {
    const bool levels = api::info_of(options.method).has(Feature::effort);
    throw InvalidInput(method + " makes no dendrogram" + (levels ? "; --levels writes its hierarchy" : ""));
  }
  if (request.splits && !gives(options, Feature::splits))
    throw InvalidInput("splits come only from " + methods_with(Feature::splits));
  if (request.steps && !gives(options, Feature::steps)) throw InvalidInput(method + " has no steps to write");
  if (request.forces && !gives(options, Feature::forces))
    throw InvalidInput("forces come only from " + methods_with(Feature::forces) + ", without --polish");
}

void print_estimate(const ClusterRequest& request, const Inputs& inputs) {
  const MemoryEstimate bytes = inputs.with_names(
      [&] { return estimate_memory(inputs.graph().view(), inputs.options(), request.task.context.threads); });
  const auto size = [](std::size_t count) { return runtime::describe_bytes(static_cast<double>(count)); };
  Json object = graph_as_json(inputs);
  object.update({{"method", api::word_for(api::kMethods, inputs.options().method)},
                 {"seconds", {{"read", inputs.seconds()}}},
                 {"peak_resident_bytes", platform::peak_resident_bytes()},
                 {"estimated_bytes",
                  {{"cpu", bytes.cpu}, {"cuda_host", bytes.cuda_host}, {"cuda_device", bytes.cuda_device}}}});
  print(request.json
            ? object.dump()
            : fmt::format("besides the graph, at most {} on the CPU, or {} on a GPU and {} on its host",
                          size(bytes.cpu), size(bytes.cuda_device), size(bytes.cuda_host)));
}

void write_communities(write::Output& output, const ClusterRequest& request, const Inputs& inputs,
                       const Result& result) {
  const write::Style style = request.output_style.value_or(write::style_of(output));
  if (style == write::Style::graphml)
    return write::write_graphml(output, inputs.graph(), inputs.names(), result, inputs.communities());
  if (inputs.options().overlap)
    return write::write_memberships(output, style, inputs.names(), result.overlapping);
  inputs.write_labels(output, style, result.labels);
}

/// `written` are the levels that the file `labels` holds. A pipe or a device gets a note instead.
void store_highest_id(Outputs& outputs, const write::Output& labels,
                      std::span<const std::vector<Vertex>> written, Vertex highest) {
  const auto shows_it = [&](const std::vector<Vertex>& level) {
    return std::ranges::count(level, highest) != 0;
  };
  const bool hidden = highest >= 0 && std::ranges::none_of(written, shows_it);
  std::error_code ignored;
  if (!labels.is_file()) {
    if (hidden)
      tell({fmt::format("give the next update --highest-id {}, so that it uses no id again", highest)});
  } else if (hidden ||
             (highest >= 0 &&
              std::filesystem::exists(platform::path_of(read::highest_id_file(labels.path())), ignored))) {
    outputs.open(read::highest_id_file(labels.path()))->print("{}\n", highest);
  }
}

/// Of all the context's calls, if the environment asks for them.
std::optional<double> parallel_seconds(Context& context, Backend backend) {
  const char* wanted = std::getenv("COMMDET_PARALLEL_TIME");
  if (wanted == nullptr || std::string_view(wanted) != "1") return std::nullopt;
  api::Engines& engines = api::Engines::of(context);
  return (backend == Backend::cuda ? engines.gpu() : engines.cpu()).team().parallel_seconds();
}

}  // namespace

void run_cluster(ClusterRequest request, const std::stop_token& stop) {
  require_results(request);
  Task& task = request.task;
  Outputs outputs(stop, request.guard_formulas);
  keep_inputs(outputs, task);
  if (request.json) outputs.protect("-");
  write::Output* labels =
      request.output_style ? outputs.open(request.output) : outputs.open(request.output, write::kLabelForms);
  if (labels != nullptr && task.has_slices() &&
      request.output_style.value_or(write::style_of(*labels)) == write::Style::graphml)
    throw InvalidInput("GraphML has no slices; write the labels as a table");
  // Only new labels may replace the old, and new levels the previous ones.
  if (task.initial) outputs.keep_input(*task.initial);
  write::Output* levels = outputs.open(request.levels, write::kTableForms);
  if (task.previous) outputs.keep_input(*task.previous);
  write::Output* dendrogram = outputs.open(request.dendrogram, write::kDendrogramForms);
  write::Output* steps = outputs.open(request.steps, write::kTableForms);
  write::Output* forces = outputs.open(request.forces, write::kTableForms);
  write::Output* splits = outputs.open(request.splits, write::kTableForms);
  write::Output* confidence = outputs.open(request.confidence, write::kTableForms);
  const Descriptions descriptions(outputs, request.descriptions, task);
  std::vector<write::Output*> files = descriptions.files();
  files.insert(files.end(), {labels, dendrogram, levels, steps, forces, splits, confidence});
  if (request.estimate && std::ranges::any_of(files, std::identity()))
    throw InvalidInput("--estimate writes no files");
  // A report must not change the labels, and an update that records levels takes another course.
  const bool charts_levels = request.descriptions.report &&
                             api::info_of(task.options.method).has(Feature::effort) &&
                             !task.options.overlap && !task.previous && !task.has_slices();
  task.options.levels = levels != nullptr || charts_levels;
  Context context = request.estimate ? Context(task.context) : context_for(task);
  const Inputs inputs(task, stop);
  if (request.estimate) return print_estimate(request, inputs);
  outputs.keep_id_type(task.graph.path, inputs.reading());

  const runtime::Stopwatch stopwatch;
  Result result = inputs.with_names([&] {
    ProgressBar bar;
    return cluster(context, inputs.graph().view(), inputs.options(),
                   {stop, [&](const Progress& progress) { bar.show(progress); }});
  });
  Timing timing{stopwatch.seconds(), parallel_seconds(context, result.backend)};
  tell(result.notes);

  const read::Names& names = inputs.names();
  if (labels != nullptr) write_communities(*labels, request, inputs, result);
  if (dendrogram != nullptr) write::write_dendrogram(*dendrogram, names, result.dendrogram);
  if (levels != nullptr) write::write_levels(*levels, names, result.levels, inputs.communities());
  if (steps != nullptr) write::write_steps(*steps, result.quality_by_step);
  if (forces != nullptr) write::write_forces(*forces, names, result.labels, result.forces);
  if (splits != nullptr) write::write_splits(*splits, result.splits);
  if (confidence != nullptr && inputs.has_slices()) {
    write::write_slice_labels(*confidence, write::style_of(*confidence), names, inputs.slices(),
                              result.labels, result.confidence);
  } else if (confidence != nullptr) {
    write::write_confidence(*confidence, names, result, inputs.communities());
  }
  for (const write::Output* file : {labels, descriptions.vertex_table()}) {
    if (task.previous && file != nullptr)
      store_highest_id(outputs, *file, {&result.labels, 1}, result.highest_id);
  }
  if (task.previous && levels != nullptr)
    store_highest_id(outputs, *levels, result.levels, result.highest_id);
  const Described described{task, inputs, inputs.communities(), timing.seconds};
  descriptions.draw(described, result);
  if (levels == nullptr && !task.options.split_above) result.levels.clear();  // they were only for the report
  timing.for_tables = descriptions.tabulate(context, described, result);
  outputs.commit();
  print_summary(
      request.json ? result_as_json(inputs, result, timing).dump() : describe_result(inputs, result, timing),
      files);
}

}  // namespace commdet::cli

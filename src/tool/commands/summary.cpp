#include "tool/commands/summary.hpp"

#include <numeric>

#include "api/words.hpp"
#include "graph/labels.hpp"
#include "platform/system.hpp"
#include "report/report.hpp"

namespace commdet::cli {
namespace {

std::size_t communities_in(const Result& result) {
  return result.overlapping.empty() ? result.communities : result.overlapping.size();
}

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The summary's keys for an update.
Json changes_as_json(const Result& result, const write::CommunityNames& names) {
  const Changes& changes = result.changes;
  const auto name = [&](Vertex id) {
    const std::optional<std::int64_t> number = names.number(id);
    return number ? Json(*number) : Json(names(id));
  };
  const auto transfer = [&](Transfer each) { return Json{{"from", name(each.from)}, {"to", name(each.to)}}; };
  const auto list = [](const auto& items, const auto& convert) {
    Json array = Json::array();
    for (const auto& item : items) array.push_back(convert(item));
    return array;
  };
  Json object{{"changes",
               {{"appeared", list(changes.appeared, name)},
                {"vanished", list(changes.vanished, name)},
                {"merged", list(changes.merged, transfer)},
                {"split", list(changes.split, transfer)}}},
              {"changed", list(result.changed.back(), name)},
              {"highest_id", result.highest_id}};
  if (result.levels.empty()) return object;
  Json by_level = result.changed;
  by_level.back() = object["changed"];
  object["changed_by_level"] = std::move(by_level);
  return object;
}

}  // namespace

std::string count_of_communities(std::size_t count) {
  return fmt::format("{} {}", count, count == 1 ? "community" : "communities");
}

std::string describe_graph(const Inputs& inputs) {
  const distributed::Counts counts = inputs.counts();
  const Options& options = inputs.options();
  std::string text = fmt::format("{} vertices, {} {}", counts.vertices, counts.edges,
                                 inputs.reading().directed && !options.bipartite ? "arcs" : "edges");
  if (counts.loops != 0) text += fmt::format(", {} loops", counts.loops);
  if (!options.layers.empty()) text += fmt::format(" in the first of {} layers", options.layers.size() + 1);
  if (const std::size_t slices = inputs.slices().names.size(); slices != 0)
    text += fmt::format(" in {} {}", slices, slices == 1 ? "slice" : "slices");
  return text + "\nread as: " + describe(inputs.reading());
}

Json graph_as_json(const Inputs& inputs) {
  const read::Reading& reading = inputs.reading();
  const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json object{{"vertices", inputs.counts().vertices},
              {"edges", inputs.counts().edges},
              {"loops", inputs.counts().loops},
              {"reading",
               {{"format", reading.format},
                {"source", or_null(reading.source)},
                {"target", or_null(reading.target)},
                {"weight", or_null(reading.weight)},
                {"weighted", reading.weighted},
                {"directed", reading.directed}}}};
  if (!inputs.options().layers.empty()) object["layers"] = inputs.options().layers.size() + 1;
  if (inputs.has_slices())
    object.update({{"slices", inputs.slices().names.size()}, {"slice_names", inputs.slices().names}});
  if (!reading.time.empty()) object["reading"]["time"] = reading.time;
  return object;
}

std::string describe_result(const Inputs& inputs, const Result& result, const Timing& timing) {
  const Options& options = inputs.options();
  std::string text = fmt::format("{}\n{}, modularity {:.4f}", describe_graph(inputs),
                                 count_of_communities(communities_in(result)), result.modularity);
  if (options.overlap) text += " with each vertex in its largest";
  if (options.objective == Objective::constant_potts)
    text += fmt::format(", constant Potts quality {:g}", result.quality);
  if (result.resolution != options.resolution) text += fmt::format(" at resolution {:g}", result.resolution);
  if (gives(options, api::Feature::proof))
    text += result.proven ? "\nevery split is proved optimal"
                          : fmt::format("\nnot proved: the splits' gaps sum to {:.4g}", result.gap);
  for (const std::string& line : report::describe_assessment(result)) text += "\n" + line;
  if (result.bound || result.significance) text += "\n" + report::scale_as_text(result);
  if (options.split_above && !result.levels.empty()) {
    text += fmt::format("\nlevels: {}, with {} in the finest", result.levels.size(),
                        count_of_communities(graph::densify(result.levels.front()).count));
  }
  if (!result.confidence.empty()) text += fmt::format("\nmean confidence {:.3f}", mean_of(result.confidence));
  if (!result.flexibility.empty())
    text += fmt::format("\nmean flexibility {:.3f}", mean_of(result.flexibility));
  if (!options.previous.empty()) {
    for (const std::string& line : report::describe_changes(result.changes, inputs.communities()))
      text += "\n" + line;
    text +=
        fmt::format("\nnew, or with other members: {}", count_of_communities(result.changed.back().size()));
    if (result.changed.size() > 1)
      text += fmt::format(", and {} in the finest level", result.changed.front().size());
  }
  return text + fmt::format("\n{} on {}: {:.3f} s, after {:.3f} s of reading",
                            api::word_for(api::kMethods, options.method),
                            api::word_for(api::kBackends, result.backend), timing.seconds, inputs.seconds());
}

Json result_as_json(const Inputs& inputs, const Result& result, const Timing& timing) {
  const Options& options = inputs.options();
  Json summary = graph_as_json(inputs);
  summary.update({{"method", api::word_for(api::kMethods, options.method)},
                  {"backend", api::word_for(api::kBackends, result.backend)},
                  {"seed", options.seed},
                  {"resolution", result.resolution},
                  {"modularity", result.modularity},
                  {"communities", communities_in(result)},
                  {"seconds", {{"read", inputs.seconds()}, {"cluster", timing.seconds}}},
                  {"peak_resident_bytes", platform::peak_resident_bytes()}});
  if (options.time_limit || result.timed_out) summary["timed_out"] = result.timed_out;
  if (options.objective == Objective::constant_potts) summary["quality"] = result.quality;
  if (gives(options, api::Feature::proof)) summary.update({{"proven", result.proven}, {"gap", result.gap}});
  if (result.bound) {
    summary.update({{"bound", *result.bound},
                    {"bound_gap", result.optimal ? 0 : *result.bound - result.modularity},
                    {"optimal", result.optimal}});
  }
  if (const auto& found = result.significance) {
    summary["significance"] = {
        {"runs", found->runs}, {"mean", found->mean}, {"deviation", found->deviation},
        {"z", found->z},       {"p", found->p},       {"description_gain", found->description_gain}};
  }
  if (options.split_above) summary["levels"] = result.levels.size();
  if (!result.confidence.empty()) summary["mean_confidence"] = mean_of(result.confidence);
  if (!result.flexibility.empty()) summary["mean_flexibility"] = mean_of(result.flexibility);
  if (!options.previous.empty()) summary.update(changes_as_json(result, inputs.communities()));
  for (const StageTime& stage : result.stages) summary["seconds"][stage.stage] = stage.seconds;
  if (timing.for_tables != 0) summary["seconds"]["tables"] = timing.for_tables;
  if (timing.parallel_seconds) summary["seconds"]["parallel"] = *timing.parallel_seconds;
  return summary;
}

void print_summary(const std::string& text, const std::vector<write::Output*>& files) {
  const bool taken = std::ranges::any_of(
      files, [](const write::Output* file) { return file != nullptr && file->path() == "-"; });
  // The files are the result, so a closed standard output is no reason to fail.
  const bool closed =
      !platform::is_writable(platform::kStandardOutput) && std::ranges::any_of(files, std::identity());
  taken || closed ? fmt::print(stderr, "{}\n", text) : print(text);
}

}  // namespace commdet::cli

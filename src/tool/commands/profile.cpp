// commdet-gpu profile
#include "api/words.hpp"
#include "report/report.hpp"
#include "runtime/stopwatch.hpp"
#include "tool/bench/sheet.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/progress_bar.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {
namespace {

Json rows_of(const Profile& profile) {
  Json rows = Json::array();
  for (const ProfileEntry& entry : profile.partitions) {
    rows.push_back({{"lowest", entry.lowest},
                    {"highest", entry.highest},
                    {"resolution", entry.resolution},
                    {"communities", entry.communities},
                    {"stability", entry.stability},
                    {"modularity", entry.modularity},
                    {"quality", entry.quality},
                    {"recommended", rows.size() == profile.recommended}});
  }
  return rows;
}

void write_profile(write::Output& output, const Profile& profile) {
  write::Table table(output, write::style_of(output),
                     {"lowest", "highest", "resolution", "communities", "stability", "modularity", "quality",
                      "recommended"});
  for (const ProfileEntry& entry : profile.partitions) {
    table.row(entry.lowest, entry.highest, entry.resolution, entry.communities, entry.stability,
              entry.modularity, entry.quality, &entry == &profile.partitions[profile.recommended]);
  }
  table.finish();
}

std::string describe_profile(const Inputs& inputs, const Profile& profile) {
  Json rows = rows_of(profile);
  for (Json& row : rows) row["recommended"] = row["recommended"] == true ? "<- recommended" : "";
  const ProfileEntry& best = profile.partitions[profile.recommended];
  return fmt::format("{}\n{}\nrecommended: {}, best from resolution {:.4g} to {:.4g}", describe_graph(inputs),
                     bench::show(rows, {{"lowest", "from resolution", "{:.4g}"},
                                        {"highest", "to", "{:.4g}"},
                                        {"communities", "communities"},
                                        {"stability", "stability", "{:.3f}"},
                                        {"modularity", "modularity", "{:.4f}"},
                                        {"recommended", ""}}),
                     count_of_communities(best.communities), best.lowest, best.highest);
}

}  // namespace

void run_profile(const ProfileRequest& request, const std::stop_token& stop) {
  Outputs outputs(stop, request.guard_formulas);
  keep_inputs(outputs, request.task);
  if (request.json) outputs.protect("-");
  write::Output* table = outputs.open(request.output, write::kTableForms);
  write::Output* labels = outputs.open(request.labels, write::kTableForms);
  write::Output* page = outputs.open(request.report, write::kPageForms);
  Context context = context_for(request.task);
  const Inputs inputs(request.task, stop);
  outputs.keep_id_type(request.task.graph.path, inputs.reading());

  const runtime::Stopwatch stopwatch;
  const Profile found = inputs.with_names([&] {
    ProgressBar bar;
    return profile(context, inputs.graph().view(), inputs.options(), request.range,
                   {stop, [&](const Progress& progress) { bar.show(progress); }});
  });
  const double seconds = stopwatch.seconds();
  tell(found.notes);

  if (table != nullptr) write_profile(*table, found);
  if (labels != nullptr)
    inputs.write_labels(*labels, write::style_of(*labels), found.partitions[found.recommended].labels);
  if (page != nullptr)
    page->put(report::profile_page(title_of(request.task), found, describe(inputs.reading())));
  outputs.commit();

  Json summary = graph_as_json(inputs);
  summary.update({{"method", api::word_for(api::kMethods, inputs.options().method)},
                  {"seed", inputs.options().seed},
                  {"partitions", rows_of(found)},
                  {"recommended", found.recommended},
                  {"seconds", {{"read", inputs.seconds()}, {"profile", seconds}}}});
  print_summary(request.json ? summary.dump() : describe_profile(inputs, found), {table, labels, page});
}

}  // namespace commdet::cli

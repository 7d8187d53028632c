#include "tool/commands/flags.hpp"

#include <cmath>

#include "api/option_table.hpp"
#include "tool/commands/bench.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/values.hpp"

namespace commdet::cli {
namespace {

using api::Feature;
using api::Use;

std::size_t to_bytes(const std::string& text) {
  const std::size_t digits = std::min(text.size(), text.find_first_not_of("0123456789."));
  const double count = read::to_number(text.substr(0, digits)).value_or(0);
  const std::string unit = read::lower_case(text.substr(digits));
  int shift = 0;
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const double bytes = std::ldexp(count, std::exchange(shift, shift + 10));
    const bool named = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
    if (named && bytes >= 1 && bytes < 0x1p63) return static_cast<std::size_t>(bytes);
  }
  throw InvalidInput("--memory-limit needs a size such as 500M or 2G, not " + read::excerpt(text));
}

void add_reading(CLI::App& app, read::Options& options) {
  const std::string usual = app.option_defaults()->get_group();
  app.option_defaults()->group("Reading the graph");
  app.add_flag("--directed", options.directed, "Read arcs, and use directed modularity");
  app.add_flag("--unweighted", options.unweighted, "Ignore weights");
  app.add_option_function<std::string>(
      "--format", [&](const std::string& word) { options.format = read::format_named(word); },
      "edges, ncol, matrix, sif, mtx, metis, gml, graphml, gexf, json or pajek; default: detect it");
  app.add_option("--source-column", options.source_column, "A name in the header, or a number from 1");
  app.add_option("--target-column", options.target_column, "Likewise");
  app.add_option("--weight-column", options.weight_column,
                 "Likewise, or an attribute in GML, GraphML, GEXF and JSON");
  app.add_option_function<std::string>(
      "--separator", [&](const std::string& word) { options.separator = read::separator_named(word); },
      "space, tab, comma, semicolon or a character");
  app.add_flag_callback(
      "--header", [&] { options.header = true; }, "The edge list has a header row");
  app.add_flag_callback(
         "--no-header", [&] { options.header = false; }, "It has none")
      ->excludes("--header");
  app.add_flag_callback(
      "--no-comments", [&] { options.comments = false; }, "Rows that start with # or % are edges");
  app.add_flag("--decimal-comma", options.decimal_comma, "A weight such as 1,250 is one and a quarter");
  app.add_option("--encoding", options.encoding, "Such as UTF-16LE or CP1251; default: detect it");
  add_choice(app, "--names", options.naming, read::kNamings,
             "What names a vertex in GML, XML, JSON and Pajek");
  app.option_defaults()->group(usual);
}

void add_graph(CLI::App& app, GraphFile& graph) {
  app.add_option("FILE", graph.path, "The graph: text, plain or gzipped, or Parquet; - is standard input")
      ->required();
  add_reading(app, graph.options);
}

void add_graph(CLI::App& app, Task& task) {
  add_graph(app, task.graph);
  add_path(app, "--vertices", task.vertices, "A list or table of vertices; adds those that have no edge")
      ->group("Reading the graph");
}

std::string help_on_methods() {
  std::string help;
  for (const api::MethodInfo& row : api::method_table())
    help += read::concat("\n", row.name, ": ", row.summary);
  return help;
}

/// Lists the flags that `add` makes under a heading of the help.
template <class Add>
void add_group(CLI::App& app, const char* heading, const Add& add) {
  const std::string usual = app.option_defaults()->get_group();
  app.option_defaults()->group(heading);
  add();
  app.option_defaults()->group(usual);
}

constexpr const char* kObjectiveHeading = "The objective";
constexpr const char* kSteeringHeading = "Steering leiden";

const char* heading_of(const api::OptionInfo& row) {
  if (row.uses.has(Use::score)) return kObjectiveHeading;
  if (row.field == api::OptionField(&Options::bound) || row.field == api::OptionField(&Options::significance))
    return "How good the result is";
  if (row.needs == Feature::steering) return kSteeringHeading;
  return !row.needs || api::info_of(Method::leiden).has(*row.needs) ? "Options" : "The other methods";
}

template <class Field>
void add_flag_for(CLI::App& app, const api::OptionInfo& row, Field& field, std::string help) {
  using Value = api::ValueOf<Field>;
  std::string name = row.name;
  std::ranges::replace(name, '_', '-');
  const std::string flag = "--" + name;
  if (std::is_same_v<Value, Method>) help += help_on_methods();
  if constexpr (std::is_same_v<Value, bool>) {
    field ? app.add_flag_callback(
                "--no-" + name, [&field] { field = false; }, "Do without " + help)
          : app.add_flag(flag, field, help);
  } else if constexpr (std::is_enum_v<Value>) {
    add_choice(app, flag, field, api::words_of(Value()), help);
  } else if constexpr (std::is_integral_v<Value>) {
    add_whole<Value>(app, flag, field, help);
  } else if constexpr (std::is_floating_point_v<Value>) {
    add_real(app, flag, field, help);
  }
  if (row.value_name != nullptr) app.get_option(flag)->type_name(row.value_name);
}

/// The flags of those rows of the option table that have this use.
void add_options(CLI::App& app, Options& options, Use use) {
  for (const api::OptionInfo& row : api::option_table()) {
    if (!row.uses.has(Use::flag) || !row.uses.has(use)) continue;
    const std::string help = use == Use::score ? row.help : row.describe();
    add_group(app, heading_of(row), [&] {
      std::visit([&](auto member) { add_flag_for(app, row, options.*member, help); }, row.field);
    });
  }
}

void add_objective_files(CLI::App& app, Task& task) {
  add_group(app, kObjectiveHeading, [&] {
    add_path(app, "--vertex-weights", task.vertex_weights,
             "What each vertex counts for, under cpm and a size limit");
    app.add_option("--layer", task.layers, "A further graph on the same vertices; may be repeated")
        ->allow_extra_args(false)
        ->type_name("FILE");
    add_real(app, "--layer-weights", task.layer_weights, "For the graph and each layer; default: all 1")
        ->type_name("A,B...");
    app.add_option("--slice", task.slices, "The graph at the next time; may be repeated")
        ->allow_extra_args(false)
        ->type_name("FILE");
    app.add_option("--time", task.graph.options.time_column, "Make slices by this column of numbers or dates")
        ->type_name("COLUMN");
    app.add_option("--window", task.graph.options.window,
                   "Of each such slice, as in 3600, 15min, 1d or 3mo; default: one time")
        ->type_name("WIDTH");
  });
}

/// What cluster and profile share.
void add_search(CLI::App& app, Task& task, Use use) {
  add_options(app, task.options, use);
  add_choice(app, "--backend", task.context.backend, api::kBackends, "Default: auto");
  add_whole<int>(app, "--threads", task.context.threads, "CPU threads; default: all");
  app.add_option_function<std::string>(
         "--memory-limit", [&](const std::string& text) { task.context.memory_limit = to_bytes(text); },
         "Most working memory, such as 500M or 2G")
      ->type_name("SIZE");
  add_objective_files(app, task);
  add_group(app, kSteeringHeading,
            [&] { add_path(app, "--fixed", task.fixed, "Labels that some vertices must keep"); });
}

void add_formula_guard(CLI::App& app, bool& guard) {
  app.add_flag_callback(
      "--no-formula-guard", [&] { guard = false; },
      "In CSV, put no apostrophe before names such as +49 or @ann");
}

void add_descriptions(CLI::App& app, DescriptionPaths& paths) {
  add_path(app, "--community-table", paths.community_table,
           "A row for each community: its size, cut, conductance and more");
  add_path(app, "--vertex-table", paths.vertex_table,
           "The labels, and how each vertex is tied to the communities");
  add_path(app, "--community-graph", paths.community_graph, "The graph that has a vertex for each community");
  add_path(app, "--report", paths.report, "A page to look at, as *.html");
  add_path(app, "--figure", paths.figure, "The page's picture of the graph, as *.svg");
}

void add_cluster_files(CLI::App& app, ClusterRequest& request) {
  static const api::Words<write::Style> styles{{"tsv", write::Style::tsv},
                                               {"csv", write::Style::csv},
                                               {"json", write::Style::json},
                                               {"graphml", write::Style::graphml}};
  add_path(app, "--output", request.output,
           "The labels, as *.tsv, *.csv, *.json, *.parquet or *.graphml; - is standard output");
  add_choice(app, "--output-format", request.output_style, styles, "Default: by the extension, or tsv");
  add_descriptions(app, request.descriptions);
  add_path(app, "--levels", request.levels, "Leiden's nested partitions, or those of --split-above");
  add_path(app, "--confidence", request.confidence,
           "How firmly the runs of --consensus agree on each vertex");
  add_path(app, "--dendrogram", request.dendrogram, "The merges: as Newick to *.nwk, else for SciPy");
  add_path(app, "--steps", request.steps, "The objective after each merge, split or stage");
  add_path(app, "--forces", request.forces,
           "The two forces on each vertex, from " + methods_with(Feature::forces));
  add_path(app, "--splits", request.splits, "The tree of splits, from " + methods_with(Feature::splits));
  add_formula_guard(app, request.guard_formulas);
}

void add_cluster(CLI::App& app, ClusterRequest& request) {
  Task& task = request.task;
  add_search(app, task, Use::flag);
  add_path(app, "--initial", task.initial, "Labels to start from, for " + methods_with(Feature::initial));
  app.add_flag("--estimate", request.estimate,
               "Only read the graph, and say how much memory the method may take");
  app.add_flag("--json", request.json, "Print the summary as JSON");
  add_group(app, kSteeringHeading, [&] {
    add_path(app, "--previous", task.previous,
             "Update these labels or levels after the graph changed, keeping their ids");
    add_path(app, "--previous-graph", task.previous_graph,
             "Their graph: only the communities that the change reaches may change");
  });
  add_group(app, "Files to write", [&] { add_cluster_files(app, request); });
  add_graph(app, task);
}

void set_resolutions(ProfileOptions& range, const std::string& text) {
  const std::size_t colon = text.find(':');
  const auto lowest = read::to_number(text.substr(0, colon));
  const auto highest = read::to_number(text.substr(colon + 1));
  if (colon == std::string::npos || text.find(',') != std::string::npos || !lowest || !highest)
    throw InvalidInput("--resolutions needs a range such as 0.1:10, not " + read::excerpt(text));
  range.lowest = *lowest;
  range.highest = *highest;
}

void add_profile(CLI::App& app, ProfileRequest& request) {
  app.add_option_function<std::string>(
         "--resolutions", [&](const std::string& text) { set_resolutions(request.range, text); },
         "Default: 0.1:10")
      ->type_name("LOW:HIGH");
  add_whole<int>(app, "--samples", request.range.samples, "Resolutions to try; default: 17");
  add_whole<int>(app, "--seeds", request.range.seeds, "Runs at each of them; default: 3");
  add_search(app, request.task, Use::profile);
  app.remove_option(app.get_option("--resolution"));
  app.add_flag("--json", request.json, "Print the profile as JSON");
  add_group(app, "Files to write", [&] {
    add_path(app, "--output", request.output, "The table, as *.tsv, *.csv or *.json; - is standard output");
    add_path(app, "--labels", request.labels, "The recommended partition, likewise");
    add_path(app, "--report", request.report, "A page to look at, as *.html");
    add_formula_guard(app, request.guard_formulas);
  });
  add_graph(app, request.task);
}

void add_score(CLI::App& app, ScoreRequest& request) {
  add_path(app, "--truth", request.truth, "Labels to compare them with");
  app.add_option("--truth-attribute", request.truth_attribute,
                 "The attribute or column that has those, in --truth or else in the graph's file")
      ->type_name("NAME");
  app.add_flag("--json", request.json, "Print the scores as JSON");
  add_options(app, request.task.options, Use::score);
  add_objective_files(app, request.task);
  add_group(app, "Files to write", [&] {
    add_descriptions(app, request.descriptions);
    add_formula_guard(app, request.guard_formulas);
  });
  add_graph(app, request.task);
  app.add_option("LABELS", request.labels, "The communities to rate, which may overlap")->required();
}

void add_local(CLI::App& app, LocalRequest& request) {
  add_whole<Vertex>(app, "--min-size", request.options.min_size, "Grow to so many vertices even at a loss");
  add_whole<Vertex>(app, "--max-size", request.options.max_size, "Stop at so many vertices");
  add_real(app, "--resolution", request.options.resolution, "Higher gives a smaller community; default: 1");
  add_whole<std::uint64_t>(app, "--seed", request.options.seed, "Default: 0");
  add_path(app, "--output", request.output, "The members, as a table; - is standard output");
  add_formula_guard(app, request.guard_formulas);
  app.add_flag("--json", request.json, "Print the members as JSON");
  add_graph(app, request.graph);
  app.add_option("VERTEX", request.start, "The vertices to start from")->required();
}

/// A model's subcommand, with the flags that all models have.
CLI::App& add_model(CLI::App& parent, GenerateRequest& request, GenerateRequest::Model model,
                    const char* name, const char* help) {
  CLI::App& app = *parent.add_subcommand(name, help)->callback([&request, model] { request.model = model; });
  add_whole<Vertex>(app, "--vertices", request.parameters.vertices, "Default: 1000");
  add_whole<std::uint64_t>(app, "--seed", request.parameters.seed, "Default: 0");
  app.add_option("--output", request.output, "Write the edge list; - is standard output")
      ->required()
      ->type_name("FILE");
  return app;
}

void add_lfr_shape(CLI::App& app, GenerateRequest& request) {
  generate::LfrShape& shape = request.shape;
  add_whole<Vertex>(app, "--max-degree", shape.max_degree, "Default: 2.5 times the average");
  add_whole<Vertex>(app, "--min-size", shape.min_size, "Of a group; default: the average degree");
  add_whole<Vertex>(app, "--max-size", shape.max_size, "Of a group; default: twice the greatest degree");
  add_real(app, "--degree-exponent", shape.degree_exponent, "Default: 2");
  add_real(app, "--size-exponent", shape.size_exponent, "Default: 1");
  CLI::Option* overlapping =
      add_real(app, "--overlapping", shape.overlapping, "Share of vertices in several groups; default: 0");
  add_whole<Vertex>(app, "--memberships", shape.memberships, "Groups of each such vertex; default: 2")
      ->needs(overlapping);
}

void add_generators(CLI::App& app, GenerateRequest& request) {
  using Model = GenerateRequest::Model;
  CLI::App& lfr = add_model(app, request, Model::lfr, "lfr", "Power-law degrees and group sizes");
  CLI::App& planted =
      add_model(app, request, Model::planted, "planted", "Equal groups and independent edges");
  CLI::App& knn = add_model(app, request, Model::knn, "knn",
                            "Nearest neighbours among clustered points, with scanpy's weights");
  CLI::App& rmat = add_model(app, request, Model::rmat, "rmat", "Very skewed degrees, and no planted groups");
  for (CLI::App* model : {&lfr, &planted, &rmat})
    add_real(*model, "--average-degree", request.parameters.average_degree, "Default: 20");
  for (CLI::App* model : {&lfr, &planted})
    add_real(*model, "--mixing", request.parameters.mixing, "Share of edges between groups; default: 0.3");
  for (CLI::App* model : {&lfr, &planted, &knn})
    add_path(*model, "--truth", request.truth, "Write the planted groups as labels");
  add_lfr_shape(lfr, request);
  add_whole<Vertex>(planted, "--groups", request.groups, "Default: 4");
  add_whole<Vertex>(knn, "--groups", request.groups, "Default: 30");
  add_whole<Vertex>(knn, "--neighbours", request.neighbours,
                    "Of a point, counting itself, as in scanpy; default: 15");
}

void add_bench_output(CLI::App& app, BenchOutput& output) {
  app.add_flag("--json", output.json, "Print JSON instead of a table");
  app.add_flag("--csv", output.csv, "Print CSV instead of a table")->excludes("--json");
  add_path(app, "--output", output.file, "Also store the results, as *.json or *.csv");
}

void add_timings(CLI::App& app, BenchRequest& request) {
  static const api::Words<Backend> backends{{"cpu", Backend::cpu}, {"cuda", Backend::cuda}};
  bench::Plan& plan = request.plan;
  app.add_option("FILE", request.files, "Graphs; default: built-in ones of up to 10 million edges");
  add_whole<std::int64_t>(app, "--edges", request.edges,
                          "Instead of those, LFR graphs of about so many edges, between commas")
      ->excludes("FILE");
  add_choice(app, "--method,--methods", plan.methods, api::kMethods,
             "Between commas; default: those that suit each graph");
  add_choice(app, "--backend,--backends", plan.backends, backends,
             "Between commas; default: all that there are");
  add_whole<int>(app, "--threads", plan.threads, "CPU thread counts, between commas; default: all");
  add_whole<int>(app, "--repeats", plan.repeats, "Timed runs, after one to warm up; default: 5");
  add_whole<std::uint64_t>(app, "--seed", plan.seed, "Default: 0");
  add_choice(app, "--effort", plan.effort, api::kEfforts, "For leiden");
  app.add_option("--truth", request.truths, "True groups, once for each graph")
      ->allow_extra_args(false)
      ->type_name("FILE");
  add_bench_output(app, request.output);
  add_reading(app, request.reading);
}

void add_papers(CLI::App& app, BenchRequest& request) {
  app.add_option("FILE", request.files, "Further graphs for the divisive method");
  add_whole<int>(app, "--samples", request.samples, "LFR graphs for each row; default: 10");
  add_whole<std::uint64_t>(app, "--seed", request.plan.seed, "Default: 0");
  add_choice(app, "--backend", request.context.backend, api::kBackends, "Default: cpu");
  add_whole<int>(app, "--threads", request.context.threads, "CPU threads; default: all");
  add_bench_output(app, request.output);
  add_reading(app, request.reading);
}

/// Refuses flags before a suite's name, which would be parsed as flags of `bench` and not of the suite.
void require_flags_last(const CLI::App& bench) {
  for (const CLI::Option* option : bench.get_options()) {
    if (option->count() != 0 && !bench.get_subcommands().empty())
      throw InvalidInput("the suite's name comes first: commdet-gpu bench " +
                         bench.get_subcommands().front()->get_name() + " ...");
  }
}

/// Returns false if the command line asks for help or the version.
bool parse(CLI::App& app, const Arguments& arguments, bool speaks) try {
  app.set_version_flag("--version", std::string("commdet ") + version());
  app.require_subcommand(1);
  // The seconds of --bound may be left out, and CLI11 would then take the graph's name for them.
  std::vector<const char*> words(arguments.size());
  std::ranges::transform(arguments, words.begin(), [](const std::string& word) { return word.c_str(); });
  for (std::size_t i = 1; i < words.size() && arguments[i] != "--"; ++i) {
    if (arguments[i] == "--bound" && (i + 1 == words.size() || !read::to_number(words[i + 1])))
      words[i] = "--bound=inf";
  }
  app.parse(static_cast<int>(words.size()), words.data());
  return true;
} catch (const CLI::Success& help) {
  if (speaks) app.exit(help);
  return false;
} catch (const CLI::ParseError& error) {
  throw InvalidInput(std::string(error.what()) + "; see " + app.get_name() + " --help");
}

}  // namespace

std::optional<ClusterRequest> parse_for_ranks(const Arguments& arguments, bool speaks) {
  ClusterRequest request;
  CLI::App app("Finds the communities of a graph that is spread over the ranks of an MPI job.",
               "commdet-mpi");
  add_cluster(
      *app.add_subcommand("cluster",
                          "Run leiden, with the effort fast or default; FILE may be a folder of part files"),
      request);
  if (!parse(app, arguments, speaks)) return std::nullopt;
  return request;
}

void dispatch(const Arguments& arguments, const std::stop_token& stop) {
  ClusterRequest cluster;
  ProfileRequest profile;
  ScoreRequest score;
  LocalRequest local;
  GenerateRequest generation;
  BenchRequest bench;
  DevicesRequest devices;

  CLI::App app("Finds communities in graphs by maximising modularity.", "commdet-gpu");
  app.allow_windows_style_options(false);  // a path may start with a slash
  CLI::App& clustering = *app.add_subcommand("cluster", "Find the communities of a graph");
  add_cluster(clustering, cluster);
  CLI::App& profiling = *app.add_subcommand("profile", "Compare the partitions over a range of resolutions");
  add_profile(profiling, profile);
  CLI::App& scoring = *app.add_subcommand("score", "Rate a partition of a graph");
  add_score(scoring, score);
  CLI::App& growing = *app.add_subcommand("local", "Grow the community around some vertices");
  add_local(growing, local);
  CLI::App& generating = *app.add_subcommand("generate", "Make a random graph")->require_subcommand(1);
  add_generators(generating, generation);
  CLI::App& timing =
      *app.add_subcommand("bench", "Time the methods, and check their results")->require_subcommand(0, 1);
  add_timings(timing, bench);
  CLI::App& papers = *timing.add_subcommand("papers", "Repeat the papers' experiments");
  add_papers(papers, bench);
  CLI::App& comparing = *timing.add_subcommand("compare", "Set two stored results side by side");
  comparing.add_option("FILE", bench.files, "The earlier result, and the later")->required()->expected(2);
  add_bench_output(comparing, bench.output);
  CLI::App& listing = *app.add_subcommand("devices", "List the CPU and the CUDA devices");
  listing.add_flag("--check", devices.check, "Run every kernel on each device, and compare with the CPU");
  listing.add_flag("--json", devices.json, "Print them as JSON");

  if (!parse(app, arguments, true)) return;
  if (clustering) return run_cluster(cluster, stop);
  if (profiling) return run_profile(profile, stop);
  if (scoring) return run_score(score, stop);
  if (growing) return run_local(local, stop);
  if (generating) return run_generate(generation, stop);
  require_flags_last(timing);
  if (papers) return run_papers(bench, stop);
  if (comparing) return run_comparison(bench, stop);
  if (timing) return run_timings(bench, stop);
  run_devices(devices, stop);
}

}  // namespace commdet::cli

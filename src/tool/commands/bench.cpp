#include "tool/commands/bench.hpp"

#include <fmt/ranges.h>

#include "api/options.hpp"
#include "tool/bench/comparison.hpp"
#include "tool/bench/crossover.hpp"
#include "tool/bench/papers.hpp"
#include "tool/bench/timing.hpp"
#include "tool/commands/progress_bar.hpp"

namespace commdet::cli {
namespace {

/// Opened before the work, so that no measurement is lost to a bad path.
class Delivery {
 public:
  Delivery(const BenchRequest& request, const std::stop_token& stop)
      : wanted_(request.output), outputs_(stop) {
    for (const auto& inputs : {request.files, request.truths}) {
      for (const std::string& input : inputs) outputs_.keep_input(input);
    }
    if (wanted_.file == "-") throw InvalidInput("--output names a file; --json and --csv print the same");
    screen_ = outputs_.open("-");
    file_ = outputs_.open(wanted_.file);
    if (file_ != nullptr && !read::is_one_of(file_->extension(), {".json", ".csv"}))
      throw InvalidInput("results are stored as *.json or *.csv, so " + file_->path() + " would be misnamed");
  }

  /// Adds where the GPU wins, if the `timings` have both backends.
  void finish(bench::Json document, std::string table, const bench::Json& timings = bench::Json::array()) {
    if (const bench::Json crossovers = bench::find_crossovers(timings); !crossovers.empty()) {
      document["crossovers"] = crossovers;
      table += "\n\n" + bench::show_crossovers(crossovers);
    }
    if (file_ != nullptr) bench::store(*file_, write::style_of(*file_), document);
    if (wanted_.json || wanted_.csv) {
      bench::store(*screen_, wanted_.csv ? write::Style::csv : write::Style::json, document);
    } else {
      screen_->print("{}\n", table);
    }
    outputs_.commit();
  }

 private:
  BenchOutput wanted_;
  Outputs outputs_;
  write::Output* screen_ = nullptr;
  write::Output* file_ = nullptr;
};

/// A pipe is left alone, since opening it would wait for its writer.
void require_readable(const std::string& path) try {
  if (std::error_code ignored; path != "-" && !std::filesystem::is_fifo(platform::path_of(path), ignored))
    static_cast<void>(platform::File::to_read(path));
} catch (const std::system_error& error) {
  throw InvalidInput("cannot read " + path + ": " + error.code().message());
}

std::vector<bench::Recipe> recipes_of(const BenchRequest& request, const std::stop_token& stop) {
  if (!request.truths.empty() && request.truths.size() != request.files.size())
    throw InvalidInput("give --truth once for each graph, in their order, or not at all");
  for (const auto& paths : {request.files, request.truths}) {
    for (const std::string& path : paths) require_readable(path);
  }
  std::vector<bench::Recipe> recipes;
  recipes.reserve(request.files.size());
  for (std::size_t i = 0; i < request.files.size(); ++i) {
    recipes.emplace_back([&request, &stop, i] {
      GraphFile file{request.files[i], request.reading};
      file.options.stop = stop;
      read::NamedGraph input = load_graph(file);
      bench::Subject subject{std::string(platform::file_name_of(file.path)), std::move(input.graph)};
      if (!request.truths.empty()) subject.truth = load_labels(request.truths[i], input.names, file);
      return subject;
    });
  }
  return recipes;
}

}  // namespace

void run_timings(const BenchRequest& request, const std::stop_token& stop) {
  constexpr std::int64_t kMostSimulatedEdges = 2000;
  const bench::Plan& plan = request.plan;
  const auto has = [](const auto& list, auto value) {
    return list.empty() || std::ranges::count(list, value) != 0;
  };
  if (plan.repeats < 1) throw InvalidInput("--repeats must be at least 1");
  if (plan.effort && !has(plan.methods, Method::leiden))
    throw InvalidInput("an effort applies only to leiden");
  if (!plan.threads.empty() && !has(plan.backends, Backend::cpu))
    throw InvalidInput("--threads applies only to the CPU");
  for (const Method method : plan.methods)
    api::check_options({.method = method}, 0, request.reading.directed);
  const std::optional<double> start_seconds =
      has(plan.backends, Backend::cuda) ? bench::gpu_start_seconds(stop) : std::nullopt;
  // Refuses a missing GPU or a bad thread count at once.
  for (const Backend backend : plan.backends) (void)Context({backend});
  for (const int threads : plan.threads) (void)Context({Backend::cpu, threads});
  Delivery delivery(request, stop);

  std::vector<bench::Recipe> recipes = recipes_of(request, stop);
  const bool simulated = has(plan.backends, Backend::cuda) && bench::is_simulated();
  if (simulated) tell({"the GPU is simulated, so its labels are checked and its runs are not timed"});
  for (const std::int64_t edges : request.edges) recipes.push_back(bench::lfr_subject(edges, stop));
  const bool built_in = recipes.empty();
  if (built_in) recipes = bench::usual_subjects(simulated ? kMostSimulatedEdges : INT64_MAX, stop);
  bench::Json rows = bench::Json::array();
  std::exception_ptr bad_file;
  try {
    ProgressBar bar;
    for (std::size_t i = 0; i < recipes.size(); ++i) {
      bar.show({"measuring", static_cast<double>(i) / static_cast<double>(recipes.size())});
      const bench::Subject subject = recipes[i]();
      for (const Method method : bench::methods_for(subject.graph, plan.methods, built_in)) {
        for (bench::Json& row : bench::measure(subject, method, plan, stop)) rows.push_back(std::move(row));
      }
    }
  } catch (const InvalidInput&) {
    if (rows.empty()) throw;
    bad_file = std::current_exception();
  }
  for (bench::Json& row : rows) {
    if (start_seconds && row["backend"] == "cuda") row["start_seconds"] = *start_seconds;
  }
  const bench::Json document = bench::document("timings", rows);
  delivery.finish(document, bench::describe_hardware(document) + "\n" + bench::show_timings(rows), rows);

  if (bad_file) std::rethrow_exception(bad_file);
  std::vector<std::string> failures;
  for (const bench::Json& row : rows) {
    const auto text = [&](const char* key) { return row[key].get<std::string>(); };
    if (row.contains("error"))
      failures.push_back(
          fmt::format("{}, {} on {}: {}", text("graph"), text("method"), text("backend"), text("error")));
  }
  if (!failures.empty()) throw Error(fmt::format("{}", fmt::join(failures, "\n")));
}

void run_papers(const BenchRequest& request, const std::stop_token& stop) {
  constexpr int kMostSamples = 1000000;
  if (request.samples < 1 || request.samples > kMostSamples)
    throw InvalidInput("--samples must be from 1 to a million");
  Delivery delivery(request, stop);
  Context context(request.context);
  bench::Experiments experiments{request.samples, request.plan.seed};
  for (const bench::Recipe& recipe : recipes_of(request, stop)) experiments.subjects.push_back(recipe());
  const bench::Json rows = bench::reproduce_papers(context, experiments, stop);
  delivery.finish(bench::document("papers", rows), bench::show_papers(rows));
}

void run_comparison(const BenchRequest& request, const std::stop_token& stop) {
  Delivery delivery(request, stop);
  const bench::Json before = bench::load(request.files.at(0), stop);
  const bench::Json after = bench::load(request.files.at(1), stop);
  const bench::Json rows = bench::compare_timings(before, after);
  bench::Json document = bench::document("compare", rows);
  document.update({{"before", bench::describe_hardware(before)}, {"after", bench::describe_hardware(after)}});
  delivery.finish(document,
                  fmt::format("before: {}\nafter: {}\n{}", bench::describe_hardware(before),
                              bench::describe_hardware(after), bench::show_comparison(rows)),
                  after["results"]);
}

}  // namespace commdet::cli

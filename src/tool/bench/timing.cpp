#include "tool/bench/timing.hpp"

#include <fmt/ranges.h>

#include "api/engines.hpp"
#include "api/words.hpp"
#include "commdet/score.hpp"
#include "platform/system.hpp"
#include "runtime/limits.hpp"

namespace commdet::bench {
namespace {

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Straight from the definition. It shares no code with the library, whose figure it checks.
double plain_modularity(const Graph& graph, std::span<const Vertex> labels) {
  const GraphView view = graph.view();
  const auto offsets = std::get<0>(view.offsets);
  const auto weights = std::get<0>(view.weights);
  std::vector<long double> leaving(labels.size());
  std::vector<long double> arriving(labels.size());
  long double total = 0;
  long double inside = 0;
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    for (std::int64_t arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      const Vertex u = view.neighbours[arc];
      const long double weight = (weights.empty() ? 1.0L : weights[arc]) * (u == v && !view.directed ? 2 : 1);
      total += weight;
      inside += labels[u] == labels[v] ? weight : 0;
      leaving[labels[v]] += weight;
      arriving[labels[u]] += weight;
    }
  }
  if (total == 0) return 0;
  for (std::size_t community = 0; community < labels.size(); ++community)
    inside -= leaving[community] * arriving[community] / total;
  return static_cast<double>(inside / total);
}

/// FNV-1a, a label at a time. Stored results hold it, so it must not change.
std::string hash_of(std::span<const Vertex> labels) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const Vertex label : labels) hash = (hash ^ static_cast<std::uint32_t>(label)) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

bool suits(Method method, const Graph& graph) {
  const api::MethodInfo& info = api::info_of(method);
  return graph.vertices() <= info.quick_up_to.vertices && 2 * graph.edges() <= info.quick_up_to.arcs &&
         (!graph.view().directed || info.has(api::Feature::directed));
}

/// The time to copy the graph to the device and labels back, with no work between.
double transfer_seconds(engine::Engine& device, const Graph& graph, int repeats) {
  const GraphView view = graph.view();
  const std::array arrays{std::as_bytes(std::get<0>(view.offsets)), std::as_bytes(view.neighbours),
                          std::as_bytes(std::get<0>(view.weights))};
  const Control control;
  std::vector<double> seconds;
  device.run({}, runtime::Monitor(control), [&] {
    const runtime::Buffer<std::byte> room(device.memory(),
                                          std::ranges::max(arrays, {}, std::ranges::size).size());
    std::vector<Vertex> labels(graph.vertices());
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const runtime::Stopwatch stopwatch;
      for (const auto array : arrays) device.memory().upload(room.data(), array.data(), array.size());
      device.memory().download(labels.data(), room.data(), labels.size() * sizeof(Vertex));
      seconds.push_back(stopwatch.seconds());
    }
  });
  return median(seconds);
}

/// Fills one row.
class Trial {
 public:
  Trial(const Subject& subject, const Options& options, const ContextOptions& where,
        const std::stop_token& stop, Json& row)
      : subject_(subject), options_(options), context_(where), control_{stop}, row_(row) {}

  void warm_up() {
    constexpr double kRounding = 1e-9;
    platform::trim_heap();
    const bool forgotten = platform::forget_peak();
    const std::size_t before = platform::peak_resident_bytes();
    first_ = cluster(context_, subject_.graph.view(), options_, control_);
    const bool on_device = first_.backend == Backend::cuda;
    if (forgotten && !(on_device && is_simulated()))
      row_["peak_host_bytes"] = std::max(platform::peak_resident_bytes(), before) - before;
    if (on_device) row_["peak_device_bytes"] = device().memory().peak();

    const double quality = plain_modularity(subject_.graph, first_.labels);
    row_.update(
        {{"modularity", quality},
         {"communities", first_.communities},
         {"labels_hash", hash_of(first_.labels)},
         {"timed_out", first_.timed_out || (gives(options_, api::Feature::proof) && !first_.proven)}});
    if (!(std::abs(quality - first_.modularity) <= kRounding))
      throw Error(
          fmt::format("the reported modularity is {}, but the labels give {}", first_.modularity, quality));
    if (subject_.truth.empty()) return;
    const Agreement agreement = compare(first_.labels, subject_.truth);
    row_.update(
        {{"nmi", agreement.nmi}, {"rand", agreement.rand}, {"adjusted_rand", agreement.adjusted_rand}});
  }

  void time(int repeats) {
    if (first_.backend == Backend::cuda && is_simulated()) return;
    std::vector<double> seconds;
    Json stages = Json::object();
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const runtime::Stopwatch stopwatch;
      const Result result = cluster(context_, subject_.graph.view(), options_, control_);
      seconds.push_back(stopwatch.seconds());
      for (const StageTime& stage : result.stages) stages[stage.stage].push_back(stage.seconds);
      if (row_["timed_out"] == false && result.labels != first_.labels)
        throw Error("two runs gave different labels");
    }
    for (Json& times : stages) times = median(times.get<std::vector<double>>());
    const auto [least, most] = std::ranges::minmax(seconds);
    row_.update({{"repeats", repeats},
                 {"seconds", median(seconds)},
                 {"least_seconds", least},
                 {"most_seconds", most},
                 {"edges_per_second", static_cast<double>(subject_.graph.edges()) / median(seconds)},
                 {"stages", stages}});
    if (first_.backend == Backend::cuda)
      row_["transfer_seconds"] = transfer_seconds(device(), subject_.graph, repeats);
  }

 private:
  engine::Engine& device() { return api::Engines::of(context_).gpu(); }

  const Subject& subject_;
  const Options& options_;
  Context context_;
  Control control_;
  Json& row_;
  Result first_;
};

std::vector<ContextOptions> places_of(const Plan& plan) {
  std::vector<Backend> backends = plan.backends;
  if (backends.empty()) {
    // A GPU that does not work gets rows that say why.
    const Hardware found = hardware();
    backends = {Backend::cpu};
    if (!found.devices.empty() || !found.cuda_error.empty()) backends.push_back(Backend::cuda);
  }
  std::vector<ContextOptions> places;
  for (const Backend backend : backends) {
    for (const int threads : backend == Backend::cuda || plan.threads.empty() ? std::vector{0} : plan.threads)
      places.push_back({backend, runtime::threads_or_default(threads)});
  }
  return places;
}

/// Compares a row with the first row of the same graph and method.
void relate(Json& row, const Json& first, bool must_be_equal) {
  if (!row.contains("labels_hash") || !first.contains("labels_hash")) return;
  row["same_labels"] = row["labels_hash"] == first["labels_hash"];
  if (row.contains("seconds") && first.contains("seconds"))
    row["speedup"] = first["seconds"].get<double>() / row["seconds"].get<double>();
  if (must_be_equal && row["same_labels"] == false && row["timed_out"] == false &&
      first["timed_out"] == false)
    row["error"] = "the labels differ from those of the first backend and thread count";
}

}  // namespace

bool is_simulated() {
  const std::vector<DeviceInfo> devices = hardware().devices;
  return !devices.empty() && devices.front().name.starts_with("gpusim");
}

std::vector<Method> methods_for(const Graph& graph, std::vector<Method> asked, bool only_suited) {
  if (asked.empty()) {
    for (const auto& word : api::kMethods) asked.push_back(word.second);
    only_suited = true;
  }
  if (only_suited) std::erase_if(asked, [&](Method method) { return !suits(method, graph); });
  return asked;
}

Json measure(const Subject& subject, Method method, const Plan& plan, const std::stop_token& stop) {
  const std::vector<ContextOptions> places = places_of(plan);
  Json rows = Json::array();
  Options options{.method = method, .seed = plan.seed, .check_symmetry = false};
  if (api::info_of(method).has(api::Feature::effort)) options.effort = plan.effort.value_or(Effort::standard);
  for (const ContextOptions& where : places) {
    Json row{{"graph", subject.name},
             {"vertices", subject.graph.vertices()},
             {"edges", subject.graph.edges()},
             {"directed", subject.graph.view().directed},
             {"weighted", !std::get<0>(subject.graph.view().weights).empty()},
             {"method", api::word_for(api::kMethods, method)},
             {"effort", options.effort ? Json(api::word_for(api::kEfforts, *options.effort)) : Json()},
             {"seed", plan.seed},
             {"backend", api::word_for(api::kBackends, where.backend)},
             {"threads", where.threads}};
    try {
      Trial trial(subject, options, where, stop, row);
      trial.warm_up();
      trial.time(plan.repeats);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      row["error"] = error.what();
    }
    if (!rows.empty())
      relate(row, rows.front(),
             !api::info_of(method).has(api::Feature::rounds_by_backend) ||
                 where.backend == places.front().backend);
    rows.push_back(std::move(row));
  }
  return rows;
}

std::string show_timings(const Json& rows) {
  constexpr double kShareWorthNaming = 0.05;
  Json shown = rows;
  for (Json& row : shown) {
    if (row["effort"].is_string() && row["effort"] != "default")
      row["method"] = row["method"].get<std::string>() + " " + row["effort"].get<std::string>();
    if (!row.contains("seconds")) continue;
    const double seconds = row["seconds"];
    if (row["repeats"] > 1)
      row["spread"] = (row["most_seconds"].get<double>() - row["least_seconds"].get<double>()) / seconds;
    std::vector<std::string> shares;
    for (const auto& [stage, time] : row["stages"].items()) {
      const double share = time.get<double>() / seconds;
      if (share >= kShareWorthNaming) shares.push_back(fmt::format("{} {:.0f}%", stage, 100 * share));
    }
    row["stages"] = fmt::format("{}", fmt::join(shares, ", "));
  }
  return show(shown, {{"graph", "graph"},
                      {"method", "method"},
                      {"backend", "backend"},
                      {"threads", "threads"},
                      {"seconds", "median ms", "{:.3f}", 1e3},
                      {"spread", "spread", "{:.0f}%", 100},
                      {"transfer_seconds", "transfers ms", "{:.3f}", 1e3},
                      {"speedup", "speedup", "{:.2f}"},
                      {"same_labels", "same labels"},
                      {"edges_per_second", "M edges/s", "{:.2f}", 1e-6},
                      {"peak_host_bytes", "host MB", "{:.1f}", 1e-6},
                      {"peak_device_bytes", "device MB", "{:.1f}", 1e-6},
                      {"modularity", "Q", "{:.4f}"},
                      {"nmi", "NMI", "{:.3f}"},
                      {"rand", "Rand", "{:.3f}"},
                      {"stages", "stages"}});
}

}  // namespace commdet::bench

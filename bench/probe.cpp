// Measures what the public interface hides, for the `ablation` and `cores` suites. Prints JSON.
//
//   commdet_probe ablation GRAPH THREADS SEEDS   the default effort, with each mechanism off in turn
//   commdet_probe model GRAPH THREADS RUNS       its stages under runtime::LoopModel
#include <iostream>
#include <nlohmann/json.hpp>

#include "api/engines.hpp"
#include "engine/backends.hpp"
#include "io/graph_file.hpp"
#include "methods/leiden/driver.hpp"
#include "runtime/loop_model.hpp"

namespace commdet {
namespace {

using Json = nlohmann::ordered_json;
using methods::Preset;

struct Variant {
  const char* without;
  void (*switch_off)(Preset&);
};

constexpr double kAnyRow = 1e9;
constexpr Variant kVariants[] = {
    {"nothing", [](Preset& /*preset*/) {}},
    {"greedy passes", [](Preset& preset) { preset.greedy = {}; }},
    {"leaving hubs out of them", [](Preset& preset) { preset.greedy.longest_row = kAnyRow; }},
    {"preferring small groups in them", [](Preset& preset) { preset.greedy.prefer_small = false; }},
    {"activating only some neighbours",
     [](Preset& preset) { preset.down.attention = preset.up.attention = 0; }},
    {"stopping early on the way down", [](Preset& preset) { preset.down.moved_fraction = 0; }},
    {"skipping the first refinement", [](Preset& preset) { preset.unrefined_share = INFINITY; }},
    {"care for weak communities", [](Preset& preset) { preset.weak_communities = false; }},
    {"further cycles", [](Preset& preset) { preset.further_cycles = 0; }},
    {"skipping those that promise little", [](Preset& preset) { preset.gain_for_further_cycles = 0; }},
};

/// The variants take turns, so that a drift in the machine's speed falls on all alike.
Json ablation(const GraphView& graph, int threads, int seeds) {
  const auto engine = cpu::make_engine({.threads = threads});
  const Control control;
  Json runs;
  for (int seed = 0; seed < seeds; ++seed) {
    const Options options{.seed = static_cast<std::uint64_t>(seed), .check_symmetry = false};
    for (const Variant& variant : kVariants) {
      Preset preset = methods::kDefault;
      variant.switch_off(preset);
      runtime::Monitor monitor(control);
      constexpr std::size_t kBytesAnArc = 128;
      engine->run({.estimate = kBytesAnArc * graph.neighbours.size()}, monitor, [&] {
        const engine::Problem problem = engine->prepare(graph, options);
        Result details;
        const methods::Outcome found =
            methods::leiden_with({*engine, problem, options, monitor, details}, {}, preset);
        const double seconds = monitor.seconds();
        runs[variant.without].push_back({{"seconds", seconds}, {"modularity", problem.quality(found.terms)}});
      });
    }
  }
  return runs;
}

Json model(const GraphView& graph, int threads, int runs) {
  Json all;
  for (int run = 0; run < runs; ++run) {
    Context context({.backend = Backend::cpu, .threads = threads});
    runtime::LoopModel loops;
    api::Engines::of(context).cpu().team().run_under(&loops);
    loops.enter("prepare");
    const Control control{.progress = [&](const Progress& progress) { loops.enter(progress.stage); }};
    static_cast<void>(cluster(context, graph, {.check_symmetry = false}, control));
    loops.enter({});
    Json stages;
    for (const auto& [name, stage] : loops.stages()) {
      if (name.empty()) continue;
      stages[std::string(name)] = {{"serial", stage.serial},
                                   {"work", stage.work},
                                   {"longest_chunks", stage.longest_chunks},
                                   {"modelled", stage.modelled},
                                   {"fork_joins", stage.fork_joins},
                                   {"atomics", stage.atomics},
                                   {"hottest_atomics", stage.hottest_atomics}};
    }
    all.push_back(stages);
  }
  return all;
}

Json probe(const std::vector<std::string>& words) {
  if (words.size() != 4 || (words[0] != "ablation" && words[0] != "model"))
    throw InvalidInput("usage: commdet_probe ablation|model GRAPH THREADS RUNS");
  const Graph graph = read::read_graph(words[1], {}).graph;
  return (words[0] == "model" ? model : ablation)(graph.view(), std::stoi(words[2]), std::stoi(words[3]));
}

}  // namespace
}  // namespace commdet

int main(int argc, char** argv) try {
  std::cout << commdet::probe({argv + 1, argv + argc}) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

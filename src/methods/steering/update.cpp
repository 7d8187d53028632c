// Updates a partition that was good until its graph changed a little.
//
// Moving vertices mends most of the damage, but over many updates the partition would fall behind a fresh
// run, since no group of vertices ever moves. So each update also gives a Leiden cycle to a random few of the
// communities, on a graph in which each of the others is a single vertex: a large neighbourhood search. Those
// few are more if many vertices came or went, and are also a sample: if they gain much, the partition was not
// good, and the whole graph gets a cycle.
#include <numeric>

#include "methods/leiden/driver.hpp"
#include "methods/leiden/leiden.hpp"
#include "methods/steering/steering.hpp"

namespace commdet::methods {
namespace {

/// If a greater fraction of the vertices moves, the change was not small, and the whole graph gets a cycle.
constexpr double kMostMovedInAnUpdate = 0.02;
/// The same if the reworked communities gain this share of their weight. Good ones gain under 0.01.
constexpr double kMostGainedInAnUpdate = 0.02;
/// One community in this many is reworked. That keeps up with a fresh run, which does less on a large graph.
constexpr std::uint64_t kPeriod = 24;
constexpr std::uint64_t kPeriodOnLargeGraphs = 48;

/// A vertex that comes or goes shifts whole groups, which moving does not mend. So the reworked share grows
/// with the share of such vertices, and at this one all is reworked. On collaboration and LFR graphs, that
/// holds the modularity within 0.003 of a fresh run's over a month of updates.
constexpr double kTurnoverForAll = 0.016;

/// One community in this many is to be reworked.
std::uint64_t period_for(const Options& options, const engine::LevelView& level) {
  const auto usual = static_cast<double>(level.size() > kMediumGraph ? kPeriodOnLargeGraphs : kPeriod);
  const auto turnover =
      static_cast<double>(std::ssize(options.departed) +
                          std::ranges::count_if(options.previous, [](Vertex label) { return label < 0; }));
  return static_cast<std::uint64_t>(std::min(
      usual, kTurnoverForAll * static_cast<double>(options.previous.size()) / std::max(turnover, 1e-9)));
}

struct Opened {
  /// The connected parts of the communities, with every vertex of an opened one alone.
  engine::Partition groups;
  /// Of the whole volume.
  double share = 0;
};

/// Opens one compacted community out of `period`, at least one, and any that holds most of the graph.
Opened open_some(const Call& call, engine::Partition& partition, std::uint64_t period) {
  runtime::MemorySpace& memory = call.engine.memory();
  const std::vector<Weight> volumes =
      runtime::download(memory, partition.volume.data(), partition.communities);
  const Weight whole = std::reduce(volumes.begin(), volumes.end());
  // The volumes change with the graph, so that updates with one seed still take different communities.
  std::uint64_t salt = call.options.seed;
  for (const Weight volume : volumes) salt = derive_seed(salt, volume);
  period = std::min<std::uint64_t>(period, volumes.size());
  std::vector<std::uint8_t> opened(partition.communities);
  double share = 0;
  for (Vertex c = 0; c < partition.communities; ++c) {
    if ((salt % period + c) % period != 0 && volumes[c] <= whole / 2) continue;
    opened[c] = 1;
    share += static_cast<double>(volumes[c]) / static_cast<double>(std::max<Weight>(whole, 1));
  }

  const std::vector<Vertex> labels = partition.labels.download();
  std::vector<Vertex> apart(labels.size(), kNone);
  std::vector<std::uint8_t> interior = partition.interior.download();
  for (Vertex v = 0; v < std::ssize(labels); ++v) {
    if (opened[labels[v]] == 0) continue;
    apart[v] = v;
    if (!interior.empty()) interior[v] = 0;
  }
  engine::Partition groups = call.engine.connected_components(
      call.problem.level, partition.labels.data(), runtime::Buffer<Vertex>::upload(memory, apart).data());
  groups.interior = runtime::Buffer<std::uint8_t>::upload(memory, interior);
  return {std::move(groups), share};
}

}  // namespace

Outcome update(const Call& call, std::span<const Vertex> start) {
  engine::Engine& engine = call.engine;
  const engine::LevelView& level = call.problem.level;
  const Preset& preset = preset_for(call.options.effort.value_or(Effort::standard), level.size());
  const std::uint64_t period = period_for(call.options, level);
  if (level.size() <= kSmallGraph || period <= 1) return leiden_with(call, start, preset);

  call.begin("update");
  engine::Partition partition =
      engine.partition(level, runtime::Buffer<Vertex>::upload(engine.memory(), start));
  Leiden leiden(engine, call.problem, call.monitor, preset, call.options.seed);
  call.monitor.in_time([&] { leiden.settle(level, partition); });
  if (leiden.last_moves().fraction > kMostMovedInAnUpdate)
    return leiden_with(call, partition.labels.download(), preset);

  runtime::Buffer<std::uint8_t> interior = std::move(partition.interior);
  engine.compact(partition);
  partition.interior = std::move(interior);
  auto [groups, share] = open_some(call, partition, period);
  const engine::Problem problem = contracted(call, groups);
  Preset once = preset;
  once.further_cycles = 0;
  const engine::Partition coarse_start = engine.lift(partition, groups);
  const double before = engine.terms(problem.level, coarse_start).score(problem.penalty);
  Outcome outcome =
      expanded(call, leiden_with(call.with(problem, call.options), coarse_start.labels.download(), once),
               std::move(groups.labels));
  // A small sample gains by chance, so it counts for at least its usual share.
  const double sampled = std::max(share, 1.0 / kPeriod) * static_cast<double>(problem.total);
  if (outcome.terms.score(problem.penalty) - before <= kMostGainedInAnUpdate * sampled) return outcome;
  return leiden_with(call, outcome.labels.download(), preset);
}

}  // namespace commdet::methods

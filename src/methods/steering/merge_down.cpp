#include "methods/steering/merge_down.hpp"

#include "engine/gain.hpp"
#include "methods/call.hpp"
#include "methods/host_level.hpp"

namespace commdet::methods {
namespace {

struct MergeCandidate {
  float gain;
  Vertex first;
  Vertex second;

  auto operator<=>(const MergeCandidate&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Makes up to `most` of the merges along arcs that gain most or lose least, within the caps. Returns labels.
std::vector<Vertex> best_merges(const LevelView& level, double penalty, Vertex most) {
  std::vector<Vertex> root = counting(level.vertices);
  std::vector<Weight> volume(level.vertex_weight, level.vertex_weight + level.vertices);
  std::vector<Weight> extra(level.extra_weights,
                            level.extra_weights + Offset{level.vertices} * level.columns.extra());
  const engine::PartitionView merged{root.data(), volume.data(), extra.data()};
  std::vector<MergeCandidate> candidates;
  for (Vertex v = 0; v < level.vertices; ++v) {
    const auto evaluator = engine::GainEvaluator::alone(level, penalty, v, 0);
    for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
      const Vertex u = level.heads[arc];
      if (u < v)
        candidates.push_back({engine::gain_of(evaluator.rate(level, merged, u, level.weight(arc))), u, v});
    }
  }
  std::ranges::sort(candidates, std::greater{});

  const auto find = [&](Vertex v) {
    while (root[v] != v) v = root[v] = root[root[v]];
    return v;
  };
  const engine::Columns& columns = level.columns;
  for (const MergeCandidate& candidate : candidates) {
    const Vertex kept = find(candidate.first);
    const Vertex absorbed = find(candidate.second);
    bool fits = kept != absorbed;
    for (int k = columns.penalised; k < columns.count(); ++k)
      fits = fits &&
             merged.volume_of(columns, kept, k) + merged.volume_of(columns, absorbed, k) <= columns.cap(k);
    if (!fits) continue;
    root[absorbed] = kept;
    for (int k = 0; k < columns.count(); ++k)
      merged.volume_of(columns, kept, k) += merged.volume_of(columns, absorbed, k);
    if (--most == 0) break;
  }
  for (Vertex v = 0; v < level.vertices; ++v) root[v] = find(v);
  return root;
}

}  // namespace

void merge_down(const Call& call, const engine::Problem& problem, const LevelView& level,
                engine::Partition& partition, Vertex wanted) {
  if (partition.communities <= wanted) return;
  engine::Engine& engine = call.engine;
  engine::Level communities = engine.contract(problem, level, partition);
  auto community_of = runtime::Buffer<Vertex>::upload(engine.memory(), counting(communities.vertices));
  const Vertex given = communities.vertices;
  while (communities.vertices > wanted) {
    // A merge changes the gains of others, so each round makes only half of those that are needed.
    const Vertex most = (communities.vertices - wanted + 1) / 2;
    const std::vector<Vertex> labels = best_merges(HostLevel(call, communities), problem.penalty, most);
    engine::Partition merged =
        engine.partition(communities, runtime::Buffer<Vertex>::upload(engine.memory(), labels));
    engine.compact(merged);
    if (merged.communities == communities.vertices) break;
    engine.compose(community_of, merged.labels);
    communities = engine.contract(problem, communities, merged);
  }
  if (communities.vertices == given) return;
  engine.compose(partition.labels, community_of);
  partition = engine.partition(level, std::move(partition.labels));
  partition.communities = communities.vertices;
}

}  // namespace commdet::methods

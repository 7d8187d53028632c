#include "methods/hierarchy/hierarchy.hpp"

#include <algorithm>
#include <numeric>

#include "engine/on_device.hpp"
#include "methods/hierarchy/kernels.hpp"

namespace commdet::methods {

std::vector<Merge> to_dendrogram(std::span<const MergeStep> merges, Vertex vertices) {
  std::vector<std::int64_t> node(vertices);
  std::iota(node.begin(), node.end(), 0);
  std::vector<Vertex> size(vertices, 1);
  std::vector<Merge> rows;
  rows.reserve(vertices);
  const auto add = [&](const MergeStep& merge) {
    const auto [first, second] = std::minmax(node[merge.kept], node[merge.absorbed]);
    size[merge.kept] += std::exchange(size[merge.absorbed], 0);
    rows.push_back({first, second, merge.height, size[merge.kept]});
    node[merge.kept] = vertices + std::ssize(rows) - 1;
  };
  std::ranges::for_each(merges, add);
  Vertex root = kNone;
  for (Vertex v = 0; v < vertices; ++v) {
    if (size[v] == 0) continue;
    if (root == kNone) {
      root = v;
    } else {
      add({root, v, static_cast<double>(vertices)});
    }
  }
  return rows;
}

std::vector<Weight> joined_weights(const Call& call, std::span<const MergeStep> merges) {
  const LevelView& level = call.problem.level;
  const auto steps = static_cast<Vertex>(merges.size());
  MergeForest forest{counting(level.vertices), std::vector<Vertex>(level.vertices, steps)};
  for (Vertex step = 0; step < steps; ++step) {
    forest.parent[merges[step].absorbed] = merges[step].kept;
    forest.step[merges[step].absorbed] = step;
  }
  return engine::on_device(call.engine, [&](auto& device) { return weights_by_step(device, level, forest); });
}

std::vector<Vertex> labels_after(std::span<const MergeStep> merges, Vertex vertices, Vertex steps) {
  std::vector<Vertex> labels = counting(vertices);
  for (Vertex step = steps - 1; step >= 0; --step) labels[merges[step].absorbed] = labels[merges[step].kept];
  return labels;
}

std::vector<double> rate_cuts(const Call& call, std::span<const MergeStep> merges,
                              std::span<const Weight> joined, Weight cut) {
  const engine::LevelView& level = call.problem.level;
  std::vector<Weight> out = runtime::download(call.engine.memory(), level.vertex_weight, level.vertices);
  const bool directed = level.extra_weights != nullptr;
  std::vector<Weight> in =
      directed ? runtime::download(call.engine.memory(), level.extra_weights, level.vertices) : out;
  const auto square = [&](Vertex c) { return static_cast<__uint128_t>(out[c]) * in[c] * (directed ? 2 : 1); };

  engine::Terms terms{cut, 0};
  for (Vertex v = 0; v < level.vertices; ++v) terms.squares += square(v);
  std::vector<double> qualities{call.problem.quality(terms)};
  for (std::size_t step = 0; step < merges.size(); ++step) {
    const MergeStep& merge = merges[step];
    terms.cut -= joined[step];
    terms.squares -= square(merge.kept) + square(merge.absorbed);
    out[merge.kept] += out[merge.absorbed];
    in[merge.kept] += in[merge.absorbed];
    terms.squares += square(merge.kept);
    qualities.push_back(call.problem.quality(terms));
  }
  return qualities;
}

void require_components(Vertex communities, Vertex components) {
  if (communities >= components) return;
  throw InvalidInput("the graph has " + std::to_string(components) + " components, so it cannot have " +
                     std::to_string(communities) + " communities");
}

}  // namespace commdet::methods

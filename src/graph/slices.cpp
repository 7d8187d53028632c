#include "graph/slices.hpp"

#include <algorithm>
#include <numeric>

#include "graph/labels.hpp"
#include "runtime/hash.hpp"

namespace commdet::graph {
namespace {

/// A counting sort of the vertices by a key below `keys`. Returns where each key's vertices start.
std::vector<Vertex> sort_by_key(std::span<const Vertex> key_of, Vertex keys, std::vector<Vertex>& vertices) {
  std::vector<Vertex> first(keys + std::size_t{2});
  for (const Vertex key : key_of) ++first[key + 1];
  std::exclusive_scan(first.begin(), first.end(), first.begin(), 0);
  vertices.resize(key_of.size());
  for (Vertex v = 0; v < std::ssize(key_of); ++v) vertices[first[key_of[v] + 1]++] = v;
  first.pop_back();
  return first;
}

/// The most arcs for the pairs of Couple::all. The fixed part takes about 400 MB, and below six arcs for each
/// vertex a sample says too little.
std::int64_t allowance(std::int64_t vertices, std::int64_t arcs) {
  return std::max({std::int64_t{1} << 24, arcs, 6 * vertices});
}

/// The distances round a timeline at which its vertices get arcs, at most `most` of them. The first is 1,
/// which keeps it connected, and each of the others is drawn from a range of its own.
std::vector<Vertex> sampled_distances(Vertex length, Vertex most, Vertex identity) {
  const Vertex farthest = (length - 1) / 2;
  std::vector<Vertex> distances{1};
  for (Vertex i = 1; i < most; ++i) {
    const auto bound = [&](Offset range) {
      return static_cast<Vertex>(2 + (farthest - 1) * range / (most - 1));
    };
    distances.push_back(bound(i - 1) +
                        static_cast<Vertex>(derive_seed(identity, i) % (bound(i) - bound(i - 1))));
  }
  return distances;
}

}  // namespace

Timelines::Timelines(const Options& options) : options_(options) {
  const auto n = static_cast<Vertex>(options.identity.size());
  Vertex identities = 0;
  for (Vertex v = 0; v < n; ++v) {
    if (options.slice_of[v] < 0) throw runtime::VertexError(v, "has a negative slice");
    if (options.identity[v] < 0 || options.identity[v] >= n) {
      throw runtime::VertexError(v, "has the identity " + std::to_string(options.identity[v]) +
                                        ", which must be from 0 to " + std::to_string(n - 1));
    }
    identities = std::max(identities, options.identity[v] + 1);
  }
  first_ = sort_by_key(options.identity, identities, vertices_);
  const auto slice = [&](Vertex v) { return options.slice_of[v]; };
  for (Vertex identity = 0; identity < identities; ++identity) {
    const std::span timeline(vertices_.data() + first_[identity], vertices_.data() + first_[identity + 1]);
    if (!std::ranges::is_sorted(timeline, {}, slice)) std::ranges::sort(timeline, {}, slice);
    if (const auto twin = std::ranges::adjacent_find(timeline, {}, slice); twin != timeline.end())
      throw runtime::VertexError(twin[0],
                                 "has the slice and the identity of vertex " + std::to_string(twin[1]));
  }
}

template <class F>
void Timelines::for_steps(std::span<const Vertex> timeline, const F& f) const {
  for (std::size_t i = 1; i < timeline.size(); ++i) {
    if (options_.slice_of[timeline[i]] - options_.slice_of[timeline[i - 1]] == 1)
      f(timeline[i - 1], timeline[i]);
  }
}

std::int64_t Timelines::most_coupling_arcs(const Options& options, std::int64_t arcs) {
  const std::int64_t n = std::ssize(options.slice_of);
  if (n == 0 || options.couple != Couple::all) return 2 * n;
  return std::min(n * std::ranges::max(options.slice_of), allowance(n, arcs));
}

Coupling Timelines::coupling_graph(std::int64_t arcs) const {
  if (coupling_of(options_) == 0) return {};
  const std::int64_t n = std::ssize(vertices_);
  std::int64_t all_arcs = 0;
  for (Vertex identity = 0; identity < size(); ++identity)
    all_arcs += std::ssize((*this)[identity]) * (std::ssize((*this)[identity]) - 1);
  const bool samples = options_.couple == Couple::all && all_arcs > allowance(n, arcs);
  const auto most_distances = static_cast<Vertex>(std::min(allowance(n, arcs) / n / 2, n));
  const auto for_pairs = [&](const auto& f) {
    for (Vertex identity = 0; identity < size(); ++identity) {
      const std::span<const Vertex> timeline = (*this)[identity];
      const auto length = static_cast<Vertex>(timeline.size());
      if (options_.couple != Couple::all) {
        for_steps(timeline, [&](Vertex v, Vertex u) { f(v, u, 1.0F); });
      } else if (!samples || (length - 1) / 2 < most_distances) {
        for (Vertex i = 0; i < length; ++i) {
          for (Vertex j = 0; j < i; ++j) f(timeline[i], timeline[j], 1.0F);
        }
      } else {
        const float weight = static_cast<float>(length - 1) / static_cast<float>(2 * most_distances);
        for (const Offset distance : sampled_distances(length, most_distances, identity)) {
          for (Vertex i = 0; i < length; ++i) f(timeline[i], timeline[(i + distance) % length], weight);
        }
      }
    }
  };

  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  Coupling graph{std::vector<Offset>(n + 2)};
  Offset* const cursor = graph.offsets.data() + 1;
  for_pairs([&](Vertex v, Vertex u, float /*weight*/) {
    ++cursor[v];
    ++cursor[u];
  });
  std::exclusive_scan(cursor, cursor + n + 1, cursor, Offset{0});
  graph.heads.resize(cursor[n]);
  graph.weights.resize(samples ? cursor[n] : 0);
  for_pairs([&](Vertex v, Vertex u, float weight) {
    if (samples) graph.weights[cursor[v]] = graph.weights[cursor[u]] = weight;
    graph.heads[cursor[v]++] = u;
    graph.heads[cursor[u]++] = v;
  });
  graph.offsets.pop_back();
  return graph;
}

CoupledPairs Timelines::pairs(std::span<const Vertex> labels) const {
  std::int64_t all = 0;
  std::int64_t together = 0;
  std::vector<Vertex> met(options_.couple == Couple::all ? labels.size() : 0);
  for (Vertex identity = 0; identity < size(); ++identity) {
    const std::span<const Vertex> timeline = (*this)[identity];
    if (options_.couple == Couple::all) {
      all += std::ssize(timeline) * (std::ssize(timeline) - 1) / 2;
      for (const Vertex v : timeline) together += met[labels[v]]++;
      for (const Vertex v : timeline) met[labels[v]] = 0;
      continue;
    }
    for_steps(timeline, [&](Vertex v, Vertex u) {
      ++all;
      together += labels[v] == labels[u] ? 1 : 0;
    });
  }
  return {static_cast<long double>(all), static_cast<long double>(together)};
}

std::vector<double> Timelines::flexibility(std::span<const Vertex> labels) const {
  std::vector<double> shares(size());
  for (Vertex identity = 0; identity < size(); ++identity) {
    int steps = 0;
    for_steps((*this)[identity], [&](Vertex v, Vertex u) {
      ++steps;
      shares[identity] += labels[v] != labels[u] ? 1 : 0;
    });
    shares[identity] /= std::max(steps, 1);
  }
  return shares;
}

QualityLines multislice_lines(const Degrees& degrees, long double inside, std::span<const Vertex> labels,
                              Vertex communities, const Options& options) {
  const DenseLabels slices = densify(options.slice_of);
  std::vector<Vertex> vertices;
  const std::vector<Vertex> first = sort_by_key(slices.labels, slices.count, vertices);
  // A community within one slice.
  struct Cell {
    long double out = 0;
    long double in = 0;
    long double size = 0;
  };
  std::vector<Cell> cells(communities);
  long double total = 0;
  long double expected = 0;
  long double ordered_pairs = 0;
  for (Vertex slice = 0; slice < slices.count; ++slice) {
    const std::span members(vertices.data() + first[slice], vertices.data() + first[slice + 1]);
    long double own_total = 0;
    for (const Vertex v : members) {
      Cell& cell = cells[labels[v]];
      cell = {cell.out + degrees.out[v], cell.in + degrees.arriving()[v], cell.size + 1};
      own_total += degrees.out[v];
    }
    for (const Vertex v : members) {
      const Cell cell = std::exchange(cells[labels[v]], {});
      if (own_total != 0) expected += cell.out * (cell.in / own_total);
      ordered_pairs += cell.size * (cell.size - 1);
    }
    total += own_total;
  }

  // Modularity sums over ordered pairs. A coupled pair is two arcs, as an undirected edge is.
  const int arcs_an_edge = degrees.in.empty() ? 2 : 1;
  const CoupledPairs pairs = Timelines(options).pairs(labels);
  const long double reward = arcs_an_edge * inside + 2 * pairs.together * coupling_of(options);
  total += 2 * pairs.all * coupling_of(options);
  if (std::isinf(total)) throw InvalidInput("the coupling is too large for this system");
  const QualityLine modularity = total == 0 ? QualityLine() : QualityLine{reward / total, expected / total};
  if (options.objective == Objective::modularity) return {modularity, modularity};
  return {{reward / arcs_an_edge, ordered_pairs / arcs_an_edge}, modularity};
}

}  // namespace commdet::graph

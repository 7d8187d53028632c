#include "commdet/local.hpp"

#include <deque>
#include <set>

#include "api/guard.hpp"
#include "api/options.hpp"
#include "engine/steps/validate.hpp"
#include "methods/agglomerative/growth.hpp"

namespace commdet {
namespace {

/// Reads and checks a caller's rows as they are needed.
class LazyRows {
 public:
  explicit LazyRows(const GraphView& graph) : graph_(graph), weights_(graph) {}

  /// Calls f(head, weight) on the entries of v's row that are not 0.
  template <class F>
  void read(Vertex v, const F& f) const {
    const auto [begin, end] = std::visit(
        [&](auto offsets) { return std::pair<std::int64_t, std::int64_t>(offsets[v], offsets[v + 1]); },
        graph_.offsets);
    if (begin < 0 || end < begin || end > std::ssize(graph_.neighbours)) {
      throw InvalidInput("row " + std::to_string(v) + " runs from " + std::to_string(begin) + " to " +
                         std::to_string(end) + ", but there are " + std::to_string(graph_.neighbours.size()) +
                         " neighbours");
    }
    for (std::int64_t arc = begin; arc < end; ++arc) {
      const Vertex head = graph_.neighbours[arc];
      if (head < 0 || head >= graph_.vertices()) engine::refuse_neighbour(arc, head, graph_.vertices());
      if (weights_[arc] < 0 || !std::isfinite(weights_[arc])) engine::refuse_weight(arc, weights_[arc]);
      if (weights_[arc] != 0) f(head, weights_[arc]);
    }
  }

  /// Weights are read times this power of two, so that no product of two overflows.
  void scale(double factor) { factor_ = factor; }

  double vertex_weight(Vertex v) { return row(v).vertex_weight; }
  Vertex tie_vertex(Vertex v) { return row(v).arcs.size() == 1 ? row(v).arcs.front().first : v; }

  template <class F>
  bool any_arc(Vertex v, const F& f) {
    return std::ranges::any_of(row(v).arcs, [&](const auto& arc) { return f(arc.first, arc.second); });
  }

 private:
  struct Row {
    std::vector<std::pair<Vertex, double>> arcs;
    double vertex_weight = 0;
  };

  const Row& row(Vertex v) {
    Vertex& position = positions_[v];
    if (position != methods::VertexMap::kAbsent) return rows_[position];
    position = static_cast<Vertex>(rows_.size());
    std::vector<std::pair<Vertex, double>> entries;
    read(v, [&](Vertex head, double weight) { entries.emplace_back(head, weight * factor_); });
    std::ranges::sort(entries);
    Row& row = rows_.emplace_back();
    for (const auto& [head, weight] : entries) {
      row.vertex_weight += head == v ? 2 * weight : weight;
      if (head == v) continue;
      if (row.arcs.empty() || row.arcs.back().first != head) row.arcs.emplace_back(head, 0);
      row.arcs.back().second += weight;
    }
    return row;
  }

  const GraphView& graph_;
  engine::RawWeights weights_;
  double factor_ = 1;
  methods::VertexMap positions_;
  std::deque<Row> rows_;
};

/// In rising order, and without repeats.
std::vector<Vertex> checked_start(const GraphView& graph, std::span<const Vertex> vertices,
                                  const LocalOptions& options) {
  std::vector<Vertex> start(vertices.begin(), vertices.end());
  std::ranges::sort(start);
  start.erase(std::unique(start.begin(), start.end()), start.end());
  if (start.empty()) throw InvalidInput("a local community needs a vertex to start from");
  for (const Vertex v : start) {
    if (v < 0 || v >= graph.vertices())
      throw InvalidInput("there is no vertex " + std::to_string(v) + "; the graph has " +
                         std::to_string(graph.vertices()));
  }
  if (options.min_size.value_or(1) < 1) throw InvalidInput("the least size must be at least 1");
  const Vertex needed = std::max(options.min_size.value_or(1), static_cast<Vertex>(start.size()));
  if (options.max_size.value_or(needed) < needed) {
    throw InvalidInput("the size limit of " + std::to_string(*options.max_size) + " is below " +
                       (needed == options.min_size ? "the least size" : "the number of start vertices") +
                       ", " + std::to_string(needed));
  }
  return start;
}

}  // namespace

std::vector<Vertex> local_community(const GraphView& graph, Vertex vertex, const LocalOptions& options) {
  return local_community(graph, std::span(&vertex, 1), options);
}

std::vector<Vertex> local_community(const GraphView& graph, std::span<const Vertex> vertices,
                                    const LocalOptions& options) try {
  engine::check_sizes(graph);
  api::check_resolution(options.resolution);
  if (graph.memory != Memory::host || graph.directed)
    throw InvalidInput("local_community() needs an undirected graph in host memory");
  std::vector<Vertex> start = checked_start(graph, vertices, options);
  LazyRows rows(graph);
  double total = options.total_weight.value_or(0);
  for (Vertex v = 0; !options.total_weight && v < graph.vertices(); ++v)
    rows.read(v, [&](Vertex head, double weight) { total += head == v ? weight : weight / 2; });
  if (total < 0 || !std::isfinite(total))
    throw InvalidInput("the total weight must be finite and not negative");
  if (total < DBL_MIN) return start;
  const double factor = std::ldexp(1.0, -std::ilogb(total));
  rows.scale(factor);
  const methods::MergeRule rule{options.resolution / (2 * (total * factor)),
                                static_cast<std::uint32_t>(Seeds(options.seed).next())};
  const Vertex most = options.max_size.value_or(INT32_MAX);
  // Vertices that lie apart would hold each other back, so each first grows alone, to its share of the limit.
  std::set<Vertex> members(start.begin(), start.end());
  for (std::size_t i = 0; start.size() > 1 && i < start.size(); ++i) {
    const std::vector<Vertex> own =
        methods::Growth(rows, rule).from({&start[i], 1}, 1, most / static_cast<Vertex>(start.size()));
    members.insert(own.begin(), own.end());
  }
  return methods::Growth(rows, rule)
      .from(std::vector(members.begin(), members.end()), options.min_size.value_or(1), most);
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

}  // namespace commdet

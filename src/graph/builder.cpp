#include "graph/builder.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "commdet/errors.hpp"
#include "graph/objective.hpp"
#include "runtime/hash.hpp"
#include "runtime/limits.hpp"
#include "runtime/pages.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::graph {
namespace {

constexpr std::size_t kFewestShared = 100000;
/// Entries between two looks at the stop token.
constexpr Offset kBetweenChecks = 1 << 16;
/// How many entries ahead a scatter asks for the place that it will write.
constexpr Offset kScatterAhead = 24;

void check_sizes(const EdgeList& list) {
  if (list.vertices < 0 || list.vertices == INT32_MAX) {
    throw InvalidInput("the number of vertices must be from 0 to 2147483646, not " +
                       std::to_string(list.vertices));
  }
  if (!list.weights.empty() && list.weights.size() != list.edges.size()) {
    throw InvalidInput("the list has " + std::to_string(list.edges.size()) + " edges but " +
                       std::to_string(list.weights.size()) + " weights");
  }
}

bool is_within(Edge edge, Vertex vertices) {
  return std::max(static_cast<std::uint32_t>(edge.source), static_cast<std::uint32_t>(edge.target)) <
         static_cast<std::uint32_t>(vertices);
}

bool is_fit_weight(double weight, bool may_be_negative) {
  return (may_be_negative ? std::abs(weight) : weight) >= 0 &&
         std::abs(weight) <= std::numeric_limits<double>::max();
}

/// Throws for the first entry that is at fault.
void refuse_entries(const EdgeList& list) {
  for (std::size_t i = 0; i < list.edges.size(); ++i) {
    if (!is_within(list.edges[i], list.vertices)) {
      throw InvalidInput("edge " + std::to_string(i) + " joins " + std::to_string(list.edges[i].source) +
                         " and " + std::to_string(list.edges[i].target) + ", but the graph has " +
                         std::to_string(list.vertices) + " vertices");
    }
    if (!list.weights.empty() && !is_fit_weight(list.weights[i], list.negative)) {
      throw InvalidInput("edge " + std::to_string(i) + " has weight " + std::to_string(list.weights[i]) +
                         why_unfit(list.weights[i]));
    }
  }
}

/// Like resize(), but all threads share the page faults, which take longer than the filling.
template <class T>
void resize_together(runtime::Team& team, std::vector<T>& values, std::size_t size) {
  runtime::reserve_pages(values, size);
  constexpr std::size_t kPage = platform::kHugePage;
  const auto start = reinterpret_cast<std::uintptr_t>(values.data());
  const std::uintptr_t first = (start + kPage - 1) / kPage;
  const std::uintptr_t last = std::max(first, (start + size * sizeof(T)) / kPage);
  team.for_chunks(team.size(), static_cast<Offset>(last - first), 1,
                  [&](int /*thread*/, Offset page, Offset /*end*/) {
                    platform::fault_in(reinterpret_cast<void*>((first + page) * kPage), kPage);
                  });
  values.resize(size);
}

/// A stable counting sort into rows. The input is cut into parts, each with a counter for every row, so that
/// the parts can count and then place their entries side by side.
class RowCursors {
 public:
  /// The counters take no more memory than the entries do, unless there are only two parts.
  RowCursors(runtime::Team& team, Vertex rows, Offset entries)
      : rows_(rows),
        cursors_(std::min<Offset>(team.size(), std::max<Offset>(2, entries / (2 * (rows + Offset{1}))))) {
    team.for_parts(parts(), [&](int part) { runtime::resize_pages(cursors_[part], rows + std::size_t{1}); });
  }

  [[nodiscard]] int parts() const { return static_cast<int>(cursors_.size()); }
  /// A part's counters, which become its cursors. One more, after the last row, takes what is left out.
  Offset* of(int part) { return cursors_[part].data(); }

  /// Ends the counting and returns the rows' offsets. Row v has room for `extra(v)` more entries at its end.
  template <class Extra>
  std::vector<Offset> start(const Extra& extra) {
    std::vector<Offset> offsets;
    runtime::resize_pages(offsets, rows_ + std::size_t{1});
    Offset at = 0;
    for (Vertex v = 0; v < rows_; ++v) {
      for (std::vector<Offset>& cursors : cursors_) at += std::exchange(cursors[v], at);
      offsets[v + 1] = at += extra(v);
    }
    for (std::vector<Offset>& cursors : cursors_) cursors.back() = 0;
    return offsets;
  }

 private:
  Vertex rows_;
  std::vector<std::vector<Offset>> cursors_;
};

/// Up to this length, counting each entry's rank in vector registers beats the mispredicted branches of
/// std::sort.
constexpr std::size_t kLongestRanked = 96;

/// `weights` may be null.
void sort_by_rank(std::span<Vertex> heads, double* weights) {
  constexpr std::size_t kLanes = 8;
  std::array<Vertex, kLongestRanked + kLanes> keys;
  std::array<double, kLongestRanked> values;
  std::array<std::uint8_t, kLongestRanked> taken{};
  const std::size_t size = heads.size();
  std::fill_n(std::ranges::copy(heads, keys.begin()).out, kLanes, 0);
  if (weights != nullptr) std::copy_n(weights, size, values.begin());
  for (std::size_t first = 0; first < size; first += kLanes) {
    std::array<Vertex, kLanes> ranks{};
    for (std::size_t other = 0; other < size; ++other) {
#pragma omp simd
      for (std::size_t lane = 0; lane < kLanes; ++lane)
        ranks[lane] += keys[other] < keys[first + lane] ? 1 : 0;
    }
    for (std::size_t i = first; i < std::min(size, first + kLanes); ++i) {
      const Vertex place = ranks[i - first] + taken[ranks[i - first]]++;
      heads[place] = keys[i];
      if (weights != nullptr) weights[place] = values[i];
    }
  }
}

void sort_row(std::span<Vertex> heads, double* weights, std::vector<std::pair<Vertex, double>>& scratch) {
  if (heads.size() <= kLongestRanked) return sort_by_rank(heads, weights);
  if (weights == nullptr) return static_cast<void>(std::ranges::sort(heads));
  scratch.resize(heads.size());
  for (std::size_t i = 0; i < heads.size(); ++i) scratch[i] = {heads[i], weights[i]};
  std::ranges::sort(scratch, {}, &std::pair<Vertex, double>::first);
  for (std::size_t i = 0; i < heads.size(); ++i) std::tie(heads[i], weights[i]) = scratch[i];
}

/// Merges the equal heads of a sorted row, fills its end with kNone, and returns how many were merged away.
/// Weights are summed from the least, so that their order in the list changes nothing.
Offset merge_repeats(std::span<Vertex> heads, double* weights) {
  auto kept = static_cast<std::size_t>(std::ranges::adjacent_find(heads) - heads.begin());
  for (std::size_t at = kept, end = kept; at < heads.size(); at = end, ++kept) {
    while (end < heads.size() && heads[end] == heads[at]) ++end;
    heads[kept] = heads[at];
    if (weights == nullptr) continue;
    std::sort(weights + at, weights + end);
    weights[kept] = std::accumulate(weights + at, weights + end, 0.0);
    if (std::isinf(weights[kept])) throw InvalidInput("the weights of a repeated edge add up to infinity");
  }
  std::ranges::fill(heads.subspan(kept), kNone);
  return static_cast<Offset>(heads.size() - kept);
}

}  // namespace

Graph simplified(const GraphView& graph, int threads) {
  std::vector<Edge> edges;
  std::vector<double> weights;
  std::visit(
      [&](auto offsets, auto given) {
        for (Vertex v = 0; v < graph.vertices(); ++v) {
          for (std::int64_t arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
            if (!graph.directed && graph.neighbours[arc] < v) continue;
            edges.push_back({v, graph.neighbours[arc]});
            weights.push_back(given.empty() ? 1 : given[arc]);
          }
        }
      },
      graph.offsets, graph.weights);
  EdgeList list{static_cast<Vertex>(graph.vertices()), edges, {}, graph.directed};
  // A graph without weights is quicker to work on, but counts a repeated edge only once.
  if (std::ranges::count(weights, 1) == std::ssize(weights)) {
    if (Graph plain(list, threads); plain.repeats() == 0) return plain;
  }
  list.weights = weights;
  return Graph(list, threads);
}

Graph Builder::side_by_side(std::vector<Graph> graphs) {
  Graph all;
  all.directed_ = graphs.front().directed_;
  std::size_t vertices = 0;
  std::size_t arcs = 0;
  bool weighted = false;
  for (const Graph& graph : graphs) {
    vertices += graph.vertices();
    arcs += graph.neighbours_.size();
    weighted = weighted || !graph.weights_.empty();
  }
  check_sizes({.vertices = static_cast<Vertex>(std::min<std::size_t>(vertices, INT32_MAX))});
  runtime::reserve_pages(all.offsets_, vertices + 1);
  runtime::reserve_pages(all.neighbours_, arcs);
  runtime::reserve_pages(all.weights_, weighted ? arcs : 0);
  all.offsets_.push_back(0);
  for (Graph& given : graphs) {
    const Graph graph = std::move(given);
    const Vertex first = all.vertices();
    const Offset first_arc = all.offsets_.back();
    for (Vertex v = 0; v < graph.vertices(); ++v) all.offsets_.push_back(first_arc + graph.offsets_[v + 1]);
    for (const Vertex head : graph.neighbours_) all.neighbours_.push_back(first + head);
    all.weights_.insert(all.weights_.end(), graph.weights_.begin(), graph.weights_.end());
    if (weighted) all.weights_.resize(all.neighbours_.size(), 1);
    all.loops_ += graph.loops_;
    all.repeats_ += graph.repeats_;
  }
  return all;
}

void check_edges(const EdgeList& list) {
  check_sizes(list);
  refuse_entries(list);
}

std::uint64_t mirror_sum(const EdgeList& list, Offset begin, Offset end) {
  std::uint64_t sum = 0;
  for (Offset i = begin; i < end; ++i)
    sum +=
        mirror_hash(list.edges[i].source, list.edges[i].target, list.weights.empty() ? 1 : list.weights[i]);
  return sum;
}

bool lists_both_ways(const EdgeList& list) { return mirror_sum(list, 0, std::ssize(list.edges)) == 0; }

Builder::Builder(const EdgeList& list, int threads, std::stop_token stop)
    : team_(list.edges.size() < kFewestShared ? 1 : runtime::threads_or_default(threads)),
      stop_(std::move(stop)) {
  check_sizes(list);
  graph_.directed_ = list.directed;
  scatter(list, survey(list));
}

Builder::Builder(std::vector<Offset> offsets, std::vector<Vertex> heads, std::vector<double> weights,
                 int threads, std::stop_token stop)
    : team_(heads.size() < kFewestShared ? 1 : runtime::threads_or_default(threads)),
      stop_(std::move(stop)),
      entries_(offsets.back()) {
  graph_.directed_ = true;
  graph_.offsets_ = std::move(offsets);
  graph_.neighbours_ = std::move(heads);
  graph_.weights_ = std::move(weights);
}

void Builder::check_stop() const {
  if (stop_.stop_requested()) throw Cancelled();
}

bool Builder::survey(const EdgeList& list) {
  const bool may_be_halved = !list.weights.empty() && !list.directed;
  std::atomic<bool> fit = true;
  std::atomic<Offset> zeros = 0;
  std::atomic<std::uint64_t> sum = 0;
  team_.for_chunks(
      team_.size(), std::ssize(list.edges), kBetweenChecks, [&](int /*thread*/, Offset begin, Offset end) {
        const auto edges = list.edges.subspan(begin, end - begin);
        const auto weights = list.weights.empty() ? list.weights : list.weights.subspan(begin, end - begin);
        const auto within =
            std::ranges::count_if(edges, [n = list.vertices](Edge edge) { return is_within(edge, n); });
        if (within != end - begin || !std::ranges::all_of(weights, [&](double weight) {
              return is_fit_weight(weight, list.negative);
            }))
          fit = false;
        zeros += std::ranges::count(weights, 0);
        if (may_be_halved) sum += mirror_sum(list, begin, end);
      });
  if (!fit) refuse_entries(list);
  entries_ = std::ssize(list.edges) - zeros;
  return may_be_halved && sum == 0;
}

void Builder::scatter(const EdgeList& list, bool halved) {
  const bool weighted = !list.weights.empty();
  const bool leaves_out = halved || entries_ != std::ssize(list.edges);
  const auto row_of = [list, leaves_out, halved](Offset i) {
    const auto [source, target] = list.edges[i];
    if (leaves_out && (list.weights[i] == 0 || (halved && source > target))) return list.vertices;
    return list.directed ? source : std::min(source, target);
  };
  const Offset count = std::ssize(list.edges);
  RowCursors cursors(team_, list.vertices, count);
  const auto for_parts = [&](const auto& f) {
    team_.for_parts(cursors.parts(), [&](int part) {
      const Offset end = count * (part + 1) / cursors.parts();
      for (Offset first = count * part / cursors.parts(); first < end; first += kBetweenChecks) {
        check_stop();
        f(cursors.of(part), first, std::min(end, first + kBetweenChecks));
      }
    });
  };
  for_parts([&](Offset* counts, Offset begin, Offset end) {
    const auto own_row_of = row_of;
    for (Offset i = begin; i < end; ++i) ++counts[own_row_of(i)];
  });
  graph_.offsets_ = cursors.start([](Vertex /*row*/) { return 0; });
  resize_together(team_, graph_.neighbours_, graph_.offsets_.back());
  if (weighted) resize_together(team_, graph_.weights_, graph_.offsets_.back());
  for_parts([&](Offset* cursor, Offset begin, Offset end) {
    const auto own_row_of = row_of;
    const EdgeList own = list;
    Vertex* heads = graph_.neighbours_.data();
    double* weights = weighted ? graph_.weights_.data() : nullptr;
    for (Offset i = begin; i < end; ++i) {
      const Offset soon = cursor[own_row_of(std::min(i + kScatterAhead, end - 1))];
      runtime::prefetch_to_write(heads + soon);
      if (weights != nullptr) runtime::prefetch_to_write(weights + soon);
      const Vertex row = own_row_of(i);
      if (row == own.vertices) continue;
      const Offset at = cursor[row]++;
      heads[at] = own.edges[i].source ^ own.edges[i].target ^ row;
      if (weights != nullptr) weights[at] = own.weights[i];
    }
  });
}

Offset Builder::sort_rows() {
  constexpr Offset kChunk = 1024;
  const std::span<const Offset> offsets = graph_.offsets_;
  std::atomic<Offset> merged = 0;
  std::atomic<Offset> loops = 0;
  team_.for_chunks(team_.size(), graph_.vertices(), kChunk, [&](int /*thread*/, Offset first, Offset last) {
    check_stop();
    std::vector<std::pair<Vertex, double>> scratch;
    Offset own_merged = 0;
    Offset own_loops = 0;
    for (Offset v = first; v < last; ++v) {
      const std::span heads(graph_.neighbours_.data() + offsets[v], offsets[v + 1] - offsets[v]);
      if (std::ranges::adjacent_find(heads, std::greater_equal()) != heads.end()) {
        double* weights = graph_.weights_.empty() ? nullptr : graph_.weights_.data() + offsets[v];
        sort_row(heads, weights, scratch);
        own_merged += merge_repeats(heads, weights);
      }
      own_loops += std::ranges::count(heads.first(graph_.directed_ || heads.empty() ? heads.size() : 1), v);
    }
    merged += own_merged;
    loops += own_loops;
  });
  graph_.loops_ = loops;
  graph_.repeats_ = entries_ - (offsets.back() - merged);
  return merged;
}

void Builder::close_gaps() {
  std::vector<Vertex>& heads = graph_.neighbours_;
  std::vector<double>& weights = graph_.weights_;
  const bool weighted = !weights.empty();
  Offset kept = 0;
  Offset at = 0;
  for (Offset& end : std::span(graph_.offsets_).subspan(1)) {
    for (; at < end; ++at) {
      if (weighted) weights[kept] = weights[at];
      const Vertex head = heads[kept] = heads[at];
      kept += head != kNone ? 1 : 0;
    }
    end = kept;
  }
  heads.resize(kept);
  if (weighted) weights.resize(kept);
  if (kept < at - at / 8) {
    heads.shrink_to_fit();
    weights.shrink_to_fit();
  }
}

/// A row's lower neighbours arrive in rising order, and its higher ones follow them.
void Builder::mirror() {
  constexpr Vertex kRowsBetweenChecks = 4096;
  const Vertex vertices = graph_.vertices();
  const std::vector<Offset> half_offsets = std::exchange(graph_.offsets_, {});
  const std::vector<Vertex> half_heads = std::exchange(graph_.neighbours_, {});
  const std::vector<double> half_weights = std::exchange(graph_.weights_, {});
  const Offset* const half = half_offsets.data();
  const Vertex* const higher = half_heads.data();
  const Offset arcs = half[vertices];
  RowCursors cursors(team_, vertices, arcs);
  std::vector<Vertex> bounds(cursors.parts() + 1, vertices);
  for (int part = 0; part < cursors.parts(); ++part)
    bounds[part] =
        static_cast<Vertex>(std::lower_bound(half, half + vertices, arcs * part / cursors.parts()) - half);
  // A loop is the first entry of its row, and has no mirror image.
  const auto loops_of = [=](Vertex v) { return half[v] < half[v + 1] && higher[half[v]] == v ? 1 : 0; };

  team_.for_parts(cursors.parts(), [&](int part) {
    Offset* counts = cursors.of(part);
    for (const Vertex u : std::span(higher + half[bounds[part]], higher + half[bounds[part + 1]]))
      ++counts[u];
    for (Vertex v = bounds[part]; graph_.loops_ != 0 && v < bounds[part + 1]; ++v) counts[v] -= loops_of(v);
  });
  graph_.offsets_ = cursors.start([&](Vertex v) { return half[v + 1] - half[v]; });
  resize_together(team_, graph_.neighbours_, graph_.offsets_.back());
  if (!half_weights.empty()) resize_together(team_, graph_.weights_, graph_.offsets_.back());
  team_.for_parts(cursors.parts(), [&](int part) {
    Offset* cursor = cursors.of(part);
    Vertex* heads = graph_.neighbours_.data();
    double* weights = half_weights.empty() ? nullptr : graph_.weights_.data();
    const double* own_weights = half_weights.data();
    const Offset last_arc = arcs - 1;
    for (Vertex v = bounds[part], last = bounds[part + 1]; v < last; ++v) {
      if (v % kRowsBetweenChecks == 0) check_stop();
      const Offset end = half[v + 1];
      const Offset shift = graph_.offsets_[v + 1] - end;
      for (Offset arc = half[v]; arc < end; ++arc) {
        const Offset soon = cursor[higher[std::min(arc + kScatterAhead, last_arc)]];
        runtime::prefetch_to_write(heads + soon);
        const Vertex u = heads[arc + shift] = higher[arc];
        const Offset at = u == v ? arc + shift : cursor[u]++;
        heads[at] = v;
        if (weights == nullptr) continue;
        runtime::prefetch_to_write(weights + soon);
        weights[at] = weights[arc + shift] = own_weights[arc];
      }
    }
  });
}

Graph Builder::finish() {
  if (sort_rows() != 0) close_gaps();
  if (!graph_.directed_) mirror();
  return std::move(graph_);
}

}  // namespace commdet::graph

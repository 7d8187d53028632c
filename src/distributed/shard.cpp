#include "distributed/shard.hpp"

#include <bit>
#include <numeric>

#include "graph/builder.hpp"
#include "runtime/pages.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::distributed {
namespace {

struct ShareSurvey {
  Vertex vertices = 0;
  bool directed = false;
  bool has_weights = false;
  Offset edges = 0;
  /// The entries whose weight is not 0.
  Offset entries = 0;
  std::uint64_t mirror_sum = 0;
};

/// Checks the shares, and returns their sum.
ShareSurvey survey_shares(Ranks& ranks, const EdgeList& share) {
  try {
    graph::check_edges(share);
  } catch (const InvalidInput& error) {
    throw InvalidInput("on rank " + std::to_string(ranks.rank()) + ", " + error.what());
  }
  const bool weighted = !share.weights.empty();
  const std::vector<ShareSurvey> shares = ranks.gather(
      ShareSurvey{share.vertices, share.directed, weighted, std::ssize(share.edges),
                  std::ssize(share.edges) - std::ranges::count(share.weights, 0),
                  weighted && !share.directed ? graph::mirror_sum(share, 0, std::ssize(share.edges)) : 0});
  ShareSurvey all{shares[0].vertices, shares[0].directed,
                  std::ranges::any_of(shares, &ShareSurvey::has_weights)};
  for (int r = 0; r < ranks.size(); ++r) {
    const auto require = [r](bool holds, const std::string& what) {
      if (!holds) throw InvalidInput("the share of rank " + std::to_string(r) + what);
    };
    const ShareSurvey& one = shares[r];
    require(one.vertices == all.vertices,
            " is of " + std::to_string(one.vertices) + " vertices, and that of rank 0 of " +
                std::to_string(all.vertices) + "; each must give the number in the whole graph");
    require(one.directed == all.directed, " and that of rank 0 differ in whether they are directed");
    require(one.edges == 0 || one.has_weights == all.has_weights, " has no weights, and another has");
    all.entries += one.entries;
    all.mirror_sum += one.mirror_sum;
  }
  return all;
}

/// The arcs that a share gives: an undirected edge is one in the row of each end.
struct ShareArcs {
  EdgeList share;
  /// The lists hold every weighted edge both ways, so each entry is just one arc.
  bool both_ways = false;

  /// Calls f(arc, index of its edge) for the edges from `begin` to `end` - 1.
  template <class F>
  void for_each(Offset begin, Offset end, const F& f) const {
    const bool mirrors = !share.directed && !both_ways;
    for (Offset i = begin; i < end; ++i) {
      if (!share.weights.empty() && share.weights[i] == 0) continue;
      const Edge edge = share.edges[i];
      f(edge, i);
      if (mirrors && edge.source != edge.target) f(Edge{edge.target, edge.source}, i);
    }
  }
};

/// The rows that a rank owns, while their arcs arrive.
struct OwnRows {
  Range owned;
  /// Row v's cursor is in slot v + 1, which ends as the next row's start.
  std::vector<Offset> offsets;
  std::vector<Vertex> heads;
  std::vector<double> weights;

  void add(std::span<const Edge> arcs, const double* their_weights) {
    constexpr std::size_t kAhead = 16;
    Offset* const cursor = offsets.data() + 1;
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      const auto soon = [&](std::size_t ahead) { return arcs[std::min(i + ahead, arcs.size() - 1)].source; };
      runtime::prefetch_to_write(cursor + soon(2 * kAhead));
      runtime::prefetch_to_write(heads.data() + cursor[soon(kAhead)]);
      const Offset at = cursor[arcs[i].source]++;
      heads[at] = arcs[i].target;
      if (weights.empty()) continue;
      runtime::prefetch_to_write(weights.data() + cursor[soon(kAhead)]);
      weights[at] = their_weights[i];
    }
  }
};

/// Counts the arcs of all ranks, and makes room for the own. Fills in the owner of each bucket.
OwnRows plan_rows(Ranks& ranks, const ShareArcs& given, const Buckets& buckets, bool weighted,
                  std::vector<int>& owner) {
  std::vector<Offset> starts;
  runtime::resize_pages(starts, given.share.vertices + std::size_t{1});
  given.for_each(0, std::ssize(given.share.edges), [&](Edge arc, Offset /*i*/) { ++starts[arc.source]; });
  starts = ranks.sum(std::move(starts));
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), Offset{0});
  std::vector<Offset> before;
  for (Offset bucket = 0; bucket <= buckets.count(); ++bucket)
    before.push_back(starts[buckets.vertices_in({0, bucket}).last]);
  const Ranges dealt = buckets.balance(before);
  for (int r = 0; r < ranks.size(); ++r) owner.resize(dealt[r].last, r);

  const Range mine = dealt[ranks.rank()];
  const Offset arcs = before[mine.last] - before[mine.first];
  for (Offset& start : starts) start = std::clamp<Offset>(start - before[mine.first], 0, arcs);
  std::shift_right(starts.begin(), starts.end(), 1);
  OwnRows own{buckets.vertices_in(mine), std::move(starts)};
  runtime::resize_pages(own.heads, arcs);
  runtime::resize_pages(own.weights, weighted ? arcs : 0);
  return own;
}

/// Sends each arc to the owner of its source, in rounds, so that no second copy of the share is needed.
OwnRows deal_arcs(Ranks& ranks, const ShareArcs& given, bool weighted, const std::stop_token& stop) {
  constexpr Offset kEdgesInARound = 1 << 16;
  const Offset edges = std::ssize(given.share.edges);
  const Buckets buckets(given.share.vertices, ranks.size());
  std::vector<int> owner;
  OwnRows own = plan_rows(ranks, given, buckets, weighted, owner);
  std::vector<Edge> arcs;
  std::vector<double> weights;
  for (Offset begin = 0; ranks.any(begin < edges); begin += kEdgesInARound) {
    if (stop.stop_requested()) throw Cancelled();
    const Offset end = std::min(begin + kEdgesInARound, edges);
    std::vector<Offset> counts(ranks.size());
    given.for_each(begin, end, [&](Edge arc, Offset /*i*/) { ++counts[owner[buckets.of(arc.source)]]; });
    // The arcs that arrive follow those that leave, in the same arrays.
    std::vector<Offset> arriving = ranks.all_to_all(counts);
    arriving[ranks.rank()] = 0;
    counts.insert(counts.end(), arriving.begin(), arriving.end());
    const Ranges all = in_a_row(counts);
    const Ranges sent(all.begin(), all.begin() + ranks.size());
    const Ranges received(all.begin() + ranks.size(), all.end());
    arcs.resize(all.back().last);
    weights.resize(weighted ? arcs.size() : 0);
    Ranges cursors = sent;
    given.for_each(begin, end, [&](Edge arc, Offset i) {
      const Offset at = cursors[owner[buckets.of(arc.source)]].first++;
      arcs[at] = arc;
      if (weighted) weights[at] = given.share.weights[i];
    });
    ranks.exchange(arcs.data(), sent, arcs.data(), received, sizeof(Edge));
    if (weighted) ranks.exchange(weights.data(), sent, weights.data(), received, sizeof(double));
    for (const Range& range : {sent[ranks.rank()], {sent.back().last, all.back().last}})
      own.add(std::span(arcs).subspan(range.first, range.size()),
              weighted ? weights.data() + range.first : nullptr);
  }
  return own;
}

}  // namespace

Buckets::Buckets(Vertex vertices, int ranks) : vertices_(vertices), ranks_(ranks) {
  constexpr Offset kFewestBuckets = 2048;
  constexpr Offset kForARank = 32;
  const Offset width = std::max(vertices / std::max(kFewestBuckets, kForARank * ranks), kAlignment);
  bits_ = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(width))) - 1;
}

Ranges Buckets::balance(std::span<const Offset> arcs_before) const {
  // Deciding on a vertex costs about as much as reading this many arcs.
  constexpr Offset kArcsForAVertex = 4;
  const auto work_before = [&](Offset bucket) {
    return static_cast<double>(arcs_before[bucket] + kArcsForAVertex * vertices_in({0, bucket}).last);
  };
  Ranges ranges;
  for (Offset first = 0, last = 0; std::ssize(ranges) < ranks_; first = last) {
    // The rest is shared anew each time, so that one hub does not leave the next ranks idle.
    const double goal = work_before(first) + (work_before(count()) - work_before(first)) /
                                                 static_cast<double>(ranks_ - std::ssize(ranges));
    while (last < count() && (last == first || work_before(last) + work_before(last + 1) <= 2 * goal)) ++last;
    ranges.push_back({first, last});
  }
  ranges.back().last = count();
  return ranges;
}

Shard::Shard(Ranks& ranks, const EdgeList& share, int threads, const std::stop_token& stop,
             const std::function<void()>& release)
    : directed_(share.directed) {
  const ShareSurvey all = survey_shares(ranks, share);
  weighted_ = all.has_weights;
  OwnRows own = deal_arcs(ranks, {share, weighted_ && all.mirror_sum == 0}, weighted_, stop);
  if (release) release();
  owned_ = own.owned;
  // Repeats are merged as in an undirected graph, since both rows of an edge have all its entries.
  rows_ = graph::Builder(std::move(own.offsets), std::move(own.heads), std::move(own.weights), threads, stop)
              .finish();
  counts_ = {all.vertices, ranks.sum(rows_.edges()) / (directed_ ? 1 : 2), ranks.sum(rows_.loops())};
  counts_.repeats = all.entries - counts_.edges - counts_.loops;
}

GraphView Shard::view() const {
  GraphView view = rows_.view();
  view.directed = directed_;
  return view;
}

}  // namespace commdet::distributed

// A batch of rows is reduced to its cut arcs. A vertex whose cut arcs together are too light to gain is then
// done with, as most are in all but the first sweeps. The others have their arcs summed by label, and the
// sums rated.
#include "cpu/chooser.hpp"

#include "cpu/link_queue.hpp"

namespace commdet::cpu {
namespace {

/// Does what LinkQueue does, one link at a time and on any processor.
class LinkRater {
 public:
  static constexpr int kLongestCompared = 0;

  explicit LinkRater(const Question& question) : question_(question) {}

  template <class Sum>
  void add_links(Candidate& candidate, Vertex* labels, Sum* sums, int count) const {
    int heavy = 0;
    for (int i = 0; i < count; ++i) {
      labels[heavy] = labels[i];
      const Sum sum = sums[heavy] = sums[i];
      heavy += static_cast<int>(static_cast<Weight>(sum) > candidate.too_light) &
               static_cast<int>(question_.level.connects(sum));
    }
    // The heaviest link is likely to win, and then spares most others their rating.
    if (question_.level.sparse.present() && heavy > 1) {
      const auto heaviest = std::max_element(sums, sums + heavy) - sums;
      std::swap(sums[0], sums[heaviest]);
      std::swap(labels[0], labels[heaviest]);
    }
    Candidate rated = candidate;
    for (int i = 0; i < heavy; ++i) rated.consider(question_, labels[i], sums[i]);
    candidate.best = rated.best;
  }
  static void rate() {}

 private:
  const Question& question_;
};

template <class Sum, class Rater, class LinksFor>
class Chooser {
 public:
  Chooser(const Question& question, const LinksFor& links_for, Choices& choices)
      : question_(question),
        links_for_(links_for),
        choices_(choices),
        batch_(question.level, question.partition.labels, question.units),
        rater_(question) {}

  void choose(std::span<const Vertex> vertices, Offset hub_degree, std::vector<Vertex>& hubs) {
    constexpr std::size_t kAhead = 16;
    const Offset* const begins = question_.level.begin;
    const Offset* const ends = question_.level.end;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      const Vertex later = vertices[std::min(i + kAhead, vertices.size() - 1)];
      runtime::prefetch(begins + later);
      runtime::prefetch(question_.partition.labels + later);
      const Vertex v = vertices[i];
      const Offset degree = ends[v] - begins[v];
      // A vertex that is alone and has no arcs, as many are on coarse levels.
      if (degree == 0 && is_alone(v)) {
        if (question_.states != nullptr) question_.states[v] = engine::kInterior;
        continue;
      }
      if (!batch_.has_room(degree)) choose_for_batch();
      if (__builtin_expect(degree > kBatchArcs, 0)) {
        degree > hub_degree ? hubs.push_back(v) : choose_for_long_row(v);
        continue;
      }
      runtime::prefetch(question_.level.vertex_weight + v);
      runtime::prefetch(question_.partition.volume + question_.partition.labels[v]);
      batch_.add(v, begins[v], degree);
    }
    choose_for_batch();
  }

 private:
  [[nodiscard]] bool is_alone(Vertex v) const {
    const engine::PartitionView& partition = question_.partition;
    return partition.extra_volumes == nullptr &&
           partition.volume[partition.labels[v]] == question_.level.vertex_weight[v];
  }

  Candidate candidate_of(const Question& question, Vertex v, Vertex own, Weight inside,
                         Offset cut_arcs) const {
    if (question.states != nullptr) question.states[v] = cut_arcs == 0 ? engine::kInterior : 0;
    return Candidate::of(question, v, own, inside);
  }

  void choose_for_batch() {
    const int rows = batch_.scan();
    const Question question = question_;
    for (int row = 0; row < rows; ++row) {
      candidates_[row] = candidate_of(question, batch_.vertex[row], batch_.own[row], batch_.inside[row],
                                      batch_.first[row + 1] - batch_.first[row]);
    }
    int open[kBatchRows];
    int count = 0;
    for (int row = 0; row < rows; ++row) {
      open[count] = row;
      count += static_cast<int>(static_cast<Weight>(batch_.cut[row]) > candidates_[row].too_light) |
               static_cast<int>(candidates_[row].evaluator.stay < 0);
    }
    for (const int row : std::span(open, count))
      add_arcs(candidates_[row], batch_.first[row], batch_.first[row + 1]);
    rater_.rate();

    int gaining = 0;
    for (const int row : std::span(open, count)) {
      open[gaining] = row;
      gaining += static_cast<int>(engine::gains(candidates_[row].best)) |
                 static_cast<int>(candidates_[row].evaluator.stay < 0);
    }
    for (int i = 0; i < gaining; ++i) candidates_[i] = candidates_[open[i]];
    if (gaining != 0) choices_.accept({candidates_, candidates_ + gaining});
  }

  void add_arcs(Candidate& candidate, int begin, int end) {
    Vertex* const labels = batch_.labels + begin;
    Sum* const weights = batch_.weights + begin;
    if constexpr (Rater::kLongestCompared != 0) {
      if (end - begin <= Rater::kLongestCompared)
        return rater_.add_arcs(candidate, labels, weights, end - begin);
    }
    auto links = links_for_([&] { return end - begin; });
    links.add(batch_, begin, end);
    rater_.add_links(candidate, labels, weights, static_cast<int>(links.take(labels, weights, kBatchArcs)));
  }

  /// For a row that takes several batches.
  void choose_for_long_row(Vertex v) {
    const engine::LevelView& level = question_.level;
    auto links = links_for_([&] { return level.degree(v); });
    Weight inside = 0;
    for (Offset arc = level.begin[v]; arc < level.end[v]; arc += kBatchArcs) {
      batch_.add(v, arc, std::min<Offset>(level.end[v] - arc, kBatchArcs));
      batch_.scan();
      inside += batch_.inside[0];
      links.add(batch_, 0, batch_.first[1]);
    }
    Candidate candidate = candidate_of(question_, v, batch_.own[0], inside, links.size());
    while (const auto count = static_cast<int>(links.take(batch_.labels, batch_.weights, kBatchArcs))) {
      rater_.add_links(candidate, batch_.labels, batch_.weights, count);
      rater_.rate();
    }
    choices_.accept({&candidate, 1});
  }

  const Question& question_;
  const LinksFor links_for_;
  Choices& choices_;
  RowBatch<Sum> batch_;
  Rater rater_;
  union {
    /// In a union, which leaves them uninitialised.
    Candidate candidates_[kBatchRows];
  };
};

}  // namespace

void choose(const Question& question, std::span<const Vertex> vertices, LinkStorage& storage,
            Choices& choices, Offset hub_degree, std::vector<Vertex>& hubs) {
  with_row_sum(question.level, [&]<class Sum>(Sum) {
    with_links<Sum>(storage, question.level.vertices, [&]<class LinksFor>(const LinksFor& links_for) {
#if COMMDET_HAS_SIMD
      if constexpr (sizeof(Sum) == sizeof(Vertex)) {
        if (question.units == VectorUnits::simd && !question.level.sparse.present()) {
          return run_simd([&](auto /*units*/) {
            Chooser<Sum, LinkQueue, LinksFor>(question, links_for, choices)
                .choose(vertices, hub_degree, hubs);
          });
        }
      }
#endif
      Chooser<Sum, LinkRater, LinksFor>(question, links_for, choices).choose(vertices, hub_degree, hubs);
    });
  });
}

}  // namespace commdet::cpu

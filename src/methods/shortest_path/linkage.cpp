// The reciprocal nearest neighbours algorithm. All four linkages are reducible: a merged cluster is never
// closer to a third than the nearer of its parts was. So all pairs of reciprocal nearest neighbours may merge
// at once, and a cluster's nearest neighbour stays valid until that neighbour merges. Then the cluster is
// stale, and its row of distances must be scanned again.
//
// Scanning every stale row would cost n^3 on a star, whose leaves all go stale in every round. So a cluster
// that has gone stale more than kEagerScans times is scanned only once it is another's nearest neighbour.
#include "methods/shortest_path/linkage.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "engine/on_device.hpp"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::methods {
namespace {

constexpr int kEagerScans = 2;

struct Cluster {
  enum class State : std::uint8_t { queued, fresh, stale, gone };

  Nearest nearest;
  double height = 0;
  Vertex size = 1;
  /// The index of its stored row of distances; or kNone for a small cluster, whose distances are computed
  /// from those of its members.
  Vertex row = kNone;
  int merged_in_round = -1;
  int times_stale = 0;
  State state = State::queued;
};
/// The members of a small cluster are a list that starts at its name.
struct Member {
  Vertex next = kNone;
  /// How many merges down the cluster's tree it lies.
  int depth = 0;
};

using State = Cluster::State;

class Rounds {
 public:
  Rounds(ClusterRows& rows, Vertex vertices, const LinkageRule& rule)
      : rows_(rows), rule_(rule), clusters_(vertices), members_(vertices), free_rows_(rows.stored_rows()) {
    // Rows are taken from the back, lowest first, so that the least memory is touched.
    std::iota(free_rows_.rbegin(), free_rows_.rend(), 0);

    scans_.reserve(vertices);
    for (Vertex v = 0; v < vertices; ++v) queue_scan(v);
  }

  std::vector<MergeStep> run(const runtime::Monitor& monitor) {
    for (; !scans_.empty(); ++round_) {
      monitor.report(static_cast<double>(merges_.size()) / static_cast<double>(clusters_.size()));
      scan();
      propose_to_nearest();
      merge_mutual_pairs();
      expire();
    }
    std::ranges::stable_sort(merges_, {}, &MergeStep::height);
    return std::move(merges_);
  }

 private:
  void scan() {
    const std::vector<Nearest> answers = rows_.advance(pending_, scans_);
    for (std::size_t i = 0; i < answers.size(); ++i) {
      Cluster& cluster = clusters_[scans_[i].cluster];
      cluster.nearest = answers[i];
      cluster.state = answers[i].cluster == kNone ? State::gone : State::fresh;
      if (cluster.state == State::fresh) fresh_.push_back(scans_[i].cluster);
    }
    pending_.clear();
    scans_.clear();
    free_rows_.insert(free_rows_.end(), read_rows_.begin(), read_rows_.end());
    read_rows_.clear();
  }

  /// Proposes each cluster to its own nearest neighbour, which adopts it if it wins a tie with the neighbour
  /// found by an earlier scan, or is as close as a stale neighbour was. Then (distance, tie-breaker) falls
  /// along every chain of nearest neighbours, so each ends in a reciprocal pair or at a stale cluster.
  void propose_to_nearest() {
    for (std::size_t i = 0; i < fresh_.size(); ++i) {
      const Nearest& found = clusters_[fresh_[i]].nearest;
      Cluster& other = clusters_[found.cluster];
      if (other.state == State::stale ? found.distance > other.nearest.distance : !found.beats(other.nearest))
        continue;
      if (std::exchange(other.state, State::fresh) == State::stale) fresh_.push_back(found.cluster);
      other.nearest = {found.distance, found.tie, fresh_[i]};
    }
  }

  void merge_mutual_pairs() {
    for (const Vertex a : fresh_) {
      const Vertex b = clusters_[a].nearest.cluster;
      if (clusters_[a].state != State::fresh || clusters_[b].state != State::fresh) continue;
      if (clusters_[b].nearest.cluster != a) continue;
      // Union by size, which keeps the forest of merges shallow.
      clusters_[a].size >= clusters_[b].size ? merge(a, b) : merge(b, a);
    }
  }

  void merge(Vertex kept_name, Vertex absorbed_name) {
    Cluster& kept = clusters_[kept_name];
    Cluster& absorbed = clusters_[absorbed_name];
    Scan scan{.cluster = kept_name, .size = kept.size + absorbed.size};
    add_source(scan, kept_name, 1);
    add_source(scan, absorbed_name, 1);
    if (scan.size < rows_.smallest_stored()) {
      members_[scan.vertices[kept.size - 1]].next = absorbed_name;
      for (Vertex v = kept_name; v != kNone; v = members_[v].next) ++members_[v].depth;
    } else if (kept.row == kNone) {
      kept.row = free_rows_.back();
      free_rows_.pop_back();
    }
    if (absorbed.row != kNone) read_rows_.push_back(absorbed.row);
    scan.destination = kept.row;
    scans_.push_back(scan);
    pending_.push_back({kept_name, absorbed_name});

    // Weighted linkage rounds its means, which could put a merge a hair below its parts.
    kept.height = std::max({kept.nearest.distance, kept.height, absorbed.height});
    merges_.push_back({kept_name, absorbed_name, kept.height});
    kept.size = scan.size;
    kept.times_stale = 0;
    kept.merged_in_round = absorbed.merged_in_round = round_;
    kept.state = State::queued;
    absorbed.state = State::gone;
  }

  void expire() {
    for (const Vertex name : fresh_) {
      Cluster& cluster = clusters_[name];
      if (cluster.state != State::fresh || clusters_[cluster.nearest.cluster].merged_in_round != round_)
        continue;
      cluster.state = State::stale;
      if (++cluster.times_stale <= kEagerScans) queue_scan(name);
    }
    std::erase_if(fresh_, [&](Vertex name) { return clusters_[name].state != State::fresh; });
    for (const Vertex name : fresh_) {
      const Vertex other = clusters_[name].nearest.cluster;
      if (clusters_[other].state == State::stale) queue_scan(other);
    }
  }

  void queue_scan(Vertex name) {
    Cluster& cluster = clusters_[name];
    Scan scan{.cluster = name, .size = cluster.size, .destination = cluster.row};
    add_source(scan, name, 0);
    scans_.push_back(scan);
    cluster.state = State::queued;
  }

  /// `deeper` is 1 if the part is being merged, which halves its share under weighted linkage.
  void add_source(Scan& scan, Vertex name, int deeper) const {
    const Cluster& part = clusters_[name];
    const bool weighted = rule_.linkage == Linkage::weighted;
    if (part.row != kNone) {
      scan.stored[scan.stored_count++] = part.row;
      scan.stored_shift = weighted ? deeper : 0;
      return;
    }
    for (Vertex v = name; v != kNone; v = members_[v].next) {
      scan.vertex_shift[scan.vertex_count] = weighted ? rule_.fraction_bits - members_[v].depth - deeper : 0;
      scan.vertices[scan.vertex_count++] = v;
    }
  }

  ClusterRows& rows_;
  LinkageRule rule_;
  std::vector<Cluster> clusters_;
  std::vector<Member> members_;
  std::vector<Vertex> fresh_;
  std::vector<Vertex> free_rows_;
  /// Rows that are free once the queued scans have read them.
  std::vector<Vertex> read_rows_;
  std::vector<MergePair> pending_;
  std::vector<Scan> scans_;
  std::vector<MergeStep> merges_;
  int round_ = 0;
};

}  // namespace

std::vector<MergeStep> agglomerate(engine::Engine& engine, HopMatrix distances, Linkage linkage,
                                   std::uint64_t seed, const runtime::Monitor& monitor) {
  const int fraction_bits =
      linkage == Linkage::weighted ? 31 - static_cast<int>(std::bit_width(distances.diameter)) : 0;
  const LinkageRule rule{linkage, fraction_bits, static_cast<std::uint32_t>(seed)};
  const auto rows =
      engine::on_device(engine, [&](auto& device) { return cluster_rows(device, distances, rule); });
  return Rounds(*rows, distances.vertices, rule).run(monitor);
}

}  // namespace commdet::methods

// Finds nearest clusters for hierarchical clustering on the CPU; methods/shortest_path/cluster_rows.hpp has
// the scheme.
//
// Memory is the bottleneck, so a search reads as little of a row as it can. The least entry of every tile is
// kept. Combining those of a cluster's members bounds its own tiles from below, and only a tile whose bound
// is within reach of the best cluster so far is combined and searched. Those are few, since close vertices
// have neighbouring columns. A thread takes one cluster's Scan.
#include <numeric>

#include "cpu/device.hpp"
#include "methods/shortest_path/cpu/cluster_tiles.hpp"
#include "methods/shortest_path/kernels.hpp"
#include "runtime/prefetch.hpp"

namespace commdet::cpu {
namespace {

using methods::kFar;
using methods::LinkageRule;
using methods::Nearest;
using methods::Scan;

/// Who is in which cluster. A vertex goes by its column here, and a cluster by that of the vertex that names
/// it.
struct Roster {
  struct Membership {
    /// kNone while the vertex is alone.
    Vertex cluster;
    /// Of the cluster that is named after this vertex.
    std::uint32_t tag;
  };

  std::vector<Membership> memberships;
  std::vector<std::vector<Vertex>> members;
  /// How many merges down its cluster's tree a vertex lies. Kept only under weighted linkage.
  std::vector<Vertex> depth;
  /// A cluster's stored row, or kNone.
  std::vector<Vertex> row;
  /// For each vertex.
  std::vector<Vertex> column_of;

  Roster(const methods::HopMatrix& hops, const LinkageRule& rule)
      : memberships(hops.vertices),
        members(hops.vertices),
        depth(hops.vertices),
        row(hops.vertices, kNone),
        column_of(hops.vertices) {
    for (Vertex column = 0; column < hops.vertices; ++column) {
      members[column] = {column};
      memberships[column] = {kNone, rule.tag(hops.vertex_of(column))};
      column_of[hops.vertex_of(column)] = column;
    }
  }

  void apply(const methods::MergePair& merge, const LinkageRule& rule) {
    const Vertex kept = column_of[merge.kept];
    for (const Vertex v : std::exchange(members[column_of[merge.absorbed]], {})) {
      memberships[v].cluster = kept;
      members[kept].push_back(v);
    }
    memberships[kept] = {kept, rule.tag(static_cast<std::uint32_t>(row.size()) + merge.absorbed)};
    if (rule.linkage != Linkage::weighted) return;
    for (const Vertex v : members[kept]) ++depth[v];
  }
};

/// One thread's.
struct alignas(64) SearchScratch {
  /// For a cluster that has no stored row: the tiles combined so far, and the bounds of all.
  std::vector<std::uint32_t> row;
  std::vector<std::uint32_t> bounds;
  /// The last of this thread's scans that combined each tile, and that folded each cluster.
  std::vector<std::uint32_t> combined_in;
  std::vector<std::uint32_t> folded_in;
  std::uint32_t scans = 0;
};

/// The search for one cluster's nearest.
template <class Hops, Linkage kLinkage, class Units>
class NearestSearch {
 public:
  NearestSearch(const RowTable<Hops>& rows, const Roster& roster, const LinkageRule& rule, const Scan& scan,
                SearchScratch& scratch)
      : rows_(rows),
        roster_(roster),
        scan_(scan),
        scratch_(scratch),
        fraction_bits_(rule.fraction_bits),
        stored_(scan.destination != kNone),
        row_(stored_ ? rows.stored_row(scan.destination) : scratch.row.data()),
        own_(roster.column_of[scan.cluster]),
        tag_(roster.memberships[own_].tag),
        serial_(++scratch.scans) {}

  /// `least` has an entry for each tile of the rows.
  Nearest run(const RowTable<Hops>& least) {
    const Units units;
    std::uint32_t* bounds = stored_ ? least.stored_row(scan_.destination) : scratch_.bounds.data();
    std::uint32_t lowest = kFar;
    Offset lowest_at = 0;
    for (Offset first = 0; first < least.stride; first += kRowTile) {
      if (!stored_) least.template combine<kLinkage>(units, scan_, first, bounds + first);
      const std::uint32_t found = least_of_tile(bounds + first);
      if (found < lowest) lowest_at = first;
      lowest = std::min(lowest, found);
    }
    if (lowest == kFar) return {};

    // The closest vertex of the most promising tile gives a first reach.
    const Offset promising = lowest_at + std::countr_zero(at_most(units, bounds + lowest_at, lowest));
    const std::uint32_t* entries = tile(promising);
    if (const std::uint32_t closest = least_of_tile(entries); closest != kFar)
      visit(promising * kRowTile + std::countr_zero(at_most(units, entries, closest)));

    for (Offset first = 0; first < least.stride; first += kRowTile) {
      const std::uint64_t near = at_most(units, bounds + first, reach_);
      for_each_bit(near, first, [&](Offset index) { prefetch_tile(index); });
      for_each_bit(near, first, [&](Offset index) {
        if (bounds[index] > reach_) return;
        for_each_bit(at_most(units, tile(index), reach_), index * kRowTile, [&](Offset v) { visit(v); });
      });
    }
    const Nearest lone{
        rule().distance(rule().term(static_cast<std::uint32_t>(best_lone_ >> 32), 0), scan_.size, 1),
        static_cast<std::uint32_t>(best_lone_), lone_};
    return lone.beats(best_) ? lone : best_;
  }

 private:
  [[nodiscard]] LinkageRule rule() const { return {kLinkage, fraction_bits_}; }

  template <class F>
  static void for_each_bit(std::uint64_t bits, Offset first, const F& f) {
    for (; bits != 0; bits &= bits - 1) f(first + std::countr_zero(bits));
  }

  void prefetch_tile(Offset index) const {
    if (stored_) return;
    for (int i = 0; i < scan_.vertex_count; ++i)
      runtime::prefetch(rows_.vertex_row(scan_.vertices[i]) + index * kRowTile);
  }

  const std::uint32_t* tile(Offset index) {
    if (!stored_ && std::exchange(scratch_.combined_in[index], serial_) != serial_)
      rows_.template combine<kLinkage>(Units{}, scan_, index * kRowTile, row_ + index * kRowTile);
    return row_ + index * kRowTile;
  }

  void visit(Offset v) {
    const std::uint32_t entry = row_[v];
    const auto [cluster, tag] = roster_.memberships[v];
    if (cluster == kNone) {
      // Singletons may tie by the thousand, so each is compared as one integer: its entry, then its
      // tie-break.
      const std::uint64_t key = std::uint64_t{entry} << 32 | (tag_ ^ tag);
      if (key >= best_lone_) return;
      best_lone_ = key;
      lone_ = static_cast<Vertex>(v);
      reach_ = std::min(reach_, rule().reach(rule().term(entry, 0), 1));
    } else if (entry <= reach_ && std::exchange(scratch_.folded_in[cluster], serial_) != serial_) {
      const auto size = static_cast<Vertex>(roster_.members[cluster].size());
      const std::uint64_t folded = fold(cluster, size);
      const Nearest found{rule().distance(folded, scan_.size, size), tag_ ^ roster_.memberships[cluster].tag,
                          cluster};
      if (found.beats(best_)) best_ = found;
      reach_ = std::min(reach_, rule().reach(folded, size));
    }
  }

  std::uint64_t fold(Vertex cluster, Vertex size) {
    std::uint64_t folded = rule().empty();
    // The larger cluster's row gives the same fold in fewer entries, except that weighted linkage rounds.
    if (kLinkage != Linkage::weighted && size > scan_.size && roster_.row[cluster] != kNone) {
      const std::uint32_t* other = rows_.stored_row(roster_.row[cluster]);
      for (const Vertex u : roster_.members[own_]) folded = rule().combine(folded, rule().term(other[u], 0));
      return folded;
    }
    const std::vector<Vertex>& members = roster_.members[cluster];
    if (!stored_) {
      for (const Vertex u : members) tile(u / kRowTile);
    }
    for (const Vertex u : members) folded = rule().combine(folded, rule().term(row_[u], roster_.depth[u]));
    return folded;
  }

  const RowTable<Hops>& rows_;
  const Roster& roster_;
  const Scan& scan_;
  SearchScratch& scratch_;
  int fraction_bits_;
  bool stored_;
  std::uint32_t* row_;
  Vertex own_;
  std::uint32_t tag_;
  std::uint32_t serial_;

  /// Any cluster as near as the best so far has a member whose entry is at most this.
  std::uint32_t reach_ = kFar - 1;
  Nearest best_;
  std::uint64_t best_lone_ = UINT64_MAX;
  Vertex lone_ = kNone;
};

template <class Hops>
class Clusters final : public methods::ClusterRows {
 public:
  Clusters(Device& device, const methods::HopMatrix& hops, const LinkageRule& rule)
      : ClusterRows(device, hops, rule, methods::kAlwaysStored),
        device_(device),
        roster_(hops, rule),
        scratch_(device.team().size()),
        tiles_(hops.stride / kRowTile),
        rows_{hops.entries<Hops>(), stored_.data(), hops.stride},
        least_{nullptr, nullptr, divide_up(tiles_, kRowTile) * kRowTile},
        least_of_vertices_(Buffer<Hops>::filled(device, hops.vertices * least_.stride, 0xff)),
        least_of_stored_(Buffer<std::uint32_t>::filled(device, stored_rows() * least_.stride, 0xff)) {
    least_.vertices = least_of_vertices_.data();
    least_.stored = least_of_stored_.data();
    device.for_ranges(hops.vertices, hops.vertices * tiles_, [&](int /*thread*/, Offset begin, Offset end) {
      device.team().check();
      vectorised(device.units(), [&](auto /*units*/) {
        for (auto v = static_cast<Vertex>(begin); v < end; ++v) {
          const Hops* row = rows_.vertex_row(v);
          Hops* least = least_.vertex_row(v);
          for (Offset tile = 0, tiles = tiles_; tile < tiles; ++tile)
            least[tile] = least_of_tile(row + tile * kRowTile);
        }
      });
    });
  }

  std::vector<Nearest> advance(std::span<const methods::MergePair> merges,
                               std::span<const Scan> scans) override {
    for (const methods::MergePair& merge : merges) roster_.apply(merge, rule_);
    switch (rule_.linkage) {
      case Linkage::average:
        return answer<Linkage::average>(scans);
      case Linkage::weighted:
        return answer<Linkage::weighted>(scans);
      case Linkage::single:
        return answer<Linkage::single>(scans);
      default:
        return answer<Linkage::complete>(scans);
    }
  }

 private:
  /// Calls f(thread, units, i) for each i below `count`.
  template <class F>
  void share_out(std::size_t count, const F& f) {
    Team& team = device_.team();
    const auto tasks = static_cast<Offset>(count);
    team.for_chunks(team.threads_for(tasks * rows_.stride / 8), tasks, 1,
                    [&](int thread, Offset i, Offset /*end*/) {
                      team.check();
                      vectorised(device_.units(), [&](auto units) { f(thread, units, i); });
                    });
  }

  /// A search may read any stored row, so all are brought up to date first.
  template <Linkage kLinkage>
  std::vector<Nearest> answer(std::span<const Scan> scans) {
    std::vector<const Scan*> merged;
    for (const Scan& scan : scans) {
      roster_.row[roster_.column_of[scan.cluster]] = scan.destination;
      if (scan.destination != kNone && scan.stored_count + scan.vertex_count > 1) merged.push_back(&scan);
    }
    share_out(merged.size(), [&](int /*thread*/, auto units, Offset i) {
      const Scan scan = *merged[i];
      std::uint32_t* row = rows_.stored_row(scan.destination);
      std::uint32_t* least = least_.stored_row(scan.destination);
      for (Offset tile = 0; tile < tiles_; ++tile) {
        rows_.template combine<kLinkage>(units, scan, tile * kRowTile, row + tile * kRowTile);
        least[tile] = least_of_tile(row + tile * kRowTile);
      }
    });

    std::vector<Nearest> nearest(scans.size());
    share_out(scans.size(), [&]<class Units>(int thread, Units /*units*/, Offset i) {
      nearest[i] = NearestSearch<Hops, kLinkage, Units>(rows_, roster_, rule_, scans[i], scratch_of(thread))
                       .run(least_);
      if (nearest[i].cluster != kNone) nearest[i].cluster = hops_.vertex_of(nearest[i].cluster);
    });
    return nearest;
  }

  SearchScratch& scratch_of(int thread) {
    if (scratch_[thread].row.empty()) allocate(scratch_[thread]);
    return scratch_[thread];
  }
  [[gnu::noinline]] void allocate(SearchScratch& scratch) const {
    scratch.bounds.resize(least_.stride);
    scratch.combined_in.resize(tiles_);
    scratch.folded_in.resize(hops_.vertices);
    scratch.row.resize(rows_.stride);
  }

  Device& device_;
  Roster roster_;
  std::vector<SearchScratch> scratch_;
  Offset tiles_;
  RowTable<Hops> rows_;
  /// The least entry of each tile of `rows_`.
  RowTable<Hops> least_;
  Buffer<Hops> least_of_vertices_;
  Buffer<std::uint32_t> least_of_stored_;
};

}  // namespace

std::unique_ptr<methods::ClusterRows> cluster_rows(Device& device, const methods::HopMatrix& hops,
                                                   const LinkageRule& rule) {
  return methods::make_cluster_rows<Clusters>(device, hops, rule);
}

}  // namespace commdet::cpu

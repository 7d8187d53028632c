// Finds nearest clusters for hierarchical clustering on the GPU; methods/shortest_path/cluster_rows.hpp has
// the scheme.
//
// A block takes one cluster's Scan. A warp combines a tile of the row, four entries to a thread, and notes
// the tile's least entry. The cluster of the closest vertex then bounds the search, and the warps return only
// to tiles that hold a vertex within that bound.
#include <limits>
#include <optional>
#include <unordered_map>

#include "cuda/device.cuh"
#include "cuda/shortest_path/late_rounds.cuh"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::gpu {
namespace {

using methods::kFar;
using methods::LinkageRule;
using methods::Nearest;
using methods::Scan;

/// A block reads a whole row, and a stored one has as many bytes as those of four vertices.
constexpr Vertex kSmallestStored = 4;
constexpr int kEach = 4;
constexpr int kTile = kEach * kWarp;

template <class T>
struct alignas(kEach * sizeof(T)) Vector4 {
  T at[kEach];
};

template <class Hops>
struct Rows {
  const Hops* hops;
  std::uint32_t* stored;
  Offset stride;
};

/// The row of one scan's cluster.
template <class Hops, Linkage kLinkage>
struct Row {
  const Rows<Hops>& rows;
  const Scan& scan;

  [[nodiscard]] __device__ std::uint32_t* stored(Vertex row) const { return rows.stored + row * rows.stride; }

  /// Rows hold kFar or a value below 2^31. A sum with kFar in it must stay kFar.
  __device__ static std::uint32_t combine(std::uint32_t a, std::uint32_t b) {
    return LinkageRule{kLinkage}.combine(a, b) |
           static_cast<std::uint32_t>(static_cast<std::int32_t>(a | b) >> 31);
  }

  [[nodiscard]] __device__ std::uint32_t widen(Hops hops, int source) const {
    const int shift = kLinkage == Linkage::weighted ? scan.vertex_shift[source] : 0;
    return hops == static_cast<Hops>(kFar) ? kFar : std::uint32_t{hops} << shift;
  }

  /// The entries from column `at` on, out of the cluster's parts.
  [[nodiscard]] __device__ Vector4<std::uint32_t> make(int at) const {
    constexpr std::uint32_t kNeutral = kLinkage == Linkage::single ? INT32_MAX : 0;
    Vector4<std::uint32_t> entries{{kNeutral, kNeutral, kNeutral, kNeutral}};
    const int shift = kLinkage == Linkage::weighted ? scan.stored_shift : 0;
#pragma unroll 1
    for (int source = 0; source < scan.stored_count; ++source) {
      const auto part = *reinterpret_cast<const Vector4<std::int32_t>*>(stored(scan.stored[source]) + at);
      for (int i = 0; i < kEach; ++i) entries.at[i] = combine(entries.at[i], part.at[i] >> shift);
    }
#pragma unroll 1
    for (int source = 0; source < scan.vertex_count; ++source) {
      const auto part =
          *reinterpret_cast<const Vector4<Hops>*>(rows.hops + scan.vertices[source] * rows.stride + at);
      for (int i = 0; i < kEach; ++i) entries.at[i] = combine(entries.at[i], widen(part.at[i], source));
    }
    return entries;
  }

  /// These two are for when the row has been made. A row that is not stored has only vertices for parts.
  [[nodiscard]] __device__ Vector4<std::uint32_t> few(int at) const {
    return scan.destination == kNone
               ? make(at)
               : *reinterpret_cast<const Vector4<std::uint32_t>*>(stored(scan.destination) + at);
  }
  __device__ std::uint32_t operator[](Vertex v) const {
    if (scan.destination != kNone) return stored(scan.destination)[v];
    std::uint32_t entry = widen(rows.hops[scan.vertices[0] * rows.stride + v], 0);
#pragma unroll 1
    for (int source = 1; source < scan.vertex_count; ++source)
      entry = combine(entry, widen(rows.hops[scan.vertices[source] * rows.stride + v], source));
    return entry;
  }
};

/// One thread's part in the search for the nearest cluster.
template <class Hops, Linkage kLinkage>
struct Searcher {
  Row<Hops, kLinkage> row;
  const MembersView& members;
  LinkageRule rule;
  std::uint32_t tag;
  /// In shared memory. Any nearer cluster has a member whose entry is at most `reach`; `taken` has a bit for
  /// each cluster that some thread has already evaluated.
  std::uint32_t* reach;
  std::uint32_t* taken;
  Nearest best;

  /// For a whole warp. Each lane with `close` set considers the cluster of vertex v.
  __device__ void visit(bool close, Vertex v, std::uint32_t entry) {
    constexpr Vertex kLongestForALane = 4;
    Vertex cluster = kNone;
    MembersView::List list{0, 0};
    if (close) {
      const MembersView::Membership membership = members.memberships[v];
      if (membership.cluster == kNone) {
        offer(v, membership.tag, rule.term(entry, 0), 1);
      } else if (take(membership.cluster)) {
        cluster = membership.cluster;
        list = members.lists[cluster];
      }
    }
    std::uint64_t fold = list.size <= kLongestForALane ? fold_members(list, 0, 1) : 0;
    for (unsigned rest = __ballot_sync(kAllLanes, list.size > kLongestForALane); rest != 0;
         rest &= rest - 1) {
      const int owner = __ffs(rest) - 1;
      const MembersView::List whole{__shfl_sync(kAllLanes, list.first, owner),
                                    __shfl_sync(kAllLanes, list.size, owner)};
      const std::uint64_t all =
          reduce_warp(fold_members(whole, lane(), kWarp),
                      [&](std::uint64_t a, std::uint64_t b) { return rule.combine(a, b); });
      fold = lane() == owner ? all : fold;
    }
    if (cluster != kNone) offer(cluster, members.memberships[cluster].tag, fold, list.size);
  }

  [[nodiscard]] __device__ bool take(Vertex cluster) const {
    const std::uint32_t bit = 1U << cluster % 32;
    return (atomicOr(taken + cluster / 32, bit) & bit) == 0;
  }

  [[nodiscard]] __device__ std::uint64_t fold_members(MembersView::List list, int first, int step) const {
    std::uint64_t fold = rule.empty();
#pragma unroll 1
    for (Vertex i = first; i < list.size; i += step) {
      const MembersView::Member member = members.pool[list.first + i];
      fold = rule.combine(fold, rule.term(row[member.vertex], member.depth));
    }
    return fold;
  }

  __device__ void offer(Vertex cluster, std::uint32_t cluster_tag, std::uint64_t fold, Vertex size) {
    const Nearest found{rule.distance(fold, row.scan.size, size), tag ^ cluster_tag, cluster};
    if (!found.beats(best)) return;
    best = found;
    atomicMin(reach, rule.reach(fold, size));
  }
};

__device__ Nearest best_in_warp(Nearest best) {
#pragma unroll
  for (int apart = kWarp / 2; apart != 0; apart /= 2) {
    const Nearest other{__shfl_xor_sync(kAllLanes, best.distance, apart),
                        __shfl_xor_sync(kAllLanes, best.tie, apart),
                        __shfl_xor_sync(kAllLanes, best.cluster, apart)};
    if (other.beats(best)) best = other;
  }
  return best;
}

/// Dynamic shared memory holds a word for each tile, and then a bit for each column.
template <class Hops, Linkage kLinkage>
__global__ __launch_bounds__(kBlock, 4) void scan_rows(Rows<Hops> rows, MembersView members,
                                                       LinkageRule given, const Scan* scans,
                                                       Nearest* answers) {
  extern __shared__ std::uint32_t least[];
  __shared__ std::uint32_t scan_words[sizeof(Scan) / 4];
  __shared__ unsigned long long closest;
  __shared__ std::uint32_t reach;
  __shared__ double2 winners[kWarps];
  static_assert(sizeof(Nearest) == sizeof(double2));
  const auto tiles = static_cast<int>(rows.stride / kTile);
  std::uint32_t* taken = least + tiles;
  if (thread() < sizeof(Scan) / 4)
    scan_words[thread()] = reinterpret_cast<const std::uint32_t*>(scans + blockIdx.x)[thread()];
  if (thread() == 0) {
    closest = UINT64_MAX;
    reach = kFar - 1;
  }
  for (int i = thread(); i < tiles * kEach; i += kBlock) taken[i] = 0;
  __syncthreads();

  const Scan& scan = *reinterpret_cast<const Scan*>(scan_words);
  const Row<Hops, kLinkage> row{rows, scan};
  const bool changes = scan.destination != kNone && scan.stored_count + scan.vertex_count > 1;
  std::uint32_t lowest = kFar;
  Vertex lowest_at = 0;
  for (int tile = warp(); tile < tiles; tile += kWarps) {
    const int at = tile * kTile + lane() * kEach;
    const Vector4<std::uint32_t> entries = row.make(at);
    if (changes) *reinterpret_cast<Vector4<std::uint32_t>*>(row.stored(scan.destination) + at) = entries;
    std::uint32_t own = kFar;
    for (int i = 0; i < kEach; ++i) {
      own = lesser(own, entries.at[i]);
      lowest_at = own < lowest ? at + i : lowest_at;
      lowest = lesser(lowest, own);
    }
    least[tile] = least_in_warp(own);
  }
  if (lowest == least_in_warp(lowest) && lowest != kFar) atomicMin(&closest, 1ULL * lowest << 32 | lowest_at);
  __syncthreads();

  Searcher<Hops, kLinkage> searcher{
      row,    members, {kLinkage, given.fraction_bits, given.salt}, members.memberships[scan.cluster].tag,
      &reach, taken};
  if (warp() == 0 && closest != UINT64_MAX)
    searcher.visit(lane() == 0, static_cast<Vertex>(closest), static_cast<std::uint32_t>(closest >> 32));
  __syncthreads();
  for (int tile = warp(); tile < tiles; tile += kWarps) {
    // Lanes may read the falling bound at different moments, so they vote.
    if (__any_sync(kAllLanes, least[tile] > Atomics{}.load(&reach))) continue;
    const int at = tile * kTile + lane() * kEach;
    const Vector4<std::uint32_t> entries = row.few(at);
#pragma unroll
    for (int i = 0; i < kEach; ++i) {
      const bool close = entries.at[i] <= Atomics{}.load(&reach);
      if (__any_sync(kAllLanes, close)) searcher.visit(close, at + i, entries.at[i]);
    }
  }
  Nearest* winner = reinterpret_cast<Nearest*>(winners);
  const Nearest best =
      __any_sync(kAllLanes, searcher.best.cluster != kNone) ? best_in_warp(searcher.best) : Nearest{};
  if (lane() == 0) winner[warp()] = best;
  __syncthreads();
  if (warp() != 0) return;
  const Nearest answer = best_in_warp(winner[lane() % kWarps]);
  if (lane() == 0) answers[blockIdx.x] = answer;
}

template <class Hops>
class Clusters final : public methods::ClusterRows {
 public:
  Clusters(Device& device, const methods::HopMatrix& hops, const LinkageRule& rule)
      : ClusterRows(device, hops, rule, kSmallestStored),
        device_(device),
        members_(device, hops.vertices, rule) {}

  std::vector<Nearest> advance(std::span<const methods::MergePair> merges,
                               std::span<const Scan> scans) override {
    if (!late_ && few_are_open()) hand_over();
    if (late_) return late_->advance(merges, scans);
    members_.apply(merges);
    const std::vector<Nearest> answers = scan_on_device(scans);
    for (const methods::MergePair& merge : merges) open_.erase(merge.absorbed);
    for (std::size_t i = 0; i < scans.size(); ++i) {
      open_[scans[i].cluster] = scans[i].destination;
      if (answers[i].cluster == kNone) open_.erase(scans[i].cluster);
    }
    return answers;
  }

 private:
  /// The host's work is quadratic in the clusters, and at this many about what their rounds would take here.
  [[nodiscard]] bool few_are_open() const {
    constexpr Vertex kMostOnTheHost = 512;
    return rule_.linkage != Linkage::weighted && !open_.empty() &&
           std::ssize(open_) <= std::min(kMostOnTheHost, hops_.vertices / 8);
  }

  void hand_over() {
    std::vector<OpenCluster> clusters;
    for (const auto& [name, row] : open_)
      clusters.push_back({name, row, members_.list(name), members_.tag(name)});
    late_.emplace(clusters,
                  fold_all_pairs<Hops>(device_, hops_, stored_.data(), members_.view(), rule_, clusters),
                  hops_.vertices, rule_);
  }

  std::vector<Nearest> scan_on_device(std::span<const Scan> scans) {
    const auto uploaded = Buffer<Scan>::upload(device_, scans);
    const Buffer<Nearest> answers(device_, scans.size());
    const auto shared_bytes = static_cast<std::size_t>(hops_.stride / kTile * 4 + hops_.stride / 8);
    // From about 300,000 vertices the kernel must opt in to more shared memory. 63 KiB, which sm_75 allows,
    // is enough for a matrix of 340 GB.
    if (shared_bytes > 47 * 1024) {
      check(cudaFuncSetAttribute(reinterpret_cast<const void*>(kernel()),
                                 cudaFuncAttributeMaxDynamicSharedMemorySize, 63 * 1024),
            "asking for shared memory");
    }
    device_.launch(kernel(), {std::ssize(scans), kBlock, shared_bytes},
                   {hops_.template entries<Hops>(), stored_.data(), hops_.stride}, members_.view(), rule_,
                   uploaded.data(), answers.data());
    return answers.download();
  }

  [[nodiscard]] auto kernel() const {
    switch (rule_.linkage) {
      case Linkage::average:
        return scan_rows<Hops, Linkage::average>;
      case Linkage::weighted:
        return scan_rows<Hops, Linkage::weighted>;
      case Linkage::single:
        return scan_rows<Hops, Linkage::single>;
      default:
        return scan_rows<Hops, Linkage::complete>;
    }
  }

  Device& device_;

  Members members_;
  /// The stored row, or kNone, of each cluster that has been scanned and does not fill its component.
  std::unordered_map<Vertex, Vertex> open_;
  std::optional<LateRounds> late_;
};

}  // namespace

std::unique_ptr<methods::ClusterRows> cluster_rows(Device& device, const methods::HopMatrix& hops,
                                                   const LinkageRule& rule) {
  return methods::make_cluster_rows<Clusters>(device, hops, rule);
}

}  // namespace commdet::gpu

// The last rounds of hierarchical clustering, which are most of the rounds and merge a few pairs each.
//
// Such a round would leave the device idle, and cost the host a wait. So once few clusters are left, one
// launch folds the distances between all pairs of them, and the host finishes on that small matrix. A thread
// takes one entry of one cluster's row. Folds combine exactly, so the answers are those that scans would
// give; but weighted linkage rounds, and stays on the device.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "cuda/shortest_path/members.cuh"

namespace commdet::gpu {

/// A cluster that has not yet filled its component.
struct OpenCluster {
  Vertex name;
  /// Its stored row, or kNone.
  Vertex row;
  MembersView::List members;
  std::uint32_t tag;
};

/// The folds between all pairs of at most 65,535 clusters, row by row; rule.empty() where there is no path.
template <class Hops>
std::vector<std::uint64_t> fold_all_pairs(Device& device, const methods::HopMatrix& matrix,
                                          const std::uint32_t* stored, const MembersView& members,
                                          const methods::LinkageRule& rule,
                                          std::span<const OpenCluster> open) {
  const Offset count = std::ssize(open);
  std::vector<Vertex> index_of(matrix.vertices, kNone);
  for (Vertex i = 0; i < count; ++i) index_of[open[i].name] = i;
  const auto indices = Buffer<Vertex>::upload(device, index_of);
  // Each vertex's cluster among the open ones. Those of finished components have none, and are never reached.
  const Buffer<std::uint16_t> columns(device, matrix.vertices);
  device.for_each(matrix.vertices,
                  [members, index = indices.data(), column = columns.data()] __device__(Offset v) {
                    const Vertex name = members.memberships[v].cluster;
                    column[v] = static_cast<std::uint16_t>(index[name == kNone ? v : name]);
                  });
  const auto uploaded = Buffer<OpenCluster>::upload(device, open);
  const auto folds = Buffer<unsigned long long>::upload(
      device, std::vector<unsigned long long>(count * count, rule.empty()));
  device.for_each(
      count * matrix.vertices, [members, rule, stored, count, hops = matrix.entries<Hops>(),
                                stride = matrix.stride, n = matrix.vertices, clusters = uploaded.data(),
                                column = columns.data(), fold = folds.data()] __device__(Offset i) {
        const Offset from = i / n;
        const Offset v = i % n;
        const OpenCluster cluster = clusters[from];
        std::uint64_t entry = cluster.row != kNone ? stored[cluster.row * stride + v] : rule.empty();
        for (Vertex member = 0; cluster.row == kNone && member < cluster.members.size; ++member) {
          const Hops one = hops[members.pool[cluster.members.first + member].vertex * stride + v];
          if (one == static_cast<Hops>(methods::kFar)) return;
          entry = rule.combine(entry, std::uint64_t{one});
        }
        if (entry == methods::kFar) return;
        unsigned long long* to = fold + from * count + column[v];
        if (rule.linkage == Linkage::average) {
          atomicAdd(to, entry);
        } else if (rule.linkage == Linkage::single) {
          atomicMin(to, entry);
        } else {
          atomicMax(to, entry);
        }
      });
  std::vector<std::uint64_t> host(folds.size());
  device.download(host.data(), folds.data(), folds.bytes());
  return host;
}

/// Does ClusterRows::advance on the host.
class LateRounds {
 public:
  LateRounds(std::vector<OpenCluster> clusters, std::vector<std::uint64_t> folds, Vertex vertices,
             const methods::LinkageRule& rule)
      : clusters_(std::move(clusters)),
        folds_(std::move(folds)),
        index_(vertices),
        live_(clusters_.size()),
        rule_(rule) {
    std::iota(live_.begin(), live_.end(), 0);
    for (const Vertex i : live_) index_[clusters_[i].name] = i;
  }

  std::vector<methods::Nearest> advance(std::span<const methods::MergePair> merges,
                                        std::span<const methods::Scan> scans) {
    for (const methods::MergePair& merge : merges) apply(merge);
    std::vector<methods::Nearest> answers;
    for (const methods::Scan& scan : scans) answers.push_back(nearest_to(index_[scan.cluster]));
    return answers;
  }

 private:
  std::uint64_t& fold(Vertex a, Vertex b) { return folds_[a * clusters_.size() + b]; }

  void apply(const methods::MergePair& merge) {
    const Vertex kept = index_[merge.kept];
    const Vertex absorbed = index_[merge.absorbed];
    std::erase(live_, absorbed);
    for (const Vertex other : live_) {
      if (other != kept)
        fold(other, kept) = fold(kept, other) = rule_.combine(fold(kept, other), fold(absorbed, other));
    }
    clusters_[kept].members.size += clusters_[absorbed].members.size;
    clusters_[kept].tag = rule_.tag(static_cast<std::uint32_t>(index_.size()) + merge.absorbed);
  }

  methods::Nearest nearest_to(Vertex own) {
    methods::Nearest best;
    for (const Vertex other : live_) {
      if (fold(own, other) == rule_.empty()) continue;
      const methods::Nearest found{
          rule_.distance(fold(own, other), clusters_[own].members.size, clusters_[other].members.size),
          clusters_[own].tag ^ clusters_[other].tag, clusters_[other].name};
      if (found.beats(best)) best = found;
    }
    return best;
  }

  std::vector<OpenCluster> clusters_;
  std::vector<std::uint64_t> folds_;
  /// For each name, its index in clusters_.
  std::vector<Vertex> index_;
  std::vector<Vertex> live_;
  methods::LinkageRule rule_;
};

}  // namespace commdet::gpu

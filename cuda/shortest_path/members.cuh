// The members of each cluster, as contiguous lists in device memory.
#pragma once

#include <bit>
#include <numeric>

#include "cuda/device.cuh"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::gpu {

struct MembersView {
  struct alignas(8) Membership {
    /// kNone while the vertex is alone.
    Vertex cluster;
    /// Of the cluster that is named after this vertex.
    std::uint32_t tag;
  };
  struct alignas(8) List {
    Vertex first;
    Vertex size;
  };
  struct alignas(8) Member {
    Vertex vertex;
    /// How many merges down the cluster's tree it lies. Kept only under weighted linkage.
    Vertex depth;
  };

  Membership* memberships;
  List* lists;
  Member* pool;
};

struct Relocation {
  methods::MergePair merge;
  MembersView::List kept;
  MembersView::List absorbed;
  Vertex first;
  std::uint32_t tag;
};

/// A warp takes one merge, and its lanes copy the two member lists into one.
static __global__ __launch_bounds__(kBlock) void relocate_members(MembersView members,
                                                                  const Relocation* relocations, Offset count,
                                                                  int deeper) {
  if (thread_in_grid() / kWarp >= count) return;
  const Relocation move = relocations[thread_in_grid() / kWarp];
  const Vertex size = move.kept.size + move.absorbed.size;
  const Vertex unchanged = move.first == move.kept.first && deeper == 0 ? move.kept.size : 0;
  for (Vertex i = unchanged + lane(); i < size; i += kWarp) {
    const bool absorbed = i >= move.kept.size;
    MembersView::Member member =
        members.pool[absorbed ? move.absorbed.first + i - move.kept.size : move.kept.first + i];
    member.depth += deeper;
    members.pool[move.first + i] = member;
    if (absorbed) members.memberships[member.vertex].cluster = move.merge.kept;
  }
  if (lane() != 0) return;
  members.memberships[move.merge.kept] = {move.merge.kept, move.tag};
  members.lists[move.merge.kept] = {move.first, size};
}

/// The host decides where lists lie. A list has room up to the next power of two, and moves to the end of the
/// pool when it outgrows that.
class Members {
 public:
  Members(Device& device, Vertex vertices, const methods::LinkageRule& rule)
      : device_(device),
        rule_(rule),
        lists_(vertices),
        tags_(vertices),
        used_(vertices),
        memberships_(device, vertices),
        device_lists_(device, vertices),
        // Bounds the pool: a cluster absorbs none larger than itself, so a vertex is in at most one new list
        // of each capacity, and that list is over half full.
        pool_(device, vertices * (1 + 2 * Offset{std::bit_width<std::uint32_t>(vertices)})) {
    for (Vertex v = 0; v < vertices; ++v) {
      lists_[v] = {v, 1};
      tags_[v] = rule.tag(v);
    }
    reset();
  }

  [[nodiscard]] MembersView view() const { return {memberships_.data(), device_lists_.data(), pool_.data()}; }

  [[nodiscard]] MembersView::List list(Vertex cluster) const { return lists_[cluster]; }
  [[nodiscard]] std::uint32_t tag(Vertex cluster) const { return tags_[cluster]; }

  /// No cluster may be in two of the merges.
  void apply(std::span<const methods::MergePair> merges) {
    std::vector<Relocation> relocations;
    for (const methods::MergePair& merge : merges) {
      const MembersView::List before = lists_[merge.kept];
      MembersView::List& list = lists_[merge.kept];
      list.size += lists_[merge.absorbed].size;
      if (room(list.size) != room(before.size)) list.first = std::exchange(used_, used_ + room(list.size));
      tags_[merge.kept] = rule_.tag(static_cast<std::uint32_t>(lists_.size()) + merge.absorbed);
      relocations.push_back({merge, before, lists_[merge.absorbed], list.first, tags_[merge.kept]});
    }
    const auto uploaded = Buffer<Relocation>::upload(device_, relocations);
    device_.launch(relocate_members, {divide_up(std::ssize(merges), kWarps), kBlock}, view(), uploaded.data(),
                   std::ssize(merges), rule_.linkage == Linkage::weighted ? 1 : 0);
  }

  void reset() {
    device_.for_each(std::ssize(lists_), [members = view(), rule = rule_] __device__(Offset v) {
      members.memberships[v] = {kNone, rule.tag(static_cast<std::uint32_t>(v))};
      members.pool[v] = {static_cast<Vertex>(v), 0};
    });
  }

 private:
  static Vertex room(Vertex size) { return static_cast<Vertex>(std::bit_ceil<std::uint32_t>(size)); }

  Device& device_;
  methods::LinkageRule rule_;
  std::vector<MembersView::List> lists_;
  std::vector<std::uint32_t> tags_;
  Vertex used_;
  Buffer<MembersView::Membership> memberships_;
  Buffer<MembersView::List> device_lists_;
  Buffer<MembersView::Member> pool_;
};

}  // namespace commdet::gpu

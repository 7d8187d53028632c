// Leiden-style refinement on the GPU: cuts each community into small connected groups.
//
// engine/refinement.hpp has the rules and the paper. One cooperative launch runs all sub-rounds. In each, the
// vertices that are still alone are listed (turns.cuh) and pick a group (chooser.cuh); then a thread merges
// one.
#include "cuda/chooser.cuh"
#include "cuda/primitives.cuh"

namespace commdet::gpu {
namespace {

struct Picking {
  const engine::Refiner& refiner;
  engine::Round round;

  [[nodiscard]] __device__ const LevelView& level() const { return refiner.level; }
  [[nodiscard]] __device__ const engine::PartitionView& partition() const { return refiner.groups; }
  [[nodiscard]] __device__ double penalty() const { return refiner.rules.penalty; }
  [[nodiscard]] __device__ bool prefers_small() const { return refiner.rules.prefer_small; }
  [[nodiscard]] __device__ bool wants_turn(Vertex v) const { return refiner.has_members[v] == 0; }
  [[nodiscard]] __device__ bool takes_turn(Vertex /*v*/, Offset degree) const {
    return refiner.takes_turn(degree);
  }
  [[nodiscard]] __device__ GainEvaluator evaluator(Vertex v, Vertex /*own*/, Weight /*inside*/) const {
    return refiner.evaluator(round, v);
  }
  /// A group is named after a member.
  [[nodiscard]] __device__ bool may_join(Vertex v, Vertex group) const {
    return refiner.communities == nullptr || refiner.communities[group] == refiner.communities[v];
  }

  __device__ Vertex accept(Vertex v, Vertex /*own*/, const GainEvaluator& evaluator, Choice best,
                           bool /*interior*/) const {
    if (engine::gains(best)) refiner.picked[v] = evaluator.community_of(best);
    return kNone;
  }
};

template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void refine_groups(const engine::Refiner refiner,
                                                                         const Lists<Sum> lists,
                                                                         engine::RefineRules rules) {
  __shared__ Chooser<Sum> chooser;
  chooser.start();
  const Vertex vertices = refiner.level.vertices;
  int turn = 0;
  for (Picking step{refiner, rules.round(0)}; step.round.index != step.round.count();
       ++step.round.index, turn = lists.sizes->after(turn)) {
    ListSizes& lengths = lists.sizes->begin(turn);
    list_turns(lists, lengths, step, step.round);
    sync_grid();
    chooser.choose(step, lists, lengths);
    sync_grid();
    for (std::uint32_t run = lane_in_grid(); run < step.round.runs(vertices);
         run += warps_in_grid() * kWarp) {
      const std::uint32_t v = step.round.vertex_of(run);
      if (v < static_cast<std::uint32_t>(vertices) && refiner.picked[v] != kNone)
        refiner.join(Atomics{}, step.round, static_cast<Vertex>(v));
    }
    sync_grid();
  }
}

/// One sub-round without its merges, for a level that is spread over processes. The rows of other ranks are
/// empty, so their vertices take no turn.
template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void pick_groups(const engine::Refiner refiner,
                                                                       const Lists<Sum> lists,
                                                                       engine::Round round) {
  __shared__ Chooser<Sum> chooser;
  chooser.start();
  Picking step{refiner, round};
  ListSizes& lengths = lists.sizes->begin(0);
  list_turns(lists, lengths, step, round, refiner.level.shard.first >> round.bits);
  sync_grid();
  chooser.choose(step, lists, lengths);
}

}  // namespace

void pick(Device& device, const engine::Refiner& refiner, const engine::Round& round) {
  with_sum(refiner.level.has_wide_rows(), [&]<class Sum>(Sum) {
    const ListStorage<Sum> lists(device, refiner.level, round.bits);
    device.launch_together(pick_groups<Sum>, blocks_for_subrounds(refiner.level), refiner, lists.view(),
                           round);
  });
}

engine::Partition refine(Device& device, const LevelView& level, engine::Partition& partition,
                         const engine::RefineRules& rules) {
  engine::Partition groups = engine::first_groups(device, level);
  with_sum(level.has_wide_rows(), [&]<class Sum>(Sum) {
    const auto picked = Buffer<Vertex>::filled(device, level.vertices, 0xff);
    const auto has_members = Buffer<std::uint8_t>::zeros(device, level.vertices);
    const engine::Refiner refiner{level,         partition.labels.data(), groups.view(),
                                  picked.data(), has_members.data(),      rules};
    const ListStorage<Sum> lists(device, level, rules.subround_bits);
    device.launch_together(refine_groups<Sum>, blocks_for_subrounds(level), refiner, lists.view(), rules);
  });
  device.compact(groups, partition.labels.size() != 0 ? &partition : nullptr);
  return groups;
}

}  // namespace commdet::gpu

// The primitives that are the same on every backend. A backend adds the hot ones.
#pragma once

#include "engine/engine.hpp"
#include "engine/steps/blend.hpp"
#include "engine/steps/components.hpp"
#include "engine/steps/partitions.hpp"
#include "engine/steps/score.hpp"

namespace commdet::engine {

template <class Device>
class EngineBase : public Engine {
 public:
  explicit EngineBase(const ContextOptions& options) : Engine(&device_), device_(options) {}

  MemorySpace& memory() final { return device_; }

  void run_with(distributed::Ranks& ranks, Vertex first, Vertex last,
                const std::function<void()>& work) final {
    const std::unique_ptr<Peers> peers = meet(ranks, {first, last});
    struct Leave {
      Peers*& peers;
      ~Leave() { peers = nullptr; }
    } const leave{peers_ = peers.get()};
    work();
  }

  SweepCounts move(const LevelView& level, Partition& partition, const MoveRules& rules,
                   const runtime::Monitor& monitor) final {
    if (level.is_shard()) return peers_->move(level, partition, rules);
    partition.sparse_volumes = sum_sparse_volumes(device_, level, partition.labels.data(), TableUse::moving);
    const SweepCounts counts = move_here(level, partition, rules, monitor);
    partition.sparse_volumes = {};
    return counts;
  }
  Partition refine(const LevelView& level, Partition& partition, const RefineRules& rules) final {
    return level.is_shard() ? peers_->refine(level, partition, rules) : refine_here(level, partition, rules);
  }
  Level contract(const Problem& problem, const LevelView& level, const Partition& groups) final {
    if (level.is_shard()) return peers_->contract(problem, level, groups);
    Level coarse = contract_here(level, groups, problem.needs_wide_weights(level, groups));
    contract_sparse_columns(device_, coarse, level, groups);
    return coarse;
  }

  Partition singletons(const LevelView& level) final { return engine::singletons(device_, level); }
  Partition partition(const LevelView& level, Buffer<Vertex> labels) final {
    return with_volumes(device_, level, std::move(labels));
  }
  void compact(Partition& partition) final { device_.compact(partition); }
  Vertex rank_by_size(Buffer<Vertex>& labels, Vertex bound) final {
    return engine::rank_by_size(device_, labels, bound);
  }
  Score score(const GraphView& graph, graph::Sign sign, long double total, const Vertex* labels,
              Vertex communities) final {
    return engine::score(device_, graph, sign, total, labels, communities, peers_);
  }
  OwnedGraph blend(std::span<const Ingredient> parts) final { return engine::blend(device_, parts); }
  Problem prepare(const GraphView& graph, const Options& options) final {
    return engine::prepare(device_, graph, options, peers_);
  }
  Terms terms(const LevelView& level, const Partition& partition) final {
    return engine::terms(device_, level.here(), partition, peers_of(level));
  }
  Partition connected_components(const LevelView& level, const Vertex* labels, const Vertex* other) final {
    return engine::connected_components(device_, level.here(), labels, other, peers_of(level));
  }
  Partition lift(const Partition& partition, const Partition& groups) final {
    return engine::lift(device_, partition, groups);
  }
  Partition project(const Partition& coarse, const Buffer<Vertex>& groups) final {
    return engine::project(device_, coarse, groups);
  }
  void compose(Buffer<Vertex>& groups, const Buffer<Vertex>& outer) final {
    look_up(device_, groups.data(), groups, outer.data());
  }

 protected:
  Device& device() { return device_; }

 private:
  // On a level that is not spread over processes.
  virtual SweepCounts move_here(const LevelView& level, Partition& partition, const MoveRules& rules,
                                const runtime::Monitor& monitor) = 0;
  virtual Partition refine_here(const LevelView& level, Partition& partition, const RefineRules& rules) = 0;
  virtual Level contract_here(const LevelView& level, const Partition& groups, bool wide) = 0;

  virtual std::unique_ptr<Peers> meet(distributed::Ranks& ranks, const Shard& own) = 0;
  [[nodiscard]] Peers* peers_of(const LevelView& level) const { return level.is_shard() ? peers_ : nullptr; }

  Device device_;
  Peers* peers_ = nullptr;
};

}  // namespace commdet::engine

// Peers on any backend. A backend adds the phases of moving and refinement that read rows.
#pragma once

#include "distributed/shard_moves.hpp"
#include "distributed/shard_rows.hpp"
#include "engine/steps/components.hpp"

namespace commdet::distributed {

/// Each rank sums one range of the values, and then all gather the sums.
template <class Device>
void sum_over_ranks(Device& device, const Link& link, Weight* values, Offset count) {
  const int ranks = link.ranks().size();
  const Ranges ranges = link.ranks().evenly(count);
  const Offset first = ranges[link.ranks().rank()].first;
  const Offset own = ranges[link.ranks().rank()].size();
  const auto buffer = Buffer<Weight>::zeros(device, own * ranks);
  const Weight* const terms = buffer.data();
  link.exchange(values, ranges, buffer.data(), link.ranks().evenly(own * ranks));
  device.for_each(own, [=] COMMDET_STEP(Offset i) {
    for (int r = 0; r < ranks; ++r) values[first + i] += terms[r * own + i];
  });
  link.all_gather(values, ranges);
}

/// In each of log2(ranks) steps, a rank adds the unions of another to its own.
template <class Device>
void unite_over_ranks(Device& device, const Link& link, Vertex* parents, Vertex count) {
  const Ranks& ranks = link.ranks();
  const Buffer<Vertex> buffer(device, count);
  const Vertex* const theirs = buffer.data();
  const auto atomics = device.atomics(count);
  const engine::DisjointSets<std::remove_const_t<decltype(atomics)>> sets{parents, atomics};
  for (int step = 1; step < ranks.size(); step *= 2) {
    link.exchange(parents, ranks.only(ranks.neighbour(step), count), buffer.data(),
                  ranks.only(ranks.neighbour(-step), count));
    device.for_each(count, [=] COMMDET_STEP(Offset v) {
      if (theirs[v] != v && theirs[v] != atomics.load(parents + v))
        sets.unite(static_cast<Vertex>(v), theirs[v]);
    });
  }
}

template <class Device>
class PeersBase : public engine::Peers {
 public:
  /// `own` is the rank's part of the caller's graph.
  PeersBase(engine::Engine& engine, Device& device, Link link, const engine::Shard& own)
      : engine_(engine), device_(device), link_(std::move(link)), own_{own.first, own.last} {}

  engine::Summary merge(const engine::Summary& own) final {
    engine::Summary all;
    for (const engine::Summary& one : link_.ranks().gather(own)) all.merge(one);
    return all;
  }
  void sum(Weight* values, Offset count) final {
    if (count != 0) sum_over_ranks(device_, link_, values, count);
  }
  void unite(Vertex* parents, Vertex count) final { unite_over_ranks(device_, link_, parents, count); }
  void copy_from_first(Vertex* values, Offset count) final {
    link_.all_gather(values, link_.ranks().only(0, count));
  }
  void adopt(Level& level, bool scattered) final {
    make_shard(level, scattered ? *send_rows_to_owners(device_, link_, level, -1) : own_);
  }

  SweepCounts move(const LevelView& level, Partition& partition, const engine::MoveRules& rules) final {
    return move_shard(device_, link_, level.here(), partition, rules,
                      [&](const Mover& mover) { return own_moves(mover, rules); });
  }
  Partition refine(const LevelView& level, Partition& partition, const engine::RefineRules& rules) final {
    return refine_shard(device_, link_, level.here(), partition, rules,
                        [&](const Refiner& refiner, const Round& round) { pick(refiner, round); });
  }

  /// Each rank contracts its rows, which gives it parts of any coarse row. Their owners put those together,
  /// and contract once more, with every vertex alone, to sum the arcs that several ranks had.
  Level contract(const engine::Problem& problem, const LevelView& level, const Partition& groups) final {
    // On a smaller level, a sub-round takes less time than its collectives. Every rank then does all of it.
    constexpr Offset kSmallestShared = 1 << 17;
    Ranks& ranks = link_.ranks();
    ranks.check_time();
    Level parts = engine_.contract(problem, level.here(), groups);
    const std::optional<Range> owned = send_rows_to_owners(
        device_, link_, parts, std::min(kSmallestShared, problem.level.arcs / (4 * Offset{ranks.size()})));
    Partition alone = engine_.singletons(parts);
    alone.heaviest = groups.heaviest;
    Level coarse = engine_.contract(problem, parts, alone);
    if (owned) make_shard(coarse, *owned);
    return coarse;
  }

 protected:
  Device& device() { return device_; }

 private:
  virtual std::unique_ptr<OwnMoves> own_moves(const Mover& mover, const engine::MoveRules& rules) = 0;
  /// Sets Refiner::picked for the vertices of the sub-round that the rank owns.
  virtual void pick(const Refiner& refiner, const Round& round) = 0;

  void make_shard(Level& level, Range owned) const {
    level.shard = {static_cast<Vertex>(owned.first), static_cast<Vertex>(owned.last), level.arcs};
    const std::vector<Offset> all = link_.ranks().sum(std::vector<Offset>{level.arcs, level.linked});
    level.arcs = all[0];
    level.linked = static_cast<Vertex>(all[1]);
  }

  engine::Engine& engine_;
  Device& device_;
  Link link_;
  Range own_;
};

}  // namespace commdet::distributed

// One cycle of the Leiden algorithm; leiden.cpp has its steps.
#pragma once

#include "methods/call.hpp"
#include "methods/leiden/presets.hpp"

namespace commdet::methods {

/// A level's memory, counted in arcs: a vertex takes about as much as four.
inline Offset level_memory(Offset vertices, Offset arcs) { return arcs + 4 * vertices; }

/// The most memory that all coarse levels may hold together. A graph with weak communities loses few arcs in
/// each aggregation. Beyond this bound a level is freed once it has been aggregated, and gets no moves on the
/// way up.
inline Offset most_memory_held(Offset of_the_graph) {
  return std::max(of_the_graph * 7 / 4, std::min(Offset{1} << 21, 8 * of_the_graph));
}

class Leiden {
 public:
  /// The cycles maximise the problem's objective at `resolution_factor` times its resolution.
  Leiden(engine::Engine& engine, const engine::Problem& problem, const runtime::Monitor& monitor,
         const Preset& preset, std::uint64_t seed, double resolution_factor = 1)
      : engine_(&engine),
        problem_(problem),
        monitor_(monitor),
        preset_(preset),
        penalty_(problem.penalty * resolution_factor),
        seeds_(seed) {}

  /// One cycle from every vertex alone. After greedy passes, that includes the preset's further cycles on a
  /// coarse level. If a cycle throws TimeUp, `partition` is the best so far.
  void solve(const engine::LevelView& level, engine::Partition& partition);
  engine::Partition solve(const engine::LevelView& level);
  /// One cycle from a partition, which is `settled` if it has just come from one. The objective never falls.
  void improve(const engine::LevelView& level, engine::Partition& partition, bool settled = false);
  /// What the preset does after a first cycle, as far as that cycle's last moves call for it.
  void follow_up(const engine::LevelView& level, engine::Partition& partition);
  /// The local moving that ends a cycle.
  void settle(const engine::LevelView& level, engine::Partition& partition);
  /// What that moving last did on the whole graph. If it was much, the coarse levels had grouped many
  /// vertices that belong apart.
  struct Moves {
    double fraction = 0;
    /// As a share of the edges' weight, like modularity.
    double gain = 0;
  };
  [[nodiscard]] Moves last_moves() const { return last_moves_; }

  /// Merges connected, compacted communities until no merge gains. It keeps only their labels up to date.
  engine::Terms merge_until_stable(const engine::LevelView& level, engine::Partition& parts);

  /// From now on, keeps the latest cycle's hierarchy: for each level, the coarser vertex that each vertex
  /// became.
  void record(std::vector<std::vector<Vertex>>& groups) { recorded_ = &groups; }
  /// From now on, no move empties or founds a community.
  void keep_communities() { keeps_communities_ = true; }
  /// From now on, reports progress. Only for the calling thread.
  void report_progress() { reports_ = true; }

 private:
  enum class Start { singletons, partition, settled };

  /// How far down the hierarchy a level lies.
  struct Descent {
    std::size_t depth = 0;
    /// Whether the level may be coarsened greedily, as all finer ones were.
    bool greedy = false;
    /// The level_memory of all coarse levels that are held.
    Offset held = 0;
    /// Whether the cycle's last moves must be counted, for which a GPU is waited for.
    bool counted = false;
  };

  /// The next coarser level, and how a cycle goes on there.
  struct Aggregate {
    engine::Level level;
    /// For each vertex of the finer level, the one that it became.
    Buffer<Vertex> group_of;
    Start start;
    /// Whether a greedy pass made it.
    bool greedy;
    /// Whether it gets the preset's further cycles.
    bool repeats;
    /// Whether it gets the preset's restarts.
    bool restarts;
  };

  /// Aggregates the level, does the same on the coarser one, and then moves this one's vertices again.
  void cycle(const engine::LevelView& level, engine::Partition& partition, Start start, Descent descent);
  /// The same, but if too much memory is held, the level is freed once it is aggregated, and gets no last
  /// moves.
  void cycle_or_free(engine::Level level, engine::Partition& partition, Start start, Descent descent);
  /// Leaves a partition of the coarser level. Returns nothing if no two vertices form a group.
  std::optional<Aggregate> aggregate(const engine::LevelView& level, engine::Partition& partition,
                                     Start start, const Descent& descent);
  /// Runs the cycles of a coarser level, and carries their partition back to the finer one.
  void cycle_on(Aggregate coarser, engine::Partition& partition, const Descent& descent);
  /// Solves a level from singletons a few times, and keeps any partition that is better.
  void restart(const engine::LevelView& level, engine::Partition& partition, const Descent& descent);
  /// Runs `work` with engine_ set to the one that suits a coarse level; see small_levels.hpp.
  void on_level(engine::Level& level, engine::Partition& partition, const std::function<void()>& work);
  /// Its size over the whole graph's.
  [[nodiscard]] double share_of(const engine::LevelView& level) const;
  /// The same for the vertices that have an arc.
  [[nodiscard]] double vertex_share_of(const engine::LevelView& level) const;
  [[nodiscard]] bool starts_greedily() const;
  void move_up(const engine::LevelView& level, engine::Partition& partition, bool counted);
  void move_down(const engine::LevelView& level, engine::Partition& partition, Start start,
                 std::size_t depth);
  /// Does what refinement would if the whole level were one community. Returns false where local moving must
  /// do.
  bool group_greedily(const engine::LevelView& level, engine::Partition& partition);
  /// Moves vertices at a lower resolution and then at the true one, and keeps the result if it is better.
  /// Weak communities freeze as several fragments; this lets the stronger ones absorb the others.
  void perturb(const engine::LevelView& level, engine::Partition& partition);
  engine::SweepCounts move(const engine::LevelView& level, engine::Partition& partition, SweepLimit limit,
                           engine::MoveRules rules = {}, double resolution_factor = 1);
  /// On a signed level, the parts of a community can gain by being together without a positive edge between
  /// them, so cutting them apart at the end could undo much. Each run of moves is therefore cut into
  /// connected parts at once, and undone if the labels `before` it were better than those.
  void keep_connected(const engine::LevelView& level, engine::Partition& partition,
                      const Buffer<Vertex>& before);
  engine::Partition refine(const engine::LevelView& level, engine::Partition& partition);
  void report(const engine::LevelView& level);

  /// The caller's, or on a small level its host.
  engine::Engine* engine_;
  const engine::Problem& problem_;
  const runtime::Monitor& monitor_;
  const Preset& preset_;
  double penalty_;
  Seeds seeds_;
  Moves last_moves_;
  /// Whether a coarse level has had the further cycles.
  bool repeated_coarsely_ = false;
  bool keeps_communities_ = false;
  std::vector<std::vector<Vertex>>* recorded_ = nullptr;
  bool reports_ = false;
  double work_done_ = 0;
};

}  // namespace commdet::methods

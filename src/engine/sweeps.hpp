// The schedule of local moving: in which sub-round of a sweep each vertex is visited, and when to stop.
#pragma once

#include "runtime/hash.hpp"

namespace commdet::engine {

/// Which neighbours a move activates. One arc of many seldom changes a vertex's best community, so it is
/// enough to look again each time that about one part in `parts` of its weight has moved. No count is kept:
/// an arc activates its head with the chance that gives that rate.
struct Attention {
  /// With 0, every neighbour is activated. At most 64.
  int parts = 0;
  /// Column 0 holds weighted degrees times 2 to this power.
  int size_exponent = 0;

  [[nodiscard]] COMMDET_SHARED Weight degree_of(Weight vertex_weight) const {
    return size_exponent >= 0 ? vertex_weight >> size_exponent : vertex_weight << -size_exponent;
  }
};

struct MoveRules {
  std::uint64_t seed = 0;
  double penalty = 0;
  /// A sweep has 2^subround_bits sub-rounds, or more while most proposed moves are refused. More sub-rounds
  /// mean fewer conflicts between moves, but more barriers.
  int subround_bits = 2;
  /// With 0, sweeps go on until no single move gains.
  int max_sweeps = 0;
  /// Without `max_sweeps`: if this is not 0, they give up after so many.
  int patience = 0;
  /// Bounded sweeps also end once one leaves this many vertices, or fewer, moved or waiting.
  std::int64_t tolerance = 0;
  /// Nearly every vertex will move in the first sweep, so the second visits all instead of activating them.
  bool from_singletons = false;
  /// No community may be emptied or founded.
  bool keep_communities = false;
  /// Skips the vertices of Partition::interior until a neighbour moves, and keeps that array up to date. It
  /// then misses a vertex that would gain by being alone. Only with `max_sweeps`.
  bool track_interior = false;
  /// What a gain of one unit of weight adds to SweepCounts::gain.
  double gain_scale = 0;
  /// If not, the counts that a move returns are 0, which saves a GPU a wait.
  bool counted = true;
  Attention attention{};
};

/// One sub-round. Vertices are cut into runs of 2^bits, and each run gives one vertex to each sub-round of
/// a sweep, in an order drawn from the salt.
struct Round {
  std::uint32_t salt = 0;
  int bits = 0;
  std::uint32_t index = 0;
  /// Visit every vertex, activated or not.
  bool everyone = false;
  /// Vertices that want to move activate their neighbours.
  bool activate = false;
  /// The last sweep moved nobody, so each vertex that is active sits this one out by the toss of a coin.
  bool stalled = false;
  /// Even with `everyone`, inactive interior vertices are not visited.
  bool skip_interior = false;

  [[nodiscard]] COMMDET_SHARED std::uint32_t count() const { return 1U << bits; }
  [[nodiscard]] COMMDET_SHARED std::uint32_t runs(Vertex vertices) const {
    return (static_cast<std::uint32_t>(vertices) + count() - 1) >> bits;
  }
  /// In the last run this may lie past the last vertex.
  [[nodiscard]] COMMDET_SHARED std::uint32_t vertex_of(std::uint32_t run) const {
    return run << bits | ((index + mix32(run ^ salt)) & (count() - 1));
  }
  [[nodiscard]] COMMDET_SHARED bool includes(Vertex v) const {
    return vertex_of(static_cast<std::uint32_t>(v) >> bits) == static_cast<std::uint32_t>(v);
  }
};

struct SweepCounts {
  std::int64_t moved = 0;
  /// Vertices that were refused or sat the sweep out, and will try again.
  std::int64_t waiting = 0;
  /// The moves' single gains, scaled and rounded so that the order of their sum does not matter.
  std::int64_t gain = 0;

  COMMDET_SHARED void operator+=(const SweepCounts& more) {
    moved += more.moved;
    waiting += more.waiting;
    gain += more.gain;
  }
};

/// Decides, sweep by sweep, what the mover does next:
///
///     for (Sweeps sweeps(rules); !sweeps.done(); sweeps.advance(counts)) run each of sweeps.round(i)
class Sweeps {
 public:
  COMMDET_SHARED explicit Sweeps(const MoveRules& rules) : rules_(rules), bits_(rules.subround_bits) {}

  [[nodiscard]] COMMDET_SHARED bool done() const { return done_; }
  [[nodiscard]] COMMDET_SHARED std::uint32_t rounds() const { return 1U << bits_; }
  [[nodiscard]] COMMDET_SHARED int bits() const { return bits_; }
  [[nodiscard]] COMMDET_SHARED bool last() const { return sweep_ + 1 == rules_.max_sweeps; }

  [[nodiscard]] COMMDET_SHARED Round round(std::uint32_t index) const {
    // With fixed sub-rounds two vertices could block each other's moves for ever, so each sweep shuffles
    // them. If every vertex of one run conflicts with every vertex of another, no shuffle helps; `stalled`
    // breaks that deadlock.
    const auto salt = static_cast<std::uint32_t>(derive_seed(rules_.seed, sweep_));
    return {salt,
            bits_,
            index,
            everyone_,
            (rules_.track_interior || !last()) && !first_from_singletons(),
            stalled_,
            rules_.track_interior};
  }

  COMMDET_SHARED void stop() { done_ = true; }
  COMMDET_SHARED void advance(const SweepCounts& counts) {
    const std::int64_t unsettled = counts.moved + counts.waiting;
    if (rules_.max_sweeps != 0) {
      done_ = last() || unsettled <= rules_.tolerance;
      everyone_ = first_from_singletons();
    } else {
      // A move changes volumes, and so the gains of inactive vertices too. Only a sweep that visits every
      // vertex and leaves none moved or waiting proves a local optimum.
      done_ = (everyone_ && unsettled == 0) || sweep_ + 1 == rules_.patience;
      everyone_ = first_from_singletons() || unsettled == 0;
      stalled_ = counts.moved == 0 && counts.waiting != 0;
    }
    adapt_subrounds(counts);
    ++sweep_;
  }

 private:
  [[nodiscard]] COMMDET_SHARED bool first_from_singletons() const {
    return rules_.from_singletons && sweep_ == 0;
  }

  /// Adds sub-rounds while nearly all proposals are refused, and removes them again afterwards. In a dense
  /// graph any two simultaneous moves may conflict, so that a move is admitted only if it is alone in its
  /// sub-round. Backoff would take exponential time to bring that about.
  COMMDET_SHARED void adapt_subrounds(const SweepCounts& counts) {
    constexpr int kMostBits = 12;
    constexpr std::int64_t kFewestWaiting = 32;
    const bool congested = counts.waiting >= kFewestWaiting && counts.waiting > 8 * counts.moved;
    for (int step = counts.waiting > 64 * counts.moved ? 0 : 2; congested && step < 3; ++step) {
      if (rounds() < counts.waiting && bits_ < kMostBits) ++bits_;
    }
    if (bits_ > rules_.subround_bits && (counts.waiting <= counts.moved || 4 * counts.waiting < rounds()))
      --bits_;
  }

  MoveRules rules_;
  int bits_;
  int sweep_ = 0;
  bool everyone_ = true;
  bool stalled_ = false;
  bool done_ = false;
};

}  // namespace commdet::engine

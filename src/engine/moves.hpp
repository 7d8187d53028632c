// Parallel local moving: what one vertex does in each phase of a sub-round.
//
//   1. Propose: it picks its best community on a snapshot, and adds its vertex weight to the Flow out of
//               its own community and into that one.
//   2. Admit:   it keeps the move only if that gains whichever other proposals go through.
//   3. Commit:  labels and volumes change, and the flows are cleared.
//
// The objective is quadratic, so a set of moves gains the sum of its single gains plus a term for each pair.
// Only three such terms are negative: two vertices enter one community, two leave one, or a vertex follows a
// neighbour that is leaving. Admission subtracts all of them from the gain, so the objective rises with every
// sub-round that moves a vertex, however many choose the same community. In the same way, a cap on a
// community's volume must hold even if all who propose to enter do, and nobody leaves.
//
// Negative weights turn the terms round. A negative arc costs if its ends enter one community or leave one,
// and an attracting column if one vertex enters the community that another leaves.
#pragma once

#include "engine/gain.hpp"
#include "engine/sweeps.hpp"

namespace commdet::engine {

/// The vertex weight that this sub-round's proposals would bring to and take from one community.
struct alignas(16) Flow {
  Weight arriving;
  Weight leaving;
};

struct alignas(16) Proposal {
  Vertex vertex;
  Vertex source;
  Vertex target;
  /// Once judged: positive if admitted, else minus the vertex's new backoff.
  float gain;
};

/// A vertex's state byte: three flags, with kInterior, and above them a randomised exponential backoff. After
/// its move is refused for conflicts, a vertex with backoff s takes its turn with chance 2^-s, so that fewer
/// compete for the same community next time.
constexpr std::uint8_t kActive = 1;
constexpr std::uint8_t kProposing = 2;
constexpr int kBackoffShift = 3;
constexpr int kMaxBackoff = 24;

struct Mover {
  LevelView level;
  PartitionView partition;
  std::uint8_t* state = nullptr;
  /// One for each community, and if columns attract, as many again for those.
  Flow* flow = nullptr;
  /// For each community and capped column, the weight that would arrive.
  Weight* capped_flow = nullptr;
  double penalty = 0;
  bool keep_communities = false;
  double gain_scale = 0;
  Attention attention{};
  /// On a signed level: where each proposer wants to go.
  Vertex* targets = nullptr;

  /// Moves are charged for all repelling columns together, which bounds their true interaction. A vertex
  /// without weight counts for 1, so that a flow shows whether anybody leaves.
  [[nodiscard]] COMMDET_SHARED Weight load(Vertex v) const {
    const Weight sum = level.sparse.present()
                           ? level.sparse.norms[v]
                           : level.vertex_weight[v] + sum_of_columns(v, 1, level.columns.repelling());
    return greater(sum, Weight{1});
  }
  /// The sum of a community's volumes in the first `columns`.
  [[nodiscard]] COMMDET_SHARED Weight total_volume(Vertex community, int columns) const {
    Weight sum = partition.volume[community];
    COMMDET_NO_UNROLL
    for (int column = 1; column < columns; ++column)
      sum += partition.volume_of(level.columns, community, column);
    return sum;
  }

  /// On a GPU, other threads read the word around it meanwhile.
  COMMDET_SHARED void set_state(Vertex v, std::uint8_t value) const {
    static_cast<volatile std::uint8_t*>(state)[v] = value;
  }

  /// For a vertex of the sub-round whose state is `was`.
  [[nodiscard]] COMMDET_SHARED static bool wants_turn(const Round& round, std::uint8_t was) {
    if (!round.everyone) return (was & ~kInterior) != 0;
    return !round.skip_interior || was != kInterior;
  }

  /// For a vertex that wants its turn: true if it takes the turn, false if it waits.
  [[nodiscard]] COMMDET_SHARED bool takes_turn(const Round& round, Vertex v, std::uint8_t was) const {
    const int backoff = greater(was >> kBackoffShift, round.stalled ? was & kActive : 0);
    const bool waits = backoff != 0 && GainEvaluator::salt_of(v, ~round.salt) >> (32 - backoff) != 0;
    set_state(v, waits ? static_cast<std::uint8_t>((backoff - 1) << kBackoffShift | kActive) : 0);
    return !waits;
  }

  [[nodiscard]] COMMDET_SHARED GainEvaluator evaluator(const Round& round, Vertex v, Vertex own,
                                                       Weight inside) const {
    return GainEvaluator::member(level, partition, penalty, v, own, inside, round.salt);
  }

  enum class Decision { stays, waits, proposes };

  /// Compares the best neighbouring community with moving to an empty one, and fills in the proposal.
  COMMDET_SHARED Decision decide(const GainEvaluator& evaluator, Vertex v, Vertex own, Choice best,
                                 Proposal& proposal) const {
    if (evaluator.stay < 0 && !keep_communities && static_cast<float>(-evaluator.stay) > gain_of(best)) {
      const Vertex empty = find_empty(v, evaluator.salt);
      if (empty != kNone) {
        best = evaluator.pack(static_cast<float>(-evaluator.stay), empty);
      } else if (!gains(best)) {
        set_state(v, kActive);
        return Decision::waits;
      }
    }
    if (!gains(best) || (keep_communities && total_volume(own, level.columns.penalised) <= load(v)))
      return Decision::stays;
    proposal = {v, own, evaluator.community_of(best), gain_of(best)};
    set_state(v, kProposing);
    if (level.is_signed) targets[v] = proposal.target;
    return Decision::proposes;
  }

  template <class Atomics>
  COMMDET_SHARED void record_flow(const Atomics& atomics, const Proposal& proposal) const {
    const Weight vertex_weight = load(proposal.vertex);
    atomics.add(&flow[proposal.target].arriving, vertex_weight);
    atomics.add(&flow[proposal.source].leaving, vertex_weight);
    if (level.columns.attracting != 0) {
      atomics.add(&attracting_flow(proposal.target).arriving, attracting_load(proposal.vertex));
      atomics.add(&attracting_flow(proposal.source).leaving, attracting_load(proposal.vertex));
    }
    for_capped(proposal.target, [&](int column, Weight* arriving) {
      atomics.add(arriving, level.weight_of(proposal.vertex, column));
    });
  }

  /// What an admitted move adds to SweepCounts::gain.
  [[nodiscard]] COMMDET_SHARED std::int64_t scaled_gain(const Proposal& proposal) const {
    constexpr double kMost = 0x1p32;
    return static_cast<std::int64_t>(lesser(static_cast<double>(proposal.gain) * gain_scale, kMost));
  }

  /// A proposer's random draw for Attention: it activates the neighbours that weigh at most this many times
  /// their arc to it.
  [[nodiscard]] COMMDET_SHARED int reach_of(const Round& round, Vertex v) const {
    constexpr std::uint32_t kSides = 64;
    const std::uint32_t die = 1 + GainEvaluator::salt_of(v, round.salt * kGolden) % kSides;
    return static_cast<int>(attention.parts * kSides / die);
  }

  /// Whether an arc's head, whose state is `was`, stays inactive. One that is marked as interior no longer
  /// is, so it must look.
  [[nodiscard]] COMMDET_SHARED bool is_beyond(int reach, Vertex head, Weight arc_weight,
                                              std::uint8_t was) const {
    return (static_cast<int>(reach != 0) & static_cast<int>(was != kInterior) &
            static_cast<int>(attention.degree_of(level.vertex_weight[head]) > reach * arc_weight)) != 0;
  }

  /// The weight that a proposer would lose along one arc, because its head may leave the target. Activates a
  /// head outside the target and within reach, since the move may change that vertex's best community.
  template <class Atomics>
  [[nodiscard]] COMMDET_SHARED Weight visit_neighbour(const Atomics& atomics, const Round& round,
                                                      Vertex target, int reach, Offset arc) const {
    const Vertex u = level.heads[arc];
    const std::uint8_t was = atomics.load(state + u);
    const bool may_activate = round.activate && (was & kActive) == 0;
    if (!may_activate && (was & kProposing) == 0) return 0;
    if (partition.labels[u] == target) return (was & kProposing) != 0 ? level.weight(arc) : 0;
    // Every thread that races here stores the same value.
    if (may_activate && !is_beyond(reach, u, level.weight(arc), was))
      atomics.store(state + u, static_cast<std::uint8_t>(was | kActive));
    return 0;
  }

  /// The same for proposer v on a signed level, where a move may change any neighbour's best community.
  template <class Atomics>
  [[nodiscard]] COMMDET_SHARED Weight visit_signed(const Atomics& atomics, const Round& round, Vertex v,
                                                   Offset arc) const {
    const Vertex u = level.heads[arc];
    const std::uint8_t was = atomics.load(state + u);
    if (round.activate && (was & kActive) == 0)
      atomics.store(state + u, static_cast<std::uint8_t>(was | kActive));
    if ((was & kProposing) == 0 || u == v) return 0;
    return signed_loss(level.wide[arc], partition.labels[v], targets[v], partition.labels[u], targets[u]);
  }
  /// Along an arc between two proposers. Each end of a negative one bears half of its term.
  COMMDET_SHARED static Weight signed_loss(Weight weight, Vertex source, Vertex target, Vertex their_source,
                                           Vertex their_target) {
    const Weight negative = weight >> 63;
    const int shared = static_cast<int>(their_target == target) + static_cast<int>(their_source == source);
    return (negative & (1 - weight * shared) >> 1) | (~negative & weight & -Weight{their_source == target});
  }

  /// Whether the proposer's arcs must be visited before it is judged.
  [[nodiscard]] COMMDET_SHARED bool must_visit(const Round& round, const Proposal& proposal) const {
    return round.activate || level.is_signed || flow[proposal.target].leaving != 0;
  }

  /// The new value of Proposal::gain. `loss` sums visit_neighbour over the proposer's arcs.
  [[nodiscard]] COMMDET_SHARED float judge(const Proposal& proposal, Weight loss) const {
    const Weight own = load(proposal.vertex);
    const Weight leaving = flow[proposal.source].leaving;
    const auto competing_weight = static_cast<double>(flow[proposal.target].arriving + leaving - 2 * own);
    // Each of a pair bears half of its term. The factor undoes the gain's rounding to a float.
    double charge = penalty / 2 * static_cast<double>(own) * competing_weight;
    if (level.columns.attracting != 0) {
      const Weight crossing =
          attracting_flow(proposal.target).leaving + attracting_flow(proposal.source).arriving;
      charge +=
          penalty / 2 * static_cast<double>(attracting_load(proposal.vertex)) * static_cast<double>(crossing);
    }
    const double margin = static_cast<double>(proposal.gain) * (1 - 0x1p-22) - static_cast<double>(loss);
    if (keep_communities && leaving >= total_volume(proposal.source, level.columns.penalised)) return -1;
    if (margin <= 0) return 0;
    // By what factor fewer should compete; 0 if the move can go ahead.
    double excess =
        margin > charge
            ? 0
            : greater(1.0, lesser(2 * charge / margin, competing_weight / static_cast<double>(own)));
    for_capped(proposal.target, [&](int column, const Weight* arriving) {
      const Weight room =
          level.columns.cap(column) - partition.volume_of(level.columns, proposal.target, column);
      if (*arriving > room && level.weight_of(proposal.vertex, column) != 0)
        excess = greater(excess, 2 * static_cast<double>(*arriving) / static_cast<double>(room));
    });
    if (excess == 0) return proposal.gain;
    const int exponent = static_cast<int>(bit_cast<std::uint64_t>(excess) >> 52) - 1023;
    return static_cast<float>(-lesser(exponent, kMaxBackoff));
  }

  /// Returns whether the vertex moved.
  template <class Atomics>
  COMMDET_SHARED bool commit(const Atomics& atomics, const Proposal& proposal) const {
    const Vertex v = proposal.vertex;
    atomics.store(&flow[proposal.target].arriving, Weight{0});
    atomics.store(&flow[proposal.source].leaving, Weight{0});
    if (level.columns.attracting != 0) {
      atomics.store(&attracting_flow(proposal.target).arriving, Weight{0});
      atomics.store(&attracting_flow(proposal.source).leaving, Weight{0});
    }
    for_capped(proposal.target,
               [&](int /*column*/, Weight* arriving) { atomics.store(arriving, Weight{0}); });
    if (proposal.gain <= 0) {
      set_state(v, static_cast<std::uint8_t>(static_cast<int>(-proposal.gain) << kBackoffShift | kActive));
      return false;
    }
    set_state(v, state[v] & kActive);
    partition.labels[v] = proposal.target;
    partition.transfer(atomics, level, v, proposal.source, proposal.target);
    return true;
  }

  /// After a sweep: whether the moves must end, for lack of room to keep their volumes.
  [[nodiscard]] COMMDET_SHARED bool is_crowded() const { return partition.sparse.is_crowded(level.sparse); }

 private:
  [[nodiscard]] COMMDET_SHARED Weight sum_of_columns(Vertex v, int first, int end) const {
    Weight sum = 0;
    COMMDET_NO_UNROLL
    for (int column = first; column < end; ++column) sum += level.extra_weights[level.columns.at(v, column)];
    return sum;
  }
  [[nodiscard]] COMMDET_SHARED Weight attracting_load(Vertex v) const {
    return sum_of_columns(v, level.columns.repelling(), level.columns.penalised);
  }
  [[nodiscard]] COMMDET_SHARED Flow& attracting_flow(Vertex community) const {
    return flow[Offset{level.vertices} + community];
  }

  template <class F>
  COMMDET_SHARED void for_capped(Vertex community, const F& f) const {
    const Columns& columns = level.columns;
    COMMDET_NO_UNROLL
    for (int i = 0; i < columns.capped; ++i)
      f(columns.penalised + i, capped_flow + Offset{community} * columns.capped + i);
  }

  /// Probes for an empty community; kNone if it finds none. Two vertices may find the same one, and admission
  /// then treats them as any two arrivals.
  [[nodiscard]] COMMDET_SHARED Vertex find_empty(Vertex v, std::uint32_t salt) const {
    constexpr std::uint32_t kProbes = 64;
    Vertex community = v;
    for (std::uint32_t probe = 0; probe < kProbes; ++probe) {
      if (total_volume(community, level.columns.count()) == 0) return community;
      community = static_cast<Vertex>(scale_hash(mix32(salt + probe), level.vertices));
    }
    return kNone;
  }
};

/// The arrays of one run of local moving.
class MoverStorage {
 public:
  /// Takes the partition's `interior`, which moves would outdate, for its states.
  MoverStorage(MemorySpace& space, const LevelView& level, Partition& partition, const MoveRules& rules)
      : state_(std::move(partition.interior)),
        flow_(Buffer<Flow>::zeros(space, Offset{level.vertices} * (level.columns.attracting != 0 ? 2 : 1))),
        capped_flow_(Buffer<Weight>::zeros(space, Offset{level.vertices} * level.columns.capped)),
        targets_(Buffer<Vertex>::zeros(space, level.is_signed ? level.vertices : 0)) {
    if (!rules.track_interior || state_.size() == 0)
      state_ = Buffer<std::uint8_t>::zeros(space, level.vertices);
    mover_ = {level,         partition.view(),       state_.data(),    flow_.data(),    capped_flow_.data(),
              rules.penalty, rules.keep_communities, rules.gain_scale, rules.attention, targets_.data()};
  }

  [[nodiscard]] const Mover& mover() const { return mover_; }
  void finish(Partition& partition, const MoveRules& rules) {
    if (rules.track_interior) partition.interior = std::move(state_);
  }

 private:
  Buffer<std::uint8_t> state_;
  Buffer<Flow> flow_;
  Buffer<Weight> capped_flow_;
  Buffer<Vertex> targets_;
  Mover mover_;
};

}  // namespace commdet::engine

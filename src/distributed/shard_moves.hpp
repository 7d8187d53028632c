// Local moving and refinement on a level whose rows are spread over processes.
//
// Only a vertex's owner can read its row, so the owner proposes its move and judges it. Everything else
// touches only labels, volumes and flows, of which every rank has a copy, so every rank does it for all
// proposals. Decisions read a snapshot and sums are integers; the copies therefore stay equal, and equal to
// what one process would have. A sub-round is:
//
//   1. Owners propose.             All gather the proposals, and add them to the flows.
//   2. Owners judge.               All gather the verdicts, and commit. Under Attention, they first gather
//                                  which vertices are interior, since those are always activated.
//   3. A vertex that a proposer of another rank has activated is named to its owner, in a bitmap.
#pragma once

#include "distributed/link.hpp"
#include "distributed/own_moves.hpp"
#include "engine/steps/partitions.hpp"

namespace commdet::distributed {

using engine::Mover;
using engine::Refiner;
using engine::Round;
using engine::SweepCounts;

/// Each rank's part of a bitmap of the vertices.
inline Ranges bytes_of(const Ranges& owners) {
  Ranges bytes;
  for (const Range& owned : owners) bytes.push_back({divide_up(owned.first, 8), divide_up(owned.last, 8)});
  return bytes;
}

/// Marks the other ranks' vertices whose state is kInterior, until pass_activations().
template <class Device>
void learn_interior(Device& device, const Link& link, const Mover& mover, const Ranges& owners) {
  const Offset n = mover.level.vertices;
  const Ranges bytes = bytes_of(owners);
  const Range own = bytes[link.ranks().rank()];
  const Offset own_bytes = own.last - own.first;
  const Buffer<std::uint8_t> buffer(device, divide_up(n, 8));
  std::uint8_t* const bitmap = buffer.data();
  std::uint8_t* const state = mover.state;
  device.for_each(own_bytes, [=] COMMDET_STEP(Offset i) {
    const Offset at = own.first + i;
    int marks = 0;
    for (Offset v = 8 * at; v < lesser(8 * at + 8, n); ++v)
      marks |= (state[v] == engine::kInterior ? 1 : 0) << (v - 8 * at);
    bitmap[at] = static_cast<std::uint8_t>(marks);
  });
  link.all_gather(bitmap, bytes);
  device.for_each(divide_up(n, 8) - own_bytes, [=] COMMDET_STEP(Offset foreign) {
    const Offset at = foreign < own.first ? foreign : foreign + own_bytes;
    const int marks = bitmap[at];
    if (marks == 0) return;
    for (Offset v = 8 * at; v < lesser(8 * at + 8, n); ++v)
      state[v] = static_cast<std::uint8_t>((marks >> (v - 8 * at) & 1) * engine::kInterior);
  });
}

/// A rank keeps the state of its own vertices. That of the others is 0 between sub-rounds.
template <class Device>
void pass_activations(Device& device, const Link& link, const Mover& mover, const Ranges& owners) {
  const Offset n = mover.level.vertices;
  const Ranges bytes = bytes_of(owners);
  const Range own = bytes[link.ranks().rank()];
  const Buffer<std::uint8_t> outgoing(device, divide_up(n, 8));
  std::uint8_t* const bitmap = outgoing.data();
  std::uint8_t* const state = mover.state;
  const Offset own_bytes = own.last - own.first;
  device.for_each(divide_up(n, 8) - own_bytes, [=] COMMDET_STEP(Offset foreign) {
    const Offset i = foreign < own.first ? foreign : foreign + own_bytes;
    std::uint64_t eight = 0;
    if (8 * i + 8 <= n) {
      std::uint64_t& states = reinterpret_cast<std::uint64_t*>(state)[i];
      if ((eight = states) != 0) states = 0;
    } else {
      for (Offset v = 8 * i; v < n; ++v) {
        eight |= std::uint64_t{state[v]} << 8 * (v - 8 * i);
        state[v] = 0;
      }
    }
    // The product moves the lowest bit of each byte into the top byte.
    static_assert(engine::kActive == 1);
    bitmap[i] = static_cast<std::uint8_t>((eight & 0x0101010101010101) * 0x0102040810204080 >> 56);
  });

  const int ranks = link.ranks().size();
  const auto incoming = Buffer<std::uint8_t>::zeros(device, own_bytes * ranks);
  link.exchange(bitmap, bytes, incoming.data(), link.ranks().evenly(own_bytes * ranks));
  const std::uint8_t* const bitmaps = incoming.data();
  device.for_each(own_bytes, [=] COMMDET_STEP(Offset i) {
    std::uint64_t marks = 0;
    for (int r = 0; r < ranks; ++r) marks |= bitmaps[r * own_bytes + i];
    const Offset at = own.first + i;
    if (8 * at + 8 > n) {
      for (Offset v = 8 * at; v < n; ++v)
        state[v] |= static_cast<std::uint8_t>(marks >> (v - 8 * at) & engine::kActive);
    } else if (marks != 0) {
      // The reverse: byte k keeps bit k of the marks, which the sum carries to its top.
      const std::uint64_t spread = (marks * 0x0101010101010101 & 0x8040201008040201) + 0x7f7f7f7f7f7f7f7f;
      reinterpret_cast<std::uint64_t*>(state)[at] |= spread >> 7 & 0x0101010101010101;
    }
  });
}

/// `proposals` and `verdicts` have room for a sub-round of all ranks. A rank's own come first.
template <class Device>
SweepCounts run_subround(Device& device, const Link& link, const Mover& mover, OwnMoves& moves,
                         const Round& round, const Ranges& owners, engine::Proposal* proposals,
                         float* verdicts) {
  Ranks& ranks = link.ranks();
  const std::vector<Proposed> proposed = ranks.gather(moves.propose(round, proposals));
  const Offset own = proposed[ranks.rank()].proposals;
  const Ranges sent(ranks.size(), {0, own});
  Ranges received;
  SweepCounts counts;
  Offset all = own;
  for (int r = 0; r < ranks.size(); ++r) {
    const Offset size = r == ranks.rank() ? 0 : proposed[r].proposals;
    received.push_back({all, all + size});
    all += size;
    counts.waiting += proposed[r].waiting;
  }
  if (all == 0) return counts;

  link.exchange(proposals, sent, proposals, received);
  if (round.activate && mover.attention.parts != 0) learn_interior(device, link, mover, owners);
  const auto booking = device.atomics(all - own);
  device.for_each(all - own, [=] COMMDET_STEP(Offset i) {
    mover.set_state(proposals[own + i].vertex, engine::kProposing);
    mover.record_flow(booking, proposals[own + i]);
  });
  moves.admit(round, proposals, own);
  if (round.activate) pass_activations(device, link, mover, owners);

  device.for_each(own, [=] COMMDET_STEP(Offset i) { verdicts[i] = proposals[i].gain; });
  link.exchange(verdicts, sent, verdicts, received);
  const auto atomics = device.atomics(all);
  const engine::Summary moved = device.summarise(all, [=] COMMDET_STEP(Offset i) {
    engine::Proposal proposal = proposals[i];
    proposal.gain = verdicts[i];
    engine::Summary one;
    if (mover.commit(atomics, proposal)) {
      one.count = 1;
      one.sum = static_cast<std::uint64_t>(mover.scaled_gain(proposal));
    }
    if (i >= own) mover.set_state(proposal.vertex, 0);
    return one;
  });
  counts += {static_cast<Offset>(moved.count), all - static_cast<Offset>(moved.count),
             static_cast<Offset>(moved.sum)};
  return counts;
}

/// `level` is a shard's here(). own_moves(mover) returns a pointer to the backend's OwnMoves.
template <class Device, class MakeOwnMoves>
SweepCounts move_shard(Device& device, const Link& link, const LevelView& level, Partition& partition,
                       const engine::MoveRules& rules, const MakeOwnMoves& own_moves) {
  Ranks& ranks = link.ranks();
  const Ranges owners = link.owners(level);
  engine::MoverStorage storage(device, level, partition, rules);
  const Mover& mover = storage.mover();
  device.fill(mover.state, 0, level.shard.first);
  device.fill(mover.state + level.shard.last, 0, level.vertices - level.shard.last);
  const std::unique_ptr<OwnMoves> moves = own_moves(mover);
  const Buffer<engine::Proposal> proposals(device, Round{.bits = rules.subround_bits}.runs(level.vertices));
  const Buffer<float> verdicts(device, proposals.size());

  SweepCounts total;
  for (engine::Sweeps sweeps(rules); !sweeps.done(); ++ranks.sweeps) {
    const Traffic before = ranks.traffic();
    SweepCounts counts;
    for (std::uint32_t index = 0; index < sweeps.rounds(); ++index) {
      ranks.check_time();
      counts += run_subround(device, link, mover, *moves, sweeps.round(index), owners, proposals.data(),
                             verdicts.data());
    }
    total += counts;
    sweeps.advance(counts);
    ranks.in_sweeps.bytes += ranks.traffic().bytes - before.bytes;
    ranks.in_sweeps.collectives += ranks.traffic().collectives - before.collectives;
  }
  // The next level has other owners, and they need to know which vertices are interior.
  if (rules.track_interior) link.all_gather(mover.state, owners);
  storage.finish(partition, rules);
  return rules.counted ? total : SweepCounts{};
}

/// Gathers the picks that the owners have made in a sub-round, and merges all vertices into their groups.
template <class Device>
void join_picks(Device& device, const Link& link, const Refiner& refiner, const Round& round,
                const Ranges& owners) {
  const auto n = static_cast<std::uint32_t>(refiner.level.vertices);
  Ranges runs;
  for (const Range& owned : owners)
    runs.push_back(
        {round.runs(static_cast<Vertex>(owned.first)), round.runs(static_cast<Vertex>(owned.last))});
  const Range own = runs[link.ranks().rank()];
  const Offset all = runs.back().last;
  const Buffer<Vertex> buffer(device, all);
  Vertex* const picks = buffer.data();
  device.for_each(own.last - own.first, [=] COMMDET_STEP(Offset i) {
    const std::uint32_t v = round.vertex_of(static_cast<std::uint32_t>(own.first + i));
    picks[own.first + i] = v < n ? refiner.picked[v] : kNone;
  });
  link.all_gather(picks, runs);
  device.for_each(all, [=] COMMDET_STEP(Offset run) {
    const std::uint32_t v = round.vertex_of(static_cast<std::uint32_t>(run));
    if (v < n) refiner.picked[v] = picks[run];
  });
  const auto atomics = device.atomics(all);
  device.for_each(all, [=] COMMDET_STEP(Offset run) {
    if (picks[run] != kNone)
      refiner.join(atomics, round, static_cast<Vertex>(round.vertex_of(static_cast<std::uint32_t>(run))));
  });
}

/// `level` is a shard's here(). pick(refiner, round) sets Refiner::picked for the rank's own vertices.
template <class Device, class Pick>
Partition refine_shard(Device& device, const Link& link, const LevelView& level, Partition& partition,
                       const engine::RefineRules& rules, const Pick& pick) {
  const Ranges owners = link.owners(level);
  Partition groups = singletons(device, level);
  const auto picked = Buffer<Vertex>::filled(device, level.vertices, 0xff);
  const auto has_members = Buffer<std::uint8_t>::zeros(device, level.vertices);
  const Refiner refiner{level,         partition.labels.data(), groups.view(),
                        picked.data(), has_members.data(),      rules};
  for (std::uint32_t index = 0; index < 1U << rules.subround_bits; ++index) {
    link.ranks().check_time();
    pick(refiner, rules.round(index));
    join_picks(device, link, refiner, rules.round(index), owners);
  }
  device.compact(groups);
  if (refiner.communities != nullptr) device.compact(partition);
  return groups;
}

}  // namespace commdet::distributed

// Which communities a vertex joins besides its own; methods/overlap/overlap.cpp has the reasons for the rule.
#pragma once

#include <bit>

#include "engine/steps/vertex_links.hpp"
#include "methods/overlap/kernels.hpp"

namespace commdet::methods {

/// Divides each vertex's weights equally among its communities, in whole parts, so that the order of a row
/// changes no sum.
struct Shares {
  /// A vertex in more communities counts for none, or a hub would take quadratic time.
  static constexpr int kMostCounted = 16;
  /// The least common multiple of 1 to kMostCounted.
  static constexpr int kWhole = 720720;

  LevelView level;
  const Vertex* labels;
  CoverView cover;
  /// The parts of one unit of weight.
  double whole;

  [[nodiscard]] COMMDET_SHARED Offset further(Offset v) const {
    return cover.first != nullptr ? cover.first[v + 1] - cover.first[v] : 0;
  }
  /// What each of v's communities gets of a weight.
  [[nodiscard]] COMMDET_SHARED Weight of(Offset v, Weight weight) const {
    const Offset count = further(v) + 1;
    if (count > kMostCounted) return 0;
    return static_cast<Weight>(static_cast<double>(weight) *
                               (count == 1 ? whole : whole / static_cast<double>(count)));
  }
  /// Calls f on each community in which v counts.
  template <class F>
  COMMDET_SHARED void for_communities(Vertex v, const F& f) const {
    const Offset count = further(v);
    if (count >= kMostCounted) return;
    f(labels[v]);
    COMMDET_NO_UNROLL
    for (Offset i = 0; i < count; ++i) f(cover.communities[cover.first[v] + i]);
  }
  /// The terms of the links to other communities; see with_vertex_links.
  template <class Add>
  COMMDET_SHARED void operator()(Vertex v, Offset arc, const Add& add) const {
    const Vertex u = level.heads[arc];
    for_communities(u, [&](Vertex community) {
      if (community != labels[v]) add(community, of(u, level.weight(arc)));
    });
  }
  [[nodiscard]] COMMDET_SHARED Weight in(Vertex v, Vertex community, Weight weight) const {
    bool is_member = false;
    for_communities(v, [&](Vertex one) { is_member = is_member || one == community; });
    return is_member ? of(v, weight) : 0;
  }
};

/// What a vertex that is alone gains from joining others, in parts.
struct JoiningGain {
  Shares shares;
  /// The penalised columns of each community, in parts.
  const Weight* volumes;
  double penalty;

  [[nodiscard]] COMMDET_SHARED double with_head(Vertex v, Offset arc) const {
    const LevelView& level = shares.level;
    return gain(v, shares.whole * static_cast<double>(level.weight(arc)), [&](int column) {
      return shares.whole * static_cast<double>(level.weight_of(level.heads[arc], column));
    });
  }
  [[nodiscard]] COMMDET_SHARED double with_community(const engine::VertexLink& link) const {
    const LevelView& level = shares.level;
    return gain(link.vertex, static_cast<double>(link.weight), [&](int column) {
      return static_cast<double>(
          volumes[Offset{link.community} * level.columns.penalised + column] -
          shares.in(link.vertex, link.community, level.weight_of(link.vertex, column)));
    });
  }

 private:
  template <class Volume>
  [[nodiscard]] COMMDET_SHARED double gain(Vertex v, double link, const Volume& volume) const {
    const engine::Columns& columns = shares.level.columns;
    double products = 0;
    COMMDET_NO_UNROLL
    for (int column = 0; column < columns.penalised; ++column)
      products += static_cast<double>(shares.level.weight_of(v, column ^ columns.partner)) * volume(column);
    return link - penalty * products;
  }
};

/// Shares::kWhole, unless sums of so many parts would not fit.
template <class Device>
double parts_of_a_unit(Device& device, const LevelView& level) {
  constexpr int kRoom = 62 - std::bit_width(unsigned{Shares::kWhole});
  const engine::Summary links = device.summarise_arcs(level, [=] COMMDET_STEP(Vertex /*v*/, Offset arc) {
    return engine::Summary{.sum = static_cast<std::uint64_t>(level.weight(arc))};
  });
  const engine::Summary volumes = device.summarise(level.vertices, [=] COMMDET_STEP(Offset v) {
    engine::Summary one;
    COMMDET_NO_UNROLL
    for (int column = 0; column < level.columns.penalised; ++column) one.sum += level.weight_of(v, column);
    return one;
  });
  const auto bits = static_cast<int>(std::bit_width(std::max(links.sum, volumes.sum)));
  return std::ldexp(Shares::kWhole, std::min(0, kRoom - bits));
}

template <class Device>
Buffer<Weight> shared_volumes(Device& device, const Shares& shares, Vertex communities) {
  const int columns = shares.level.columns.penalised;
  auto volumes = Buffer<Weight>::zeros(device, Offset{communities} * columns);
  Weight* volume = volumes.data();
  const auto atomics = device.atomics(shares.level.vertices);
  device.for_each(shares.level.vertices, [=] COMMDET_STEP(Offset v) {
    shares.for_communities(static_cast<Vertex>(v), [&](Offset community) {
      COMMDET_NO_UNROLL
      for (int column = 0; column < columns; ++column)
        atomics.add(volume + community * columns + column, shares.of(v, shares.level.weight_of(v, column)));
    });
  });
  return volumes;
}

/// Appends the links that pass both bars, which are ordered_bits() of a gain for each vertex. Where there is
/// a cover, its links first raise the second bar.
template <class Device>
void judge_links(Device& device, const JoiningGain& gain, const engine::VertexLink* links, Offset count,
                 const std::uint64_t* best_edge, std::uint64_t* best, std::vector<Membership>& further) {
  const auto atomics = device.atomics(count);
  if (gain.shares.cover.first != nullptr) {
    device.for_each(count, [=] COMMDET_STEP(Offset at) {
      if (links[at].community != kNone)
        atomics.maximise(best + links[at].vertex, engine::ordered_bits(gain.with_community(links[at])));
    });
  }
  const Buffer<Membership> accepted(device, count - count / 3);
  const auto lengths = Buffer<Offset>::zeros(device, 1);
  Membership* list = accepted.data();
  Offset* length = lengths.data();
  device.for_each(count, [=] COMMDET_STEP(Offset at) {
    const engine::VertexLink link = links[at];
    if (link.community == kNone) return;
    const double joining = gain.with_community(link);
    if (joining > 0 && engine::ordered_bits(joining) > best_edge[link.vertex] &&
        joining >= kLeastShareOfOwnGain * engine::from_ordered_bits(best[link.vertex]))
      list[atomics.add(length, Offset{1})] = {link.vertex, link.community};
  });
  const std::size_t before = further.size();
  further.resize(before + engine::read_one(device, length));
  device.download(further.data() + before, list, (further.size() - before) * sizeof(Membership));
}

template <class Device>
std::vector<Membership> further_memberships(Device& device, const LevelView& level,
                                            const engine::Partition& partition, double penalty,
                                            const CoverView& cover) {
  const double whole = cover.first == nullptr ? 1 : parts_of_a_unit(device, level);
  const Shares shares{level, partition.labels.data(), cover, whole};
  const Buffer<Weight> volumes = shared_volumes(device, shares, partition.communities);
  const JoiningGain gain{shares, volumes.data(), penalty};
  const Buffer<std::uint64_t> best_edges(device, level.vertices);
  device.maximise_rows(level, best_edges.data(), [=] COMMDET_STEP(Vertex v, Offset arc) {
    return engine::ordered_bits(gain.with_head(v, arc));
  });

  // Each vertex's link to its own community, and then in its place the gain of that.
  const Buffer<std::uint64_t> bests(device, level.vertices);
  std::uint64_t* best = bests.data();
  device.sum_rows(level, reinterpret_cast<Weight*>(best), [=] COMMDET_STEP(Vertex v, Offset arc) {
    return shares.in(level.heads[arc], shares.labels[v], level.weight(arc));
  });
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    best[v] = engine::ordered_bits(
        gain.with_community({static_cast<Vertex>(v), shares.labels[v], static_cast<Weight>(best[v])}));
  });

  // A link of a single term cannot beat the best edge.
  std::vector<Membership> further;
  engine::with_vertex_links(device, level, partition.communities, 2, shares,
                            [&](const engine::VertexLink* links, Offset count) {
                              judge_links(device, gain, links, count, best_edges.data(), best, further);
                            });
  return further;
}

template <class Device>
Buffer<Weight> sum_inside(Device& device, const LevelView& level, const Vertex* labels, bool weighted) {
  Buffer<Weight> sums(device, level.vertices);
  device.sum_rows(level, sums.data(), [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
    if (labels[level.heads[arc]] != labels[v]) return 0;
    return weighted ? level.weight(arc) : 1;
  });
  return sums;
}

}  // namespace commdet::methods

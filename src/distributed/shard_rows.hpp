// Sends the parts of rows that each process has made to the processes that are to own them.
#pragma once

#include "distributed/link.hpp"
#include "distributed/shard.hpp"
#include "engine/steps/prepare.hpp"

namespace commdet::distributed {

/// Some rows' arcs, end to end.
struct ArcColumns {
  Buffer<Vertex> heads;
  Buffer<std::uint32_t> narrow;
  Buffer<Weight> wide;

  /// Which weights there are. A rank without arcs cannot tell from its own.
  struct Kind {
    bool narrow = false;
    bool wide = false;
  };

  ArcColumns(MemorySpace& space, Offset arcs, Kind kind)
      : heads(space, arcs), narrow(space, kind.narrow ? arcs : 0), wide(space, kind.wide ? arcs : 0) {}

  /// The same for arrays that kernels may copy.
  struct View {
    Vertex* heads;
    std::uint32_t* narrow;
    Weight* wide;

    COMMDET_SHARED void copy(Offset to, const LevelView& from, Offset arc) const {
      heads[to] = from.heads[arc];
      if (narrow != nullptr) narrow[to] = from.narrow[arc];
      if (wide != nullptr) wide[to] = from.wide[arc];
    }
  };
  [[nodiscard]] View view() const { return {heads.data(), narrow.data(), wide.data()}; }

  /// Points a level at the arcs from `first` on.
  void lend(LevelView& level, Offset first) const {
    level.heads = heads.data() + first;
    level.narrow = narrow.size() != 0 ? narrow.data() + first : nullptr;
    level.wide = wide.size() != 0 ? wide.data() + first : nullptr;
  }
};

/// Rows in the order of their vertices.
struct PackedRows {
  Buffer<std::uint32_t> lengths;
  ArcColumns arcs;
  /// The arcs before each bucket, and their total.
  std::vector<Offset> arcs_before;
};

/// Where rows of these lengths start if they lie end to end, and where the last one stops.
template <class Device>
Buffer<Offset> starts_of(Device& device, const std::uint32_t* lengths, Offset count) {
  Buffer<Offset> starts(device, count + 1);
  Offset* const start = starts.data();
  device.for_each(count + 1, [=] COMMDET_STEP(Offset v) { start[v] = v < count ? lengths[v] : 0; });
  device.exclusive_sum(start, count + 1);
  return starts;
}

template <class Device>
PackedRows pack_rows(Device& device, const LevelView& level, const Buckets& buckets, ArcColumns::Kind kind) {
  const Offset n = level.vertices;
  PackedRows packed{Buffer<std::uint32_t>(device, n), ArcColumns(device, level.arcs, kind)};
  std::uint32_t* const length = packed.lengths.data();
  device.for_each(n, [=] COMMDET_STEP(Offset v) {
    length[v] = static_cast<std::uint32_t>(level.end[v] - level.begin[v]);
  });
  const Buffer<Offset> starts = starts_of(device, length, n);
  const Offset* const start = starts.data();
  const ArcColumns::View to = packed.arcs.view();
  device.for_each_arc(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    to.copy(start[v] + arc - level.begin[v], level, arc);
  });
  const Buffer<Offset> samples(device, buckets.count() + 1);
  Offset* const sample = samples.data();
  const Offset width = buckets.width();
  device.for_each(buckets.count() + 1,
                  [=] COMMDET_STEP(Offset b) { sample[b] = start[lesser(b * width, n)]; });
  packed.arcs_before = samples.download();
  return packed;
}

/// One rank's parts of the owned rows.
struct RowParts {
  const std::uint32_t* lengths;
  const ArcColumns* arcs;
  Range range;
};

/// Makes each owned row of its parts, one after the other, and leaves the other rows empty.
template <class Device>
void join_rows(Device& device, Level& level, Range owned, std::span<const RowParts> sources,
               ArcColumns::Kind kind) {
  const Offset count = owned.last - owned.first;
  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  level.row_storage = Buffer<Offset>::zeros(device, Offset{level.vertices} + 2);
  Offset* const cursor = level.row_storage.data() + 1 + owned.first;
  for (const RowParts& source : sources) {
    const std::uint32_t* const length = source.lengths;
    device.for_each(count, [=] COMMDET_STEP(Offset v) { cursor[v] += length[v]; });
  }
  engine::adopt_degrees(level, device.summarise(count, [=] COMMDET_STEP(Offset v) {
    return engine::summary_of_degree(cursor[v]);
  }));
  device.exclusive_sum(level.row_storage.data() + 1, level.vertices);

  ArcColumns joined(device, level.arcs, kind);
  const ArcColumns::View to = joined.view();
  for (const RowParts& source : sources) {
    if (source.range.size() == 0) continue;
    const Buffer<Offset> starts = starts_of(device, source.lengths, count);
    LevelView parts{.vertices = static_cast<Vertex>(count),
                    .arcs = source.range.size(),
                    .begin = starts.data(),
                    .end = starts.data() + 1};
    source.arcs->lend(parts, source.range.first);
    device.for_each_arc(parts, [=] COMMDET_STEP(Vertex v, Offset arc) {
      to.copy(cursor[v] + arc - parts.begin[v], parts, arc);
    });
    device.for_each(count, [=] COMMDET_STEP(Offset v) { cursor[v] += parts.end[v] - parts.begin[v]; });
  }
  level.begin = level.row_storage.data();
  level.end = level.begin + 1;
  joined.lend(level, 0);
  level.head_storage = std::move(joined.heads);
  level.narrow_storage = std::move(joined.narrow);
  level.wide_storage = std::move(joined.wide);
}

/// Chooses owners by the arcs that all ranks have, and replaces the level's rows by those that this rank
/// owns, with a repeated arc wherever several had it. If there are no more than `replicated_arcs`, every rank
/// gets all rows. Returns the vertices that it owns, or nothing in that case.
template <class Device>
std::optional<Range> send_rows_to_owners(Device& device, const Link& link, Level& level,
                                         Offset replicated_arcs) {
  Ranks& ranks = link.ranks();
  ArcColumns::Kind kind;
  for (const auto one : ranks.gather(ArcColumns::Kind{level.narrow != nullptr, level.wide != nullptr}))
    kind = {kind.narrow || one.narrow, kind.wide || one.wide};
  const Buckets buckets(level.vertices, ranks.size());
  const PackedRows packed = pack_rows(device, level, buckets, kind);
  level.row_storage = {};
  level.head_storage = {};
  level.narrow_storage = {};
  level.wide_storage = {};

  const std::vector<Offset> all_before = ranks.sum(packed.arcs_before);
  const bool replicates = all_before.back() <= replicated_arcs;
  Ranges owners;
  Ranges sent;
  std::vector<Offset> sizes;
  for (const Range& dealt :
       replicates ? Ranges(ranks.size(), {0, buckets.count()}) : buckets.balance(all_before)) {
    owners.push_back(buckets.vertices_in(dealt));
    sent.push_back({packed.arcs_before[dealt.first], packed.arcs_before[dealt.last]});
    sizes.push_back(sent.back().size());
  }
  sizes = ranks.all_to_all(sizes);
  sizes[ranks.rank()] = 0;
  const Ranges received = in_a_row(sizes);
  const Range owned = owners[ranks.rank()];
  const Buffer<std::uint32_t> lengths(device, owned.size() * ranks.size());
  const ArcColumns arcs(device, received.back().last, kind);
  link.exchange(packed.lengths.data(), owners, lengths.data(), ranks.evenly(owned.size() * ranks.size()));
  link.exchange(packed.arcs.heads.data(), sent, arcs.heads.data(), received);
  if (kind.narrow) link.exchange(packed.arcs.narrow.data(), sent, arcs.narrow.data(), received);
  if (kind.wide) link.exchange(packed.arcs.wide.data(), sent, arcs.wide.data(), received);

  std::vector<RowParts> sources;
  sources.reserve(ranks.size());
  for (int r = 0; r < ranks.size(); ++r)
    sources.push_back({lengths.data() + r * owned.size(), &arcs, received[r]});
  sources[ranks.rank()] = {packed.lengths.data() + owned.first, &packed.arcs, sent[ranks.rank()]};
  join_rows(device, level, owned, sources, kind);
  if (replicates) return std::nullopt;
  return owned;
}

}  // namespace commdet::distributed

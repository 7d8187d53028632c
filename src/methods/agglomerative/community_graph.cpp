#include "methods/agglomerative/community_graph.hpp"

#include "runtime/prefetch.hpp"

namespace commdet::methods {

CommunityGraph::CommunityGraph(const LevelView& level, std::vector<Vertex> names, const MergeRule& rule,
                               const runtime::Monitor& monitor)
    : rule_(rule), names_(std::move(names)), rows_(level.vertices), position_in_kept_(level.vertices, kNone) {
  heads_.reserve(level.vertices);
  for (Vertex c = 0; c < level.vertices; ++c) {
    monitor.check_at(c);
    heads_.push_back({static_cast<double>(level.vertex_weight[c]), rule.tag(names_[c])});
    std::vector<Arc>& own = rows_[c].arcs;
    own.reserve(level.degree(c));
    for (Offset arc = level.begin[c]; arc < level.end[c]; ++arc) {
      const Vertex head = level.heads[arc];
      if (head > c) continue;
      std::vector<Arc>& other = rows_[head].arcs;
      own.push_back({head, static_cast<Vertex>(other.size()), level.weight(arc)});
      other.push_back({c, static_cast<Vertex>(own.size() - 1), level.weight(arc)});
    }
  }
}

MergeCandidate CommunityGraph::candidate(Vertex c, std::size_t position) const {
  const Arc& arc = rows_[c].arcs[position];
  const Head& head = heads_[arc.head];
  return {static_cast<double>(arc.weight), head.volume, MergeRule::tie(heads_[c].tag, head.tag),
          static_cast<Vertex>(position)};
}

CommunityGraph::LongRow& CommunityGraph::long_row(Vertex c) {
  if (!rows_[c].long_row) rows_[c].long_row = std::make_unique<LongRow>();
  return *rows_[c].long_row;
}

Partner CommunityGraph::best(Vertex c) {
  const std::span<const Arc> arcs = row(c);
  if (arcs.size() <= kShortRow) return scan(c, [](Vertex /*head*/) { return true; });
  Tournament& tournament = long_row(c).tournament;
  const GrowingCommunity community{rule_, heads_[c].volume};
  // The tournament is not told when a neighbour grows. That only lowers the neighbour's gain, so it is enough
  // to refresh the winner until it is up to date.
  while (true) {
    const MergeCandidate winner =
        tournament.best(community, arcs.size(), [&](std::size_t position) { return candidate(c, position); });
    const Vertex head = arcs[winner.position].head;
    if (winner.volume == heads_[head].volume) return {community.priority(winner), head};
    tournament.touch(winner.position);
  }
}

double CommunityGraph::runner_up(Vertex c) const {
  return rows_[c].long_row->tournament.runner_up(
      {rule_, heads_[c].volume}, row(c).size(), [&](std::size_t position) { return candidate(c, position); });
}

void CommunityGraph::touch(Vertex c, Vertex position) {
  if (rows_[c].long_row) rows_[c].long_row->tournament.touch(position);
}

Vertex CommunityGraph::find(Vertex c, Vertex head) {
  const std::span<const Arc> own = row(c);
  const std::span<const Arc> other = row(head);
  if (own.size() <= std::min(other.size(), kShortRow)) {
    const auto found = std::ranges::find(own, head, &Arc::head);
    return found == own.end() ? kNone : static_cast<Vertex>(found - own.begin());
  }
  if (own.size() <= kShortRow || other.size() <= kShortRow / 4) {
    const auto found = std::ranges::find(other, c, &Arc::head);
    return found == other.end() ? kNone : found->twin;
  }
  VertexMap& positions = long_row(c).positions;
  if (positions.size() == 0) {
    for (Vertex position = 0; position < std::ssize(own); ++position)
      positions[own[position].head] = position;
  }
  const Vertex position = positions.find(head);
  return position != kNone && position < std::ssize(own) && own[position].head == head ? position : kNone;
}

void CommunityGraph::index(Vertex c, Vertex position) {
  LongRow* extra = rows_[c].long_row.get();
  if (extra == nullptr) return;
  extra->tournament.touch(position);
  if (extra->positions.size() > 4 * row(c).size()) extra->positions = {};
  if (extra->positions.size() != 0) extra->positions[row(c)[position].head] = position;
}

Vertex CommunityGraph::append(Vertex c, const Arc& arc) {
  const auto position = static_cast<Vertex>(row(c).size());
  rows_[c].arcs.push_back(arc);
  index(c, position);
  return position;
}

void CommunityGraph::remove(Vertex c, Vertex position) {
  std::vector<Arc>& arcs = rows_[c].arcs;
  const auto last = static_cast<Vertex>(arcs.size() - 1);
  if (position != last) {
    const Arc& moved = arcs[position] = arcs[last];
    rows_[moved.head].arcs[moved.twin].twin = position;
    index(c, position);
  }
  touch(c, last);
  arcs.pop_back();
}

void CommunityGraph::strengthen(Vertex c, Vertex position, Weight change) {
  Arc& arc = rows_[c].arcs[position];
  rows_[arc.head].arcs[arc.twin].weight = arc.weight += change;
  touch(c, position);
  touch(arc.head, arc.twin);
}

Weight CommunityGraph::merge(Vertex kept, Vertex absorbed) {
  constexpr std::size_t kWorthMarking = 4;
  const std::span<const Arc> arcs = row(absorbed);
  const auto between = std::ranges::find(arcs, kept, &Arc::head);
  const Weight weight = between->weight;
  remove(kept, between->twin);
  for (const Arc& arc : arcs) runtime::prefetch(&rows_[arc.head]);

  const std::size_t marked =
      row(kept).size() <= kWorthMarking * arcs.size() + kShortRow ? row(kept).size() : 0;
  for (std::size_t position = 0; position < marked; ++position)
    position_in_kept_[row(kept)[position].head] = static_cast<Vertex>(position);
  for (const Arc& arc : arcs) runtime::prefetch(rows_[arc.head].arcs.data() + arc.twin);
  changed_.clear();
  for (const Arc& arc : arcs) {
    if (arc.head == kept) continue;
    Vertex position = marked != 0 ? position_in_kept_[arc.head] : find(kept, arc.head);
    if (position != kNone) {
      strengthen(kept, position, arc.weight);
      remove(arc.head, arc.twin);
    } else {
      position = append(kept, arc);
      rows_[arc.head].arcs[arc.twin] = {kept, position, arc.weight};
      index(arc.head, arc.twin);
    }
    changed_.push_back(position);
  }
  for (const Arc& arc : row(kept).first(marked)) position_in_kept_[arc.head] = kNone;
  heads_[kept].volume += std::exchange(heads_[absorbed].volume, 0);
  rows_[absorbed] = {};
  return weight;
}

void CommunityGraph::add_weight(Vertex a, Vertex b, Weight change) {
  const Vertex position = find(a, b);
  if (position == kNone) {
    append(b, {a, append(a, {b, static_cast<Vertex>(row(b).size()), change}), change});
  } else if (row(a)[position].weight + change != 0) {
    strengthen(a, position, change);
  } else {
    remove(b, row(a)[position].twin);
    remove(a, position);
  }
}

void CommunityGraph::add_volume(Vertex c, Weight change) {
  heads_[c].volume += static_cast<double>(change);
  if (change < 0 && rows_[c].long_row) rows_[c].long_row->tournament.touch_all();
}

}  // namespace commdet::methods

#include "methods/steering/size_search.hpp"

#include <deque>
#include <queue>
#include <unordered_map>

#include "methods/host_level.hpp"

namespace commdet::methods {

SizeSearch::SizeSearch(const Call& call, const LevelView& given, std::span<const Vertex> sizes,
                       std::vector<Vertex> labels, std::uint64_t seed)
    : monitor_(call.monitor),
      columns_(given.columns),
      penalty_(call.problem.penalty),
      least_(*call.options.min_size),
      seeds_(seed),
      sizes_(sizes),
      labels_(std::move(labels)),
      members_(std::ranges::max(labels_) + std::size_t{2}),  // the last is for perturb()
      places_(given.vertices),
      volumes_(members_.size() * columns_.count()),
      community_sizes_(members_.size()),
      links_(members_.size()),
      marks_(given.vertices, kNone) {
  const HostLevel level(call, given);
  runtime::reserve_pages(arcs_, level.arcs);
  starts_.push_back(0);
  for (Vertex v = 0; v < level.vertices; ++v) {
    monitor_.check_stop();
    for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
      if (level.heads[arc] != v) arcs_.push_back({level.heads[arc], level.weight(arc)});
    }
    const std::span row(arcs_.begin() + starts_.back(), arcs_.end());
    if (!std::ranges::is_sorted(row)) std::ranges::sort(row);
    starts_.push_back(std::ssize(arcs_));
    for (int k = 0; k < columns_.count(); ++k) weights_.push_back(level.weight_of(v, k));
    place(v, labels_[v]);
  }
}

std::span<const SizeSearch::Arc> SizeSearch::row(Vertex v) {
  arcs_read_ += 1 + starts_[v + 1] - starts_[v];
  return {arcs_.begin() + starts_[v], arcs_.begin() + starts_[v + 1]};
}

double SizeSearch::charge(const Weight* first, const Weight* second) const {
  double products = 0;
  for (int k = 0; k < columns_.penalised; ++k)
    products += static_cast<double>(first[k]) * static_cast<double>(second[k ^ columns_.partner]);
  return penalty_ * products;
}

bool SizeSearch::fits(const Weight* added, Vertex c) const {
  for (int k = columns_.penalised; k < columns_.count(); ++k) {
    if (volumes_of(c)[k] + added[k] > columns_.cap(k)) return false;
  }
  return true;
}

template <class F>
void SizeSearch::for_links(std::span<const Vertex> vertices, const F& f) {
  std::vector<Vertex> met;
  for (const Vertex v : vertices) {
    for (const auto& [head, weight] : row(v)) {
      if (std::exchange(links_[labels_[head]], links_[labels_[head]] + weight) == 0)
        met.push_back(labels_[head]);
    }
  }
  for (const Vertex c : met) f(c, links_[c]);
  for (const Vertex c : met) links_[c] = 0;
}

double SizeSearch::single_gain(Vertex v, Weight inside, Vertex to, Weight link) const {
  const Weight* own = weights_of(v);
  return static_cast<double>(link - inside) - charge(own, volumes_of(to)) +
         charge(own, volumes_of(labels_[v])) - charge(own, own);
}

// One breadth-first search starts from each neighbour in the community, and those that meet are united. One
// that runs out of vertices while another goes on has found a part of the branch.
std::vector<Vertex> SizeSearch::branch_of(Vertex v) {
  // Searches that meet nearly always do so within a few steps.
  constexpr Offset kMostArcs = 1 << 14;
  struct Search {
    Vertex united_with;
    Vertex pending = 1;
  };
  std::vector<Search> searches;
  std::vector<Vertex> seen;
  const auto root_of = [&](Vertex i) {
    while (searches[i].united_with != i)
      i = searches[i].united_with = searches[searches[i].united_with].united_with;
    return i;
  };
  for (const Arc& arc : row(v)) {
    if (labels_[arc.head] != labels_[v] || marks_[arc.head] != kNone) continue;
    searches.push_back({marks_[arc.head] = static_cast<Vertex>(searches.size())});
    seen.push_back(arc.head);
  }
  std::size_t running = searches.size();
  const Offset limit = arcs_read_ + kMostArcs;
  for (std::size_t next = 0; running > 1 && arcs_read_ < limit; ++next) {
    const Vertex own = root_of(marks_[seen[next]]);
    for (const Arc& arc : row(seen[next])) {
      if (arc.head == v || labels_[arc.head] != labels_[v]) continue;
      if (marks_[arc.head] == kNone) {
        marks_[arc.head] = own;
        seen.push_back(arc.head);
        ++searches[own].pending;
      } else if (const Vertex other = root_of(marks_[arc.head]); other != own) {
        searches[other].united_with = own;
        searches[own].pending += searches[other].pending;
        --running;
      }
    }
    if (--searches[own].pending == 0) --running;
  }
  std::vector<Vertex> branch{v};
  for (const Vertex u : seen) {
    if (searches[root_of(std::exchange(marks_[u], kNone))].pending == 0) branch.push_back(u);
  }
  return running > 1 ? std::vector<Vertex>() : branch;
}

std::optional<SizeSearch::Move> SizeSearch::plan(std::vector<Vertex> vertices, Vertex to) {
  if (vertices.empty()) return std::nullopt;
  Move move{.from = labels_[vertices[0]], .to = to};
  std::vector<Weight> volumes(columns_.count());
  for (const Vertex v : vertices) {
    for (int k = 0; k < columns_.count(); ++k) volumes[k] += weights_of(v)[k];
    move.size += sizes_[v];
  }
  if (!fits(volumes.data(), to)) return std::nullopt;
  for (const Vertex v : vertices) marks_[v] = 0;
  Weight joined = 0;
  for (const Vertex v : vertices) {
    for (const auto& [head, weight] : row(v))
      joined += labels_[head] == to                                   ? weight
                : labels_[head] == move.from && marks_[head] == kNone ? -weight
                                                                      : 0;
  }
  for (const Vertex v : vertices) marks_[v] = kNone;
  move.gain = static_cast<double>(joined) - charge(volumes.data(), volumes_of(to)) +
              charge(volumes.data(), volumes_of(move.from)) - charge(volumes.data(), volumes.data());
  move.vertices = std::move(vertices);
  return move;
}

bool SizeSearch::leaves_enough(const Move& move) const {
  const Vertex left = community_sizes_[move.from] - move.size;
  return left == 0 || left >= least_;
}

void SizeSearch::place(Vertex v, Vertex c) {
  labels_[v] = c;
  places_[v] = static_cast<Vertex>(members_[c].size());
  members_[c].push_back(v);
  community_sizes_[c] += sizes_[v];
  for (int k = 0; k < columns_.count(); ++k) volumes_[Offset{c} * columns_.count() + k] += weights_of(v)[k];
}

void SizeSearch::apply(const Move& move) {
  std::vector<Vertex>& members = members_[move.from];
  for (const Vertex v : move.vertices) {
    members[places_[members.back()] = places_[v]] = members.back();
    members.pop_back();
    for (int k = 0; k < columns_.count(); ++k)
      volumes_[Offset{move.from} * columns_.count() + k] -= weights_of(v)[k];
    place(v, move.to);
  }
  community_sizes_[move.from] -= move.size;
  gain_ += move.gain;
}

void SizeSearch::undo(std::vector<Move>& moves) {
  for (; !moves.empty(); moves.pop_back()) {
    Move& move = moves.back();
    apply({std::move(move.vertices), move.to, move.from, move.size, -move.gain});
  }
}

SizeSearch::Neighbourhood SizeSearch::neighbourhood_of(Vertex c) {
  Neighbourhood found;
  for_links(members_[c], [&](Vertex other, Weight link) {
    if (other == c) return;
    found.communities.push_back(other);
    const double gain = static_cast<double>(link) - charge(volumes_of(c), volumes_of(other));
    if (fits(volumes_of(c), other) && (!found.merge || gain > found.merge->gain))
      found.merge = {{}, c, other, community_sizes_[c], gain};
  });
  if (found.merge) found.merge->vertices = members_[c];
  return found;
}

std::vector<SizeSearch::Move> SizeSearch::grow(Vertex c, Vertex victim) {
  // A candidate's gain is kept up to date only in its links, which is enough to order them.
  std::unordered_map<Vertex, double> gains;
  std::priority_queue<std::pair<double, Vertex>> candidates;
  const auto offer_neighbours = [&](Vertex v, Vertex left) {
    for (const auto& [u, weight] : row(v)) {
      const Vertex own = labels_[u];
      if (own == c || (victim != kNone ? own != victim : community_sizes_[own] <= least_)) continue;
      const auto [entry, is_new] = gains.try_emplace(u);
      if (is_new) {
        Weight inside = 0;
        Weight link = 0;
        for (const Arc& arc : row(u)) {
          inside += labels_[arc.head] == own ? arc.weight : 0;
          link += labels_[arc.head] == c ? arc.weight : 0;
        }
        entry->second = single_gain(u, inside, c, link);
      } else if (left != kNone) {
        entry->second += static_cast<double>(weight) * (own == left ? 2 : 1);
      } else {
        continue;
      }
      // A shortage that took the cheapest way each time would go back and forth.
      candidates.emplace(victim == kNone ? entry->second : static_cast<double>(seeds_.next() >> 11), u);
    }
  };
  for (const Vertex v : members_[c]) offer_neighbours(v, kNone);
  std::vector<Move> moves;
  while (community_sizes_[c] < least_ && !candidates.empty()) {
    const Vertex u = candidates.top().second;
    candidates.pop();
    if (labels_[u] == c) continue;
    std::optional<Move> move = plan(branch_of(u), c);
    if (!move || (victim == kNone && !leaves_enough(*move))) continue;
    apply(*move);
    for (const Vertex v : move->vertices) offer_neighbours(v, move->from);
    moves.push_back(std::move(*move));
  }
  return moves;
}

void SizeSearch::give_one_away(Vertex c, Vertex to) {
  const Vertex v = members_[c][seeds_.next() % members_[c].size()];
  if (std::ranges::none_of(row(v), [&](const Arc& arc) { return labels_[arc.head] == to; })) return;
  if (const std::optional<Move> move = plan(branch_of(v), to)) apply(*move);
}

Vertex SizeSearch::repair(bool insist) {
  // The arcs that may be read before a shortage stops wandering: some passes over a large graph, and a few
  // thousandths of a second for a small one.
  const Offset budget = arcs_read_ + 256 * (std::ssize(arcs_) + std::ssize(labels_)) + (1 << 17);
  using Entry = std::pair<Vertex, Vertex>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> smallest;
  const auto enter = [&](Vertex c) {
    if (community_sizes_[c] != 0 && community_sizes_[c] < least_) smallest.emplace(community_sizes_[c], c);
  };
  for (Vertex c = 0; c < std::ssize(members_); ++c) enter(c);
  while (!smallest.empty()) {
    monitor_.check_stop();
    const auto [size, c] = smallest.top();
    smallest.pop();
    if (size != community_sizes_[c]) continue;
    const auto [neighbours, merge] = neighbourhood_of(c);
    if (neighbours.empty()) continue;

    // To more than double by single vertices seldom beats a merge.
    const double before = gain_;
    std::vector<Move> moves = !merge || 2 * size >= least_ ? grow(c, kNone) : std::vector<Move>();
    if (community_sizes_[c] >= least_ && (!merge || gain_ - before > merge->gain)) continue;
    if (merge) {
      undo(moves);
      apply(*merge);
      enter(merge->to);
      continue;
    }
    if (!insist || arcs_read_ > budget) return members_[c].front();
    const Vertex victim = neighbours[seeds_.next() % neighbours.size()];
    constexpr int kOneIn = 4;
    seeds_.next() % kOneIn == 0 ? give_one_away(c, victim) : void(grow(c, victim));
    enter(c);
    enter(victim);
  }
  return kNone;
}

void SizeSearch::perturb() {
  const auto empty = static_cast<Vertex>(members_.size() - 1);
  const auto v = static_cast<Vertex>(seeds_.next() % labels_.size());
  if (const std::optional<Move> merge = neighbourhood_of(labels_[v]).merge; merge && seeds_.next() % 2 == 0)
    apply(*merge);
  const std::optional<Move> move = plan(branch_of(v), empty);
  if (!move) return;
  apply(*move);
  grow(empty, kNone);
}

void SizeSearch::improve() {
  // A gain must be above the rounding of its terms, or moves could cycle.
  constexpr double kRounding = 0x1p-40;
  std::deque<Vertex> due;
  for (Vertex v = 0; v < std::ssize(labels_); ++v) due.push_back(v);
  std::vector<bool> is_due(labels_.size(), true);
  for (std::int64_t turn = 0; !due.empty(); due.pop_front()) {
    monitor_.check_at(turn++);
    const Vertex v = due.front();
    const Vertex own = labels_[v];
    is_due[v] = false;
    if (const Vertex left = community_sizes_[own] - sizes_[v]; left != 0 && left < least_) continue;
    std::pair<double, Vertex> best{0, kNone};
    for_links({&v, 1}, [&](Vertex other, Weight link) {
      if (other != own && fits(weights_of(v), other))
        best = std::max(best, {single_gain(v, links_[own], other, link), other});
    });
    if (best.first <= 0) continue;
    const std::optional<Move> move = plan(branch_of(v), best.second);
    if (!move || !leaves_enough(*move) ||
        move->gain <= kRounding * (charge(volumes_of(own), volumes_of(own)) +
                                   charge(volumes_of(own), volumes_of(move->to))))
      continue;
    apply(*move);
    for (const Vertex moved : move->vertices) {
      for (const Arc& arc : row(moved)) {
        if (labels_[arc.head] == move->to || is_due[arc.head]) continue;
        is_due[arc.head] = true;
        due.push_back(arc.head);
      }
    }
  }
}

}  // namespace commdet::methods

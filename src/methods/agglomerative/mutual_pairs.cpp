#include "methods/agglomerative/mutual_pairs.hpp"

#include "runtime/prefetch.hpp"

namespace commdet::methods {

MutualPairs::MutualPairs(CommunityGraph& graph)
    : graph_(graph), states_(graph.size()), thresholds_(graph.size(), graph.size()) {
  for (Vertex c = 0; c < graph.size(); ++c) {
    states_[c].hub = graph.row(c).size() > CommunityGraph::kShortRow;
    activate(c);
  }
}

void MutualPairs::activate(Vertex c) {
  if (!std::exchange(states_[c].active, true)) active_.push_back(c);
}

void MutualPairs::evaluate(Vertex c) {
  CommunityState& state = states_[c];
  const bool long_row = graph_.row(c).size() > CommunityGraph::kShortRow;
  const Partner best = graph_.best(c);
  thresholds_.cancel(c);
  state.active = false;
  state.hub |= long_row;
  state.partner = best.priority.gain > 0 ? best.community : kNone;
  state.runner_up_bound = 0;
  if (state.partner == kNone) return;

  CommunityState& chosen = states_[state.partner];
  if (state.hub && !std::exchange(chosen.chosen_by_hub, true) && !chosen.hub) activate(state.partner);
  if (long_row) {
    state.runner_up_bound = std::max(graph_.runner_up(c), 0.0);
  } else {
    const bool any_hub_will_do = chosen.hub && !state.hub && !state.chosen_by_hub;
    for (const CommunityGraph::Arc& arc : graph_.row(c)) {
      const double gain = graph_.gain(c, arc);
      if (gain > state.runner_up_bound && arc.head != state.partner &&
          !(any_hub_will_do && states_[arc.head].hub))
        state.runner_up_bound = gain;
    }
  }
  const double slope = graph_.penalty() * static_cast<double>(graph_.volume(c));
  if (state.runner_up_bound == 0 || slope == 0) return;
  const auto volume = static_cast<double>(graph_.volume(state.partner));
  const double lead =
      best.priority.gain - state.runner_up_bound - 4 * kRoundingRoom * (best.priority.gain + slope * volume);
  thresholds_.set(state.partner, volume + std::max(lead, 0.0) / slope, c);
}

WeightedMerge MutualPairs::merge(Vertex kept, Vertex absorbed) {
  const Weight weight = graph_.merge(kept, absorbed);
  thresholds_.cancel(absorbed);
  thresholds_.remove_quantity(absorbed);
  activate(kept);
  for (const Vertex position : graph_.changed()) {
    const CommunityGraph::Arc& arc = graph_.row(kept)[position];
    const CommunityState& state = states_[arc.head];
    const double gain = graph_.gain(kept, arc);
    if (state.partner == kept || state.partner == absorbed || (gain > 0 && gain >= state.runner_up_bound))
      activate(arc.head);
  }
  thresholds_.notify(kept, static_cast<double>(graph_.volume(kept)), [&](Vertex c) { activate(c); });
  return {graph_.name(kept), graph_.name(absorbed), weight};
}

std::vector<WeightedMerge> MutualPairs::round(const runtime::Monitor& monitor) {
  constexpr std::size_t kBetweenChecks = 1024;
  constexpr std::size_t kAhead = 4;
  for (std::size_t i = 0; i < active_.size(); ++i) {
    if (i % kBetweenChecks == 0) monitor.check();
    if (i + kAhead < active_.size()) runtime::prefetch(graph_.row(active_[i + kAhead]).data());
    evaluate(active_[i]);
  }
  std::vector<std::pair<Vertex, Vertex>> pairs;
  for (const Vertex c : active_) {
    const Vertex other = states_[c].partner;
    if (other == kNone || states_[other].partner != c) continue;
    pairs.push_back(graph_.keeps(c, other) ? std::pair(c, other) : std::pair(other, c));
    states_[c].partner = states_[other].partner = kNone;
  }
  active_.clear();
  std::vector<WeightedMerge> merges;
  for (const auto& [kept, absorbed] : pairs) {
    if (merges.size() % kBetweenChecks == 0) monitor.check();
    merges.push_back(merge(kept, absorbed));
  }
  return merges;
}

}  // namespace commdet::methods

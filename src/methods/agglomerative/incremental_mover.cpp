#include "methods/agglomerative/incremental_mover.hpp"

namespace commdet::methods {

IncrementalMover::IncrementalMover(const LevelView& level, std::vector<Vertex> labels,
                                   CommunityGraph& modules, const engine::Terms& terms, std::uint32_t salt,
                                   bool in_sweeps, const runtime::Monitor& monitor)
    : level_(level),
      labels_(std::move(labels)),
      modules_(modules),
      pairs_(modules, monitor),
      terms_(terms),
      salt_(salt),
      in_sweeps_(in_sweeps),
      monitor_(monitor),
      members_(level.vertices),
      first_member_(modules.size(), kNone),
      thresholds_(growth_of(modules.size()), level.vertices),
      links_(modules.size()) {
  for (Vertex module = 0; module < modules.size(); ++module) volumes_.push_back(modules.volume(module));
  for (Vertex v = 0; v < level.vertices; ++v) {
    monitor.check_at(v);
    add_member(v, labels_[v]);
    activate(v);
  }
  settle();
}

void IncrementalMover::keep() {
  for (const Vertex v : moved_since_keep_) members_[v].kept = kNone;
  moved_since_keep_.clear();
}

std::vector<Vertex> IncrementalMover::kept_labels() const {
  std::vector<Vertex> labels = labels_;
  for (const Vertex v : moved_since_keep_) labels[v] = members_[v].kept;
  return labels;
}

void IncrementalMover::activate(Vertex v) {
  if (std::exchange(members_[v].active, true)) return;
  const Offset turn = turn_ - turn_ % level_.vertices + v;
  active_.push(in_sweeps_ && turn <= turn_ ? turn + level_.vertices : turn);
}

void IncrementalMover::add_member(Vertex v, Vertex module) {
  Member& member = members_[v];
  member.previous = kNone;
  member.next = std::exchange(first_member_[module], v);
  if (member.next != kNone) members_[member.next].previous = v;
}

void IncrementalMover::relabel(Vertex v, Vertex target) {
  const Vertex source = std::exchange(labels_[v], target);
  Member& member = members_[v];
  if (member.kept == kNone) {
    member.kept = source;
    moved_since_keep_.push_back(v);
  }
  (member.previous == kNone ? first_member_[source] : members_[member.previous].next) = member.next;
  if (member.next != kNone) members_[member.next].previous = member.previous;
  add_member(v, target);
  activate(v);
  for (Offset arc = level_.begin[v]; arc < level_.end[v]; ++arc) {
    const Vertex u = level_.heads[arc];
    if (labels_[u] == target) continue;
    Weight& slack = members_[u].slack;
    slack -= level_.weight(arc) * (labels_[u] == source ? 2 : 1);
    if (slack < 0) activate(u);
  }
}

void IncrementalMover::changed(Vertex module) {
  const Weight before = std::exchange(volumes_[module], modules_.volume(module));
  const Weight now = volumes_[module];
  terms_.squares += static_cast<__uint128_t>(now) * now - static_cast<__uint128_t>(before) * before;
  const auto activate_due = [&](Vertex v) { activate(v); };
  if (first_member_[module] == kNone) {
    thresholds_.remove_quantity(growth_of(module));
    thresholds_.remove_quantity(decline_of(module));
  } else if (now > before) {
    thresholds_.notify(growth_of(module), static_cast<double>(now), activate_due);
  } else {
    thresholds_.notify(decline_of(module), -static_cast<double>(now), activate_due);
  }
  changed_.push_back(module);
}

void IncrementalMover::evaluate(Vertex v) {
  arcs_read_ += level_.degree(v);
  const Vertex own = labels_[v];
  for (Offset arc = level_.begin[v]; arc < level_.end[v]; ++arc) {
    const Vertex u = level_.heads[arc];
    if (u == v) continue;
    const Vertex module = labels_[u];
    if (links_[module] == 0 && module != own) adjacent_modules_.push_back(module);
    links_[module] += level_.weight(arc);
  }
  const engine::PartitionView partition{labels_.data(), volumes_.data()};
  const auto evaluator =
      engine::GainEvaluator::member(level_, partition, modules_.penalty(), v, own, links_[own], salt_);
  engine::Choice best = 0;
  for (const Vertex module : adjacent_modules_)
    best = std::max(best, evaluator.rate(level_, partition, module, links_[module]));
  members_[v].active = false;
  thresholds_.cancel(v);
  engine::gains(best) ? move(v, evaluator.community_of(best)) : deactivate(v, evaluator);
  for (const Vertex module : adjacent_modules_) links_[module] = 0;
  links_[own] = 0;
  adjacent_modules_.clear();
}

void IncrementalMover::move(Vertex v, Vertex target) {
  const Vertex source = labels_[v];
  for (const Vertex module : adjacent_modules_) {
    if (module == target) continue;
    modules_.add_weight(source, module, -links_[module]);
    modules_.add_weight(target, module, links_[module]);
  }
  modules_.add_weight(source, target, links_[source] - links_[target]);
  terms_.cut += links_[source] - links_[target];
  modules_.add_volume(source, -level_.vertex_weight[v]);
  modules_.add_volume(target, level_.vertex_weight[v]);
  relabel(v, target);
  changed(source);
  changed(target);
}

void IncrementalMover::deactivate(Vertex v, const engine::GainEvaluator& evaluator) {
  const Vertex own = labels_[v];
  const double slope = evaluator.per_volume;
  const auto pull = [&](Vertex module) {
    return static_cast<double>(links_[module]) - slope * static_cast<double>(volumes_[module]);
  };
  // A neighbour's move can make a new module adjacent. Before that move, its force on v is at most 0.
  double strongest = evaluator.stay > 0 ? 0 : -HUGE_VAL;
  for (const Vertex module : adjacent_modules_) strongest = std::max(strongest, pull(module));
  members_[v].slack = 0;
  if (strongest == -HUGE_VAL) return;

  constexpr double kSafe = 1 - 0x1p-20;
  const double rounding_error =
      4 * kRoundingRoom * (static_cast<double>(links_[own]) + slope * static_cast<double>(volumes_[own]));
  const double hold = evaluator.stay - rounding_error;
  const double lead = std::max(hold - strongest, 0.0) * kSafe;
  if (evaluator.stay > 0) members_[v].slack = static_cast<Weight>(lead / 2);
  if (slope == 0) return;
  const auto slack = static_cast<double>(members_[v].slack);
  const double for_growth = (lead - slack) * 0.75;
  thresholds_.set(growth_of(own), static_cast<double>(volumes_[own]) + for_growth / slope, v);
  for (const Vertex module : adjacent_modules_) {
    const auto volume = static_cast<double>(volumes_[module]);
    const double room = hold - pull(module) - slack - for_growth - 4 * kRoundingRoom * slope * volume;
    const double least = volume - std::max(room, 0.0) * kSafe / slope;
    if (least > 0) thresholds_.set(decline_of(module), -least, v);
  }
}

void IncrementalMover::settle() {
  constexpr std::size_t kBetweenChecks = 256;
  for (std::size_t done = 1; !active_.empty(); ++done) {
    if (done % kBetweenChecks == 0) monitor_.check();
    turn_ = active_.top();
    active_.pop();
    evaluate(static_cast<Vertex>(turn_ % level_.vertices));
  }
  std::ranges::sort(changed_);
  changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  for (const Vertex module : changed_) pairs_.update(module);
  changed_.clear();
}

bool IncrementalMover::advance() {
  const auto [kept, absorbed] = pairs_.find();
  if (kept == kNone) return false;
  terms_.cut -= modules_.merge(kept, absorbed);
  while (first_member_[absorbed] != kNone) relabel(first_member_[absorbed], kept);
  changed(absorbed);
  changed(kept);
  settle();
  return true;
}

}  // namespace commdet::methods

#include "graph/identifiers.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "commdet/errors.hpp"
#include "graph/labels.hpp"

namespace commdet::graph {
namespace {

/// The vertices that had one id and are now in one community.
struct Overlap {
  Vertex vertices;
  Vertex id;
  Vertex community;
};

/// Largest first.
std::vector<Overlap> overlaps_of(std::span<const Vertex> labels, std::span<const Vertex> previous) {
  const DenseLabels cells = intersect(labels, previous);
  std::vector<Overlap> overlaps(cells.count);
  for (std::size_t v = 0; v < labels.size(); ++v) {
    Overlap& overlap = overlaps[cells.labels[v]];
    overlap = {overlap.vertices + 1, previous[v], labels[v]};
  }
  std::ranges::stable_sort(overlaps, std::greater{}, &Overlap::vertices);
  return overlaps;
}

/// An id that is gone has merged into the community that took most of its vertices. A new community has split
/// from the id that gave it most of its own, unless most of them are new.
Changes changes_of(std::span<const Overlap> overlaps, std::span<const Vertex> ids,
                   std::span<const Vertex> departed) {
  const std::unordered_set<Vertex> now(ids.begin(), ids.end());
  std::unordered_set<Vertex> before;
  Changes changes;
  const auto is_newly_gone = [&](Vertex id) {
    return id >= 0 && before.insert(id).second && !now.contains(id);
  };
  for (const Overlap& overlap : overlaps) {
    if (!is_newly_gone(overlap.id)) continue;
    changes.vanished.push_back(overlap.id);
    changes.merged.push_back({overlap.id, ids[overlap.community]});
  }
  std::ranges::copy_if(departed, std::back_inserter(changes.vanished), is_newly_gone);
  for (const Overlap& overlap : overlaps) {
    const Vertex id = ids[overlap.community];
    if (!before.insert(id).second) continue;
    changes.appeared.push_back(id);
    if (overlap.id >= 0) changes.split.push_back({overlap.id, id});
  }
  std::ranges::sort(changes.appeared);
  std::ranges::sort(changes.vanished);
  for (std::vector<Transfer>* list : {&changes.merged, &changes.split})
    std::ranges::sort(*list, {},
                      [](const Transfer& transfer) { return std::pair(transfer.from, transfer.to); });
  return changes;
}

/// Hands out ids that no community has had, at any level.
class NewIds {
 public:
  explicit NewIds(const Options& options)
      : highest_(options.highest_id.value_or(kNone)), fixed_(options.fixed.begin(), options.fixed.end()) {
    const auto pass = [&](std::span<const Vertex> ids) {
      for (const Vertex id : ids) highest_ = std::max(highest_, id);
    };
    pass(options.previous);
    pass(options.departed);
    std::ranges::for_each(options.previous_levels, pass);
  }

  Vertex next() {
    do {
      if (highest_ == INT32_MAX)
        throw InvalidInput("a new community needs an id above the previous ones, and those reach 2147483647");
    } while (fixed_.contains(++highest_));
    return highest_;
  }
  [[nodiscard]] Vertex highest() const { return highest_; }

 private:
  Vertex highest_;
  std::unordered_set<Vertex> fixed_;
};

/// One level's communities beside the previous ones.
struct Succession {
  std::vector<Overlap> overlaps;
  std::vector<Vertex> sizes;
  /// kNone until they are chosen.
  std::vector<Vertex> ids;

  Succession(std::span<const Vertex> labels, std::span<const Vertex> previous)
      : overlaps(previous.empty() ? std::vector<Overlap>() : overlaps_of(labels, previous)),
        sizes(std::ranges::max(labels) + std::size_t{1}),
        ids(sizes.size(), kNone) {
    for (const Vertex label : labels) ++sizes[label];
  }

  /// An id stays with the community that holds most of its vertices.
  void inherit() {
    std::unordered_set<Vertex> taken(ids.begin(), ids.end());
    for (const Overlap& overlap : overlaps) {
      if (overlap.id >= 0 && ids[overlap.community] == kNone && taken.insert(overlap.id).second)
        ids[overlap.community] = overlap.id;
    }
  }

  /// See Result::changed.
  [[nodiscard]] std::vector<Vertex> changed(std::span<const Vertex> departed) const {
    std::unordered_set<Vertex> found(departed.begin(), departed.end());
    for (const Overlap& overlap : overlaps) {
      if (overlap.id != ids[overlap.community]) found.insert({overlap.id, ids[overlap.community]});
    }
    std::vector<Vertex> list;
    std::ranges::copy_if(ids, std::back_inserter(list),
                         [&](Vertex id) { return overlaps.empty() || found.contains(id); });
    std::ranges::sort(list);
    return list;
  }
};

/// Levels are matched from the top, and those below the previous finest with that. A community that is the
/// whole of a new parent shares its id.
void choose_finer_ids(Result& result, const Options& options, NewIds& fresh, Vertex highest_before) {
  // Previous labels without levels are a hierarchy of one.
  std::vector<std::vector<Vertex>> only_top(options.previous.empty() ? 0 : 1,
                                            {options.previous.begin(), options.previous.end()});
  for (std::vector<Vertex>& top : only_top)
    top.insert(top.end(), options.departed.begin(), options.departed.end());
  const std::span<const std::vector<Vertex>> previous =
      options.previous_levels.empty() ? only_top : options.previous_levels;
  const std::size_t n = result.labels.size();
  for (std::size_t depth = 1; depth < result.levels.size(); ++depth) {
    const std::size_t index = result.levels.size() - 1 - depth;
    std::vector<Vertex>& labels = result.levels[index];
    const std::span<const Vertex> before =
        previous.empty() ? std::span<const Vertex>()
                         : previous[previous.size() - 1 - std::min(depth, previous.size() - 1)];
    Succession level(labels, before.first(before.empty() ? 0 : n));
    if (before.empty()) std::iota(level.ids.begin(), level.ids.end(), 0);
    level.inherit();
    const DenseLabels parents = densify(result.levels[index + 1]);
    const std::vector<Vertex> parent_sizes = sizes_of(parents);
    for (std::size_t v = 0; v < n; ++v) {
      Vertex& id = level.ids[labels[v]];
      const Vertex above = result.levels[index + 1][v];
      if (id == kNone)
        id = above > highest_before && parent_sizes[parents.labels[v]] == level.sizes[labels[v]]
                 ? above
                 : fresh.next();
      labels[v] = id;
    }
    if (!options.previous.empty())
      result.changed[index] = level.changed(before.subspan(before.empty() ? 0 : n));
  }
}

}  // namespace

void choose_ids(Result& result, const Options& options) {
  NewIds fresh(options);
  const Vertex highest_before = fresh.highest();
  Succession top(result.labels, options.previous);
  for (std::size_t v = 0; v < options.fixed.size(); ++v) {
    if (options.fixed[v] >= 0) top.ids[result.labels[v]] = options.fixed[v];
  }
  top.inherit();
  for (Vertex& id : top.ids) id = id == kNone ? fresh.next() : id;
  for (Vertex& label : result.labels) label = top.ids[label];

  const std::vector<Vertex> ranks = rank_by_id(top.ids).labels;
  const std::vector<double> stability = result.stability;
  for (std::size_t c = 0; c < stability.size(); ++c) result.stability[ranks[c]] = stability[c];
  if (!options.previous.empty()) {
    result.changes = changes_of(top.overlaps, top.ids, options.departed);
    result.changed.resize(std::max<std::size_t>(result.levels.size(), 1));
    result.changed.back() = top.changed(options.departed);
  }
  if (!result.levels.empty()) result.levels.back() = result.labels;
  choose_finer_ids(result, options, fresh, highest_before);
  result.highest_id = std::max({result.highest_id, fresh.highest(), std::ranges::max(top.ids)});
}

}  // namespace commdet::graph

#include "graph/labels.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace commdet::graph {
namespace {

DenseLabels densify_by_hashing(std::span<const Vertex> labels) {
  std::unordered_map<Vertex, Vertex> numbers;
  DenseLabels dense;
  dense.labels.reserve(labels.size());
  for (const Vertex label : labels)
    dense.labels.push_back(numbers.try_emplace(label, static_cast<Vertex>(numbers.size())).first->second);
  dense.count = static_cast<Vertex>(numbers.size());
  return dense;
}

/// Collects ever coarser partitions within the top one, and drops those that equal another.
class Nesting {
 public:
  explicit Nesting(std::span<const Vertex> top) : top_(top), communities_(densify(top).count) {}

  void add(std::span<const Vertex> level) {
    DenseLabels cells = intersect(level, top_);
    if (std::exchange(finer_, cells.count) != cells.count && cells.count != communities_)
      levels_.push_back(std::move(cells.labels));
  }
  std::vector<std::vector<Vertex>> finish() {
    levels_.emplace_back(top_.begin(), top_.end());
    return std::move(levels_);
  }

 private:
  std::span<const Vertex> top_;
  Vertex communities_;
  Vertex finer_ = INT32_MAX;
  std::vector<std::vector<Vertex>> levels_;
};

}  // namespace

DenseLabels densify(std::span<const Vertex> labels) {
  // Ids with gaps, as updates leave them, still fit a table.
  const auto limit = static_cast<std::uint32_t>(std::min<std::size_t>(2 * labels.size(), INT32_MAX));
  std::uint32_t highest = 0;
  for (const Vertex label : labels) highest = std::max(highest, static_cast<std::uint32_t>(label) + 1);
  if (highest > limit) return densify_by_hashing(labels);
  std::vector<Vertex> numbers(highest + std::size_t{1}, kNone);
  DenseLabels dense{std::vector<Vertex>(labels.size())};
  for (std::size_t v = 0; v < labels.size(); ++v) {
    Vertex& number = numbers[labels[v] + 1];
    if (number < 0) number = dense.count++;
    dense.labels[v] = number;
  }
  return dense;
}

DenseLabels densify_known(std::span<const Vertex> labels) {
  DenseLabels dense = densify(labels);
  std::vector<Vertex> numbers(dense.count, kNone);
  dense.count = 0;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    Vertex& number = numbers[dense.labels[v]];
    if (number < 0 && labels[v] >= 0) number = dense.count++;
    dense.labels[v] = number;
  }
  return dense;
}

RankedLabels rank_by_id(std::span<const Vertex> labels) {
  DenseLabels dense = densify(labels);
  std::vector<std::pair<Vertex, Vertex>> found;
  for (std::size_t v = 0; std::ssize(found) < dense.count; ++v) {
    if (dense.labels[v] == std::ssize(found)) found.emplace_back(labels[v], dense.labels[v]);
  }
  std::ranges::sort(found);
  RankedLabels ranked{std::move(dense.labels), {}};
  std::vector<Vertex> ranks(dense.count);
  for (const auto& [id, number] : found) {
    ranks[number] = static_cast<Vertex>(ranked.ids.size());
    ranked.ids.push_back(id);
  }
  for (Vertex& label : ranked.labels) label = ranks[label];
  return ranked;
}

DenseLabels intersect(std::span<const Vertex> first, std::span<const Vertex> second) {
  // Most vertices share the cell of the last one in their first community, which spares them the hash table.
  struct Cell {
    Vertex second = 0;
    Vertex number = kNone;
  };
  DenseLabels cells = densify(first);
  std::vector<Cell> latest(std::exchange(cells.count, 0));
  std::unordered_map<std::uint64_t, Vertex> numbers;
  for (std::size_t v = 0; v < first.size(); ++v) {
    Cell& cell = latest[cells.labels[v]];
    if (cell.number == kNone) {
      cell = {second[v], cells.count++};
    } else if (cell.second != second[v]) {
      const auto key = [&](Vertex label) {
        return static_cast<std::uint64_t>(cells.labels[v]) << 32 | static_cast<std::uint32_t>(label);
      };
      numbers.try_emplace(key(cell.second), cell.number);
      const auto [entry, fresh] = numbers.try_emplace(key(second[v]), cells.count);
      cells.count += fresh ? 1 : 0;
      cell = {second[v], entry->second};
    }
    cells.labels[v] = cell.number;
  }
  return cells;
}

std::vector<std::vector<Vertex>> nest(std::span<const std::vector<Vertex>> groups,
                                      std::span<const Vertex> labels) {
  Nesting nesting(labels);
  std::vector<Vertex> group_of;
  for (const std::vector<Vertex>& map : groups) {
    for (Vertex& group : group_of) group = map[group];
    if (group_of.empty()) group_of = map;
    nesting.add(group_of);
  }
  return nesting.finish();
}

std::vector<std::vector<Vertex>> nested_in(std::span<const std::vector<Vertex>> levels,
                                           std::span<const Vertex> labels) {
  Nesting nesting(labels);
  for (std::size_t i = 0; i + 1 < levels.size(); ++i) nesting.add(levels[i]);
  return nesting.finish();
}

std::vector<Vertex> sizes_of(const DenseLabels& partition) {
  std::vector<Vertex> sizes(partition.count);
  for (const Vertex label : partition.labels) ++sizes[label];
  return sizes;
}

Vertex rank_by_size(std::span<Vertex> labels) {
  if (labels.empty()) return 0;
  std::vector<Vertex> sizes(std::ranges::max(labels) + std::size_t{1});
  std::vector<Vertex> order;
  for (const Vertex label : labels) {
    if (sizes[label]++ == 0) order.push_back(label);
  }
  std::ranges::stable_sort(order, std::greater{}, [&](Vertex label) { return sizes[label]; });
  std::vector<Vertex> ranks = std::move(sizes);
  for (Vertex rank = 0; rank < std::ssize(order); ++rank) ranks[order[rank]] = rank;
  for (Vertex& label : labels) label = ranks[label];
  return static_cast<Vertex>(order.size());
}

}  // namespace commdet::graph

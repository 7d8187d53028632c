#include "io/table/end_evidence.hpp"

#include <set>
#include <tuple>

namespace commdet::read {
namespace {

using Kind = Column::Kind;

/// Whether the rows, which are numbered from `first`, each name their parent in a forest.
bool lists_parents(const Column& parents, double first) {
  const auto rows = static_cast<double>(parents.numbers.size());
  const auto is_row = [&](double number) { return number >= first && number < first + rows; };
  for (const double parent : parents.numbers) {
    double hops = 0;
    for (double at = parent; is_row(at); at = parents.numbers[static_cast<std::size_t>(at - first)]) {
      if (++hops > rows) return false;
    }
  }
  return 2 * std::ranges::count_if(parents.numbers, is_row) > std::ssize(parents.numbers);
}

}  // namespace

double points_alone(const Column& column) {
  const Heading& heading = column.heading;
  double points = 0;
  if (heading.suggests_property()) {
    points -= 3;
  } else if (heading.source_rank() || heading.target_rank()) {
    // Without a target, "source" often tells where the data came from.
    points += heading.source_rank() == 0 ? 1 : 3;
  } else if (heading.suggests_source() || heading.suggests_target()) {
    points += 0.25;
  }
  if (heading.suggests_row_id() && column.values.size() == column.filled) points -= 3;
  if (column.is_index()) points -= 1;
  // A sorted list may start with many edges of one vertex.
  if (column.is_constant()) points -= column.kind == Kind::text ? 2.5 : 0.5;
  if (column.kind == Kind::empty && !column.cells.empty()) points -= 3;
  return points;
}

bool holds_years(const Column& column) {
  return column.kind == Kind::whole &&
         std::ranges::all_of(column.numbers, [](double value) { return value >= 1800 && value <= 2100; });
}

double points_for_kinds(const Column& a, const Column& b) {
  const auto is_date = [](const Column& column) { return column.times && column.kind == Kind::text; };
  const auto is_clock = [](const Column& column) { return column.times && column.rising; };
  if ((a.kind == Kind::real) != (b.kind == Kind::real) || is_date(a) != is_date(b)) return -5;
  if (a.kind == Kind::real || is_date(a)) return -1.5;
  // Long ids lie in the range of timestamps too.
  if (a.kind != b.kind || holds_years(a) != holds_years(b)) return -1.5;
  return a.times == b.times ? 0 : is_clock(a) || is_clock(b) ? -1.5 : -1;
}

bool are_in_order(const Column& a, const Column& b) {
  constexpr std::size_t kFewestRepeats = 12;
  if (!a.rising || b.rising || a.numbers.size() != a.cells.size() || b.numbers.size() != b.cells.size())
    return false;
  for (std::size_t row = 1; row < a.numbers.size(); ++row) {
    if (a.numbers[row] == a.numbers[row - 1] && b.numbers[row] <= b.numbers[row - 1]) return false;
  }
  return a.filled >= a.values.size() + kFewestRepeats;
}

bool have_one_range(const Column& a, const Column& b) {
  constexpr std::size_t kFewestValues = 32;
  if (a.kind != Kind::whole || b.kind != Kind::whole ||
      std::min(a.values.size(), b.values.size()) < kFewestValues)
    return false;
  const double first = std::ranges::max(a.numbers);
  const double second = std::ranges::max(b.numbers);
  return std::min(first, second) >= 0.9 * std::max(first, second);
}

bool are_two_modes(const Column& a, const Column& b) {
  if (a.kind != Kind::whole || b.kind != Kind::whole || a.times || holds_years(a) || a.is_unique() ||
      points_alone(a) < 0)
    return false;
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (std::size_t row = 0; row < a.cells.size(); ++row) {
    if (!pairs.emplace(a.cells[row], b.cells[row]).second) return false;
  }
  return std::ranges::max(a.numbers) - std::ranges::min(a.numbers) < 2 * static_cast<double>(a.values.size());
}

bool counts_rows_before_ends(std::span<const Column> columns) {
  constexpr std::size_t kFewestValues = 6;
  constexpr std::size_t kFewestWithoutSharing = 16;
  const auto is_plain = [](const Column& one) {
    return one.kind == Kind::whole && one.numbers.size() == one.cells.size();
  };
  if (columns.size() < 3 || !std::ranges::all_of(columns.first(3), is_plain)) return false;
  const auto& [index, a, b] = std::tie(columns[0], columns[1], columns[2]);
  const double first = index.numbers.front();
  const bool counts = index.is_index() && (first == 0 || first == 1) &&
                      index.numbers.back() - first + 1 == static_cast<double>(index.filled);
  const Overlap overlap = overlap_of(a, b);
  const double ratio = std::ranges::max(a.numbers) / std::ranges::max(b.numbers);
  const bool alike = ratio >= 0.7 && 1 / ratio >= 0.7 &&
                     std::min(a.values.size(), b.values.size()) >=
                         (overlap.share() >= 0.5 ? kFewestValues : kFewestWithoutSharing);
  // A weight equals the neighbour beside it by chance, while loops are rare.
  const bool no_loops = 4 * overlap.equal_rows * overlap.either < a.filled;
  // Each vertex of a ring is the neighbour of one other.
  const bool ring = a.is_unique() && overlap_of(index, a).share() > 0.5;
  // With as many rows as vertices, each row may as well be a vertex that names a partner.
  const double reach = std::ranges::max(a.numbers) / index.numbers.back();
  const bool partners = index.filled < kSampleRows && reach >= 0.75 && reach <= 1;
  return counts && alike && no_loops && !ring && !partners && !lists_parents(a, first);
}

}  // namespace commdet::read

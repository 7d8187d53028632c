// Columns with the usual names are taken as they are. Otherwise each pair of columns gets points as the two
// ends of an edge, for its headings and for drawing on the same names, and loses points for looking like an
// index, a time or a property. The pair with the most is read, and a close second is named in a note.
#include "io/table/edge_columns.hpp"

#include <tuple>

#include "commdet/errors.hpp"
#include "io/table/attributes.hpp"
#include "io/table/cytoscape.hpp"
#include "io/table/end_evidence.hpp"

namespace commdet::read {
namespace {

using Kind = Column::Kind;

// The points are ordered so that most tables keep the conventional reading, the first two columns: another
// pair needs paired headings or shared names to beat it, or else the first must plainly be something else.
constexpr double kConventional = 2;
constexpr double kPairedHeadings = 4;
/// Up to two more, by the share of the names.
constexpr double kSharedNames = 3;
/// Enough for a note on a pair, and too little to beat the conventional one.
constexpr double kSameRange = 1;
/// A pair that is less far behind the best is about as likely.
constexpr double kClose = 1.25;

/// The ends are looked for among this many columns.
constexpr std::size_t kMostCandidates = 32;
/// A wider table is refused if nothing but convention speaks for a pair.
constexpr std::size_t kMostByConvention = 4;

struct Ends {
  const Column* first = nullptr;
  const Column* second = nullptr;
  double points = 0;
  /// By more than convention.
  bool supported = false;
};

bool names_whole_edges(const Column& column) { return holds_names_of_edges(column.heading, column); }

class EdgeChooser {
 public:
  EdgeChooser(const Table& table, std::vector<Column> columns, const ColumnChoices& choices)
      : choices_(choices), columns_(std::move(columns)) {
    std::vector<Heading> headings;
    headings.reserve(columns_.size());
    for (const Column& column : columns_) headings.push_back(column.heading);
    numbered_ = are_numbered(headings);
    headed_ = !table.headings.empty() && !(numbered_ && is_digit(headings.back().text()[0]));
    indexed_ = (!headed_ || numbered_) && !choices.source && !choices.target && choices.weight != 2 &&
               !choices.row_names && !headings.empty() &&
               (table.headings.empty() || !headings[0].is_blank()) && counts_rows_before_ends(columns_);
  }

  EdgeColumns choose() {
    check_choices();
    named_weight_ = choices_.weight ? choices_.weight : usual_weight();
    if (!take_usual_ends()) weigh_ends();
    if (!choices_.unweighted) choose_weight();
    if (const auto warning = note_on_distance(chosen_.weight ? columns_[*chosen_.weight].heading.text() : ""))
      note(*warning);
    return std::move(chosen_);
  }

 private:
  [[nodiscard]] const char* word(const char* flag, const char* keyword) const {
    return choices_.keywords ? keyword : flag;
  }
  [[nodiscard]] const char* end_flags() const {
    return word("--source-column and --target-column", "source= and target=");
  }
  [[nodiscard]] const char* weight_flag() const { return word("--weight-column", "weight="); }
  [[nodiscard]] const char* unweighted_flag() const { return word("--unweighted", "weight=None"); }
  template <class... Parts>
  void note(const Parts&... parts) {
    chosen_.notes.push_back(concat(parts...));
  }

  void check_choices() const {
    const auto& [source, target, weight] = std::tie(choices_.source, choices_.target, choices_.weight);
    if (std::max({source, target, weight, std::optional<std::size_t>(1)}) >= columns_.size())
      throw InvalidInput(concat("the table has only ", columns_.size(), " column(s)"));
    if ((source && (source == target || source == weight)) || (target && target == weight) ||
        (weight && columns_.size() == 2))
      throw InvalidInput("the source, the target and the weight need a column each");
  }

  [[nodiscard]] bool is_row_names(const Column& column) const {
    if (columns_.size() == 2) return false;
    if (column.position == 0 && (choices_.row_names || indexed_)) return true;
    // pandas writes a stacked matrix with the ends as two levels of its index.
    if (columns_.size() == 3 && columns_[1].heading.is_blank()) return false;
    // A table that was saved twice has two such columns.
    const bool leading = column.position == 0 || (column.position == 1 && is_row_names(columns_[0]));
    return leading && column.heading.is_blank() && !columns_.back().heading.is_blank() &&
           column.position + 2 < columns_.size();
  }

  [[nodiscard]] std::optional<std::size_t> usual_weight() const {
    const Column* best = nullptr;
    for (const Column& column : columns_) {
      const auto rank = column.heading.weight_rank();
      if (!rank || column.position == choices_.source || column.position == choices_.target) continue;
      if (best == nullptr || rank < best->heading.weight_rank()) best = &column;
    }
    return best != nullptr && columns_.size() > 2 ? std::optional(best->position) : std::nullopt;
  }

  /// Takes the ends that the caller or the usual headings name, if both are named.
  bool take_usual_ends() {
    const auto named = [&](std::optional<std::size_t> choice, auto rank_of) {
      std::vector<std::pair<int, const Column*>> found;
      for (const Column& column : columns_) {
        const auto rank = (column.heading.*rank_of)();
        const bool dates = column.times && column.kind == Kind::text && columns_.size() > 3;
        if (choice ? column.position == choice : rank && !dates && column.position != named_weight_)
          found.emplace_back(rank.value_or(0), &column);
        if (found.size() == kMostCandidates) break;
      }
      return found;
    };
    std::optional<std::tuple<bool, int, std::size_t, std::size_t>> best;
    const auto targets = named(choices_.target, &Heading::target_rank);
    for (const auto& [source_rank, source] : named(choices_.source, &Heading::source_rank)) {
      for (const auto& [target_rank, target] : targets) {
        const std::tuple order(!source->heading.pairs_with(target->heading), source_rank + target_rank,
                               source->position, target->position);
        if (source != target && (!best || order < *best)) best = order;
      }
    }
    if (best) std::tie(std::ignore, std::ignore, chosen_.source, chosen_.target) = *best;
    if (best && !choices_.source) doubt_source();
    return best.has_value();
  }

  /// A column "source" may tell where the data came from.
  void doubt_source() {
    const Column& source = columns_[chosen_.source];
    const Column& target = columns_[chosen_.target];
    if (target.kind != Kind::text || overlap_of(source, target).shared != 0) return;
    const auto rival = std::ranges::find_if(columns_, [&](const Column& other) {
      return &other != &target && share_names(other, target, overlap_of(other, target), false);
    });
    if (rival == columns_.end()) return;
    note(source.name(), " was taken as the source, but only ", rival->name(), " shares names with ",
         target.name(), "; ", end_flags(), " settle it");
  }

  /// Whether the columns hold fewer values between them than another does alone, as two ages or ratings do.
  [[nodiscard]] bool is_coarse(const Overlap& overlap) const {
    return std::ranges::any_of(candidates_, [&](const Column* other) {
      const bool may_be_an_end = !other->rising && !other->times && other->kind != Kind::real &&
                                 !other->heading.suggests_property() && !other->heading.suggests_row_id();
      return may_be_an_end && 2 * overlap.either < other->values.size();
    });
  }

  /// Whether one of the first two columns may be no end, beside a pair with this overlap.
  [[nodiscard]] bool doubts_convention(const Overlap& overlap) const {
    const auto is_odd = [&](const Column* column) {
      return points_alone(*column) < 0 || holds_years(*column) || 4 * column->values.size() <= overlap.either;
    };
    const Column& lead = *candidates_[0];
    return lead.rising || lead.kind != Kind::whole || lead.times != candidates_[1]->times || is_odd(&lead) ||
           is_odd(candidates_[1]);
  }

  /// Whether the columns share more than they would by chance. Small numbers turn up in any column.
  [[nodiscard]] bool share_names(const Column& a, const Column& b, const Overlap& overlap,
                                 bool conventional) const {
    constexpr std::size_t kFewestNumbers = 6;
    if (a.kind != b.kind || overlap.shared == 0) return false;
    if (a.kind == Kind::text) return overlap.shared > 1 && 4 * overlap.equal_rows <= a.filled;
    // In a tree, each parent is one of the children.
    const bool tree = (a.is_unique() || b.is_unique()) &&
                      10 * (overlap.shared + 1) >= 9 * std::min(a.values.size(), b.values.size());
    if (conventional) return tree || overlap.share() >= 0.5;
    return doubts_convention(overlap) && a.kind == Kind::whole && overlap.share() >= 0.5 && !a.is_index() &&
           !b.is_index() && overlap.either >= kFewestNumbers &&
           2 * overlap.equal_rows * overlap.either < a.filled && !is_coarse(overlap);
  }

  /// Whether the headings are a pair, and not the first of a series such as a, b, c, d, e.
  [[nodiscard]] bool are_paired(const Column& a, const Column& b) const {
    if (numbered_ || !a.heading.pairs_with(b.heading)) return false;
    if (columns_.size() <= kMostByConvention || b.position + 1 == columns_.size()) return true;
    std::string next = b.heading.text();
    ++next.back();
    return columns_[b.position + 1].heading.text() != next;
  }

  [[nodiscard]] Ends weigh(std::size_t first, std::size_t second) const {
    const Column& a = *candidates_[first];
    const Column& b = *candidates_[second];
    const bool conventional = second == 1;
    const Overlap overlap = overlap_of(a, b);
    const bool paired = are_paired(a, b) && (conventional || (a.kind != Kind::real && !is_coarse(overlap)));
    const bool sharing = share_names(a, b, overlap, conventional);
    const double for_headings = paired ? kPairedHeadings : 0;
    // Ranks and times rise within the rows of one vertex too, so this counts only after a leading column.
    const bool in_order =
        first == 1 && second == 2 && a.kind == Kind::whole && b.kind == Kind::whole && are_in_order(a, b);
    // Small weights turn up among the numbers of the second mode.
    const bool by_chance = !conventional && columns_.size() == 3 && are_two_modes(columns_[0], columns_[1]);
    const double for_names = in_order ? kSharedNames + 2
                             : sharing && !by_chance
                                 ? kSharedNames + 2 * overlap.share()
                                 : overlap.share() / 2 + (sharing || have_one_range(a, b) ? kSameRange : 0);
    // The two tell of one thing, so the lesser adds little.
    double points = std::max(for_headings, for_names) + std::min(for_headings, for_names) / 4;
    points += points_alone(a) + points_alone(b) + points_for_kinds(a, b) + (conventional ? kConventional : 0);
    if (second != first + 1) {
      const Column& between = *candidates_[first + 1];
      const bool may_be_an_end =
          between.kind == a.kind && between.times == a.times && !between.heading.suggests_property();
      points -= a.kind == Kind::whole && may_be_an_end ? 2 : 0.5;
    }
    const bool named = a.heading.source_rank() || b.heading.target_rank();
    // Two columns of a matrix share their values too, but are equal in many rows.
    const bool like_ends = sharing && !a.is_unique() && 4 * overlap.equal_rows <= a.filled;
    return {&a, &b, points, paired || named || in_order || like_ends};
  }

  void weigh_ends() {
    const std::optional<std::size_t> given = choices_.source ? choices_.source : choices_.target;
    for (const Column& column : columns_) {
      const bool free = column.position != named_weight_ && !is_row_names(column);
      if (column.position == given || (free && candidates_.size() < kMostCandidates))
        candidates_.push_back(&column);
    }
    if (candidates_.size() < 2)
      throw InvalidInput(concat("only one column is left for the ends of an edge; pass ", end_flags()));
    std::vector<Ends> pairs;
    for (std::size_t second = 1; second < candidates_.size(); ++second) {
      for (std::size_t first = 0; first < second; ++first) {
        if (!given || candidates_[first]->position == given || candidates_[second]->position == given)
          pairs.push_back(weigh(first, second));
      }
    }
    std::ranges::stable_sort(pairs, std::greater(), &Ends::points);
    const Ends& best = pairs.front();
    const auto edge_names = std::ranges::find_if(columns_, names_whole_edges);
    if (!given && edge_names != columns_.end() && (!best.supported || names_whole_edges(*best.first)))
      return take_names_of_edges(*edge_names);
    if (columns_.size() > kMostByConvention && !best.supported && !given && !named_weight_) {
      throw InvalidInput(concat("there are ", columns_.size(), " columns, and no header says which hold an ",
                                "edge; pass ", end_flags(),
                                word(", or --format if this is no edge list", "")));
    }
    take(best, given.has_value());
    const std::string taken =
        concat(columns_[chosen_.source].name(), " and ", columns_[chosen_.target].name(),
               " were taken as the source and the target");
    const auto rival = std::ranges::find_if(pairs.begin() + 1, pairs.end(), [](const Ends& ends) {
      return ends.first->kind == ends.second->kind;
    });
    if (indexed_) {
      note(taken, ", since ", columns_[0].name(), " only counts the rows. If it is a vertex, ", end_flags(),
           " say so; if the rest are its neighbours, this is an adjacency list, and was misread");
    } else if (rival != pairs.end() && best.points - rival->points < kClose && !given) {
      note(taken, ", but ", rival->first->name(), " and ", rival->second->name(), " may be; ", end_flags(),
           " settle it");
    } else if (!given && (columns_.size() > 3 || best.second->position != 1)) {
      note(taken, "; ", end_flags(), " pick others");
    }
  }

  void take_names_of_edges(const Column& names) {
    chosen_.source = chosen_.target = names.position;
    const std::string heading = names.heading.text() == "name" ? "interaction" : "shared interaction";
    for (const Column& column : columns_) {
      if (column.heading.text() == heading) chosen_.interaction = column.position;
    }
    note("this looks like Cytoscape's edge table, so the ends were taken from ", names.name());
  }

  void take(const Ends& ends, bool given) {
    const Heading& first = ends.first->heading;
    const Heading& second = ends.second->heading;
    const bool reversed =
        given ? ends.second->position == choices_.source || ends.first->position == choices_.target
              : (first.suggests_target() && !first.suggests_source() && !second.suggests_target()) ||
                    (second.source_rank() && !first.suggests_source());
    chosen_.source = (reversed ? ends.second : ends.first)->position;
    chosen_.target = (reversed ? ends.first : ends.second)->position;
  }

  /// The one column whose heading most suggests a weight, and whose numbers can be weights.
  [[nodiscard]] const Column* hinted_weight(std::span<const Column* const> spare) const {
    std::vector<std::pair<int, const Column*>> hinted;
    for (const Column* column : spare) {
      const auto hint = column->heading.weight_hint();
      if (hint && column->is_numeric() &&
          (spare.size() == 1 || choices_.negative || std::ranges::min(column->numbers) >= 0))
        hinted.emplace_back(*hint, column);
    }
    std::ranges::sort(hinted);
    const bool clear = hinted.size() == 1 || (hinted.size() > 1 && hinted[0].first != hinted[1].first);
    return clear ? hinted[0].second : nullptr;
  }

  /// A column that is the weight by its place alone: the one after the ends, or the only one beside names.
  [[nodiscard]] const Column* placed_weight(std::span<const Column* const> spare) const {
    const std::size_t last_end = std::max(chosen_.source, chosen_.target);
    const bool given = choices_.source || choices_.target;
    const auto after =
        std::ranges::find_if(spare, [&](const Column* one) { return one->position > last_end; });
    if (after == spare.end()) {
      const Column& only = *spare.front();
      const bool beside_names = columns_[last_end].kind == Kind::text || only.kind == Kind::real;
      const bool fits =
          (!headed_ || numbered_) && !given && spare.size() == 1 && beside_names && only.is_numeric();
      const bool counts_up = only.kind == Kind::whole && only.rising && only.filled >= Column::kFewestToJudge;
      return fits && !counts_up && !only.times ? &only : nullptr;
    }
    if ((headed_ && spare.size() > 1) || (given && after != spare.begin())) return nullptr;
    const Column& next = **after;
    // A column of names may hold a few numbers, and a damaged one of weights a few words.
    const bool words = next.kind == Kind::text && 4 * next.numbers.size() < next.filled;
    const bool numbers_rows = next.heading.suggests_row_id() && next.is_index();
    return words || numbers_rows || next.heading.denies_weight() || next.kind == Kind::empty ? nullptr
                                                                                             : &next;
  }

  void choose_weight() {
    chosen_.weight = named_weight_;
    std::vector<const Column*> spare;
    for (const Column& column : columns_) {
      const bool numbers_rows =
          is_row_names(column) || (column.position == 0 && column.heading.suggests_row_id());
      if (column.position != chosen_.source && column.position != chosen_.target && !numbers_rows)
        spare.push_back(&column);
    }
    if (named_weight_ || spare.empty()) return;
    const Column* weight = hinted_weight(spare);
    if (weight == nullptr) weight = placed_weight(spare);
    if (weight == nullptr) return note("no column was taken as the weight; ", weight_flag(), " picks one");
    if (weight->heading.suggests_distance() && !weight->heading.weight_hint()) {
      return note(weight->name(), " was not taken as the weight, since a larger weight is a stronger tie; ",
                  weight_flag(), " picks it all the same");
    }
    chosen_.weight = weight->position;
    if (weight->times) {
      throw InvalidInput(concat(
          weight->name(), " looks like a timestamp; pass ", unweighted_flag(), " to ignore it, or ",
          weight_flag(), choices_.keywords ? "" : concat(" ", weight->number), " if it is the weight"));
    }
    const bool years = holds_years(*weight);
    if (years || headed_ || columns_.size() > 3 || weight->position != 2) {
      note(weight->name(), " was taken as the weight", years ? " but may be a year" : "",
           weight->position + 1 < columns_.size() && !headed_ ? ", and later columns are not read" : "", "; ",
           unweighted_flag(), " ignores it");
    }
  }

  const ColumnChoices& choices_;
  std::vector<Column> columns_;
  /// Headings such as V1, V2 say nothing of the ends.
  bool numbered_ = false;
  bool headed_ = false;
  /// The first column only counts the rows, though no heading says so.
  bool indexed_ = false;
  std::optional<std::size_t> named_weight_;
  /// For the ends, in order.
  std::vector<const Column*> candidates_;
  EdgeColumns chosen_;
};

}  // namespace

EdgeColumns choose_edge_columns(const Table& table, const ColumnChoices& choices) {
  std::vector<Column> columns = describe_columns(table);
  if (!choices.time) return EdgeChooser(table, std::move(columns), choices).choose();

  // The others are chosen as in the table without the times.
  const std::size_t time = *choices.time;
  if (columns.size() < 3 || choices.source == time || choices.target == time || choices.weight == time)
    throw InvalidInput("the time needs a column of its own, besides the source and the target");
  columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(time));
  for (Column& column : std::span(columns).subspan(time)) --column.position;
  ColumnChoices others = choices;
  for (std::optional<std::size_t>* choice : {&others.source, &others.target, &others.weight}) {
    if (*choice > time) --**choice;
  }
  EdgeColumns chosen = EdgeChooser(table, std::move(columns), others).choose();
  for (std::size_t* end : {&chosen.source, &chosen.target}) *end += *end >= time ? 1 : 0;
  for (std::optional<std::size_t>* column : {&chosen.weight, &chosen.interaction}) {
    if (*column >= time) ++**column;
  }
  return chosen;
}

}  // namespace commdet::read

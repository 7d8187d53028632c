#include "io/table/vertex_table.hpp"

#include <set>
#include <tuple>
#include <utility>

#include "io/labels.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

class VertexTable {
 public:
  VertexTable(Input& input, const ValueQuery& query) : input_(input), query_(query) {}

  void read() {
    input_.allow_long_lines();
    take_sample();
    if (sample_.empty()) return;
    shape_ = usual_shape(sample_, input_.is_copy() ? std::optional(',') : std::nullopt);
    const bool headed = take_usual_header();
    if (!headed && !query_.attribute.empty())
      throw InvalidInput(concat(input_.name(), ": there is no column ", excerpt(query_.attribute)));
    lists_ = !headed && wanted_ != VertexValues::numbers && holds_lists();
    if (!lists_) {
      if (!headed) find_header();
      choose_columns();
    }
    for (const Row& row : body()) add(row);
    for (Row row; next_row(input_, row);) add(row);
    if (lists_) input_.note("each line was taken as one community");
  }

 private:
  [[nodiscard]] std::span<const Row> body() const { return std::span(sample_).subspan(first_); }
  [[nodiscard]] const char* value_word() const {
    return wanted_ == VertexValues::numbers ? "number" : "community";
  }

  /// A CSV file of ours has an apostrophe before any cell that a spreadsheet would take for a formula.
  [[nodiscard]] bool is_guarded(std::string_view cell) const {
    return cell.starts_with('\'') && may_be_a_formula(cell) && shape_.separator != '\t';
  }
  [[nodiscard]] std::string_view unguarded(std::string_view name) const {
    return is_guarded(name) && names_.find(name.substr(1)) ? name.substr(1) : name;
  }
  [[nodiscard]] bool is_known(std::string_view name) const {
    return names_.find(unguarded(name)).has_value();
  }

  void take_sample() {
    std::size_t bytes = 0;
    for (Row row; !is_enough(sample_.size(), bytes) && next_row(input_, row);) {
      fields_.split(row.text, guess_separator(row.text));
      if (is_comment(row.text) && !is_known(fields_[0])) continue;
      bytes += row.text.size();
      sample_.push_back(row);
    }
  }

  void take_header(std::size_t row) {
    const char own = guess_separator(sample_[row].text);
    if (own != kBlanks) shape_.separator = own;
    header_ = sample_[row].text;
    first_ = row + 1;
    fields_.split(header_, shape_.separator);
    headings_ = fields_.texts();
    // R leaves the column of row names without a heading.
    if (headings_.size() + 1 == shape_.columns) headings_.emplace(headings_.begin());
    shape_.columns = std::max(shape_.columns, headings_.size());
    headings_.resize(shape_.columns);
  }

  /// The columns of the row at hand that its headings settle: the one that the user named, or all levels.
  [[nodiscard]] std::vector<std::size_t> named_columns() const {
    std::vector<std::size_t> found;
    if (!query_.attribute.empty()) {
      if (const auto column = fields_.find({lower_case(query_.attribute)})) found.push_back(*column);
    } else if (wanted_ != VertexValues::numbers && !fields_.find({"community"})) {
      while (const auto column = fields_.find({heading_of_level(found.size())})) found.push_back(*column);
    }
    return found;
  }

  /// Looks for a row with the usual names of both columns, or with those that settle the values' column.
  bool take_usual_header() {
    for (std::size_t row = 0; row < std::min(sample_.size(), kMostTitleRows + 1); ++row) {
      const char separator = guess_separator(sample_[row].text);
      if (!fields_.split(sample_[row].text, separator)) continue;
      if (separator == kBlanks && fields_.size() > shape_.columns) continue;
      bool vertex = false;
      bool value = false;
      for (const Heading& heading : fields_.headings()) {
        vertex = vertex || heading.vertex_rank();
        value = value || heading.community_rank() || lower_case(heading.text()) == "label";
      }
      const bool usual = (vertex && value) || input_.is_copy();
      if (named_columns().empty() && (!usual || !query_.attribute.empty())) continue;
      take_header(row);
      const std::size_t unheaded = headings_.size() > fields_.size() && headings_[0] != fields_[0] ? 1 : 0;
      for (const std::size_t column : named_columns()) named_.push_back(column + unheaded);
      return true;
    }
    return false;
  }

  /// Whether the rows hold nothing but vertices, in a way that no table would. Skips any title above them.
  bool holds_lists() {
    std::set<std::string, std::less<>> seen;
    std::set<std::size_t> widths;
    std::size_t titles = 0;
    std::size_t cells = 0;
    std::size_t known = 0;
    std::size_t pairs = 0;
    for (const Row& row : sample_) {
      if (!fields_.split(row.text, shape_.separator)) return false;
      const std::vector<std::string> members = fields_.texts();
      const auto count = std::ranges::count_if(members, [&](const auto& name) { return is_known(name); });
      if (cells == 0 && 2 * count < std::ssize(members) && ++titles <= kMostTitleRows) continue;
      if (std::set(members.begin(), members.end()).size() != members.size()) return false;
      cells += members.size();
      known += count;
      pairs += members.size() == 2 ? 1 : 0;
      widths.insert(members.size());
      seen.insert(members.begin(), members.end());
    }
    if (cells == 0 || 10 * known < 9 * cells) return false;
    const bool disjoint = seen.size() == cells;
    const bool ragged = widths.size() > 1 && 4 * pairs < 3 * (sample_.size() - titles);
    const bool lists = *widths.rbegin() > 2
                           ? disjoint || ragged || (wanted_ == VertexValues::memberships && titles == 0)
                           : disjoint && pairs != 0 && std::cmp_equal(known, names_.size()) &&
                                 wanted_ != VertexValues::some_labels;
    if (lists) first_ = titles;
    return lists;
  }

  [[nodiscard]] std::vector<Column> describe() const {
    return describe_columns(table_of(body(), shape_, headings_));
  }

  /// The column with the most of the graph's names. Among those that have about as many, the one with the
  /// most usual heading, or else the first that does not only number the rows.
  [[nodiscard]] std::size_t vertex_column(std::span<const Column> columns) const {
    std::vector<std::int64_t> known;
    for (const Column& column : columns)
      known.push_back(std::ranges::count_if(column.values, [&](const auto& name) { return is_known(name); }));
    const std::int64_t most = std::ranges::max(known);
    const auto order = [&](const Column& column) {
      const std::int64_t mine = known[column.position];
      const bool all = std::cmp_equal(mine, column.values.size());
      // A vertex that is in many communities is repeated, and so may be the rarer value.
      const bool enough = 3 * mine >= 2 * most || (all && wanted_ == VertexValues::memberships) ||
                          (mine != 0 && column.heading.vertex_rank()) ||
                          (columns.size() == 2 && column.position == 0 && column.kind == columns[1].kind &&
                           wanted_ == VertexValues::some_labels);
      const bool numbers_rows =
          columns.size() > 2 && column.position == 0 &&
          (headings_.empty() ? column.is_index() && known[1] >= mine : column.heading.is_blank());
      const bool outnumbered =
          3 * mine < 2 * most && (columns.size() > 2 || columns[1 - column.position].is_unique());
      return std::tuple(std::ranges::count(named_, column.position),
                        column.heading.community_rank().has_value(), !enough, !all && columns.size() > 2,
                        column.heading.vertex_rank().value_or(INT32_MAX), outnumbered, numbers_rows);
    };
    return std::ranges::min_element(columns, {}, order)->position;
  }

  /// Whether the fields at hand are the headings 0, 1... of pandas: after the index's empty cell, or as the
  /// only row that repeats a vertex.
  [[nodiscard]] bool is_from_pandas(const Column& vertices) const {
    if (!are_numbered(fields_.headings()) || (fields_[0] != "0" && !fields_[0].empty())) return false;
    return fields_[0].empty() ||
           (vertices.filled > Column::kFewestToJudge && vertices.values.size() + 1 == vertices.filled &&
            std::ranges::count(vertices.cells, fields_[vertices.position]) == 2);
  }

  /// The header is the last row above the first known vertex that is unlike the rows below it.
  void find_header() {
    const std::vector<Column> columns = describe();
    const std::size_t vertex = vertex_column(columns);
    std::optional<std::size_t> header;
    bool below_data = false;
    for (std::size_t row = 0; row + 1 < sample_.size() && row <= kMostTitleRows; ++row) {
      const bool full =
          fields_.split(sample_[row].text, shape_.separator) && fields_.size() == shape_.columns;
      if (full && row == 0 && is_from_pandas(columns[vertex])) {
        header = row;
        break;
      }
      if (is_known(fields_[vertex])) break;
      bool heads_numbers = false;
      bool new_words = true;
      for (const Column& column : columns) {
        if (column.position == vertex) continue;
        const std::string_view cell = fields_[column.position];
        const bool word = !to_number(cell) && !is_missing_mark(cell);
        heads_numbers = heads_numbers || (word && to_number(column.cells.back()));
        new_words = new_words && word && std::ranges::count(column.cells, cell) == 1;
      }
      const bool unlike = !full || fields_[vertex].empty() || new_words || are_numbered(fields_.headings());
      if (heads_numbers || (unlike && !below_data)) header = row;
      below_data = below_data || header != row;
    }
    if (!header) return;
    fields_.split(sample_[*header].text, shape_.separator);
    const std::vector<Heading> headings = fields_.headings();
    const bool usual = std::ranges::any_of(headings, [](const Heading& heading) {
      return heading.is_blank() || heading.suggests_vertex() || heading.community_hint();
    });
    if (!usual || *header != 0)
      input_.note("the vertices were taken to start after line ", sample_[*header].line);
    first_ = *header + 1;
    if (headings.size() == shape_.columns || headings.size() + 1 == shape_.columns) take_header(*header);
  }

  /// How likely a column is to hold the values; the least is the likeliest.
  [[nodiscard]] std::pair<int, int> value_order(const Column& column) const {
    const Heading& heading = column.heading;
    const bool numbers_rows = column.position == 0 && (heading.is_blank() || heading.suggests_row_id());
    if (column.kind == Column::Kind::empty) return {9, 0};
    if (wanted_ == VertexValues::numbers) {
      if (!column.is_numeric() || numbers_rows || heading.denies_weight()) return {8, 0};
      if (const auto rank = heading.weight_rank()) return {0, *rank};
      return {1, heading.weight_hint().value_or(INT32_MAX)};
    }
    if (const auto rank = heading.community_rank()) return {0, *rank};
    if (const auto hint = heading.community_hint()) return {1, *hint};
    // Another name for the vertex, or a measure of it.
    if (column.values.size() == column.filled || column.kind == Column::Kind::real)
      return {8, numbers_rows ? 1 : 0};
    return {lower_case(heading.text()) == "label" ? 2 : 3, column.is_constant() ? 1 : 0};
  }

  void choose_columns() {
    if (body().empty()) return;
    const std::vector<Column> columns = describe();
    vertex_ = vertex_column(columns);
    if (!named_.empty()) {
      value_ = named_.back();
      return;
    }
    std::vector<std::pair<std::pair<int, int>, std::size_t>> others;
    for (const Column& column : columns) {
      if (column.position != vertex_) others.emplace_back(value_order(column), column.position);
    }
    std::ranges::sort(others);
    value_ = others[0].second;
    if (others.size() > 1 && others[0].first == others[1].first && others[0].first.first != 0) {
      throw input_.error_at(body()[0].line, "both ", columns[value_].name(), " and ",
                            columns[others[1].second].name(), " may hold the ", value_word(),
                            "; give the right one the heading ",
                            wanted_ == VertexValues::numbers ? "'weight'" : "'community'");
    }
    const bool usual = columns[vertex_].heading.vertex_rank() && others[0].first.first == 0;
    // Such as "class" beside "leiden". The most usual heading has no rival.
    const bool rivalled =
        others.size() > 1 && others[1].first.first <= 1 && others[0].first != std::pair(0, 0);
    if (rivalled || (!usual && (columns.size() > 2 || vertex_ != 0))) {
      input_.note(columns[vertex_].name(), " was taken as the vertex, and ", columns[value_].name(),
                  " as its ", value_word(), rivalled ? ", not " + columns[others[1].second].name() : "");
    }
  }

  void add(const Row& row) {
    if (row.text == header_) return;
    const bool split = fields_.split(row.text, shape_.separator);
    // An attribute need not have a value for each vertex.
    if (split && !query_.attribute.empty() && (fields_[value_].empty() || is_missing_mark(fields_[value_])))
      return;
    const bool whole = split && (lists_ || (fields_.size() <= shape_.columns && !fields_[vertex_].empty() &&
                                            !fields_[value_].empty()));
    // A vertex's name may start as a comment does.
    if (is_comment(row.text) && !(whole && is_known(fields_[vertex_]))) return;
    if (!whole)
      throw input_.error_at(row.line, "expected a vertex and its ", value_word(), " but found ",
                            excerpt(row.text));
    const std::string_view value = fields_[value_];
    if (!lists_) {
      query_.take(unguarded(fields_[vertex_]), value.substr(is_guarded(value) ? 1 : 0), row.line);
      if (!query_.take_finer || !query_.attribute.empty() || named_.empty()) return;
      std::vector<std::string_view> finer;
      for (const std::size_t column : std::span(named_).first(named_.size() - 1))
        finer.push_back(fields_[column]);
      query_.take_finer(finer, row.line);
      return;
    }
    const std::string community = std::to_string(communities_++);
    for (std::size_t i = 0; i < fields_.size(); ++i) query_.take(unguarded(fields_[i]), community, row.line);
  }

  Input& input_;
  const ValueQuery& query_;
  const Names& names_ = query_.names;
  VertexValues wanted_ = query_.kind;
  std::vector<Row> sample_;
  /// The first row of the sample that follows any title and header.
  std::size_t first_ = 0;
  Shape shape_;
  Fields fields_;
  std::string header_;
  std::vector<std::string> headings_;
  std::size_t vertex_ = 0;
  std::size_t value_ = 1;
  /// See named_columns(). The last holds the values.
  std::vector<std::size_t> named_;
  bool lists_ = false;
  std::int64_t communities_ = 0;
};

}  // namespace

void read_vertex_table(Input& input, const ValueQuery& query) { VertexTable(input, query).read(); }

}  // namespace commdet::read

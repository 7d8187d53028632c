#include "io/table/header.hpp"

#include <deque>

#include "io/table/cytoscape.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

using Kind = Column::Kind;

/// Whether the row has the headings that the user gave, or else the usual ones.
bool names_its_columns(const Options& options, const Fields& fields) {
  bool any = false;
  for (const std::string& column : {options.source_column, options.target_column, options.weight_column}) {
    if (column.empty() || to_integer(column)) continue;
    if (!fields.find({lower_case(column)})) return false;
    any = true;
  }
  return any || has_usual_ends(fields.headings());
}

/// A row that may be the header, beside the rows below it.
class Candidate {
 public:
  Candidate(const Options& options, std::span<const Row> rows, std::size_t index, Shape shape)
      : options_(options), row_(rows[index]), shape_(shape) {
    separator_ = options.separator.value_or(
        shape.separator == kBlanksOutsideBrackets ? shape.separator : guess_separator(row_.text));
    if (!split_row(fields_, row_.text, {separator_, shape.columns})) fields_.split({}, kBlanks);
    headings_ = fields_.headings();
    for (const Row& row : rows.subspan(index + 1)) {
      if (row.text != row_.text) below_.push_back(row);
    }
    columns_ = describe_columns(table_of(below_, shape));
    columns_.resize(shape.columns);
  }

  [[nodiscard]] bool is_full() const { return fields_.size() == shape_.columns; }
  [[nodiscard]] bool is_all_numbers() const { return numbers() == fields_.size(); }

  /// By its two numbers, or by a name that the rows below have too.
  [[nodiscard]] bool could_be_an_edge() const {
    return (to_number(fields_[0]) && to_number(fields_[1])) ||
           (fields_.size() <= shape_.columns && separator_ == shape_.separator && recurring_names() != 0);
  }
  /// By its shape alone: it has numbers where the rows below have.
  [[nodiscard]] bool fits_the_rows_below() const {
    const auto numeric = std::ranges::count_if(columns_, &Column::is_numeric);
    return fields_.size() >= 2 && fields_.cells() >= shape_.columns && fields_.size() <= shape_.columns &&
           numeric != 0 && words_above_numbers() == 0;
  }
  [[nodiscard]] bool is_a_title() const {
    return fields_.size() < 2 ? recurring_names() == 0
                              : !is_full() && fields_.cells() != shape_.columns && !could_be_an_edge();
  }

  [[nodiscard]] bool has_usual_headings() const {
    // A title may well hold the words "from" and "to".
    const bool like_the_rest = guess_separator(row_.text) != kBlanks || options_.separator ||
                               fields_.size() <= shape_.columns || below_.empty();
    const bool from_cytoscape =
        count_fields([&](std::size_t i, std::string_view) {
          return i < columns_.size() && holds_names_of_edges(headings_[i], columns_[i]);
        }) != 0;
    return like_the_rest && (from_cytoscape || names_its_columns(options_, fields_));
  }

  /// Such as "gene_a" and "gene_b", or V1 and V2, unless the vertices are named so too.
  [[nodiscard]] bool has_paired_headings() const {
    if (below_.empty() || !(is_full() || lacks_row_names()) || recurring_names() != 0) return false;
    if (!has_pair(headings_) && !are_numbered(headings_)) return false;
    if (words_above_numbers() > 1) return true;
    const bool wordy =
        std::ranges::any_of(headings_, [](const Heading& one) { return one.text().size() > 2; });
    // pandas heads the values of a stacked matrix with 0.
    const bool stacked = fields_.size() == 3 && numbers() == 1 && fields_[2] == "0" && wordy;
    return (numbers() == 0 || stacked) && !has_a_missing_mark() && !shares_stems() &&
           (wordy || are_numbered(headings_) || words_above_numbers() != 0 || !is_full());
  }

  /// Whether the row has words only, above enough numbers for it to be no edge.
  [[nodiscard]] bool heads_numbers() const {
    if (!is_full() || numbers() != 0 || has_a_missing_mark()) return false;
    const bool known = std::ranges::any_of(headings_, &Heading::suggests_property);
    const bool short_names = fields_[0].size() == 1 && fields_[1].size() == 1;
    // Else it is an edge with a weight that cannot be read.
    if (recurring_names() > 1 && !known && !short_names) return false;
    return words_above_numbers() >= (shape_.columns == 2 ? 2 : 1);
  }

  /// Whether the row stands above a column that repeats a few other words, such as the kinds of edges.
  [[nodiscard]] bool heads_categories() const {
    const auto few = [](const Column& column) {
      return column.filled >= 3 * std::max<std::size_t>(column.values.size(), 1);
    };
    return is_full() && shape_.columns > 2 && numbers() == 0 && !has_a_missing_mark() &&
           recurring_names() == 0 && std::ranges::none_of(columns_, &Column::is_numeric) &&
           std::ranges::any_of(columns_, few);
  }

  /// As pandas writes a table with its index, or with the headings 0, 1, 2.
  [[nodiscard]] bool is_from_pandas() const {
    if (!is_full()) return false;
    const bool numbered = are_numbered(headings_);
    if (fields_[0].empty() || (numbered && headings_[0].is_blank()))
      return shape_.columns > 2 && (numbered || (!to_number(fields_[1]) && recurring_names() == 0));
    const auto has_no_integer = [&](const Column& column) {
      // "0 1 2" is an ordinary edge, even if all other weights have a fraction.
      const bool clear = column.kind == Kind::text || (!is_spaced() && column.filled >= 8);
      return clear && std::ranges::none_of(column.values, is_integer);
    };
    return numbered && fields_[0] == "0" && std::ranges::any_of(columns_, has_no_integer);
  }

  /// R leaves the column of row names without a heading, and so does pandas between blanks.
  [[nodiscard]] bool lacks_row_names() const {
    const Column& first = columns_[0];
    if (fields_.size() + 1 != shape_.columns || fields_.size() < 2 || first.filled < 2 ||
        first.values.size() != first.filled)
      return false;
    // Else the header may lack a name for the weight.
    if (fields_.size() == 2 && columns_[1].kind != columns_[2].kind) return false;
    Fields next;
    const bool quoted =
        next.split(below_[0].text, shape_.separator) && next.is_quoted(0) && fields_.is_quoted(0);
    return quoted || first.rising || are_numbered(headings_) || columns_[1].kind == Kind::text;
  }
  [[nodiscard]] bool is_from_r() const {
    const bool set_apart = fields_.is_quoted(0) || row_.text.starts_with(' ') || !is_spaced();
    return lacks_row_names() && set_apart && recurring_names() == 0 &&
           (numbers() == 0 || are_numbered(headings_));
  }

  [[nodiscard]] bool suggests_two_vertices() const {
    return is_full() && headings_[0].suggests_vertex() && headings_[1].suggests_vertex() &&
           recurring_names() == 0;
  }

  /// Takes the row as the header.
  [[nodiscard]] Header take(std::size_t index) const {
    Header header{shape_, index + 1, row_.text, fields_.texts()};
    // A header's commas or semicolons bind the rows, whatever else they hold.
    if (separator_ != kBlanks && separator_ != '\t') header.shape = usual_shape(below_, separator_);
    if (lacks_row_names()) header.headings.emplace(header.headings.begin());
    header.headings.resize(std::max<std::size_t>(header.headings.size(), 2));
    header.shape.columns = header.headings.size();
    return header;
  }

 private:
  [[nodiscard]] bool is_spaced() const {
    return separator_ == kBlanks && row_.text.find('\t') == std::string::npos;
  }

  template <class Test>
  [[nodiscard]] std::size_t count_fields(const Test& test) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < fields_.size(); ++i) count += test(i, fields_[i]) ? 1 : 0;
    return count;
  }

  [[nodiscard]] std::size_t numbers() const {
    return count_fields([](std::size_t, std::string_view cell) { return to_number(cell).has_value(); });
  }
  [[nodiscard]] bool has_a_missing_mark() const {
    return count_fields([](std::size_t, std::string_view cell) { return is_missing_mark(cell); }) != 0;
  }

  [[nodiscard]] std::size_t words_above_numbers() const {
    return count_fields([&](std::size_t i, std::string_view cell) {
      if (i >= columns_.size() || cell.empty() || to_number(cell) || is_missing_mark(cell)) return false;
      // Names may be words and numbers alike, while a weight that is a word is a fault.
      const Column& column = columns_[i];
      const auto is_word = [](const std::string& value) {
        return !to_number(value) && !is_missing_mark(value);
      };
      const bool pure = std::ranges::none_of(column.values, is_word);
      return !column.numbers.empty() && (pure || (i >= 2 && 2 * column.numbers.size() >= column.filled));
    });
  }

  /// The row's words that a column of names below has too.
  [[nodiscard]] std::size_t recurring_names() const {
    constexpr std::size_t kMostCompared = 32;
    const auto columns = std::span(columns_).first(std::min(columns_.size(), kMostCompared));
    return count_fields([&](std::size_t, std::string_view cell) {
      return !to_number(cell) && std::ranges::any_of(columns, [&](const Column& column) {
        return column.kind == Kind::text && std::ranges::binary_search(column.values, cell, std::less());
      });
    });
  }

  [[nodiscard]] bool shares_stems() const {
    return count_fields([&](std::size_t i, std::string_view) {
             return i < 2 && std::ranges::any_of(columns_[i].values, [&](const std::string& name) {
                      return headings_[i].shares_stem(name);
                    });
           }) != 0;
  }

  const Options& options_;
  const Row& row_;
  Shape shape_;
  char separator_;
  Fields fields_;
  std::vector<Heading> headings_;
  std::vector<Row> below_;
  std::vector<Column> columns_;
};

}  // namespace

Header find_header(Input& input, const Options& options, std::span<const Row> rows, Shape shape) {
  // The candidates end with the first row that could be an edge.
  std::deque<Candidate> candidates;
  while (candidates.size() < std::min(rows.size(), kMostTitleRows + 1) &&
         (candidates.empty() || !candidates.back().could_be_an_edge()))
    candidates.emplace_back(options, rows, candidates.size(), shape);
  const auto take = [&](std::size_t index, bool guessed) {
    if (guessed)
      input.note("line ", rows[index].line, " was taken as the header, and the edges start after it");
    return candidates[index].take(index);
  };

  for (std::size_t index = 0; index < candidates.size(); ++index) {
    if (candidates[index].has_usual_headings()) return take(index, index != 0);
  }
  for (std::size_t index = 0; index < candidates.size(); ++index) {
    if (candidates[index].has_paired_headings()) return take(index, index != 0 || !options.header);
  }
  std::size_t titles = 0;
  for (std::size_t index = 0; index < candidates.size(); ++index) {
    const Candidate& row = candidates[index];
    const Candidate* next = index + 1 < candidates.size() ? &candidates[index + 1] : nullptr;
    // A title may have as many words as the header below it.
    if (row.heads_numbers() && next != nullptr && next->heads_numbers() && !next->could_be_an_edge())
      continue;
    if (row.heads_numbers() || row.heads_categories() || row.is_from_r()) return take(index, true);
    if (row.is_from_pandas()) return take(index, index != 0 || !rows[0].text.starts_with(shape.separator));
    if (options.header && row.is_full()) return take(index, index != 0);
    if (index != 0 && titles == index && row.suggests_two_vertices()) return take(index, true);
    if (row.fits_the_rows_below()) break;
    if (titles == index && row.is_a_title()) ++titles;
  }
  // A row of counts is no header, but --header skips it.
  if (options.header) return candidates[0].is_all_numbers() ? Header{shape, 1} : take(0, false);
  if (titles == 0 || titles == candidates.size() || options.format == Format::ncol) return {shape};
  input.note("what precedes line ", rows[titles].line, " was taken as a title, and the edges start there");
  return {shape, titles};
}

std::vector<std::string> headings_in_comment(const Options& options, std::string_view comment, Shape shape) {
  comment = trimmed(comment).substr(1);
  Fields fields;
  if (!fields.split(comment, options.separator.value_or(guess_separator(comment))) ||
      fields.size() != shape.columns)
    return {};
  if (names_its_columns(options, fields)) return fields.texts();
  // Under --header, a mark that touches its word starts a heading, unless blanks separate, as in any comment.
  const bool touches = trimmed(comment).size() == comment.size() && !comment.starts_with('#');
  if (options.header && touches && shape.separator != kBlanks && guess_separator(comment) == shape.separator)
    return fields.texts();
  const std::vector<Heading> headings = fields.headings();
  // Blanks set apart the words of any comment, so then all but the pair must be known as headings.
  const auto unknown = std::ranges::count_if(
      headings, [](const Heading& one) { return !one.suggests_property() && !one.suggests_row_id(); });
  const bool heads = has_pair(headings) && (guess_separator(comment) != kBlanks || unknown == 2);
  return heads ? fields.texts() : std::vector<std::string>();
}

}  // namespace commdet::read

#include "io/table/layout.hpp"

#include <array>
#include <utility>

#include "io/table/edge_columns.hpp"
#include "io/table/foreign.hpp"
#include "io/table/header.hpp"

namespace commdet::read {
namespace {

class Surveyor {
 public:
  Surveyor(Draft& draft, Sample sample)
      : draft_(draft), input_(draft.input()), options_(draft.options()), sample_(std::move(sample)) {}

  Layout survey() {
    layout_.first = sample_.names_its_separator ? 1 : 0;
    cut_dictionaries();
    find_shape();
    if (rows().empty()) return layout_;
    read_preamble();
    if (options_.header.value_or(true)) take_header();
    if (!ends_are_chosen() && options_.format != Format::ncol) {
      refuse_punctuated_lists(input_, rows(), layout_);
      if (headings_.empty()) refuse_adjacency_lists(input_, rows(), layout_);
    }
    choose_columns();
    layout_.marks_are_missing =
        ends_hold([](const Fields& fields, std::size_t i) { return fields.is_quoted(i); }) ||
        ends_hold([](const Fields& fields, std::size_t i) { return to_number(fields[i]).has_value(); });
    const auto type = column_headed("type");
    if (type &&
        every(*type, [](const Fields& fields, std::size_t i) { return lower_case(fields[i]) == "directed"; }))
      layout_.direction = Direction::arc;
    return layout_;
  }

 private:
  [[nodiscard]] std::span<const Row> rows() const { return std::span(sample_.rows).subspan(layout_.first); }
  [[nodiscard]] bool ends_are_chosen() const {
    return !options_.source_column.empty() || !options_.target_column.empty();
  }

  /// Whether test(fields, column) holds in all the rows that have a value there.
  template <class Test>
  [[nodiscard]] bool every(std::size_t column, const Test& test) const {
    Fields fields;
    return std::ranges::all_of(rows(), [&](const Row& row) {
      return row.text == layout_.header || !split_row(fields, row.text, layout_) || fields[column].empty() ||
             is_missing_mark(fields[column]) || test(fields, column);
    });
  }
  template <class Test>
  [[nodiscard]] bool ends_hold(const Test& test) const {
    return every(layout_.source, test) && every(layout_.target, test);
  }

  void cut_dictionaries() {
    layout_.dictionaries = std::ranges::all_of(rows(), [](const Row& row) {
      std::string_view text = row.text;
      return take_dictionary(text).has_value();
    });
    for (Row& row : sample_.rows) {
      std::string_view text = row.text;
      if (layout_.dictionaries && take_dictionary(text)) row.text.resize(text.size());
    }
  }

  void find_shape() {
    Fields fields;
    const auto is_tuple = [](std::string_view field) {
      return field.starts_with('(') && field.ends_with(')');
    };
    const auto tuples = [&](std::size_t count) {
      return !rows().empty() && std::ranges::all_of(rows(), [&](const Row& row) {
        return fields.split(row.text, kBlanksOutsideBrackets) && is_tuple(fields[0]) &&
               (count == 1 ? fields.size() == 1 && fields[0].find("),") == std::string_view::npos &&
                                 fields[0].find(");") == std::string_view::npos
                           : is_tuple(fields[1]) && row.text.find('\t') == std::string::npos);
      });
    };
    std::optional<char> separator = sample_.separator;
    if (separator.value_or(kBlanks) == kBlanks && tuples(2)) separator = kBlanksOutsideBrackets;
    if (!separator && tuples(1) && guess_separator(rows()[0].text) == ',')
      throw input_.error_at(rows()[0].line,
                            "each row stands in brackets, as Python prints a tuple; remove them");
    static_cast<Shape&>(layout_) = usual_shape(rows(), separator);
    if (!separator) settle_mixed_separators();
    // In NCOL any edge may have a weight.
    if (options_.format == Format::ncol && layout_.columns == 2) layout_.columns = 3;
  }

  /// Rows such as "a,b 4" would lose their weight, and make vertices of other text. Split at every separator,
  /// they have one more column, of numbers; and only then do their first two columns share names.
  void settle_mixed_separators() {
    const auto split_anywhere = [](std::span<const Row> given) {
      std::vector<Row> loose(given.begin(), given.end());
      for (Row& row : loose)
        std::ranges::replace_if(
            row.text, [](char c) { return c == ',' || c == ';'; }, ' ');
      return loose;
    };
    const Shape finer{kBlanks, layout_.columns + 1};
    if (rows().empty() || usual_shape(split_anywhere(rows().last(1)), kBlanks).columns != finer.columns)
      return;
    const std::vector<Row> loose = split_anywhere(rows());
    if (usual_shape(loose, kBlanks).columns != finer.columns) return;
    const std::vector<Column> given = describe_columns(table_of(rows(), layout_));
    const std::vector<Column> split = describe_columns(table_of(loose, finer));
    const bool has_ends = overlap_of(given[0], given[1]).shared != 0 ||
                          (given.size() > 2 && overlap_of(given[1], given[2]).shared != 0);
    if (has_ends || split[2].numbers.size() + 1 < split[2].cells.size() || split[2].numbers.empty()) return;
    const std::string example = excerpt(rows().back().text);
    const bool headed = has_usual_ends(std::array{Heading(split[0].cells[0]), Heading(split[1].cells[0])});
    if (!headed && (split[0].kind != split[1].kind || overlap_of(split[0], split[1]).shared == 0)) {
      if (given.size() == 2 && !split[0].is_numeric())
        input_.note("rows such as ", example,
                    " were taken as two names; if they end in a weight, use one separator throughout, or "
                    "pass --separator");
    } else if (usual_shape(rows(), kBlanks).columns == finer.columns) {
      static_cast<Shape&>(layout_) = finer;
      input_.note(
          "both spaces and tabs were taken to separate the cells; --separator tab keeps spaces in names");
    } else {
      throw input_.error_at(rows().back().line, "rows such as ", example,
                            " mix separators; use only one, or name the only one with --separator");
    }
  }

  /// KONECT's first two comments, and SNAP's first.
  void read_preamble() {
    if (sample_.preamble.empty()) return;
    const std::string first = lower_case(trimmed(sample_.preamble[0]));
    if (first.starts_with("# directed graph")) layout_.direction = Direction::arc;
    std::string_view words = std::string_view(first).substr(1);
    const std::string_view kind = take_word(words);
    if (first[0] != '%' || !is_one_of(kind, {"sym", "asym", "bip"})) return;
    layout_.two_modes = kind == "bip";
    // Barber's modularity takes each edge as an arc from the first side.
    if (!layout_.two_modes || !options_.bipartite)
      layout_.direction = kind == "asym" ? Direction::arc : Direction::undirected;
    if (!ends_are_chosen() && layout_.columns <= 4) {
      choices_ = {.source = 0, .target = 1};
      if (take_word(words).ends_with("weighted") && layout_.columns > 2) choices_.weight = 2;
    }
    if (sample_.preamble.size() < 2) return;
    std::string_view counts = trimmed(sample_.preamble[1]).substr(1);
    layout_.claimed_rows = to_integer(take_word(counts));
  }

  /// The last comment above the rows, or null.
  [[nodiscard]] const Row* comment_above() const {
    if (rows().empty()) return nullptr;
    const auto below = std::ranges::lower_bound(sample_.comments, rows()[0].line, {}, &Row::line);
    return below == sample_.comments.begin() ? nullptr : &*std::prev(below);
  }

  /// For an error that a header would have prevented.
  [[nodiscard]] std::string hint_at_comment() const {
    const Row* comment = comment_above();
    if (comment == nullptr || !headings_.empty()) return {};
    return concat(". Line ", comment->line, " starts with ", trimmed(comment->text).substr(0, 1),
                  ", and so was taken as a comment; if it is the header, pass --no-comments");
  }

  void take_header() {
    // --header must not cost the first edge if the header is the comment above it.
    Options wanted = options_;
    const Row* comment = comment_above();
    const bool commented =
        comment != nullptr && !headings_in_comment(options_, comment->text, layout_).empty();
    if (commented) wanted.header.reset();
    Header header = find_header(input_, wanted, rows(), layout_);
    static_cast<Shape&>(layout_) = header.shape;
    layout_.first += header.rows;
    layout_.header = std::move(header.text);
    headings_ = std::move(header.headings);
    layout_.header_in_doubt = layout_.header.empty() && !options_.header;
    comment = comment_above();
    if (layout_.header.empty() && !wanted.header && comment != nullptr)
      headings_ = headings_in_comment(options_, comment->text, layout_);
  }

  [[nodiscard]] std::optional<std::size_t> column_headed(std::string_view name) const {
    const auto at = std::ranges::find(
        headings_, lower_case(name), [](const std::string& heading) { return lower_case(trimmed(heading)); });
    return at == headings_.end() ? std::nullopt : std::optional<std::size_t>(at - headings_.begin());
  }

  void take_choice(std::optional<std::size_t>& column, const std::string& choice, const char* flag) const {
    if (choice.empty()) return;
    const auto number = to_integer(choice);
    const bool counted = number && *number >= 1 && std::cmp_less_equal(*number, layout_.columns);
    column = counted ? std::optional<std::size_t>(*number - 1) : column_headed(choice);
    // The mark is no part of a heading in a comment.
    if (!column && is_comment(choice)) column = column_headed(trimmed(choice).substr(1));
    if (column) return;
    throw InvalidInput(concat(input_.name(), ": ", flag, " ", excerpt(choice),
                              " is neither a name in the header nor a number from 1 to ", layout_.columns,
                              hint_at_comment()));
  }

  /// R quotes the numbers of its rows, and no other numbers.
  [[nodiscard]] bool has_quoted_row_numbers() const {
    return layout_.columns > 2 &&
           every(0, [](const Fields& fields,
                       std::size_t i) { return fields.is_quoted(i) && is_integer(fields[i]); }) &&
           every(1, [](const Fields& fields, std::size_t i) {
             return !fields.is_quoted(i) && to_number(fields[i]);
           });
  }

  void choose_columns() {
    take_choice(choices_.source, options_.source_column, "--source-column");
    take_choice(choices_.target, options_.target_column, "--target-column");
    if (!layout_.dictionaries) take_choice(choices_.weight, options_.weight_column, "--weight-column");
    take_choice(choices_.time, options_.time_column, "--time");
    layout_.time = choices_.time;
    choices_.negative = options_.negative;
    choices_.unweighted = options_.unweighted || layout_.dictionaries;
    choices_.row_names = headings_.empty() && has_quoted_row_numbers();
    std::vector<Row> edges;
    std::ranges::remove_copy(rows(), std::back_inserter(edges), layout_.header, &Row::text);
    EdgeColumns chosen;
    try {
      chosen = choose_edge_columns(table_of(edges, layout_, headings_), choices_);
    } catch (const InvalidInput& error) {
      throw input_.error_at(sample_.rows[layout_.first - (layout_.header.empty() ? 0 : 1)].line, error.what(),
                            hint_at_comment());
    }
    for (const std::string& note : chosen.notes) input_.note(note);
    layout_.source = chosen.source;
    layout_.target = chosen.target;
    layout_.weight = chosen.weight;
    layout_.interaction = chosen.interaction;
    const auto name_of = [&](std::size_t column) {
      return headings_.empty() || headings_[column].empty() ? concat("column ", column + 1)
                                                            : headings_[column];
    };
    Reading& reading = draft_.reading();
    reading.source = name_of(layout_.source);
    reading.target = name_of(layout_.target);
    if (layout_.time) reading.time = name_of(*layout_.time);
    if (layout_.weight) reading.weight = name_of(*layout_.weight);
    if (layout_.dictionaries)
      reading.weight = options_.weight_column.empty() ? "weight" : options_.weight_column;
  }

  Draft& draft_;
  Input& input_;
  const Options& options_;
  Sample sample_;
  Layout layout_;
  /// One for each column, or none.
  std::vector<std::string> headings_;
  ColumnChoices choices_;
};

}  // namespace

Layout find_layout(Draft& draft, Sample sample) { return Surveyor(draft, std::move(sample)).survey(); }

std::optional<std::string_view> take_dictionary(std::string_view& row) {
  const std::size_t open = std::min(row.find("{'"), row.find("{}"));
  if (open == std::string_view::npos || open == 0 || !trimmed(row).ends_with('}')) return std::nullopt;
  const std::string_view dictionary = row.substr(open);
  row = row.substr(0, open);
  return dictionary;
}

}  // namespace commdet::read

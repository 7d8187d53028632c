// Edge lists: a row for each edge.
#include <unordered_map>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/formats/matrix.hpp"
#include "io/table/cytoscape.hpp"
#include "io/table/doubtful_names.hpp"
#include "io/table/edge_columns.hpp"
#include "io/table/foreign.hpp"
#include "io/table/layout.hpp"
#include "io/table/plain_rows.hpp"

namespace commdet::read {
namespace {

/// The value of a key in a Python dictionary, or empty.
std::string_view value_in(std::string_view dictionary, const std::string& key) {
  const std::size_t at = dictionary.find(key);
  if (at == std::string_view::npos) return {};
  const std::string_view value = dictionary.substr(at + key.size());
  return trimmed(value.substr(0, value.find_first_of(",}")));
}

/// Rows of one kind, for a note.
struct Tally {
  std::int64_t rows = 0;
  std::int64_t first_line = 0;

  void add(std::int64_t line) { first_line = rows++ == 0 ? line : std::min(first_line, line); }
  void add_those_of(distributed::Ranks& ranks) {
    const std::vector<Tally> all = ranks.gather(std::exchange(*this, {}));
    for (const Tally& one : all) *this = {rows + one.rows, rows == 0 ? one.first_line : first_line};
  }
  [[nodiscard]] std::string text() const { return concat("(", rows, ", from line ", first_line, ")"); }
};

class EdgeListReader {
 public:
  explicit EdgeListReader(Draft& draft)
      : draft_(draft), input_(draft.input()), ranks_(draft.ranks()), options_(draft.options()) {}

  Names read(const Sample& sample) {
    layout_ = find_layout(draft_, sample);
    add_sample(sample);
    if (draft_.divided()) {
      add_own_parts();
    } else if (!sample.complete) {
      add_rest();
    }
    weighted_ = ranks_.any(!draft_.weights().empty());
    if (layout_.header_in_doubt) settle_first_row();
    if (!weighted_ && !options_.weight_column.empty() && rows_ != 0)
      throw InvalidInput(concat(input_.name(), ": no edge has ", excerpt(options_.weight_column)));
    if (const auto note = note_on_distance(options_.weight_column); note && layout_.dictionaries)
      input_.note(*note);
    names_.keep_those_of_all(ranks_, draft_.edges(), draft_.team());
    note_rounded_ids();
    Names names = names_.finish(draft_.edges(), draft_.team(), input_.is_copy());
    add_notes(names);
    return names;
  }

 private:
  void add_sample(const Sample& sample) {
    doubtful_comments_ = {sample.further_tags, sample.first_further_tag};
    const std::int64_t skipped_to = layout_.first == 0 ? 0 : sample.rows[layout_.first - 1].line;
    std::vector<Row> rows;
    std::ranges::merge(sample.rows, sample.comments, std::back_inserter(rows), {}, &Row::line, &Row::line);
    for (const Row& row : rows) {
      if (row.line > skipped_to) add_row(row);
    }
    first_is_unlike_ = stands_out(sample, layout_.source) || stands_out(sample, layout_.target);
    const auto first = draft_.edges().first(std::min<std::size_t>(draft_.edges().size(), 2));
    first_edges_.assign(first.begin(), first.end());
  }

  /// Whether all later cells of the column have a digit, or all a capital, and the first has none.
  bool stands_out(const Sample& sample, std::size_t column) {
    const auto rows = std::span(sample.rows).subspan(layout_.first);
    const auto lacks = [&](std::string_view characters) {
      const auto has = [&](const Row& row) {
        return split_row(fields_, row.text, layout_) &&
               fields_[column].find_first_of(characters) != std::string::npos;
      };
      return !has(rows.front()) && std::ranges::all_of(rows.subspan(1), has);
    };
    return rows.size() > Column::kFewestToJudge &&
           (lacks("0123456789") || lacks("ABCDEFGHIJKLMNOPQRSTUVWXYZ"));
  }

  /// Every rank has read the sample, and only the first keeps it.
  void add_own_parts() {
    if (ranks_.rank() != 0) {
      draft_.drop_all();
      rows_ = 0;
      doubtful_comments_ = half_rows_ = empty_rows_ = {};
    }
    draft_.for_each_part([&] {
      if (Row row; input_.line() == 0 && next_row(input_, row) && row.text != layout_.header) {
        if (std::ranges::is_permutation(row.text, layout_.header))
          throw input_.error_at(row.line, "the headings are not in the order ", excerpt(layout_.header));
        add_row(row);
      }
      add_rest();
    });
    rows_ = ranks_.sum(rows_);
    for (Tally* tally : {&doubtful_comments_, &half_rows_, &empty_rows_}) tally->add_those_of(ranks_);
  }

  void add_rest() {
    // A row that goes on past its line wastes the rest of a batch, and more such rows are likely.
    constexpr int kRowsAfterAStop = 50000;
    const bool plain = !layout_.dictionaries && !layout_.two_modes && layout_.source != layout_.target &&
                       layout_.separator != kBlanksOutsideBrackets;
    for (Row row;;) {
      if (plain) {
        const std::int64_t added =
            add_plain_rows(draft_, layout_, names_, [&](const Row& other) { add_row(other); });
        rows_ += added;
      }
      for (int i = 0; i < kRowsAfterAStop; ++i) {
        if (!next_row(input_, row)) return;
        add_row(row);
      }
    }
  }

  /// Names such as "#tag" start as comments do. Under a header that is no comment, they are names.
  bool passes_as_comment(const Row& row) {
    if (!options_.comments || !is_comment(row.text)) return false;
    const bool edge_like = fields_.split(row.text, layout_.separator) && fields_.size() == layout_.columns &&
                           fields_[0].find_first_not_of("#% \t") == 1 &&
                           (!layout_.weight || to_number(fields_[*layout_.weight]));
    if (!edge_like) return true;
    if (!layout_.header.empty() && layout_.separator != kBlanks && !is_digit(fields_[0][1])) return false;
    doubtful_comments_.add(row.line);
    return true;
  }

  /// Empty for a missing end.
  [[nodiscard]] std::pair<std::string_view, std::string_view> ends_of(const Row& row) const {
    if (layout_.source == layout_.target) {
      try {
        return ends_in_name(fields_[layout_.source],
                            layout_.interaction ? fields_[*layout_.interaction] : "");
      } catch (const InvalidInput& error) {
        throw input_.error_at(row.line, error.what());
      }
    }
    const auto name_in = [&](std::size_t column) {
      const bool missing =
          layout_.marks_are_missing && !fields_.is_quoted(column) && is_missing_mark(fields_[column]);
      return missing ? std::string_view() : fields_[column];
    };
    return {name_in(layout_.source), name_in(layout_.target)};
  }

  void pass_over_keys(std::string_view dictionary) {
    for (std::size_t end = 0; (end = dictionary.find("':", end + 1)) != std::string_view::npos;) {
      const std::size_t start = dictionary.rfind('\'', end - 1) + 1;
      const std::string_view key = dictionary.substr(start, end - start);
      draft_.pass_over(key, to_number(value_in(dictionary.substr(end), "':")).has_value());
    }
  }

  void split(const Row& row, std::string_view text) {
    if (!split_row(fields_, text, layout_))
      throw input_.error_at(row.line, "a quote is not closed, or text follows it, in ", excerpt(text));
    const std::size_t ends = 1 + std::max(layout_.source, layout_.target);
    // Under a header, columns that are not read may be left out.
    const std::size_t needed = options_.format == Format::ncol ? ends
                               : layout_.header.empty() && !options_.unweighted
                                   ? layout_.columns
                                   : std::max(ends, 1 + layout_.weight.value_or(0));
    if (fields_.cells() >= needed && fields_.size() <= layout_.columns) return;
    const char* hint = rows_ == 0 && layout_.header_in_doubt ? "; --header skips a first row that is no edge"
                       : fields_.size() == 2 && layout_.weight == 2 && layout_.header.empty()
                           ? "; --format ncol gives an edge without a weight the weight 1"
                           : "";
    throw input_.error_at(row.line, "expected ", layout_.columns, " columns but found ", fields_.size(),
                          " in ", excerpt(text), hint);
  }

  void add_row(const Row& row) {
    if (passes_as_comment(row)) return;
    if (row.text == layout_.header && !options_.header) return;  // where files were joined end to end
    std::string_view text = row.text;
    const auto dictionary = layout_.dictionaries ? take_dictionary(text) : std::nullopt;
    split(row, text);
    ++rows_;
    const auto [source_name, target_name] = ends_of(row);
    const auto source = code_of(source_name, "L", row.line);
    const auto target = code_of(target_name, "R", row.line);
    if (!source || !target) {
      if (layout_.time && (source || target))
        throw input_.error_at(row.line,
                              "a row with a time needs both ends, and this has one: ", excerpt(text));
      (source || target ? half_rows_ : empty_rows_).add(row.line);
      if (source || target) names_.keep(source ? *source : *target);
      return;
    }
    if (first_cells_.empty()) {
      first_line_ = row.line;
      first_cells_ = fields_.texts();
    }
    const std::string_view weight = layout_.weight ? fields_[*layout_.weight]
                                    : dictionary   ? value_in(*dictionary, weight_key_)
                                                   : std::string_view();
    if (!weight.empty() || (layout_.weight && options_.format != Format::ncol)) {
      draft_.add({*source, *target}, layout_.direction, weight, row.line);
    } else {
      if (dictionary) pass_over_keys(*dictionary);
      draft_.add({*source, *target}, layout_.direction);
    }
    if (layout_.time) draft_.stamp(draft_.number_time(Lexicon::Key(fields_[*layout_.time]), row.line));
  }

  std::optional<Vertex> code_of(std::string_view name, const char* mode, std::int64_t line) {
    if (name.empty()) return std::nullopt;
    require_fit_name(input_, line, name);
    return layout_.two_modes ? names_.code(concat(mode, name)) : names_.code(name);
  }

  /// This rank's edges, without the first of the file.
  [[nodiscard]] std::span<const Edge> later_edges() const {
    return draft_.edges().subspan(ranks_.rank() == 0 ? 1 : 0);
  }
  void drop_first() {
    if (ranks_.rank() == 0) draft_.drop_first();
  }

  /// Whether an edge but the first has the vertex.
  [[nodiscard]] bool recurs(Vertex code) const {
    return ranks_.any(std::ranges::any_of(
        later_edges(), [&](Edge edge) { return edge.source == code || edge.target == code; }));
  }

  /// Some first rows show only against the whole file that they are no edges.
  void settle_first_row() {
    if (first_edges_.size() < 2 || layout_.two_modes) return;
    const std::string& source = first_cells_[layout_.source];
    const std::string& target = first_cells_[layout_.target];
    if (!to_number(source) && !to_number(target)) return settle_header(source, target);
    const std::vector<Heading> headings(first_cells_.begin(), first_cells_.end());
    const Edge second = first_edges_[1];
    // A sorted edge list starts so too, and then mostly goes on with vertex 0.
    const bool goes_on = second.source == 0 && second.target != 1 && layout_.columns == 2;
    if (source == "0" && are_numbered(headings) && (layout_.separator != kBlanks || layout_.columns > 2) &&
        !goes_on) {
      input_.note("line ", first_line_,
                  " was taken as an edge, but pandas writes such headings; --header skips it");
    } else if (to_integer(target) == rows_ - 1 && rows_ > 4 && !recurs(first_edges_[0].target)) {
      settle_counts(source);
    }
  }

  /// The first row's second number is that of the other rows, and no vertex.
  void settle_counts(const std::string& first) {
    Vertex highest = 0;
    for (const Edge& edge : later_edges()) highest = std::max({highest, edge.source, edge.target});
    highest = std::ranges::max(ranks_.gather(highest));
    const std::int64_t vertices = to_integer(first).value_or(-1);
    if (vertices < highest) return;
    const bool likely = vertices <= highest + 1 && rows_ - 1 > vertices && !weighted_;
    if (likely) drop_first();
    input_.note("line ", first_line_, " may count the vertices and the edges; it was taken as ",
                likely ? "a header, and --no-header makes it an edge" : "an edge, and --header skips it");
  }

  /// In a table of text, a header shows only by its names appearing nowhere else.
  void settle_header(const std::string& source, const std::string& target) {
    if (recurs(first_edges_[0].source) || recurs(first_edges_[0].target)) return;
    // A heading such as "node1" or "node2" has no higher digit.
    const auto is_heading = [](const std::string& name) {
      return Heading(name).suggests_vertex() && name.find_first_of("3456789") == std::string::npos;
    };
    // A weight speaks for an edge, unless it is the heading 0 that pandas gives to counts.
    const bool weighs = weighted_ && !(layout_.weight && first_cells_[*layout_.weight] == "0");
    const bool likely =
        !weighs && ((is_heading(source) && is_heading(target)) ||
                    (first_is_unlike_ && is_plain_word(source) && is_plain_word(target)) ||
                    (layout_.separator != kBlanks &&
                     std::cmp_greater_equal(ranks_.sum(std::ssize(draft_.edges())), Column::kFewestToJudge) &&
                     lone_pairs() == 1));
    if (likely) drop_first();
    input_.note("the names on line ", first_line_, " appear nowhere else; it was taken as ",
                likely ? "the header, and --no-header makes it an edge" : "an edge, and --header skips it");
  }

  /// The edges whose ends have no other.
  [[nodiscard]] std::int64_t lone_pairs() const {
    if (ranks_.any(ranks_.rank() != 0 && !draft_.edges().empty())) {
      throw InvalidInput(
          concat(input_.name(), ": the names on line ", first_line_,
                 " appear nowhere else; say with --header or --no-header whether they are an edge"));
    }
    return ranks_.sum(own_lone_pairs());
  }
  [[nodiscard]] std::int64_t own_lone_pairs() const {
    std::unordered_map<Vertex, std::int64_t> degrees;
    for (const Edge& edge : draft_.edges()) {
      ++degrees[edge.source];
      ++degrees[edge.target];
    }
    return std::ranges::count_if(draft_.edges(),
                                 [&](Edge edge) { return degrees[edge.source] + degrees[edge.target] == 2; });
  }

  void add_notes(const Names& names) {
    if (doubtful_comments_.rows != 0) {
      input_.note("comments that look like edges were skipped ", doubtful_comments_.text(),
                  "; --no-comments reads them");
    }
    if (half_rows_.rows != 0)
      input_.note("rows with one end missing give a vertex and no edge ", half_rows_.text());
    if (empty_rows_.rows != 0) input_.note("rows with both ends missing were skipped ", empty_rows_.text());
    if (layout_.two_modes) input_.note("the graph is bipartite, so its vertices are named L1... and R1...");
    if (layout_.claimed_rows.value_or(rows_) != rows_)
      input_.note("a comment promises ", *layout_.claimed_rows, " rows, but there are ", rows_);
    for (const std::string& note : notes_on_names(names, layout_.marks_are_missing)) input_.note(note);
  }

  /// Before such as 1.5e+18 are spelled as whole numbers.
  void note_rounded_ids() {
    const Lexicon& texts = names_.lexicon();
    for (Vertex text = 0; text < texts.size(); ++text) {
      if (const auto note = note_on_rounding(texts[text])) return input_.note(*note);
    }
  }

  Draft& draft_;
  Input& input_;
  distributed::Ranks& ranks_;
  const Options& options_;
  const std::string weight_key_ =
      concat("'", options_.weight_column.empty() ? "weight" : options_.weight_column, "':");
  Layout layout_;
  Fields fields_;
  NameCollector names_;
  std::int64_t rows_ = 0;
  /// Of the first edge.
  std::int64_t first_line_ = 0;
  std::vector<std::string> first_cells_;
  /// The first two, as far as the sample has them.
  std::vector<Edge> first_edges_;
  bool first_is_unlike_ = false;
  bool weighted_ = false;
  Tally doubtful_comments_;
  Tally half_rows_;
  Tally empty_rows_;
};

}  // namespace

bool is_edge_list(Input& input, const Options& options) {
  return options.chooses_columns() || options.format == Format::ncol || options.format == Format::edge_list ||
         (options.format == Format::detect && !is_matrix(options, take_sample(input, options)));
}

Names read_table(Draft& draft) {
  const Options& options = draft.options();
  const Sample sample = take_sample(draft.input(), options);
  if (!options.chooses_columns() && options.format != Format::ncol) {
    refuse_commented_formats(draft.input(), sample);
    if (options.format != Format::edge_list && !draft.divided()) {
      if (auto names = read_matrix(draft, sample)) return std::move(*names);
    }
  }
  return EdgeListReader(draft).read(sample);
}

}  // namespace commdet::read

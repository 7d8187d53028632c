#include "io/formats/matrix.hpp"

#include <array>
#include <cmath>

#include "graph/builder.hpp"
#include "io/table/matrix_rules.hpp"

namespace commdet::read {
namespace {

Shape shape_of_matrix(const Sample& sample) {
  const Shape shape = usual_shape(sample.rows, sample.separator);
  // Zeros may be left empty.
  const auto skips_a_cell = [](const Row& row) { return row.text.find("\t\t") != std::string::npos; };
  const bool tabs =
      shape.separator == kBlanks && !sample.separator && std::ranges::any_of(sample.rows, skips_a_cell);
  return tabs ? usual_shape(sample.rows, '\t') : shape;
}

std::optional<MatrixLayout> survey_matrix(const Options& options, const Sample& sample, Shape shape) {
  Grid grid{table_of(sample.rows, shape).rows, {}, shape.columns, sample.rows.size(), sample.complete};
  Fields fields;
  for (std::size_t row = 0; row < grid.cells.size(); ++row)
    grid.widths.push_back(fields.split(sample.rows[row].text, shape.separator) ? fields.size() : 0);
  return find_matrix(grid, options);
}

class MatrixReader {
 public:
  MatrixReader(Draft& draft, Shape shape, MatrixLayout layout)
      : draft_(draft), input_(draft.input()), shape_(shape), layout_(std::move(layout)) {
    for (const std::string& name : layout_.names) columns_.number(name);
  }

  Names read(std::span<const Row> sample) {
    for (const Row& row : sample.subspan(layout_.first)) add_row(row);
    for (Row row; next_row(input_, row);) {
      if (!draft_.options().comments || !is_comment(row.text)) add_row(row);
    }
    const std::size_t titles = layout_.first - (layout_.names.empty() ? 0 : 1);
    if (titles != 0) input_.note("what precedes line ", sample[titles].line, " was taken as a title");
    require_no_gaps();
    const MatrixVertices vertices = match();
    for (const std::string& note : layout_.notes) input_.note(note);
    for (const std::string& note : vertices.notes) input_.note(note);
    if (first_infinity_.line != 0 && vertices.two_sides)
      throw input_.error_at(first_infinity_.line, first_infinity_.text);
    if (first_infinity_.line != 0) input_.note("infinite entries on the diagonal were taken as no loop");
    for (Edge& edge : draft_.edges()) edge.target = vertices.of_column[edge.target];
    if (!vertices.two_sides && draft_.options().negative) settle_diagonal(vertices.count);
    if (!vertices.two_sides) settle_direction(vertices.count);
    return names_of(vertices);
  }

 private:
  void add_row(const Row& row) {
    const bool split = split_row(fields_, row.text, shape_);
    if (!split || fields_.size() > shape_.columns || fields_.cells() < shape_.columns) {
      throw input_.error_at(row.line, "expected ", shape_.columns, " columns of a matrix but found ",
                            fields_.size(), " in ", excerpt(row.text));
    }
    Vertex diagonal = rows_;
    if (layout_.row_names) {
      require_fit_name(input_, row.line, fields_[*layout_.row_names]);
      const std::string& name = row_names_.emplace_back(fields_[*layout_.row_names]);
      diagonal = columns_.find(Lexicon::Key(name)).value_or(rows_);
    }
    for (Vertex column = 0; column < std::ssize(layout_.entries); ++column) {
      const std::size_t at = layout_.entries[column];
      const std::string_view entry = as_number(fields_[at]);
      if (entry == "0") continue;
      const std::optional<double> value = to_number(entry);
      const bool missing = is_blanked(entry) || std::isnan(value.value_or(0));
      if (value == 0 || (column == diagonal && missing)) continue;
      if (missing) {
        ++gaps_[column < rows_ ? 0 : 1];
        if (first_gap_.line == 0) first_gap_ = {fault_at(at), row.line};
      } else if (!value) {
        throw input_.error_at(row.line, fault_at(at));
      } else if (column == diagonal && std::isinf(*value)) {
        // As the inverse of a distance is, or Fisher's z of a correlation.
        if (first_infinity_.line == 0) first_infinity_ = {fault_at(at), row.line};
      } else {
        draft_.add({rows_, column}, Direction::unstated, entry, row.line);
      }
    }
    ++rows_;
  }

  [[nodiscard]] std::string fault_at(std::size_t column) const {
    return concat("the matrix has ", excerpt(fields_[column]), " in column ", column + 1,
                  "; write 0 for no edge");
  }

  /// Off the diagonal, only a whole triangle may be NA.
  void require_no_gaps() const {
    const auto [fewer, more] = std::ranges::minmax(gaps_);
    if (more != 0 && (fewer != 0 || 2 * more != std::int64_t{rows_} * (rows_ - 1)))
      throw input_.error_at(first_gap_.line, first_gap_.text);
  }

  [[nodiscard]] MatrixVertices match() const try {
    return match_rows_and_columns(row_names_, layout_.names, rows_,
                                  static_cast<Vertex>(layout_.entries.size()), draft_.options().bipartite);
  } catch (const InvalidInput& error) {
    throw input_.error(error.what());
  }

  void settle_diagonal(Vertex vertices) {
    const std::span<double> weights = draft_.weights();
    std::vector<double> diagonal(vertices);
    std::vector<std::size_t> loops;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (const Edge edge = draft_.edges()[i]; edge.source == edge.target)
        diagonal[edge.source] = weights[loops.emplace_back(i)];
    }
    if (first_infinity_.line != 0) diagonal.push_back(HUGE_VAL);
    if (loops.empty() || !is_self_similarity(diagonal)) return;
    for (const std::size_t loop : loops) weights[loop] = 0;
    input_.note(kNoteOnSelfSimilarity);
  }

  void settle_direction(Vertex vertices) {
    const auto is_symmetric = [&] {
      return graph::lists_both_ways({vertices, draft_.edges(), draft_.weights()});
    };
    if (!draft_.options().directed && !is_symmetric()) even_out(draft_.edges(), draft_.weights(), vertices);
    if (is_symmetric()) return draft_.expect_both_ways();
    draft_.direct_all(Direction::arc);
    draft_.count_nominations_once(vertices);
  }

  Names names_of(const MatrixVertices& vertices) {
    if (vertices.named_by.empty())
      return vertices.two_sides ? two_sides_of(input_, rows_, vertices.count - rows_)
                                : Names::counting(1, rows_);
    row_names_.insert(row_names_.end(), layout_.names.begin(), layout_.names.end());
    std::vector<std::string> names;
    names.reserve(vertices.named_by.size());
    for (const std::size_t index : vertices.named_by) names.push_back(std::move(row_names_[index]));
    return Names::listed(std::move(names)).value();
  }

  Draft& draft_;
  Input& input_;
  Shape shape_;
  MatrixLayout layout_;
  Lexicon columns_;
  Fields fields_;
  std::vector<std::string> row_names_;
  Vertex rows_ = 0;
  /// The entries such as NA below and above the diagonal, and a message on the first.
  std::array<std::int64_t, 2> gaps_{};
  Row first_gap_;
  Row first_infinity_;
};

}  // namespace

bool is_matrix(const Options& options, const Sample& sample) {
  return survey_matrix(options, sample, shape_of_matrix(sample)).has_value();
}

std::optional<Names> read_matrix(Draft& draft, const Sample& sample) {
  const Shape shape = shape_of_matrix(sample);
  auto layout = survey_matrix(draft.options(), sample, shape);
  if (!layout && draft.options().format == Format::matrix) {
    throw InvalidInput(draft.input().name() +
                       ": a matrix has rows of numbers, each perhaps after its name, and this file has not");
  }
  if (!layout) return std::nullopt;
  draft.reading().format = "matrix";
  return MatrixReader(draft, shape, std::move(*layout)).read(sample.rows);
}

}  // namespace commdet::read

#include "io/write/table.hpp"

#include <fmt/ranges.h>

#include "io/labels.hpp"
#include "io/write/escape.hpp"

namespace commdet::write {

Style style_of(const Output& output) {
  if (output.is_converted()) return Style::typed;
  const std::string extension = output.extension();
  if (extension == ".csv") return Style::csv;
  if (extension == ".json") return Style::json;
  return extension == ".graphml" ? Style::graphml : Style::tsv;
}

Table::Table(Output& output, Style style, std::vector<std::string> header)
    : output_(output), style_(style), header_(std::move(header)) {
  if (style == Style::json) {
    output.put("[");
  } else if (!header_.empty()) {
    output.print("{}\n", fmt::join(header_, style == Style::tsv ? "\t" : ","));
  }
}

void Table::start_cell(ColumnType type) {
  if (column_ == output_.column_types.size()) output_.column_types += static_cast<char>(type);
  if (style_ != Style::json) {
    if (column_ != 0) output_.put(style_ == Style::tsv ? "\t" : ",");
  } else {
    if (column_ == 0) output_.print("{}\n{}", empty_ ? "" : ",", header_.empty() ? '[' : '{');
    if (column_ != 0) output_.put(", ");
    if (!header_.empty()) output_.print("\"{}\": ", header_[column_]);
  }
  ++column_;
  empty_ = false;
}

void Table::empty_cell(ColumnType type) {
  start_cell(type);
  if (style_ == Style::json) output_.put("null");
}

void Table::vertices_cell(std::span<const std::string> names) {
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + as_json(name);
  list = read::concat("[", list, "]");
  if (style_ != Style::json) return cell(list, ColumnType::vertices);
  start_cell(ColumnType::vertices);
  output_.put(list);
}

void Table::cell(std::string_view text, ColumnType type) {
  start_cell(type);
  // This guards against CSV injection.
  if (Output::FormulaGuard& guard = output_.formula_guard;
      style_ == Style::csv && guard.on && read::may_be_a_formula(text)) {
    if (guard.cells++ == 0) guard.first_cell = text;
    return output_.put(as_csv(read::concat("'", text)));
  }
  output_.put(style_ == Style::json ? as_json(text) : style_ == Style::tsv ? as_tsv(text) : as_csv(text));
}

void Table::end_row() {
  output_.put(style_ != Style::json ? "\n" : header_.empty() ? "]" : "}");
  column_ = 0;
}

void Table::finish() {
  if (style_ == Style::json) output_.put("\n]\n");
}

}  // namespace commdet::write

// Writes rows as TSV, CSV or JSON.
#pragma once

#include <cmath>
#include <vector>

#include "io/write/community_names.hpp"
#include "io/write/output.hpp"

namespace commdet::write {

/// `typed` is CSV for a Converter.
enum class Style { tsv, csv, json, graphml, typed };

/// By the file's extension; Style::tsv if that says nothing.
Style style_of(const Output& output);

/// In JSON, an array of objects; or of arrays, for a table without a header.
class Table {
 public:
  Table(Output& output, Style style, std::vector<std::string> header);

  void cell(std::string_view text, ColumnType type = ColumnType::text);
  template <class Number>
  requires std::is_arithmetic_v<Number>
  void cell(Number number) {
    start_cell(type_of<Number>());
    style_ == Style::json && !std::isfinite(static_cast<double>(number)) ? output_.put("null")
                                                                         : output_.print("{}", number);
  }
  template <class Number>
  void cell(const std::optional<Number>& number) {
    number ? cell(*number) : empty_cell(type_of<Number>());
  }
  void vertex_cell(std::string_view name) { cell(name, ColumnType::vertex); }
  /// A JSON array, which is text in TSV and CSV.
  void vertices_cell(std::span<const std::string> names);
  void community_cell(const CommunityNames& names, std::optional<Vertex> id) {
    const std::optional<std::int64_t> number = names.number(id.value_or(0));
    if (!id) return empty_cell(number ? ColumnType::whole : ColumnType::text);
    number ? cell(*number) : cell(names(*id));
  }
  void end_row();

  template <class... Cells>
  void row(const Cells&... cells) {
    (cell(cells), ...);
    end_row();
  }

  void finish();

 private:
  template <class Number>
  static ColumnType type_of() {
    if (std::is_same_v<Number, bool>) return ColumnType::truth;
    return std::is_integral_v<Number> ? ColumnType::whole : ColumnType::real;
  }
  void start_cell(ColumnType type);
  void empty_cell(ColumnType type);

  Output& output_;
  Style style_;
  std::vector<std::string> header_;
  std::size_t column_ = 0;
  bool empty_ = true;
};

}  // namespace commdet::write

// Reads files with the tool's readers. A data frame goes the same way, as a temporary CSV file, so that the
// rules for its columns, names and times are those of a file.
#include <charconv>
#include <cmath>
#include <fstream>

#include "calls.hpp"
#include "io/labels.hpp"
#include "io/vertex_sets.hpp"

namespace commdet::r {
namespace {

std::string text_in(Arguments given, const char* name) {
  const Texts texts = texts_in(given[name]);
  return texts.empty() ? "" : texts[0];
}

read::Source source_in(Arguments given) { return {text_in(given, "path"), text_in(given, "stands_for")}; }

read::Names names_in(Arguments given) {
  std::optional<read::Names> names = read::Names::listed(texts_in(given["names"]));
  if (!names) throw InvalidInput("two vertices have the same name, so a table cannot tell them apart");
  return std::move(*names);
}

void append_text(std::string& line, std::string_view text) {
  line += '"';
  for (const char c : text) line.append(c == '"' ? 2 : 1, c);
  line += '"';
}

/// With all its digits, and a whole number without an exponent.
void append_number(std::string& line, double number) {
  char digits[32];
  const bool whole = number == std::floor(number) && std::abs(number) < 0x1p63;
  line.append(digits, (whole ? std::to_chars(digits, std::end(digits), static_cast<std::int64_t>(number))
                             : std::to_chars(digits, std::end(digits), number))
                          .ptr);
}

/// Either numbers, or texts and which of them are missing.
struct Column {
  std::span<const double> numbers;
  Texts texts;
  std::vector<bool> missing;

  explicit Column(SEXP values) {
    if (TYPEOF(values) == REALSXP) {
      numbers = reals_in(values);
      return;
    }
    texts = texts_in(values);
    for (R_xlen_t i = 0; i < std::ssize(texts); ++i) missing.push_back(STRING_ELT(values, i) == NA_STRING);
  }

  void append(std::string& line, std::size_t row) const {
    if (texts.empty() ? std::isnan(numbers[row]) : missing[row]) return;
    texts.empty() ? append_number(line, numbers[row]) : append_text(line, texts[row]);
  }
};

}  // namespace

cpp11::sexp write_table(Arguments given) {
  const cpp11::list table(given["columns"]);
  const std::vector<Column> columns(table.begin(), table.end());
  const Texts headings = texts_in(given["headings"]);
  const std::string path = text_in(given, "path");
  const int rows = cpp11::as_cpp<int>(given["rows"]);
  const bool written = interruptibly([&](const std::stop_token& stop) {
    std::ofstream file(path);
    std::string line;
    for (int row = -1; row < rows && !stop.stop_requested(); ++row, line.clear()) {
      for (std::size_t i = 0; i < columns.size(); ++i) {
        row < 0 ? append_text(line, headings[i]) : columns[i].append(line, row);
        line += i + 1 == columns.size() ? '\n' : ',';
      }
      file << line;
    }
    return static_cast<bool>(file.flush());
  });
  if (!written) throw Error("cannot write the temporary file " + path);
  return {};
}

cpp11::sexp read_graph_file(Arguments given) {
  const auto is = [&](const char* name) { return cpp11::as_cpp<bool>(given[name]); };
  const read::Source source = source_in(given);
  read::Options options{.directed = is("directed"),
                        .unweighted = is("unweighted"),
                        .bipartite = is("bipartite"),
                        .negative = is("negative"),
                        .source_column = text_in(given, "source"),
                        .target_column = text_in(given, "target"),
                        .weight_column = text_in(given, "weight"),
                        .time_column = text_in(given, "time"),
                        .window = text_in(given, "window"),
                        .threads = cpp11::as_cpp<int>(given["threads"])};
  const read::NamedGraph input = interruptibly([&](const std::stop_token& stop) {
    options.stop = stop;
    return read::read_graph(source, options);
  });
  Texts names(input.names.size());
  for (Vertex v = 0; v < input.names.size(); ++v) names[v] = input.names[v];
  cpp11::writable::list graph = to_r(input.graph);
  graph.push_back("names"_nm = to_r(names));
  graph.push_back("notes"_nm = to_r(input.notes));
  if (const read::Slices& slices = input.slices; !slices.names.empty()) {
    graph.push_back("identity"_nm = to_r(slices.identity));
    graph.push_back("slice_of"_nm = to_r(slices.slice_of));
    graph.push_back("slices"_nm = to_r(slices.names));
  }
  return static_cast<SEXP>(graph);
}

/// `labels` has an index into `texts`, or -1, for each of the `names` and then for each of the `unknown`
/// ones.
cpp11::sexp read_labels_file(Arguments given) {
  const read::Source source = source_in(given);
  const read::Names names = names_in(given);
  read::PartialLabels found = interruptibly(
      [&](const std::stop_token& stop) { return read::read_partial_labels(source, names, stop); });
  Texts unknown;
  for (auto& [name, label] : found.unknown) {
    unknown.push_back(std::move(name));
    found.labels.push_back(label);
  }
  return static_cast<SEXP>(cpp11::writable::list(
      {"labels"_nm = to_r(found.labels), "texts"_nm = to_r(found.texts), "unknown"_nm = to_r(unknown),
       "finer_levels"_nm = found.finer_levels ? to_r(*found.finer_levels) : cpp11::sexp(),
       "highest_id"_nm = read::read_highest_id(source.path).value_or(-1), "notes"_nm = to_r(found.notes)}));
}

cpp11::sexp read_vertices_file(Arguments given) {
  const read::Source source = source_in(given);
  const read::Names names = names_in(given);
  const read::VertexList list =
      interruptibly([&](const std::stop_token& stop) { return read::read_vertex_list(source, names, stop); });
  return static_cast<SEXP>(
      cpp11::writable::list({"added"_nm = to_r(list.added), "notes"_nm = to_r(list.notes)}));
}

}  // namespace commdet::r

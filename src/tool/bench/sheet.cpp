#include "tool/bench/sheet.hpp"

#include <fmt/ranges.h>

#include "commdet/context.hpp"
#include "io/labels.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"
#include "platform/system.hpp"

namespace commdet::bench {
namespace {

constexpr std::string_view kFormat = "commdet-bench";
constexpr int kFormatVersion = 1;

std::string cell_text(const Json& value, const Column& column) {
  if (value.is_null()) return "-";
  if (value.is_string()) return value;
  if (value.is_boolean()) return value ? "yes" : "no";
  if (column.format.empty() || !value.is_number()) return value.dump();
  return fmt::format(fmt::runtime(column.format), value.get<double>() * column.scale);
}

std::string processor_name() {
  const std::string name = platform::processor_name();
  return name.empty() ? "unknown" : std::string(read::trimmed(name));
}

/// A file's name need not be UTF-8.
std::string dump(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

/// Each row repeats what the document says of all, and each stage has a column.
void store_csv(write::Output& output, const Json& document) {
  Json common = document;
  for (const char* list : {"results", "crossovers"}) common.erase(list);
  std::vector<Json> rows;
  std::vector<std::string> header;
  for (const Json& result : document["results"]) {
    Json row = result;
    for (const auto& [key, value] : result.items()) {
      if (!value.is_object()) continue;
      row.erase(key);
      for (const auto& [part, number] : value.items()) row[read::concat(key, ".", part)] = number;
    }
    row.update(common);
    for (const auto& item : row.items()) {
      if (std::ranges::find(header, item.key()) == header.end()) header.push_back(item.key());
    }
    rows.push_back(std::move(row));
  }
  write::Table table(output, write::Style::csv, header);
  for (Json& row : rows) {
    for (const std::string& key : header) {
      const Json& value = row[key];
      if (value.is_number_float()) {
        table.cell(value.get<double>());
      } else {
        table.cell(value.is_string() ? value.get<std::string>() : value.is_null() ? "" : dump(value));
      }
    }
    table.end_row();
  }
}

Json value_of(const read::Input& input, std::string_view key, std::string_view cell) {
  if (cell.empty()) return nullptr;
  if (cell.starts_with('\'') && read::may_be_a_formula(cell)) cell.remove_prefix(1);
  if (read::is_one_of(key, {"graph", "method", "effort", "backend", "labels_hash", "error", "format", "suite",
                            "commdet", "cpu", "vector_units", "gpu"}))
    return cell;
  if (const std::string word = read::lower_case(cell); word == "true" || word == "false")
    return word == "true";
  if (const auto whole = read::to_integer(cell)) return *whole;
  if (const auto number = read::to_number(cell)) return *number;
  throw input.error("the column ", read::excerpt(key), " should hold a number, not ", read::excerpt(cell));
}

Json load_csv(read::Input& input) {
  const read::Words common{"format", "version",     "suite",        "commdet",
                           "cpu",    "cpu_threads", "vector_units", "gpu"};
  Json document{{"results", Json::array()}};
  std::vector<std::string> header;
  read::Fields fields;
  read::Row first;
  read::next_row(input, first);
  const char separator = read::guess_separator(first.text);
  fields.split(first.text, separator);
  if (!fields.find({"format"}) || !fields.find({"seconds", "modularity", "error"})) return document;
  header.reserve(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) header.emplace_back(fields[i]);
  for (read::Row row; read::next_row(input, row);) {
    if (row.text == first.text) continue;  // where files were joined end to end
    // Empty fields at the end do not count as fields.
    if (!fields.split(row.text, separator) || fields.size() > header.size() ||
        std::ranges::count(row.text, separator) + 1 < std::ssize(header))
      throw input.error("expected ", header.size(), " columns in ", read::excerpt(row.text));
    Json result = Json::object();
    for (std::size_t i = 0; i < header.size(); ++i)
      (read::is_one_of(header[i], common) ? document : result)[header[i]] =
          value_of(input, header[i], fields[i]);
    document["results"].push_back(std::move(result));
  }
  return document;
}

Json load_json(read::Input& input) {
  constexpr int kDeepest = 8;
  std::string text;
  for (std::string_view block; !(block = input.next_block()).empty();) text += block;
  try {
    return Json::parse(text, [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
      if (depth > kDeepest) throw InvalidInput(input.name() + ": this is nested too deeply to be a result");
      return true;
    });
  } catch (const Json::exception& error) {
    throw InvalidInput(input.name() + ": " + error.what());
  }
}

}  // namespace

std::string show(const Json& rows, const std::vector<Column>& columns) {
  std::vector<std::string> lines(rows.size() + 1);
  for (const Column& column : columns) {
    std::vector<std::string> cells{column.heading};
    bool used = false;
    bool text = false;
    for (const Json& row : rows) {
      const Json value = row.value(column.key, Json());
      used |= !value.is_null();
      text |= value.is_string();
      cells.push_back(cell_text(value, column));
    }
    const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
    for (std::size_t i = 0; used && i < cells.size(); ++i)
      lines[i] += fmt::format(fmt::runtime(text ? "{:<{}}  " : "{:>{}}  "), cells[i], width);
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return fmt::format("{}", fmt::join(lines, "\n"));
}

Json document(const std::string& suite, Json rows) {
  const Hardware found = hardware();
  return {{"format", kFormat},
          {"version", kFormatVersion},
          {"suite", suite},
          {"commdet", version()},
          {"cpu", processor_name()},
          {"cpu_threads", found.threads},
          {"vector_units", found.vector_units},
          {"gpu", found.devices.empty() ? Json() : Json(found.devices.front().name)},
          {"results", std::move(rows)}};
}

std::string describe_hardware(const Json& document) {
  const auto get = [&](const char* key) { return cell_text(document.value(key, Json()), {}); };
  return fmt::format("commdet {} on {} ({} threads, {}), {}", get("commdet"), get("cpu"), get("cpu_threads"),
                     get("vector_units"), get("gpu") == "-" ? "no GPU" : get("gpu"));
}

void store(write::Output& output, write::Style style, const Json& document) {
  style == write::Style::csv ? store_csv(output, document) : output.print("{}\n", dump(document, 1));
}

Json load(const std::string& path, const std::stop_token& stop) {
  read::Input input(path, {}, stop);
  Json found = read::trimmed(input.ahead()).starts_with('{') ? load_json(input) : load_csv(input);
  const Json& rows = found["results"];
  const bool whole = rows.is_array() && std::all_of(rows.begin(), rows.end(), std::mem_fn(&Json::is_object));
  if (!whole || found["format"] != kFormat || found["suite"] != "timings")
    throw InvalidInput(path + ": this holds no timings of commdet-gpu bench");
  if (found["version"] != kFormatVersion) {
    throw InvalidInput(fmt::format("{}: this has format version {}, and commdet {} reads version {}", path,
                                   dump(found["version"]), version(), kFormatVersion));
  }
  return found;
}

}  // namespace commdet::bench

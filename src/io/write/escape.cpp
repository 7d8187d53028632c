#include "io/write/escape.hpp"

#include <fmt/format.h>

#include "io/text/text.hpp"

namespace commdet::write {
namespace {

std::string in_quotes(std::string_view text, char quote) {
  std::string field(1, quote);
  for (const char c : text) field.append(c == quote ? 2 : 1, c);
  return field + quote;
}

bool has_any(std::string_view text, std::string_view characters) {
  return text.find_first_of(characters) != std::string_view::npos;
}

/// Readers drop blanks around a bare cell, and a byte-order mark at the start of a row.
bool would_be_trimmed(std::string_view text) {
  return read::trimmed(text) != text || text.starts_with(read::kByteOrderMark);
}

}  // namespace

std::string as_tsv(std::string_view name) {
  // A reader that does not know the separator takes a quote after a comma to open a field.
  const bool quoted = has_any(name, "\t") || name.starts_with('"') || would_be_trimmed(name) ||
                      (has_any(name, "\"") && has_any(name, ",;|"));
  return quoted ? in_quotes(name, '"') : std::string(name);
}

std::string as_csv(std::string_view name) {
  return has_any(name, ",;|\"\t") || would_be_trimmed(name) ? in_quotes(name, '"') : std::string(name);
}

std::string as_json(std::string_view name) {
  std::string text = "\"";
  for (const char c : name) {
    if (c == '"' || c == '\\') text += '\\';
    text += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\u{:04x}", static_cast<int>(c))
                                                : std::string(1, c);
  }
  return text + '"';
}

std::string as_xml(std::string_view name) {
  std::string text;
  for (const char c : name) {
    const bool control = static_cast<unsigned char>(c) < ' ' && !has_any({&c, 1}, "\t\n\r");
    text += control                        ? "\ufffd"
            : has_any({&c, 1}, "&<>\"'\t") ? fmt::format("&#{};", static_cast<int>(c))
                                           : std::string(1, c);
    if (text.ends_with("\ufffe") || text.ends_with("\uffff")) text.replace(text.size() - 3, 3, "\ufffd");
  }
  return text;
}

std::string as_newick(std::string_view name) {
  // Outside quotes, an underscore stands for a space.
  return has_any(name, "()[]':;,_ \t\"") ? in_quotes(name, '\'') : std::string(name);
}

}  // namespace commdet::write

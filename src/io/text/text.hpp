// Small helpers for words and messages.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include "platform/files.hpp"

namespace commdet::read {

using Words = std::initializer_list<std::string_view>;

/// Joins texts and whole numbers.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  const auto add = [&]<class Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (add(parts), ...);
  return text;
}

inline bool is_one_of(std::string_view word, Words words) {
  return std::ranges::find(words, word) != words.end();
}

inline bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

/// Of a file's name: in lower case, without its dot, and before any ".gz".
inline std::string extension_of(std::string_view path) {
  std::string name = lower_case(platform::file_name_of(path));
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "" : name.substr(dot + 1);
}

/// Without the white space around it, no-break spaces included.
inline std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
  const auto space = [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; };
  while (!text.empty() && (space(text.front()) || text.starts_with(kNoBreakSpace)))
    text.remove_prefix(space(text.front()) ? 1 : 2);
  while (!text.empty() && (space(text.back()) || text.ends_with(kNoBreakSpace)))
    text.remove_suffix(space(text.back()) ? 1 : 2);
  return text;
}

/// Trimmed, with a space for each line break.
inline std::string on_one_line(std::string_view text) {
  std::string line(trimmed(text));
  std::ranges::replace_if(
      line, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  return line;
}

/// Removes and returns the first word; empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  const auto blank = [](char c) { return c == ' ' || c == '\t'; };
  const auto first = std::find_if_not(text.begin(), text.end(), blank);
  const auto last = std::find_if(first, text.end(), blank);
  text = {last, text.end()};
  return {first, last};
}

/// Removes and returns the first line, which ends in LF, CRLF, CR or the end of the text.
inline std::string_view take_line(std::string_view& text) {
  const auto last = std::find_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line(text.begin(), last);
  text = {last, text.end()};
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  return line;
}

/// A field for a message: in quotes, shortened and without control characters.
inline std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length < text.size() && (text[length] & 0xc0) == 0x80) ++length;
  std::string shown(text.substr(0, length));
  for (char& c : shown) c = static_cast<unsigned char>(c) < ' ' || c == 0x7f ? ' ' : c;
  return concat("'", shown, text.size() > length ? "..." : "", "'");
}

}  // namespace commdet::read

#include "io/formats/gml_tokens.hpp"

#include <charconv>

namespace commdet::read {
namespace {

bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

/// 0 for a name that stands for no character.
std::uint32_t character_named(std::string_view name) {
  if (name.starts_with('#')) {
    const bool hexadecimal = name.starts_with("#x");
    std::uint32_t code = 0;
    const char* end = name.data() + name.size();
    const bool whole =
        std::from_chars(name.data() + (hexadecimal ? 2 : 1), end, code, hexadecimal ? 16 : 10).ptr == end;
    return whole && code <= 0x10ffff && (code < 0xd800 || code >= 0xe000) ? code : 0;
  }
  constexpr std::pair<std::string_view, char> kMarkup[] = {
      {"amp", '&'}, {"quot", '"'}, {"apos", '\''}, {"lt", '<'}, {"gt", '>'}};
  for (const auto& [word, character] : kMarkup) {
    if (name == word) return character;
  }
  // ISO 8859-1, from 160 on.
  std::string_view names =
      "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 "
      "sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc "
      "Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve "
      "Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute "
      "acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde "
      "ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml ";
  for (std::uint32_t code = 160; code < 256; ++code) {
    if (take_word(names) == name) return code;
  }
  return 0;
}

void append_utf8(std::string& text, std::uint32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(more == 0 ? code : 0xff80U >> more | code >> 6 * more);
  for (int shift = 6 * (more - 1); shift >= 0; shift -= 6)
    text += static_cast<char>(0x80 | (code >> shift & 0x3f));
}

}  // namespace

char GmlTokens::take() {
  const char c = peek();
  if (c == 0) return c;
  block_.remove_prefix(1);
  if (c == '\n' || (c == '\r' && peek() != '\n')) ++line_;
  return c;
}

void GmlTokens::keep() {
  constexpr std::size_t kLongest = std::size_t{16} << 20;
  if (text_.size() == kLongest)
    throw input_.error_at(token_line_, "a value is longer than the limit of 16 MiB");
  text_ += take();
}

GmlTokens::Kind GmlTokens::next() {
  for (bool comment = false; peek() != 0 && (comment || is_space(peek()) || peek() == '#');) {
    const char c = take();
    comment = c == '#' || (comment && c != '\n' && c != '\r');
  }
  token_line_ = line_;
  text_.clear();
  if (peek() == 0) return Kind::end;
  if (peek() == '[' || peek() == ']') return (text_ = take()) == "[" ? Kind::open : Kind::close;
  if (peek() == '"') {
    for (take(); peek() != '"'; keep()) {
      if (peek() == 0) throw input_.error_at(token_line_, "a quote is not closed");
    }
    take();
    return Kind::string;
  }
  for (char c = peek(); c != 0 && !is_space(c) && c != '[' && c != ']' && c != '"'; c = peek()) keep();
  return Kind::word;
}

std::string replace_entities(std::string_view text) {
  constexpr std::size_t kLongestEntity = 10;
  std::string plain;
  while (!text.empty()) {
    const std::size_t end =
        text[0] == '&' ? text.substr(0, kLongestEntity).find(';') : std::string_view::npos;
    const std::uint32_t code = end != std::string_view::npos ? character_named(text.substr(1, end - 1)) : 0;
    code != 0 ? append_utf8(plain, code) : plain.push_back(text[0]);
    text.remove_prefix(code != 0 ? end + 1 : 1);
  }
  return plain;
}

}  // namespace commdet::read

#include "io/table/doubtful_names.hpp"

#include <cmath>
#include <map>

#include "io/table/columns.hpp"
#include "io/text/numbers.hpp"

namespace commdet::read {
namespace {

/// One of a few words among names that are numbers, as a row of totals or a spreadsheet's error leaves. Or
/// null.
const std::string* stray_word(const Names& names) {
  constexpr std::size_t kMostWords = 3;
  std::vector<const std::string*> words;
  for (const std::string& text : names.texts()) {
    if (!is_integer(text)) words.push_back(&text);
    if (words.size() > kMostWords) return nullptr;
  }
  return words.empty() || 4 * words.size() >= names.texts().size() ? nullptr : words[0];
}

/// The length of a combining accent at the start of the text, or 0: U+0300 to U+036F, or a voicing mark of
/// kana.
std::size_t accent_length(std::string_view text) {
  if (text.starts_with("\xe3\x82\x99") || text.starts_with("\xe3\x82\x9a")) return 3;
  return text.starts_with('\xcc') || (text >= "\xcd\x80" && text < "\xcd\xb0") ? 2 : 0;
}

/// The text with one mark for each letter that is accented or outside ASCII, and whether it has a combining
/// accent.
std::pair<std::string, bool> without_accents(std::string_view text) {
  std::string plain;
  bool combining = false;
  while (!text.empty()) {
    const std::size_t accent = plain.empty() ? 0 : accent_length(text);
    if (accent != 0) plain.back() = '\x80';
    if (accent == 0 && (text[0] & 0xc0) != 0x80) plain += (text[0] & 0x80) != 0 ? '\x80' : text[0];
    combining = combining || accent != 0;
    text.remove_prefix(std::min(std::max<std::size_t>(accent, 1), text.size()));
  }
  return {plain, combining};
}

/// Two names of which one has combining accents where the other has accented letters, as macOS and others
/// write them.
std::optional<std::pair<std::string, std::string>> differently_composed(std::span<const std::string> texts) {
  std::map<std::string, const std::string*> decomposed;
  for (const std::string& text : texts) {
    if (text.find_first_of("\xcc\xcd\xe3") == std::string::npos) continue;
    if (auto [plain, combining] = without_accents(text); combining)
      decomposed.emplace(std::move(plain), &text);
  }
  for (const std::string& text : decomposed.empty() ? std::span<const std::string>() : texts) {
    const auto [plain, combining] = without_accents(text);
    if (const auto twin = decomposed.find(plain); !combining && twin != decomposed.end())
      return std::pair(text, *twin->second);
  }
  return std::nullopt;
}

/// Two names that differ only in case, in blanks, by a last "." or ".0", or in how accents are encoded.
std::optional<std::pair<std::string, std::string>> look_alikes(std::span<const std::string> texts) {
  std::vector<std::pair<std::size_t, Vertex>> keys;
  keys.reserve(texts.size());
  for (const std::string& text : texts) {
    std::string plain = lower_case(text);
    for (std::size_t at = 0; (at = plain.find("\xc2\xa0", at)) != std::string::npos;) plain.erase(at, 2);
    std::erase(plain, ' ');
    plain.resize(plain.size() - (plain.ends_with(".0") ? 2 : plain.ends_with('.') ? 1 : 0));
    keys.emplace_back(std::hash<std::string>()(plain), static_cast<Vertex>(keys.size()));
  }
  std::ranges::sort(keys);
  const auto twin = std::ranges::adjacent_find(keys, {}, &std::pair<std::size_t, Vertex>::first);
  if (twin == keys.end()) return differently_composed(texts);
  return std::pair(texts[twin[0].second], texts[twin[1].second]);
}

/// A name that is a vertex, a separator, and then a vertex or a number, as a row with another separator
/// leaves. Null if there is none, or if most names with a separator are not such.
const std::string* two_cells_in_one(const Names& names) {
  const std::string* found = nullptr;
  std::int64_t lead = 0;
  for (const std::string& text : names.texts()) {
    const std::size_t at = text.find_first_of(" \t,;");
    if (at == std::string::npos) continue;
    const std::string_view rest = trimmed(std::string_view(text).substr(at + 1));
    const bool two = names.find(text.substr(0, at)) && (to_number(rest) || names.find(rest));
    if (two && found == nullptr) found = &text;
    lead += two ? 1 : -1;
  }
  return lead >= 0 ? found : nullptr;
}

}  // namespace

std::vector<std::string> notes_on_names(const Names& names, bool marks_are_missing) {
  std::vector<std::string> notes;
  const std::vector<std::string>& texts = names.texts();
  // Among country codes, NA is Namibia.
  const auto is_code = [](const std::string& name) { return name.size() == 2 && lower_case(name) != name; };
  const auto mark = std::ranges::find_if(texts, is_missing_mark);
  if (mark != texts.end() && !marks_are_missing && !std::ranges::all_of(texts, is_code))
    notes.push_back(excerpt(*mark) +
                    " was taken as a vertex's name; leave the cell empty if the vertex is missing");
  if (const std::string* word = stray_word(names); word != nullptr && mark == texts.end())
    notes.push_back(excerpt(*word) + " was taken as a vertex's name, though nearly all names are numbers");
  if (const std::string* name = two_cells_in_one(names))
    notes.push_back(excerpt(*name) +
                    " was taken as one name; if it is two cells, give every row one separator");
  if (const auto twins = look_alikes(texts)) {
    notes.push_back(concat("names such as ", excerpt(twins->first), " and ", excerpt(twins->second),
                           " look alike, but were taken as different vertices"));
  }
  return notes;
}

std::optional<std::string> note_on_rounding(std::string_view text) {
  // A spreadsheet shows an id of twelve digits or more as 1.23457E+11.
  constexpr std::size_t kFewestShortened = 12;
  constexpr std::size_t kShortestForm = std::string_view("1.23E+11").size();
  if (text.empty() || !is_digit(text.back()) || text.find_first_of(".,+") == std::string_view::npos)
    return std::nullopt;
  const auto plain = plain_spelling(text);
  if (!plain) return std::nullopt;
  const bool shortened =
      plain->size() >= kFewestShortened && text.size() >= kShortestForm && text.size() < plain->size();
  if (!shortened && std::abs(to_number(*plain).value_or(0)) < 0x1p53) return std::nullopt;
  return concat("ids such as ", excerpt(text),
                " were rounded to floating point, so different vertices may have ",
                "merged; save the ids as integers or as text");
}

}  // namespace commdet::read

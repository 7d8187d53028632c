#include "io/table/plain_rows.hpp"

#include <array>

#include "io/text/from_chars.hpp"
#include "runtime/team.hpp"

namespace commdet::read {
namespace {

/// A piece and what is made of it fit a core's cache.
constexpr std::size_t kPieceBytes = std::size_t{1} << 17;
constexpr std::size_t kPiecesPerThread = 4;

/// A vertex's name that is no plain number.
struct Mention {
  Lexicon::Key key;
  /// Twice the index of the edge, plus one for its target.
  std::size_t end = 0;
};

/// An edge's time that no earlier piece had.
struct NewTime {
  Lexicon::Key key;
  std::size_t edge = 0;
  /// Within the piece.
  std::int64_t line = 0;
};

struct alignas(64) Piece {
  std::string_view text;
  std::vector<Edge> edges;
  std::vector<double> weights;
  std::vector<Vertex> times;
  std::vector<NewTime> new_times;
  /// After parsing, only those that the lexicon lacks.
  std::vector<Mention> mentions;
  /// The rows that are not plain, each with its line within the piece.
  std::vector<std::pair<std::string_view, std::int64_t>> other_rows;
  /// How much was parsed: all, unless a row goes on past its line.
  std::size_t bytes = 0;
  std::int64_t lines = 0;

  Vertex& end(std::size_t index) {
    return index % 2 == 0 ? edges[index / 2].source : edges[index / 2].target;
  }
};

bool ends_line(char c) { return c == '\n' || c == '\r'; }

/// Reads a finite number without a sign. Up to 15 digits and a power of ten are exact doubles, so one
/// division rounds correctly (Clinger's fast path).
bool take_plain_weight(const char*& at, const char* end, double& value) {
  static constexpr double kPowers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const char* const start = at;
  std::uint64_t digits = 0;
  for (; is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  if (at == start) return false;
  const char* fraction = at;
  if (*at == '.') {
    for (fraction = ++at; is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  }
  if (at - start < std::ssize(kPowers) && (*at | 0x20) != 'e') {
    value = static_cast<double>(static_cast<std::int64_t>(digits)) / kPowers[at - fraction];
    return true;
  }
  const auto [past, error] = parse_chars(start, end, value);
  at = past;
  return error == std::errc();
}

/// A row is plain if it has all its cells, its names need no trimming or checking, and its weight is a plain
/// number.
class PlainParser {
 public:
  PlainParser(const Layout& layout, const Lexicon& lexicon, const Draft& draft)
      : lexicon_(lexicon),
        times_(draft.time_texts()),
        may_be_negative_(draft.options().negative),
        separator_(layout.separator),
        other_separator_(layout.separator == kBlanks ? '\t' : layout.separator),
        marks_are_missing_(layout.marks_are_missing),
        weighted_(layout.weight.has_value()),
        roles_(layout.columns, Role::none),
        header_(layout.header) {
    roles_[layout.source] = Role::source;
    roles_[layout.target] = Role::target;
    if (layout.weight) roles_[*layout.weight] = Role::weight;
    if (layout.time) roles_[*layout.time] = Role::time;
    // 0xef starts the byte-order mark, and the characters that no name may have.
    for (int c = 0; c < 256; ++c)
      stops_bare_[c] = stops_quoted_[c] = c < ' ' || c == '"' || c == 0x7f || c == 0xef;
    stops_bare_[static_cast<unsigned char>(separator_)] = true;
  }

  void parse(Piece& piece) const {
    piece.edges.clear();
    piece.weights.clear();
    piece.times.clear();
    piece.new_times.clear();
    piece.mentions.clear();
    piece.other_rows.clear();
    const char* at = piece.text.data();
    const char* const end = at + piece.text.size();
    std::int64_t lines = 0;
    for (bool seen_thousands = false; at < end; ++lines) {
      const char* const start = at;
      const std::size_t mentions = piece.mentions.size();
      if (!take_row(at, end, piece, lines + 1, seen_thousands)) {
        piece.mentions.resize(mentions);
        at = std::find_if(start, end, ends_line);
        std::string_view line(start, at);
        if (holds_a_row(line)) {
          if (ends_in_quotes(line, false) && !is_comment(line)) {
            at = start;
            break;
          }
          piece.other_rows.emplace_back(line, lines + 1);
        }
      }
      at += at[0] == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1;
    }
    piece.bytes = at - piece.text.data();
    piece.lines = lines;
    look_up(piece);
  }

 private:
  enum class Role : char { none, source, target, weight, time };

  [[nodiscard]] bool separates(char c) const { return c == separator_ || c == other_separator_; }
  [[nodiscard]] bool pads(char c) const { return c == ' ' || (c == '\t' && separator_ == kBlanks); }

  /// Leaves `at` after the cell, which may be empty.
  bool take_cell(const char*& at, std::string_view& cell) const {
    const bool quoted = *at == '"';
    const auto& stops = quoted ? stops_quoted_ : stops_bare_;
    const char* const start = at + (quoted ? 1 : 0);
    for (at = start; !stops[static_cast<unsigned char>(*at)];) ++at;
    cell = {start, at};
    return !quoted || *at++ == '"';
  }

  bool take_name(const char*& at, Vertex& code, Piece& piece, bool target) const {
    const char* const start = at;
    if (take_plain_number(at, code) && (separates(*at) || ends_line(*at))) return true;
    at = start;
    std::string_view name;
    if (!take_cell(at, name) || name.empty() || trimmed(name).size() != name.size()) return false;
    if (marks_are_missing_ && *start != '"' && is_missing_mark(name)) return false;
    if (const char* digits = name.data(); take_plain_number(digits, code) && digits == name.end())
      return true;
    piece.mentions.push_back({Lexicon::Key(name), 2 * piece.edges.size() + (target ? 1 : 0)});
    return true;
  }

  /// Leaves `at` on the end of the line.
  bool take_row(const char*& at, const char* end, Piece& piece, std::int64_t line,
                bool& seen_thousands) const {
    const char* const start = at;
    while (pads(*at)) ++at;
    // Past its padding, a comment may start with a no-break space.
    if (*at == '#' || *at == '%' || *at == '\xc2') return false;
    Edge edge;
    double weight = 0;
    std::string_view time;
    for (auto role = roles_.begin();;) {
      const char* const cell = at;
      if (*role == Role::weight) {
        const bool negative = may_be_negative_ && *at == '-';
        at += negative ? 1 : 0;
        if (!take_plain_weight(at, end, weight)) return false;
        weight = negative ? -weight : weight;
        // The draft has to see one such weight, in case commas prove to be decimal.
        if (!seen_thousands && may_mark_thousands({cell, at}, '.')) return !(seen_thousands = true);
      } else if (*role == Role::time) {
        if (!take_cell(at, time) || time.empty() || trimmed(time).size() != time.size()) return false;
      } else if (*role != Role::none) {
        const bool target = *role == Role::target;
        if (!take_name(at, target ? edge.target : edge.source, piece, target)) return false;
      } else if (std::string_view skipped;
                 !take_cell(at, skipped) || (skipped.empty() && separator_ == kBlanks)) {
        return false;
      }
      if (++role == roles_.end()) break;
      if (!separates(*at++)) return false;
      while (pads(*at)) ++at;
    }
    while (pads(*at)) ++at;
    if (!ends_line(*at) || std::string_view(start, at) == header_) return false;
    if (!time.empty()) add_time(piece, Lexicon::Key(time), line);
    piece.edges.push_back(edge);
    if (weighted_) piece.weights.push_back(weight);
    return true;
  }

  void add_time(Piece& piece, const Lexicon::Key& time, std::int64_t line) const {
    const std::optional<Vertex> number = times_.find(time);
    if (!number) piece.new_times.push_back({time, piece.edges.size(), line});
    piece.times.push_back(number.value_or(0));
  }

  void look_up(Piece& piece) const {
    constexpr std::size_t kAhead = 8;
    std::vector<Mention>& mentions = piece.mentions;
    std::size_t unknown = 0;
    for (std::size_t i = 0; i < mentions.size(); ++i) {
      if (i + 2 * kAhead < mentions.size()) lexicon_.prefetch_slot(mentions[i + 2 * kAhead].key);
      if (i + kAhead < mentions.size()) lexicon_.prefetch_text(mentions[i + kAhead].key);
      if (const auto number = lexicon_.find(mentions[i].key)) {
        piece.end(mentions[i].end) = ~*number;
      } else {
        mentions[unknown++] = mentions[i];
      }
    }
    mentions.resize(unknown);
  }

  const Lexicon& lexicon_;
  const Lexicon& times_;
  bool may_be_negative_;
  char separator_;
  char other_separator_;
  bool marks_are_missing_;
  bool weighted_;
  std::vector<Role> roles_;
  std::string_view header_;
  std::array<bool, 256> stops_bare_{};
  std::array<bool, 256> stops_quoted_{};
};

/// The text up to its last line end. A CR at the very end may be followed by an LF that is yet to be read.
std::string_view whole_lines(std::string_view text) {
  if (text.ends_with('\r')) text.remove_suffix(1);
  return text.substr(0, text.find_last_of("\r\n") + 1);
}

/// Returns how many pieces it filled.
int cut_into_pieces(std::string_view text, std::vector<Piece>& pieces) {
  int count = 0;
  for (; !text.empty(); ++count) {
    std::string_view rest = text.substr(std::min(text.size(), kPieceBytes));
    take_line(rest);
    if (count == std::ssize(pieces)) pieces.emplace_back();
    pieces[count].text = text.substr(0, text.size() - rest.size());
    text = rest;
  }
  return count;
}

}  // namespace

std::int64_t add_plain_rows(Draft& draft, const Layout& layout, NameCollector& names,
                            const std::function<void(const Row&)>& add_row) {
  Input& input = draft.input();
  runtime::Team& team = draft.team();
  const PlainParser parser(layout, names.lexicon(), draft);
  std::vector<Piece> pieces;
  std::vector<Piece> finished;
  int finished_count = 0;
  std::int64_t rows = 0;
  const auto store_finished = [&] {
    for (const Piece& piece : std::span(finished).first(finished_count))
      draft.add_all(piece.edges, piece.weights, layout.direction, piece.times);
  };
  Row row;
  for (bool stopped = false; !stopped;) {
    const int count = cut_into_pieces(whole_lines(input.ahead()), pieces);
    team.for_tasks(team.size(), count + 2, [&](int task) {
      if (task == 0) input.fetch(kPieceBytes * kPiecesPerThread * team.size());
      if (task == 1) store_finished();
      if (task >= 2) parser.parse(pieces[task - 2]);
    });
    for (finished_count = 0; finished_count < count && !stopped; ++finished_count) {
      Piece& piece = pieces[finished_count];
      for (const Mention& mention : piece.mentions)
        piece.end(mention.end) = ~names.lexicon().number(mention.key);
      for (const NewTime& time : piece.new_times)
        piece.times[time.edge] = draft.number_time(time.key, input.line() + time.line);
      for (const auto& [text, line] : piece.other_rows) {
        row.text = text;
        row.line = input.line() + line;
        add_row(row);
      }
      if (rows == 0 && !piece.edges.empty())
        draft.expect(piece.edges.size() * input.file_bytes() / piece.bytes, layout.weight.has_value());
      rows += std::ssize(piece.edges);
      input.skip(piece.bytes, piece.lines);
      stopped = piece.bytes != piece.text.size();
    }
    finished.swap(pieces);
    stopped = stopped || !input.take_fetched() || whole_lines(input.ahead()).empty();
  }
  store_finished();
  return rows;
}

}  // namespace commdet::read

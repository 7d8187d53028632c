#include "io/table/headings.hpp"

namespace commdet::read {
namespace {

/// Words in which the headings of an edge's ends differ.
constexpr std::pair<std::string_view, std::string_view> kCounterparts[] = {{"1", "2"},
                                                                           {"0", "1"},
                                                                           {"a", "b"},
                                                                           {"i", "j"},
                                                                           {"u", "v"},
                                                                           {"x", "y"},
                                                                           {"row", "col"},
                                                                           {"row", "column"},
                                                                           {"left", "right"},
                                                                           {"first", "second"},
                                                                           {"source", "target"},
                                                                           {"source", "destination"},
                                                                           {"src", "dst"},
                                                                           {"src", "dest"},
                                                                           {"src", "tgt"},
                                                                           {"src", "trg"},
                                                                           {"from", "to"},
                                                                           {"start", "end"},
                                                                           {"head", "tail"},
                                                                           {"parent", "child"},
                                                                           {"origin", "destination"},
                                                                           {"origin", "dest"},
                                                                           {"ego", "alter"},
                                                                           {"sender", "receiver"},
                                                                           {"citing", "cited"},
                                                                           {"pre", "post"},
                                                                           {"sender", "recipient"},
                                                                           {"bait", "prey"},
                                                                           {"subject", "object"},
                                                                           {"caller", "callee"},
                                                                           {"winner", "loser"},
                                                                           {"exporter", "importer"},
                                                                           {"follower", "followee"}};

/// A wider table is no edge list, and comparing all of its headings would take long.
constexpr std::size_t kMostCompared = 64;

std::vector<std::string> words_of(std::string_view text) {
  enum Class { mark, digit, small, capital };
  const auto class_of = [](char c) {
    if (c >= 'A' && c <= 'Z') return capital;
    return is_digit(c) ? digit : (c >= 'a' && c <= 'z') || (c & 0x80) != 0 ? small : mark;
  };
  std::vector<std::string> words;
  Class before = mark;
  for (const char c : text) {
    const Class now = class_of(c);
    if (now != mark) {
      if (now != before && (before != capital || now != small)) words.emplace_back();
      words.back() += lower_case({&c, 1});
    }
    before = now;
  }
  return words;
}

/// Without the type and the id space of Neo4j and Gremlin, as in "weight:double" and ":START_ID(Person)".
std::string_view without_type(std::string_view text) {
  // Neo4j's APOC has names of its own for the ends.
  if (text == "_start") return ":START_ID";
  if (text == "_end") return ":END_ID";
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return text;
  text = text.substr(0, text.find('(', colon));
  const std::string type = lower_case(text.substr(colon + 1));
  if (type.ends_with("_id")) return text.substr(colon);
  return is_one_of(type, {"double", "float", "int", "long", "short", "string"}) ? text.substr(0, colon)
                                                                                : text;
}

}  // namespace

Heading::Heading(std::string_view text) : text_(trimmed(text)), words_(words_of(without_type(text_))) {
  for (const std::string& word : words_) phrase_ += phrase_.empty() ? word : ' ' + word;
}

bool Heading::has(Words words) const {
  return std::ranges::any_of(words_, [&](const std::string& word) { return is_one_of(word, words); });
}

std::optional<int> Heading::rank(Words names) const {
  const auto* const at = std::ranges::find(names, phrase_);
  return at == names.end() ? std::nullopt : std::optional(static_cast<int>(at - names.begin()));
}

bool Heading::is_blank() const { return text_.empty() || text_.starts_with("...") || has({"unnamed"}); }

std::optional<int> Heading::source_rank() const {
  return rank({"source", "src", "from", "from node id", "fromnodeid", "source id", "from id", "source node",
               "start id", "start node id"});
}

std::optional<int> Heading::target_rank() const {
  return rank({"target", "dst", "dest", "destination", "to", "to node id", "tonodeid", "target id", "to id",
               "target node", "end id", "end node id"});
}

std::optional<int> Heading::weight_rank() const {
  return rank({"weight", "weights", "edge weight", "value", "w", "strength", "count"});
}

std::optional<int> Heading::vertex_rank() const { return rank({"vertex", "id", "node", "name"}); }

std::optional<int> Heading::community_rank() const {
  return rank({"community", "cluster", "modularity class", "partition", "membership", "group", "class"});
}

std::optional<int> Heading::weight_hint() const {
  if (denies_weight() || suggests_source() || suggests_target()) return std::nullopt;
  if (has({"weight", "wt"})) return 0;
  if (has({"score"}) && has({"combined", "total"})) return 1;
  if (rank({"score", "importance", "similarity", "confidence", "frequency", "freq", "counts", "n"})) return 2;
  return std::nullopt;
}

std::optional<int> Heading::community_hint() const {
  const bool sounds = has({"community", "communities", "comm", "cluster", "clusters", "module", "partition",
                           "membership", "group", "class", "leiden", "louvain"});
  // The fewer other words, the surer.
  if (sounds && !has({"size", "count"})) return static_cast<int>(words_.size());
  return std::nullopt;
}

bool Heading::suggests_vertex() const {
  return suggests_source() || suggests_target() ||
         has({"node", "vertex", "id", "name", "user", "follower", "followee", "parent", "child", "head",
              "tail", "ego", "alter"});
}

bool Heading::suggests_source() const {
  return has({"source", "src", "from", "start", "origin", "sender", "citing", "regulator", "tf"});
}

bool Heading::suggests_target() const {
  return has({"target", "dst", "dest", "destination", "to", "end", "receiver", "recipient", "cited"});
}

bool Heading::suggests_row_id() const {
  return rank({"id", "index", "idx", "key", "no", "nr", "number", "x", "row", "rowid", "row id", "row names",
               "rownames", "rowname", "uuid", "suid", "eid"}) ||
         (has({"edge", "link", "rel", "relationship", "interaction"}) && has({"id", "key", "index"}));
}

bool Heading::is_period() const { return is_one_of(phrase_, {"hour", "day", "week", "month", "season"}); }

bool Heading::suggests_property() const {
  return weight_rank() || weight_hint() || is_period() ||
         (!words_.empty() &&
          is_one_of(
              words_.back(),
              {"time",   "timestamp", "ts",           "date",        "datetime",  "year",    "type",  "label",
               "layer",  "relation",  "relationship", "interaction", "predicate", "sign",    "score", "value",
               "rating", "distance",  "length",       "cost",        "depth",     "duration"}));
}

bool Heading::denies_weight() const {
  return is_period() || has({"time", "timestamp", "ts", "unixts", "unixtime", "epoch", "date", "datetime",
                             "year", "created", "id", "key", "type", "label", "layer"});
}

bool Heading::suggests_distance() const {
  return has({"distance", "distances", "dist", "dissimilarity", "cost", "length", "km", "miles", "latency",
              "pvalue", "pval", "padj", "qvalue", "qval", "evalue", "fdr"}) ||
         rank({"p"}) || (has({"p", "q", "e"}) && has({"value", "val", "adj", "adjusted"}));
}

bool Heading::pairs_with(const Heading& other) const {
  const auto [mine, theirs] = std::ranges::mismatch(words_, other.words_);
  // Such as "gene" and "gene.1".
  if (mine == words_.end())
    return !words_.empty() && other.words_.end() - theirs == 1 && is_one_of(*theirs, {"1", "2"});
  if (theirs == other.words_.end() || !std::equal(mine + 1, words_.end(), theirs + 1, other.words_.end()))
    return false;
  // On their own, these are more often times, coordinates or an edge than the headings of its ends.
  if (is_one_of(lower_case(text_), {"start", "x", "0", "1"})) return false;
  using Pair = std::pair<std::string_view, std::string_view>;
  const Pair pair(*mine, *theirs);
  return std::ranges::any_of(
      kCounterparts, [&](Pair known) { return known == pair || Pair(known.second, known.first) == pair; });
}

bool Heading::shares_stem(std::string_view name) const {
  const std::vector<std::string> words = words_of(name);
  return !words.empty() && !words_.empty() && words.front() == words_.front();
}

bool are_numbered(std::span<const Heading> headings) {
  while (!headings.empty() && headings.front().is_blank()) headings = headings.subspan(1);
  if (headings.empty() || headings.front().words_.empty()) return false;
  const std::string& first = headings.front().phrase_;
  const std::string stem = first.substr(0, first.size() - 1);
  if (!is_one_of(stem, {"", "v ", "x ", "c ", "f ", "col ", "column ", "field "})) return false;
  int number = first.back() == '0' ? 0 : 1;
  return std::ranges::all_of(
      headings, [&](const Heading& heading) { return heading.phrase_ == concat(stem, number++); });
}

bool has_usual_ends(std::span<const Heading> headings) {
  return std::ranges::any_of(headings, [](const Heading& one) { return one.source_rank().has_value(); }) &&
         std::ranges::any_of(headings, [](const Heading& one) { return one.target_rank().has_value(); });
}

bool has_pair(std::span<const Heading> headings) {
  headings = headings.first(std::min(headings.size(), kMostCompared));
  for (std::size_t a = 0; a < headings.size(); ++a) {
    for (const Heading& other : headings.subspan(a + 1)) {
      if (headings[a].pairs_with(other)) return true;
    }
  }
  return false;
}

}  // namespace commdet::read

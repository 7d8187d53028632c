#include "io/names.hpp"

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>

#include "commdet/errors.hpp"
#include "distributed/ranks.hpp"
#include "io/text/numbers.hpp"
#include "runtime/team.hpp"

namespace commdet::read {
namespace {

std::optional<Vertex> plain_number(std::string_view name) {
  if (name.empty() || name.size() > kMostPlainDigits || (name.size() > 1 && name[0] == '0'))
    return std::nullopt;
  Vertex value = 0;
  for (const char digit : name) {
    if (digit < '0' || digit > '9') return std::nullopt;
    value = 10 * value + (digit - '0');
  }
  return value;
}

/// For integers of any length.
std::strong_ordering compare_values(std::string_view a, std::string_view b) {
  const bool negative = a.starts_with('-');
  if (negative != b.starts_with('-')) return b.starts_with('-') <=> negative;
  const auto magnitude = [](std::string_view name) {
    name.remove_prefix(std::min(name.size(), name.find_first_not_of("-0")));
    return std::pair(name.size(), name);
  };
  return negative ? magnitude(b) <=> magnitude(a) : magnitude(a) <=> magnitude(b);
}

/// The ends of some lists of edges.
struct AllEnds {
  std::array<std::span<Edge>, 2> lists;
  runtime::Team& team;

  /// Calls f on chunks of the edges, from any thread.
  template <class F>
  void for_chunks(const F& f) const {
    constexpr std::int64_t kChunk = 1 << 16;
    for (const std::span<Edge> edges : lists) {
      team.for_chunks(team.size(), std::ssize(edges), kChunk,
                      [&](int /*thread*/, std::int64_t begin, std::int64_t end) {
                        f(edges.subspan(begin, end - begin));
                      });
    }
  }
  template <class F>
  void for_each(const F& f) const {
    for_chunks([&](std::span<Edge> edges) {
      const F own = f;
      for (Edge& edge : edges) {
        own(edge.source);
        own(edge.target);
      }
    });
  }
};

/// A set of numbers that threads may add to, and that then ranks them. With a bit for each value and a count
/// for each 64, it is small enough for the cache, and for any gaps.
class RankedSet {
 public:
  explicit RankedSet(Vertex highest) : bits_(highest / 64 + 1) {}

  void add(Vertex value) {
    std::atomic<std::uint64_t>& word = bits_[static_cast<std::uint32_t>(value) / 64];
    const std::uint64_t bit = std::uint64_t{1} << (value & 63);
    if ((word.load(std::memory_order_relaxed) & bit) == 0) word.fetch_or(bit, std::memory_order_relaxed);
  }
  /// In rising order. Ends the adding.
  std::vector<Vertex> list() {
    std::vector<Vertex> values;
    for (Vertex word = 0; word < std::ssize(bits_); ++word) {
      before_.push_back(static_cast<Vertex>(values.size()));
      for (std::uint64_t bits = bits_[word]; bits != 0; bits &= bits - 1)
        values.push_back(64 * word + std::countr_zero(bits));
    }
    return values;
  }
  [[nodiscard]] Vertex rank(Vertex value) const {
    const std::uint64_t lower = (std::uint64_t{1} << (value & 63)) - 1;
    return before_[value / 64] + std::popcount(bits_[value / 64].load(std::memory_order_relaxed) & lower);
  }

 private:
  std::vector<std::atomic<std::uint64_t>> bits_;
  std::vector<Vertex> before_;
};

/// Replaces each code that is a number by its rank among them, and returns the numbers in order.
std::vector<Vertex> rank_numbers(const AllEnds& ends) {
  std::mutex mutex;
  Vertex highest = -1;
  ends.for_chunks([&](std::span<const Edge> edges) {
    Vertex own = -1;
    for (const Edge edge : edges) own = std::max(own, std::max(edge.source, edge.target));
    const std::scoped_lock lock(mutex);
    highest = std::max(highest, own);
  });
  if (highest < 0) return {};
  std::vector<Vertex> numbers;
  // So few numbers are sorted sooner than so many bits are counted.
  if (static_cast<std::size_t>(highest) / 64 > ends.lists[0].size()) {
    for (const std::span<const Edge> edges : ends.lists) {
      for (const Edge edge : edges) numbers.insert(numbers.end(), {edge.source, edge.target});
    }
    std::erase_if(numbers, [](Vertex code) { return code < 0; });
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    ends.for_each([&](Vertex& code) {
      if (code >= 0) code = static_cast<Vertex>(std::ranges::lower_bound(numbers, code) - numbers.begin());
    });
    return numbers;
  }
  RankedSet present(highest);
  ends.for_each([&](Vertex code) {
    if (code >= 0) present.add(code);
  });
  numbers = present.list();
  const Vertex lowest = numbers.front();
  if (std::ssize(numbers) != highest - lowest + 1) {
    ends.for_each([&](Vertex& code) { code = code < 0 ? code : present.rank(code); });
  } else if (lowest != 0) {
    ends.for_each([lowest](Vertex& code) { code -= code < 0 ? 0 : lowest; });
  }
  return numbers;
}

/// The numbers of the texts that some edge has.
std::vector<Vertex> used_texts(const AllEnds& ends, Vertex texts) {
  if (texts == 0) return {};
  RankedSet used(texts - 1);
  ends.for_each([&](Vertex code) {
    if (code < 0) used.add(~code);
  });
  return used.list();
}

}  // namespace

Names Names::counting(Vertex first, Vertex count) {
  Names names;
  names.numbers_.resize(count);
  std::iota(names.numbers_.begin(), names.numbers_.end(), first);
  return names;
}

std::optional<Names> Names::listed(std::vector<std::string> texts) {
  Names names;
  names.texts_ = std::move(texts);
  names.index_.resize(names.texts_.size());
  std::iota(names.index_.begin(), names.index_.end(), 0);
  const auto text_of = [&](Vertex v) { return std::string_view(names.texts_[v]); };
  if (!std::ranges::is_sorted(names.texts_)) std::ranges::sort(names.index_, {}, text_of);
  if (std::ranges::adjacent_find(names.index_, {}, text_of) != names.index_.end()) return std::nullopt;
  return names;
}

std::optional<Vertex> Names::find(std::string_view name) const {
  if (const auto vertex = find_exactly(name)) return vertex;
  const auto plain = plain_spelling(name);
  return plain ? find_exactly(*plain) : std::nullopt;
}

std::optional<Vertex> Names::find_exactly(std::string_view name) const {
  if (texts_.empty()) {
    const auto number = plain_number(name);
    if (!number || numbers_.empty()) return std::nullopt;
    const Vertex without_gaps = *number - numbers_.front();
    if (without_gaps >= 0 && without_gaps < size() && numbers_[without_gaps] == *number) return without_gaps;
    const auto at = std::ranges::lower_bound(numbers_, *number);
    if (at == numbers_.end() || *at != *number) return std::nullopt;
    return static_cast<Vertex>(at - numbers_.begin());
  }
  const auto at =
      std::ranges::lower_bound(index_, name, {}, [&](Vertex v) { return std::string_view(texts_[v]); });
  if (at == index_.end() || texts_[*at] != name) return std::nullopt;
  return *at;
}

bool is_fit_name(std::string_view name) {
  const auto control = [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; };
  // XML has no U+FFFE or U+FFFF.
  return !name.empty() && std::ranges::none_of(name, control) &&
         name.find("\xef\xbf\xbe") == std::string_view::npos &&
         name.find("\xef\xbf\xbf") == std::string_view::npos;
}

void require_fit_name(const Input& input, std::int64_t line, std::string_view name) {
  if (name.empty()) throw input.error_at(line, "a vertex's name is empty");
  if (!is_fit_name(name))
    throw input.error_at(line, "the name ", excerpt(name),
                         " holds a line break or another control character");
}

Names two_sides_of(Input& input, Vertex left, Vertex right) {
  input.note("the graph is bipartite, so its vertices are named L1... and R1...");
  std::vector<std::string> texts;
  texts.reserve(left + right);
  for (Vertex v = 0; v < left + right; ++v)
    texts.push_back(v < left ? concat("L", v + 1) : concat("R", v + 1 - left));
  return Names::listed(std::move(texts)).value();
}

Vertex NameCollector::code(std::string_view name) {
  const auto number = plain_number(name);
  return number ? *number : ~texts_.number(name);
}

void NameCollector::keep_those_of_all(distributed::Ranks& ranks, std::span<Edge> edges, runtime::Team& team) {
  if (ranks.size() == 1) return;
  const AllEnds ends{{edges, kept_}, team};
  std::vector<Vertex> texts = used_texts(ends, texts_.size());
  std::vector<Vertex> numbers = rank_numbers(ends);
  ends.for_each([&](Vertex& code) { code = code < 0 ? code : numbers[code]; });
  const auto unite = [](std::vector<Vertex>& set, std::span<const Vertex> more) {
    std::vector<Vertex> both;
    std::ranges::set_union(set, more, std::back_inserter(both));
    set = std::move(both);
  };
  for (int step = 1; step < ranks.size(); step *= 2) {
    unite(numbers, ranks.pass_on(numbers, step));
    std::vector<char> lines;
    for (const Vertex text : texts) {
      lines.insert(lines.end(), texts_[text].begin(), texts_[text].end());
      lines.push_back('\n');
    }
    lines = ranks.pass_on(lines, step);
    std::vector<Vertex> theirs;
    for (std::string_view rest(lines.data(), lines.size()); !rest.empty();)
      theirs.push_back(texts_.number(take_line(rest)));
    std::ranges::sort(theirs);
    unite(texts, theirs);
  }
  kept_.reserve(kept_.size() + numbers.size() + texts.size());
  for (const Vertex number : numbers) keep(number);
  for (const Vertex text : texts) keep(~text);
}

Names NameCollector::finish(std::span<Edge> edges, runtime::Team& team, bool as_written) {
  const AllEnds ends{{edges, kept_}, team};
  std::vector<Vertex> order = used_texts(ends, texts_.size());
  const bool by_value = std::ranges::all_of(order, [&](Vertex text) { return is_integer(texts_[text]); });
  const auto is_whole = [&](Vertex text) { return is_integer(texts_[text]) || plain_spelling(texts_[text]); };
  if (!by_value && !as_written && std::ranges::all_of(order, is_whole)) {
    std::vector<Vertex> respelled(texts_.size());
    for (const Vertex text : order)
      respelled[text] = code(plain_spelling(texts_[text]).value_or(std::string(texts_[text])));
    ends.for_each([&](Vertex& end) { end = end < 0 ? respelled[~end] : end; });
    return finish(edges, team);
  }
  std::vector<Vertex> numbers = rank_numbers(ends);
  if (order.empty()) {
    Names names;
    names.numbers_ = std::move(numbers);
    return names;
  }
  // Among texts, numbers are texts too. None of them is in the lexicon yet.
  const Vertex first_number = texts_.size();
  for (const Vertex number : numbers) order.push_back(texts_.number(std::to_string(number)));
  std::vector<std::pair<std::string_view, Vertex>> sorted;
  sorted.reserve(order.size());
  for (const Vertex text : order) sorted.emplace_back(texts_[text], text);
  std::ranges::sort(sorted, [&](const auto& a, const auto& b) {
    const auto values = by_value ? compare_values(a.first, b.first) : std::strong_ordering::equal;
    return std::is_neq(values) ? std::is_lt(values) : a.first < b.first;
  });
  std::vector<Vertex> vertex_of(texts_.size());
  std::vector<std::string> texts;
  texts.reserve(sorted.size());
  for (const auto& [text, number] : sorted) {
    vertex_of[number] = static_cast<Vertex>(texts.size());
    texts.emplace_back(text);
  }
  ends.for_each([&](Vertex& end) { end = vertex_of[end < 0 ? ~end : first_number + end]; });
  return Names::listed(std::move(texts)).value();
}

}  // namespace commdet::read

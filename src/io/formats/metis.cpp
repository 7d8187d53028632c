// METIS graphs, after section 4.1.1 of the METIS 5 manual: a line of neighbours for each vertex.
#include <tuple>

#include "graph/builder.hpp"
#include "io/formats/formats.hpp"

namespace commdet::read {
namespace {

struct MetisHeader {
  std::int64_t vertices = 0;
  std::int64_t edges = 0;
  /// A vertex's size and weights, which come before its neighbours and are not used.
  std::int64_t skipped = 0;
  bool weighted = false;
};

std::optional<MetisHeader> parse_header(std::string_view line) {
  const auto vertices = to_integer(take_word(line));
  const auto edges = to_integer(take_word(line));
  const std::string_view flags = take_word(line);
  const std::string_view constraints = take_word(line);
  const std::int64_t weights = constraints.empty() ? 1 : to_integer(constraints).value_or(-1);
  if (vertices.value_or(-1) < 0 || edges.value_or(-1) < 0 || weights < 0 || weights > INT32_MAX ||
      !take_word(line).empty() || flags.size() > 3 || flags.find_first_not_of("01") != std::string_view::npos)
    return std::nullopt;
  const auto flag = [&](std::size_t place) {
    return place <= flags.size() && flags[flags.size() - place] == '1';
  };
  return MetisHeader{*vertices, *edges,
                     (flag(3) ? 1 : 0) + (flag(2) ? std::max<std::int64_t>(weights, 1) : 0), flag(1)};
}

/// Calls f(neighbour, weight) with the words of a line. Returns false if the line has too few.
template <class F>
bool for_each_neighbour(const MetisHeader& header, std::string_view line, const F& f) {
  for (std::int64_t word = 0; word < header.skipped; ++word) {
    if (take_word(line).empty()) return false;
  }
  for (std::string_view neighbour = take_word(line); !neighbour.empty(); neighbour = take_word(line)) {
    const std::string_view weight = header.weighted ? take_word(line) : "1";
    if (weight.empty()) return false;
    f(neighbour, weight);
  }
  return true;
}

struct Listing {
  Vertex source;
  Vertex target;
  /// A hash of the weight.
  std::size_t weight;

  [[nodiscard]] auto key() const {
    return std::tuple(std::min(source, target), std::max(source, target), weight);
  }
};

/// An entry that its neighbour does not return, if there is one.
std::optional<Listing> find_one_sided(std::vector<Listing>& listings) {
  std::ranges::sort(listings, {}, &Listing::key);
  for (auto first = listings.begin(), at = first; first != listings.end(); first = at) {
    std::int64_t balance = 0;
    for (; at != listings.end() && at->key() == first->key(); ++at)
      balance += static_cast<int>(at->source < at->target) - static_cast<int>(at->source > at->target);
    const auto [low, high, weight] = first->key();
    if (balance != 0) return balance > 0 ? Listing{low, high, weight} : Listing{high, low, weight};
  }
  return std::nullopt;
}

class MetisReader {
 public:
  explicit MetisReader(Draft& draft) : draft_(draft), input_(draft.input()) {}

  Names read() {
    input_.allow_long_lines();
    std::optional<std::string_view> line = next_line();
    while (line && line->empty()) line = next_line();
    std::string_view words = line.value_or("");
    const auto header = parse_header(words);
    if (!header)
      throw fault(input_.line(),
                  "expected 'vertices edges [format [constraints]]' but found " + excerpt(words));
    const Vertex vertices = draft_.claim_vertices(take_word(words));
    const std::int64_t header_line = input_.line();

    std::int64_t rows = 0;
    for (line = next_line(); line; line = next_line(), ++rows) {
      if (!line->empty()) add_row(*header, *line, rows);
    }
    // A blank line is an isolated vertex, unless the others are enough.
    const bool blanks_count = std::ssize(filled_) < vertices;
    if (blanks_count && !filled_.empty() && filled_.back().row >= vertices)
      throw fault(filled_.back().line, concat("there are more lines than the ", vertices, " vertices"));
    const auto vertex_of = [&](Vertex filled) {
      return blanks_count ? static_cast<Vertex>(filled_[filled].row) : filled;
    };
    const auto listed = std::ssize(draft_.edges());
    // The last vertex, if it is isolated, needs no line of its own.
    if (rows + 1 < vertices)
      throw fault(input_.line(), concat("the file ends after ", rows, " of ", vertices, " vertices"));
    for (Edge& edge : draft_.edges()) edge.source = vertex_of(edge.source);
    require_symmetry();
    const auto loops =
        std::ranges::count_if(draft_.edges(), [](Edge edge) { return edge.source == edge.target; });
    if (header->edges < (listed - loops) / 2 || header->edges > (listed + loops) / 2)
      throw fault(header_line,
                  concat("the header gives ", header->edges, " edges, but there are ", (listed + loops) / 2));
    draft_.expect_both_ways();
    return Names::counting(1, vertices);
  }

 private:
  struct Filled {
    std::int64_t row;
    std::int64_t line;
  };

  [[nodiscard]] InvalidInput fault(std::int64_t line, const std::string& message) const {
    return input_.error_at(std::max<std::int64_t>(line, 1), message,
                           "; if this is not METIS, --format names the format");
  }

  std::optional<std::string_view> next_line() {
    while (const auto line = input_.next_line()) {
      if (!trimmed(*line).starts_with('%')) return trimmed(*line);
    }
    return std::nullopt;
  }

  void add_row(const MetisHeader& header, std::string_view line, std::int64_t row) {
    if (std::ssize(filled_) == header.vertices)
      throw fault(input_.line(), concat("there are more lines than the ", header.vertices, " vertices"));
    const auto source = static_cast<Vertex>(filled_.size());
    filled_.push_back({row, input_.line()});
    const bool whole =
        for_each_neighbour(header, line, [&](std::string_view neighbour, std::string_view weight) {
          const std::int64_t number = to_integer(neighbour).value_or(0);
          if (number < 1 || number > header.vertices)
            throw fault(input_.line(), concat("expected a vertex from 1 to ", header.vertices, " but found ",
                                              excerpt(neighbour)));
          const Edge edge{source, static_cast<Vertex>(number - 1)};
          header.weighted ? draft_.add(edge, Direction::unstated, weight, input_.line())
                          : draft_.add(edge, Direction::unstated);
        });
    if (!whole) throw fault(input_.line(), "a weight is missing");
  }

  void require_symmetry() {
    const std::span<const Edge> edges = draft_.edges();
    const std::span<const double> weights = draft_.weights();
    if (graph::lists_both_ways({0, edges, weights})) return;
    std::vector<Listing> listings;
    listings.reserve(edges.size());
    for (std::size_t i = 0; i < edges.size(); ++i)
      listings.push_back(
          {edges[i].source, edges[i].target, weights.empty() ? 0 : std::hash<double>()(weights[i])});
    const Listing found = find_one_sided(listings).value();
    throw InvalidInput(concat(input_.name(), ": vertex ", found.source + 1, " lists ", found.target + 1,
                              ", which does not list it", weights.empty() ? "" : " with the same weight",
                              "; a blank line is a vertex in METIS, and --format names another format"));
  }

  Draft& draft_;
  Input& input_;
  std::vector<Filled> filled_;
};

}  // namespace

Names read_metis(Draft& draft) { return MetisReader(draft).read(); }

bool looks_like_metis(const Input& input) {
  std::string_view text = input.ahead();
  if (!input.exhausted()) text = text.substr(0, text.find_last_of("\r\n") + 1);
  std::optional<MetisHeader> header;
  std::vector<Listing> listings;
  Vertex rows = 0;
  while (!text.empty()) {
    const std::string_view line = trimmed(take_line(text));
    if (line.starts_with('%') || (line.empty() && (!header || rows == header->vertices))) continue;
    if (!header) {
      header = parse_header(line);
      if (!header || header->edges == 0) return false;
      continue;
    }
    bool fits = rows < header->vertices;
    const bool whole =
        for_each_neighbour(*header, line, [&](std::string_view neighbour, std::string_view weight) {
          const std::int64_t number = to_integer(neighbour).value_or(0);
          fits = fits && number >= 1 && number <= std::min<std::int64_t>(header->vertices, INT32_MAX);
          if (fits)
            listings.push_back(
                {rows, static_cast<Vertex>(number - 1), std::hash<std::string_view>()(weight)});
        });
    if (!whole || !fits) return false;
    ++rows;
  }
  if (!header) return false;
  if (input.exhausted() &&
      (rows + 1 < header->vertices || std::ssize(listings) - header->edges != header->edges))
    return false;
  // Only edges between the vertices at hand can be seen from both ends.
  std::erase_if(listings,
                [&](const Listing& listing) { return listing.target >= rows && !input.exhausted(); });
  const auto links =
      std::ranges::count_if(listings, [](const Listing& one) { return one.source != one.target; });
  return links != 0 && !find_one_sided(listings);
}

}  // namespace commdet::read

// Matrix Market, after Boisvert, Pozo and Remington, NISTIR 5935.
#include "io/formats/formats.hpp"

namespace commdet::read {
namespace {

struct Banner {
  bool dense = false;
  /// The numbers in an entry: 0 for a pattern, 2 if complex.
  int values = 0;
  /// Only one triangle is listed.
  bool halved = false;
  bool skew = false;
};

/// Keeps the last comment above the line, if asked to.
std::optional<std::string_view> next_matrix_line(Input& input, std::string* comment = nullptr) {
  while (const auto line = input.next_line()) {
    const std::string_view text = trimmed(*line);
    if (!text.empty() && !text.starts_with('%')) return text;
    if (!text.empty() && comment != nullptr) *comment = trimmed(text.substr(1));
  }
  return std::nullopt;
}

/// Whether the line could give the sizes of a square matrix and the number of its entries.
bool gives_square_sizes(std::string_view line) {
  const auto rows = to_integer(take_word(line));
  const auto columns = to_integer(take_word(line));
  return rows > 1 && rows == columns && to_integer(take_word(line)) && line.empty();
}

Banner read_banner(Input& input, const Options& options) {
  std::optional<std::string_view> line = input.next_line();
  while (line && trimmed(*line).empty()) line = input.next_line();
  const std::string lower = lower_case(line.value_or(""));
  std::string_view words = lower;
  if (!take_word(words).ends_with("%matrixmarket") || take_word(words) != "matrix") {
    throw input.error_at(std::max<std::int64_t>(input.line(), 1),
                         "expected '%%MatrixMarket matrix'; --format names another format");
  }
  const auto one_of = [&](Words allowed) {
    const std::string_view word = take_word(words);
    if (!is_one_of(word, allowed)) throw input.error("the banner has the unknown word ", excerpt(word));
    return word;
  };
  const std::string_view layout = one_of({"coordinate", "array"});
  const std::string_view field =
      one_of({"real", "double", "integer", "unsigned-integer", "complex", "pattern"});
  const std::string_view symmetry = one_of({"general", "symmetric", "skew-symmetric", "hermitian"});
  const Banner banner{layout == "array",
                      field == "pattern"   ? 0
                      : field == "complex" ? 2
                                           : 1,
                      symmetry != "general", symmetry == "skew-symmetric"};
  if (banner.dense && banner.values == 0) throw input.error("an array cannot be a pattern");
  if ((banner.values == 2 || banner.skew) && !options.unweighted) {
    throw input.error("a ", banner.skew ? "skew-symmetric matrix has negative" : "complex matrix has no real",
                      " weights; --unweighted ignores weights");
  }
  return banner;
}

/// Adds an entry from the rest of its line.
void add_entry(Draft& draft, const Banner& banner, Edge edge, std::string_view rest) {
  Input& input = draft.input();
  const std::string_view line = rest;
  const std::string_view first = banner.values >= 1 ? take_word(rest) : "1";
  const std::string_view second = banner.values == 2 ? take_word(rest) : "0";
  if (first.empty() || second.empty() || !rest.empty())
    throw input.error("the banner gives an entry ", banner.values, " value(s), but this has ",
                      excerpt(trimmed(line)));
  if (banner.dense && to_number(first) == 0 && to_number(second) == 0) return;
  const Direction direction = banner.halved ? Direction::undirected : Direction::arc;
  banner.values == 0 ? draft.add(edge, direction) : draft.add(edge, direction, first, input.line());
}

}  // namespace

bool is_coordinate_matrix(Input& input, const Options& options) {
  return options.format == Format::matrix_market && !read_banner(input, options).dense;
}

Names read_matrix_market(Draft& draft) {
  Input& input = draft.input();
  const Banner banner = read_banner(input, draft.options());
  std::string comment;
  std::optional<std::string_view> line = next_matrix_line(input, &comment);
  // Some collections put the sizes in a comment, so that the file is an edge list too.
  const bool commented =
      !banner.dense && gives_square_sizes(comment) && !gives_square_sizes(line.value_or(""));
  std::string_view sizes = commented ? std::string_view(comment) : line.value_or("");
  const Vertex vertices = draft.claim_vertices(take_word(sizes));
  const bool two_sides = draft.options().bipartite && !banner.halved;
  const std::int64_t columns = count_of(input, take_word(sizes), "columns");
  if (two_sides)
    static_cast<void>(
        draft.claim_vertices(std::to_string(std::min<std::int64_t>(columns, INT32_MAX) + vertices)));
  if (!two_sides && columns != vertices) {
    throw input.error("a graph's matrix is square, and this one is ", vertices, " by ", columns,
                      "; --bipartite takes rows and columns as different vertices");
  }
  const std::int64_t n = vertices;
  const Vertex below = banner.skew ? 1 : 0;
  const std::int64_t entries = !banner.dense   ? count_of(input, take_word(sizes), "entries")
                               : banner.halved ? n * (n + 1) / 2 - n * below
                                               : n * columns;
  if (!sizes.empty()) throw input.error("the sizes are followed by ", excerpt(trimmed(sizes)));

  // An array is listed column by column.
  Edge place{below, 0};
  std::int64_t found = 0;
  const auto add = [&](std::string_view text) {
    if (found++ == entries)
      throw input.error("there are more than the ", entries, " entries that were declared");
    if (!banner.dense) {
      place.source = index_of(input, take_word(text), vertices);
      place.target = index_of(input, take_word(text), static_cast<Vertex>(columns));
    }
    add_entry(draft, banner, {place.source, place.target + (two_sides ? vertices : 0)}, text);
    if (banner.dense && ++place.source == vertices) {
      ++place.target;
      place.source = banner.halved ? place.target + below : 0;
    }
  };
  const auto add_rest = [&] {
    while (const auto text = next_matrix_line(input)) add(*text);
  };
  if (commented && line && draft.ranks().rank() == 0) add(*line);
  draft.divided() ? draft.for_each_part(add_rest) : add_rest();
  if (!draft.divided() && found < entries)
    throw input.error("the file ends after ", found, " of its ", entries, " entries");
  if ((found = draft.ranks().sum(found)) != entries)
    throw InvalidInput(
        concat(input.name(), ": there are ", found, " entries, and ", entries, " were declared"));
  if (banner.dense && !banner.halved && !two_sides) draft.count_nominations_once(vertices);
  return two_sides ? two_sides_of(input, vertices, static_cast<Vertex>(columns))
                   : Names::counting(1, vertices);
}

}  // namespace commdet::read

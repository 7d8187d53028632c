#include "io/slices.hpp"

#include <array>
#include <numeric>

#include "io/formats/json.hpp"
#include "io/text/fields.hpp"
#include "io/text/numbers.hpp"
#include "runtime/types.hpp"

namespace commdet::read {
namespace {

constexpr std::array<std::string_view, 3> kSliceColumns{"vertex", "slice", "community"};
using SliceRow = std::array<std::string_view, 3>;

template <class Take>
void read_slice_rows(Input& input, const Take& take) {
  if (trimmed(input.ahead()).starts_with('[')) {
    return read_json(input, [&](const JsonEntry& entry) {
      SliceRow cells;
      for (std::size_t i = 0; i < cells.size(); ++i) {
        const JsonValue* value = entry.find(kSliceColumns[i]);
        if (value == nullptr) throw input.error_at(entry.line, "a row lacks ", excerpt(kSliceColumns[i]));
        cells[i] = value->text;
      }
      take(cells, entry.line);
    });
  }
  Row row;
  if (!next_row(input, row)) return;
  const char separator = row.text.find('\t') != std::string::npos ? '\t' : guess_separator(row.text);
  Fields fields;
  std::vector<std::string> headings =
      fields.split(row.text, separator) ? fields.texts() : std::vector<std::string>();
  std::ranges::transform(headings, headings.begin(), lower_case);
  std::array<std::size_t, 3> places{};
  for (std::size_t i = 0; i < places.size(); ++i) {
    places[i] = std::ranges::find(headings, kSliceColumns[i]) - headings.begin();
    if (places[i] == headings.size())
      throw input.error_at(row.line, "the labels of slices need the headings vertex, slice and community");
  }
  while (next_row(input, row)) {
    if (!fields.split(row.text, separator) || fields.size() > headings.size())
      throw input.error_at(row.line, "expected ", headings.size(), " columns in ", excerpt(row.text));
    take({fields[places[0]], fields[places[1]], fields[places[2]]}, row.line);
  }
}

}  // namespace

Slices separate_slices(std::span<Edge> edges, std::span<const Vertex> slice_of_edge, Vertex identities,
                       std::vector<std::string> names) {
  // A counting sort of the edges by slice. Slice s is counted in slot s + 1, which ends as the next one's
  // start.
  std::vector<std::size_t> first(names.size() + 2);
  for (const Vertex slice : slice_of_edge) ++first[slice + 1];
  std::exclusive_scan(first.begin(), first.end(), first.begin(), std::size_t{0});
  std::vector<Edge*> sorted(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) sorted[first[slice_of_edge[i] + 1]++] = &edges[i];

  Slices slices{.names = std::move(names)};
  std::vector<Vertex>& identity = slices.identity;
  std::vector<Vertex> vertex_of(identities, kNone);
  for (Vertex slice = 0; slice < std::ssize(slices.names); ++slice) {
    const std::span own(sorted.data() + first[slice], sorted.data() + first[slice + 1]);
    const auto start = static_cast<Vertex>(identity.size());
    for (const Edge* edge : own) {
      for (const Vertex end : {edge->source, edge->target}) {
        if (std::exchange(vertex_of[end], start) < start) identity.push_back(end);
      }
    }
    if (identity.size() >= INT32_MAX)
      throw InvalidInput("the slices have too many vertices together; the limit is 2147483646");
    std::sort(identity.begin() + start, identity.end());
    for (Vertex v = start; v < std::ssize(identity); ++v) vertex_of[identity[v]] = v;
    for (Edge* edge : own) *edge = {vertex_of[edge->source], vertex_of[edge->target]};
    slices.slice_of.resize(identity.size(), slice);
  }
  return slices;
}

Labels read_slice_labels(const Source& source, const Names& names, const Slices& slices,
                         const std::stop_token& stop) {
  Input input(source, {}, stop);
  const auto key_of = [&](Vertex v) {
    return std::pair<std::int64_t, Vertex>(slices.slice_of[v], slices.identity[v]);
  };
  std::vector<Vertex> order(slices.identity.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, key_of);

  std::vector<Vertex> labels(order.size(), kNone);
  Lexicon communities;
  std::int64_t strangers = 0;
  read_slice_rows(input, [&](const SliceRow& cells, std::int64_t line) {
    const auto [name, slice_text, community] = cells;
    const std::optional<std::int64_t> slice = to_integer(slice_text);
    if (!slice) throw input.error_at(line, "the slice ", excerpt(slice_text), " is no whole number");
    if (community.empty()) throw input.error_at(line, "the community is empty");
    const bool guarded = name.starts_with('\'') && may_be_a_formula(name) && names.find(name.substr(1));
    const std::pair key(*slice, names.find(name.substr(guarded ? 1 : 0)).value_or(kNone));
    const auto at = std::ranges::lower_bound(order, key, {}, key_of);
    if (at == order.end() || key_of(*at) != key) return void(++strangers);
    if (std::exchange(labels[*at], communities.number(community)) != kNone)
      throw input.error_at(line, "vertex ", excerpt(name), " is listed twice for slice ", *slice);
  });
  if (const std::size_t v = std::ranges::find(labels, kNone) - labels.begin(); v != labels.size()) {
    throw InvalidInput(concat(input.name(), ": vertex ", excerpt(names[slices.identity[v]]),
                              " has no label in slice ", slices.slice_of[v], ", counting from 0"));
  }
  if (strangers != 0) input.note("rows for vertices that their slice lacks are ignored: ", strangers);
  return {std::move(labels), input.take_notes()};
}

}  // namespace commdet::read

#include "io/roster.hpp"

namespace commdet::read {

Vertex Roster::mention(std::string_view id, std::int64_t line) {
  if (id.find_first_of("\r\n") != std::string_view::npos) return mention(on_one_line(id), line);
  const Vertex code = ids_.number(id);
  if (code == std::ssize(entries_)) {
    require_fit_name(draft_.input(), line, id);
    entries_.push_back({.line = line});
  }
  return code;
}

Vertex Roster::declare(std::string_view id, std::int64_t line) {
  const Vertex code = mention(id, line);
  if (entries_[code].vertex >= 0) throw draft_.input().error_at(line, "two nodes have the id ", excerpt(id));
  entries_[code].vertex = static_cast<Vertex>(labels_.size());
  labels_.emplace_back();
  return code;
}

void Roster::label(Vertex code, std::string_view text) { labels_[entries_[code].vertex] = trimmed(text); }

Names Roster::finish(Naming usual) {
  for (Vertex code = 0; code < ids_.size(); ++code) {
    if (entries_[code].vertex < 0)
      throw draft_.input().error_at(entries_[code].line, "an edge names ", excerpt(ids_[code]),
                                    ", which is no node");
  }
  for (Edge& edge : draft_.edges()) edge = {entries_[edge.source].vertex, entries_[edge.target].vertex};
  if (auto names = names_from_labels(draft_, std::move(labels_), usual)) return std::move(*names);
  std::vector<std::string> ids(ids_.size());
  for (Vertex code = 0; code < ids_.size(); ++code) ids[entries_[code].vertex] = ids_[code];
  return Names::listed(std::move(ids)).value();
}

std::optional<Names> names_from_labels(Draft& draft, std::vector<std::string> labels, Naming usual) {
  const Naming asked = draft.options().naming;
  if ((asked == Naming::usual ? usual : asked) == Naming::id) return std::nullopt;
  const bool none = std::ranges::all_of(labels, &std::string::empty);
  const bool fit = !labels.empty() && std::ranges::all_of(labels, is_fit_name);
  if (auto names = fit ? Names::listed(std::move(labels)) : std::nullopt) return names;
  const char* fault =
      fit ? "two vertices have the same label" : "a vertex has no label, or one with a line break";
  if (asked == Naming::label)
    throw InvalidInput(concat(draft.input().name(), ": ", fault, "; --names id takes the ids"));
  if (!none) draft.input().note(fault, ", so vertices are named by their ids");
  return std::nullopt;
}

}  // namespace commdet::read

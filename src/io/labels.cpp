#include "io/labels.hpp"

#include <filesystem>
#include <set>

#include "io/formats/label_formats.hpp"
#include "io/text/numbers.hpp"
#include "platform/files.hpp"

namespace commdet::read {
namespace {

/// Finds the vertices of a file's rows, and keeps account of those that it omits, repeats or adds.
class Attendance {
 public:
  Attendance(Input& input, const Names& names) : input_(input), names_(names), seen_(names.size()) {}

  std::optional<Vertex> find(std::string_view name) {
    const auto vertex = names_.find(name);
    if (!vertex && strangers_++ == 0) stranger_ = excerpt(name);
    return vertex;
  }

  std::optional<Vertex> find_once(std::string_view name, std::int64_t line) {
    const auto vertex = find(name);
    if (!vertex) return vertex;
    if (seen_[*vertex]) throw input_.error_at(line, "vertex ", excerpt(name), " is listed twice");
    seen_[*vertex] = true;
    return vertex;
  }

  /// `what` is such as "label".
  void require_all(const char* what) const {
    const auto missing = std::find(seen_.begin(), seen_.end(), false);
    if (missing == seen_.end()) return;
    throw InvalidInput(concat(
        input_.name(), ": vertex ", excerpt(names_[static_cast<Vertex>(missing - seen_.begin())]), " has no ",
        what, " (", std::count(missing, seen_.end(), false), " of ", seen_.size(), " have none)",
        strangers_ != 0 ? "; the file has " + stranger_ + ", which the graph lacks" : ""));
  }

  void note_strangers() {
    if (strangers_ != 0) input_.note("rows for vertices that the graph lacks are ignored: ", strangers_);
  }

 private:
  Input& input_;
  const Names& names_;
  std::vector<bool> seen_;
  std::int64_t strangers_ = 0;
  std::string stranger_;
};

/// The labels of a file, numbered in the order of their first rows. Each text is a community of its own.
class Communities {
 public:
  explicit Communities(Input& input) : input_(input) {}

  Vertex number(std::string_view label, std::int64_t line) {
    const Vertex known = labels_.size();
    const Vertex community = labels_.number(label);
    if (community == known && !is_fit_name(label))
      throw input_.error_at(line, "the label ", excerpt(label),
                            " is empty, or holds a line break or another control character");
    return community;
  }

  /// Makes notes of doubtful labels. pandas writes whole numbers as 7.0, so if all are such, 7.0 becomes 7.
  std::vector<std::string> finish() {
    std::vector<std::string> texts;
    std::set<std::string> respelled;
    std::vector<Vertex> words;
    std::optional<std::string> twin;
    for (Vertex community = 0; community < labels_.size(); ++community) {
      const std::string& text = texts.emplace_back(labels_[community]);
      const auto plain = plain_spelling(text);
      if (plain && (labels_.find(Lexicon::Key(*plain)) || !respelled.insert(*plain).second)) twin = text;
      if (!plain && !to_integer(text)) words.push_back(community);
    }
    // Such as NaN among numbers.
    if (words.size() == 1 && texts.size() > 2)
      input_.note(excerpt(texts[words[0]]), " was taken as a community");
    if (twin)
      input_.note(excerpt(*twin), " and another spelling of that number were taken as different communities");
    if (respelled.size() == texts.size()) {
      for (std::string& text : texts) text = plain_spelling(text).value();
    }
    return texts;
  }

 private:
  Input& input_;
  Lexicon labels_;
};

void read_values(Input& input, ValueQuery query) try {
  // An update may start from no labels at all.
  if (query.kind != VertexValues::some_labels && query.names.size() != 0) input.refuse_if_empty();
  bool found = false;
  query.take = [&, take = std::move(query.take)](auto name, auto value, auto line) {
    found = true;
    take(name, value, line);
  };
  if (!read_label_format(input, query)) read_vertex_table(input, query);
  if (!found && !query.attribute.empty())
    throw InvalidInput(concat(input.name(), ": no vertex has the attribute ", excerpt(query.attribute)));
} catch (const std::bad_alloc&) {
  throw OutOfMemory("there is not enough memory to read " + input.name());
}

}  // namespace

Labels read_labels(const Source& source, const Names& names, const std::stop_token& stop) {
  Input input(source, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  std::vector<Vertex> labels(names.size());
  const auto take = [&](auto name, auto label, auto line) {
    if (const auto vertex = attendance.find_once(name, line))
      labels[*vertex] = communities.number(label, line);
  };
  read_values(input, {names, VertexValues::labels, take});
  attendance.require_all("label");
  attendance.note_strangers();
  communities.finish();
  return {std::move(labels), input.take_notes()};
}

PartialLabels read_partial_labels(const Source& source, const Names& names, const std::stop_token& stop,
                                  const std::string& attribute) {
  Input input(source, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  PartialLabels found{std::vector<Vertex>(names.size(), -1), {}, {}, {}};
  // Of the last row, in a level.
  std::size_t place = 0;
  const auto take = [&](auto name, auto label, auto line) {
    const Vertex community = communities.number(label, line);
    if (const auto vertex = attendance.find_once(name, line)) {
      found.labels[place = *vertex] = community;
    } else {
      place = found.labels.size() + found.unknown.size();
      found.unknown.emplace_back(name, community);
    }
  };
  const auto take_finer = [&](std::span<const std::string_view> texts, std::int64_t line) {
    if (!found.finer_levels) found.finer_levels.emplace(texts.size());
    if (found.finer_levels->size() != texts.size())
      throw input.error_at(line, "this row has another number of levels than the first");
    for (std::size_t level = 0; level < texts.size(); ++level) {
      const std::int64_t id =
          to_integer(plain_spelling(texts[level]).value_or(std::string(texts[level]))).value_or(-1);
      if (id < 0 || id > INT32_MAX)
        throw input.error_at(line, "expected an id from 0 to 2147483647 under ", heading_of_level(level),
                             " but found ", excerpt(texts[level]));
      std::vector<Vertex>& ids = (*found.finer_levels)[level];
      ids.resize(found.labels.size() + found.unknown.size(), -1);
      ids[place] = static_cast<Vertex>(id);
    }
  };
  read_values(input, {names, VertexValues::some_labels, take, attribute, take_finer});
  found.texts = communities.finish();
  found.notes = input.take_notes();
  return found;
}

std::optional<Vertex> read_highest_id(const std::string& labels) {
  std::error_code ignored;
  if (labels == "-" || !std::filesystem::exists(platform::path_of(highest_id_file(labels)), ignored))
    return std::nullopt;
  Input input(highest_id_file(labels));
  const std::string_view line = trimmed(input.next_line().value_or(""));
  const std::int64_t id = to_integer(line).value_or(-1);
  if (id < 0 || id > INT32_MAX)
    throw input.error_at(1, "expected the highest id that a community has had, but found ", excerpt(line));
  return static_cast<Vertex>(id);
}

Memberships read_memberships(const Source& source, const Names& names, const std::stop_token& stop,
                             const std::string& attribute, bool by_id) {
  Input input(source, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  std::vector<std::vector<Vertex>> members;
  const auto take = [&](auto name, auto label, auto line) {
    const auto vertex = attendance.find(name);
    if (!vertex) return;
    const Vertex community = communities.number(label, line);
    members.resize(std::max<std::size_t>(members.size(), community + 1));
    members[community].push_back(*vertex);
  };
  read_values(input, {names, VertexValues::memberships, take, attribute, {}, by_id});
  if (members.empty()) attendance.require_all("label");
  for (std::vector<Vertex>& community : members) {
    std::ranges::sort(community);
    community.erase(std::unique(community.begin(), community.end()), community.end());
  }
  attendance.note_strangers();
  std::vector<std::string> texts = communities.finish();
  return {std::move(members), std::move(texts), input.take_notes()};
}

VertexNumbers read_vertex_numbers(const Source& source, const Names& names, const Options& options) {
  Input input(source, {}, options.stop);
  Attendance attendance(input, names);
  WeightReader read_number(input, options.decimal_comma, "");
  std::vector<double> numbers(names.size());
  const auto take = [&](auto name, auto number, auto line) {
    if (const auto vertex = attendance.find_once(name, line))
      numbers[*vertex] = read_number(trimmed(number), line);
  };
  read_values(input, {names, VertexValues::numbers, take});
  read_number.finish();
  attendance.require_all("weight");
  attendance.note_strangers();
  return {std::move(numbers), input.take_notes()};
}

}  // namespace commdet::read

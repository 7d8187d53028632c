#include "io/labels.hpp"

#include <set>

#include "io/formats/label_formats.hpp"
#include "io/text/numbers.hpp"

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

void read_values(Input& input, const Names& names, VertexValues wanted, const TakeValue& take) try {
  // An update may start from no labels at all.
  if (wanted != VertexValues::some_labels && names.size() != 0) input.refuse_if_empty();
  if (!read_label_format(input, names, wanted, take)) read_vertex_table(input, names, wanted, take);
} catch (const std::bad_alloc&) {
  throw OutOfMemory("there is not enough memory to read " + input.name());
}

}  // namespace

Labels read_labels(const std::string& path, const Names& names, const std::stop_token& stop) {
  Input input(path, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  std::vector<Vertex> labels(names.size());
  read_values(input, names, VertexValues::labels, [&](auto name, auto label, auto line) {
    if (const auto vertex = attendance.find_once(name, line))
      labels[*vertex] = communities.number(label, line);
  });
  attendance.require_all("label");
  attendance.note_strangers();
  communities.finish();
  return {std::move(labels), input.take_notes()};
}

PartialLabels read_partial_labels(const std::string& path, const Names& names, const std::stop_token& stop) {
  Input input(path, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  PartialLabels found{std::vector<Vertex>(names.size(), -1), {}, {}, {}};
  read_values(input, names, VertexValues::some_labels, [&](auto name, auto label, auto line) {
    const Vertex community = communities.number(label, line);
    if (const auto vertex = attendance.find_once(name, line)) {
      found.labels[*vertex] = community;
    } else {
      found.unknown.emplace_back(name, community);
    }
  });
  found.texts = communities.finish();
  found.notes = input.take_notes();
  return found;
}

Memberships read_memberships(const std::string& path, const Names& names, const std::stop_token& stop) {
  Input input(path, {}, stop);
  Attendance attendance(input, names);
  Communities communities(input);
  std::vector<std::vector<Vertex>> members;
  read_values(input, names, VertexValues::memberships, [&](auto name, auto label, auto line) {
    const auto vertex = attendance.find(name);
    if (!vertex) return;
    const Vertex community = communities.number(label, line);
    members.resize(std::max<std::size_t>(members.size(), community + 1));
    members[community].push_back(*vertex);
  });
  if (members.empty()) attendance.require_all("label");
  for (std::vector<Vertex>& community : members) {
    std::ranges::sort(community);
    community.erase(std::unique(community.begin(), community.end()), community.end());
  }
  attendance.note_strangers();
  communities.finish();
  return {std::move(members), input.take_notes()};
}

VertexNumbers read_vertex_numbers(const std::string& path, const Names& names, const Options& options) {
  Input input(path, {}, options.stop);
  Attendance attendance(input, names);
  WeightReader read_number(input, options.decimal_comma, "");
  std::vector<double> numbers(names.size());
  read_values(input, names, VertexValues::numbers, [&](auto name, auto number, auto line) {
    if (const auto vertex = attendance.find_once(name, line))
      numbers[*vertex] = read_number(trimmed(number), line);
  });
  read_number.finish();
  attendance.require_all("weight");
  attendance.note_strangers();
  return {std::move(numbers), input.take_notes()};
}

}  // namespace commdet::read

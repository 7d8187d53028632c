// Streams a JSON file, an entry at a time.
#pragma once

#include <functional>

#include "io/text/input.hpp"

namespace commdet::read {

/// A string, or anything else as JSON writes it.
struct JsonValue {
  enum class Kind { null, string, number, other };

  Kind kind = Kind::null;
  std::string text;
};

/// An element of the outermost array, a member of the outermost object, or an element of such a member that
/// is an array.
struct JsonEntry {
  enum class Kind { value, array, object };

  /// Of the outermost object's member, if there is one.
  std::optional<std::string> key;
  bool is_element = false;
  Kind kind = Kind::value;
  /// The value, elements or members. Only members have a key.
  std::vector<std::pair<std::string, JsonValue>> values;
  /// Where it ends.
  std::int64_t line = 0;

  /// Null if there is no such member, or it is null.
  [[nodiscard]] const JsonValue* find(std::string_view name) const {
    const auto at = std::ranges::find(values, name, &std::pair<std::string, JsonValue>::first);
    return at == values.end() || at->second.kind == JsonValue::Kind::null ? nullptr : &at->second;
  }
};

/// Throws InvalidInput if the JSON is malformed, or the build has no parser for it.
void read_json(Input& input, const std::function<void(const JsonEntry&)>& take);

}  // namespace commdet::read

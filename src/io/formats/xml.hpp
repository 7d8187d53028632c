// Streams an XML file through Expat, within limits.
#pragma once

#include "io/text/input.hpp"

namespace commdet::read {

struct XmlElement {
  /// The namespace's URI, or empty.
  std::string_view space;
  std::string_view name;
  std::int64_t line = 0;
  /// Names and values by turns, up to a null.
  const char* const* attributes = nullptr;
  /// The text since the last tag.
  std::string_view text_before;

  [[nodiscard]] std::optional<std::string_view> operator[](std::string_view attribute) const {
    for (const char* const* at = attributes; *at != nullptr; at += 2) {
      if (attribute == at[0]) return at[1];
    }
    return std::nullopt;
  }
  /// Throws InvalidInput if the element lacks the attribute.
  [[nodiscard]] std::string_view required(const Input& input, std::string_view attribute) const {
    if (const auto value = (*this)[attribute]) return *value;
    throw input.error_at(line, "a <", name, "> has no ", attribute);
  }
};

/// Whether an attribute of GraphML or GEXF with this type holds numbers.
inline bool is_number_type(std::string_view type) {
  return is_one_of(type, {"int", "integer", "long", "short", "float", "double", "bigdecimal"});
}

/// Its functions may throw.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(const XmlElement& element) = 0;
  /// With the text since the last tag.
  virtual void close(std::string_view text) = 0;
};

/// Refuses a document that declares entities, and reads nothing outside the file.
void parse_xml(Input& input, XmlHandler& handler);

}  // namespace commdet::read

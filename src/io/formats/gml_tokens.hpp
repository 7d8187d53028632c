// The words, strings and brackets of a GML file.
#pragma once

#include "io/text/input.hpp"

namespace commdet::read {

class GmlTokens {
 public:
  enum class Kind { word, string, open, close, end };

  explicit GmlTokens(Input& input) : input_(input) {}

  Kind next();
  /// Of the last word or string, with its entities as they stand.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// Where the last token began.
  [[nodiscard]] std::int64_t line() const { return token_line_; }

 private:
  /// The next character, or 0 at the end.
  char peek() {
    if (block_.empty()) block_ = input_.next_block();
    return block_.empty() ? '\0' : block_.front();
  }
  char take();
  void keep();

  Input& input_;
  std::string_view block_;
  std::string text_;
  std::int64_t line_ = 1;
  std::int64_t token_line_ = 1;
};

/// Replaces such as &amp;, &eacute; and &#233; by their characters, and leaves any other & as it is.
std::string replace_entities(std::string_view text);

}  // namespace commdet::read

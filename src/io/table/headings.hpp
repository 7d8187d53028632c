// What a column's heading says of it. All the words that the table readers know are in headings.cpp.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "io/text/text.hpp"

namespace commdet::read {

class Heading {
 public:
  explicit Heading(std::string_view text = {});

  [[nodiscard]] const std::string& text() const { return text_; }
  /// Blank, or what pandas and R put in place of a blank.
  [[nodiscard]] bool is_blank() const;

  /// The place among the usual names for such a column, of which 0 is the most usual.
  [[nodiscard]] std::optional<int> source_rank() const;
  [[nodiscard]] std::optional<int> target_rank() const;
  [[nodiscard]] std::optional<int> weight_rank() const;
  [[nodiscard]] std::optional<int> vertex_rank() const;
  [[nodiscard]] std::optional<int> community_rank() const;
  /// The same for names that only suggest such a column, as "combined_score" and "leiden_0.5" do.
  [[nodiscard]] std::optional<int> weight_hint() const;
  [[nodiscard]] std::optional<int> community_hint() const;

  /// Like "user_id" or "Node1".
  [[nodiscard]] bool suggests_vertex() const;
  /// Like "sender" or "start_node": a word for the start of an arc, or for its end.
  [[nodiscard]] bool suggests_source() const;
  [[nodiscard]] bool suggests_target() const;
  /// Like "id" or "edge_id".
  [[nodiscard]] bool suggests_row_id() const;
  /// Like "start_time", "type" or "score": a property of an edge, and no end of it.
  [[nodiscard]] bool suggests_property() const;
  /// Like "year" or "layer", whose numbers are no weights.
  [[nodiscard]] bool denies_weight() const;
  /// Like "cost" or "p_value", which are larger where a tie is weaker.
  [[nodiscard]] bool suggests_distance() const;

  /// Whether the two differ as the ends of an edge do: "gene_a" and "gene_b", or ":START_ID" and ":END_ID".
  [[nodiscard]] bool pairs_with(const Heading& other) const;
  /// Whether the name starts as this heading does, as "gene7" and "gene1" do.
  [[nodiscard]] bool shares_stem(std::string_view name) const;

  /// Whether they are only numbered, as 0, 1, 2 or V1, V2, V3 are, after any blank ones.
  friend bool are_numbered(std::span<const Heading> headings);

 private:
  /// Like "day", but not "calls_per_day".
  [[nodiscard]] bool is_period() const;
  [[nodiscard]] bool has(Words words) const;
  [[nodiscard]] std::optional<int> rank(Words names) const;

  std::string text_;
  /// In lower case. Capitals, digits and punctuation start new words.
  std::vector<std::string> words_;
  /// The words with blanks between them.
  std::string phrase_;
};

/// Whether it has a small letter and no digit, as most headings have and few ids.
inline bool is_plain_word(std::string_view text) {
  return std::ranges::any_of(text, [](char c) { return c >= 'a' && c <= 'z'; }) &&
         std::ranges::none_of(text, is_digit);
}

bool are_numbered(std::span<const Heading> headings);
/// Whether two of them have the usual names of a source and a target.
bool has_usual_ends(std::span<const Heading> headings);
/// Whether two of them are a pair.
bool has_pair(std::span<const Heading> headings);

}  // namespace commdet::read

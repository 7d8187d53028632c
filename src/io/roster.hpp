// The vertices of a file that lists them by id, perhaps with labels and perhaps after their edges.
#pragma once

#include "io/draft.hpp"
#include "io/names.hpp"

namespace commdet::read {

class Roster {
 public:
  explicit Roster(Draft& draft) : draft_(draft) {}

  /// Both return the id's code, for the draft.
  Vertex declare(std::string_view id, std::int64_t line);
  Vertex mention(std::string_view id, std::int64_t line);
  void label(Vertex code, std::string_view text);

  /// Numbers the draft's vertices in the order of their declarations.
  Names finish(Naming usual);

 private:
  struct Entry {
    Vertex vertex = -1;
    std::int64_t line = 0;
  };

  Draft& draft_;
  Lexicon ids_;
  std::vector<Entry> entries_;
  std::vector<std::string> labels_;
};

/// The labels as names, if they are wanted and can serve. Throws if the user asked for them and they cannot.
std::optional<Names> names_from_labels(Draft& draft, std::vector<std::string> labels, Naming usual);

}  // namespace commdet::read

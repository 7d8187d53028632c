// Notes on names that suggest a table was misread, for files and for data frames.
#pragma once

#include "io/names.hpp"

namespace commdet::read {

/// With `marks_are_missing`, a bare NA was no name, so one that is among them stood in quotes.
std::vector<std::string> notes_on_names(const Names& names, bool marks_are_missing);

/// A note if the text, such as 1.2345678901234568e+18, is a long id that has lost its last digits.
std::optional<std::string> note_on_rounding(std::string_view text);

}  // namespace commdet::read

// Turns the times of a table's rows into slices, for files and for data frames; docs/formats.md has the
// rules.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "commdet/errors.hpp"
#include "commdet/graph.hpp"

namespace commdet::read {

struct TimeSlices {
  /// For each of the times.
  std::vector<Vertex> slice_of;
  /// For each slice, when it starts.
  std::vector<std::string> names;
  std::vector<std::string> notes;
};

/// About one of the times.
struct TimeError : InvalidInput {
  TimeError(std::size_t which, const std::string& message) : InvalidInput(message), index(which) {}
  std::size_t index;
};

/// Without a `window`, each distinct time is a slice. A window that no time falls in is none. Throws
/// TimeError, or InvalidInput for the window.
TimeSlices slice_times(std::span<const std::string_view> times, std::string_view window);

}  // namespace commdet::read

// Reads dates and times of day as people write them; docs/formats.md lists the forms.
#pragma once

#include <optional>
#include <string_view>

namespace commdet::read {

constexpr int kSecondsADay = 86400;

/// Seconds since the start of 1970. A time with an offset is taken to UTC, and one without a date is on the
/// first day. `day_first` says how to read such as 03/04/2024.
std::optional<long double> to_seconds(std::string_view text, bool day_first);

}  // namespace commdet::read

// Reads the bulk of an edge list on all threads.
//
// The text comes in batches, which are cut into pieces at line ends. A thread parses the plain rows of a
// piece and looks up their names; one more task fetches the next batch, and one stores the edges of the last.
// New names and all other rows are left to one thread, in the file's order, so the rules and the errors are
// written once, and the result does not depend on the threads.
#pragma once

#include <functional>

#include "io/names.hpp"
#include "io/table/layout.hpp"

namespace commdet::read {

/// Returns the number of plain rows, and gives each other row to `add_row`. Stops at the end of the file, or
/// before a row that is longer than its line or than a batch.
std::int64_t add_plain_rows(Draft& draft, const Layout& layout, NameCollector& names,
                            const std::function<void(const Row&)>& add_row);

}  // namespace commdet::read

// The tool's report and its picture, of Python's results. A build without fmt has neither.
#pragma once

#include "convert.hpp"

namespace commdet::python {

/// Sets `has_report`, and if it is true defines `draw_result`, `draw_profile` and `write_page`.
void add_drawing(nb::module_& module);

}  // namespace commdet::python

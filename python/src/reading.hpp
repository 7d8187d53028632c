// Files, and the readers' rules for the tables and graphs that Python holds.
#pragma once

#include "convert.hpp"

namespace commdet::python {

void add_reading(nb::module_& module);

}  // namespace commdet::python

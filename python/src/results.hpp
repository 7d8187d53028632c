// The library's results as the fields of Python's. All of it needs the GIL.
#pragma once

#include "convert.hpp"

namespace commdet::python {

/// What the report and the tables need of a Python Result.
Result result_of(nb::handle given);
/// The fields of the Python Result.
nb::dict fields_of(Result result, const Options& options);
/// The columns of the communities and of the vertices, and the rows of the graph of communities. An id of -1
/// is none, and so is a central member of -1.
nb::tuple fields_of(Tables tables);
/// The fields of the Python Profile, with those of each entry.
nb::dict fields_of(Profile profile);

}  // namespace commdet::python

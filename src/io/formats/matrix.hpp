// Adjacency matrices as text, with or without the names of their rows and columns.
#pragma once

#include "io/draft.hpp"
#include "io/names.hpp"
#include "io/table/sample.hpp"

namespace commdet::read {

bool is_matrix(const Options& options, const Sample& sample);

/// Reads the table that starts with the sample, if it is a matrix. Otherwise reads nothing, or throws if the
/// user has said that it is one.
std::optional<Names> read_matrix(Draft& draft, const Sample& sample);

}  // namespace commdet::read

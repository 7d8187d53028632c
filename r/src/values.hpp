// Turns R's values into the library's, and back. Vertices and labels count from 0 on both sides of this.
#pragma once

#include <cpp11.hpp>
#include <span>
#include <string>
#include <vector>

#include "commdet/commdet.hpp"

namespace commdet::r {

using namespace cpp11::literals;
using Texts = std::vector<std::string>;

/// These two borrow a vector of just that type, and are empty for NULL.
std::span<const Vertex> integers_in(SEXP values);
std::span<const double> reals_in(SEXP values);
/// In UTF-8.
Texts texts_in(SEXP values);

cpp11::sexp to_r(std::span<const Vertex> values);
cpp11::sexp to_r(std::span<const double> values);
cpp11::sexp to_r(std::span<const std::string> values);
cpp11::sexp to_r(std::span<const std::vector<Vertex>> arrays);

/// A graph is a list with `offsets`, `neighbours`, `weights` and `directed`. The view borrows them.
GraphView rows_in(const cpp11::list& graph);
cpp11::writable::list to_r(const Graph& graph);

}  // namespace commdet::r

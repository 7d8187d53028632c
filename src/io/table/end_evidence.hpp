// What speaks for or against columns as the ends of an edge. edge_columns.cpp weighs it up, in points.
#pragma once

#include "io/table/columns.hpp"

namespace commdet::read {

/// What speaks for or against a column as an end, whichever the other end is.
double points_alone(const Column& column);

bool holds_years(const Column& column);

/// What speaks against a pair, by the kinds of their cells: 0 or less.
double points_for_kinds(const Column& a, const Column& b);

/// Whether the numbers are sorted by the first column and then by the second, as the ends of a list often
/// are. The first rows of such a list share few names.
bool are_in_order(const Column& a, const Column& b);

/// Whether both hold many whole numbers up to about the same limit. In a large graph the first rows show
/// little else of the ends.
bool have_one_range(const Column& a, const Column& b);

/// Whether the first column numbers one side of a two-mode list, such as people, and the second the other. A
/// time or a layer in that place leaves wide gaps, or repeats a pair.
bool are_two_modes(const Column& a, const Column& b);

/// Whether the first column counts the rows from 0 or 1, before two that hold the same kind of numbers as the
/// ends of edges do. It would else be taken for a vertex, before its one neighbour and a weight.
bool counts_rows_before_ends(std::span<const Column> columns);

}  // namespace commdet::read

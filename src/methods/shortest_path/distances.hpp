// The dissimilarities that shortest-path clusters.
#pragma once

#include "methods/call.hpp"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::methods {

struct Distances {
  HopMatrix matrix;
  /// The entry that stands for a distance of 1.
  double unit = 1;
};

/// Hop distances; or under Options::coarsen, weighted ones in which the longest edge has length 1.
/// Throws OutOfMemory before it allocates a matrix that cannot fit.
Distances find_distances(const Call& call);

}  // namespace commdet::methods

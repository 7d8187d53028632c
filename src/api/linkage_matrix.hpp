// A dendrogram as C and Python hand it out.
#pragma once

#include "commdet/cluster.hpp"

namespace commdet::api {

/// SciPy's linkage matrix, row by row.
inline std::vector<double> linkage_matrix(std::span<const Merge> merges) {
  std::vector<double> cells;
  for (const Merge& merge : merges) {
    cells.insert(cells.end(), {static_cast<double>(merge.first), static_cast<double>(merge.second),
                               merge.height, static_cast<double>(merge.size)});
  }
  return cells;
}

}  // namespace commdet::api

// Networks as the slices of one graph.
#pragma once

#include "support/harness.hpp"

namespace commdet::test {

struct Sliced {
  Network network{};
  Labels slice_of{};
  Labels identity{};

  /// Appends a slice whose vertices have the identities from `first` on.
  void add(const Network& slice, int first = 0) {
    network.directed = slice.directed;
    network = side_by_side(std::move(network), slice);
    for (int v = 0; v < slice.vertices; ++v) identity.push_back(first + v);
    slice_of.resize(identity.size(), slice_of.empty() ? 0 : slice_of.back() + 1);
  }

  [[nodiscard]] Options with(Options options = {}) const {
    options.slice_of = slice_of;
    options.identity = identity;
    return options;
  }
};

/// Graphs with communities of their own, on nearly the same vertices.
inline Sliced unlike_slices(int vertices, int slices, bool directed = false) {
  Sliced sliced;
  for (int slice = 0; slice < slices; ++slice) {
    const Network network = clustered(vertices, 1 + slice);
    sliced.add(directed ? with_directions(network) : network, slice % 3);
  }
  return sliced;
}

}  // namespace commdet::test

// The gain of merging two communities and the order among merges: one definition for host and device.
#pragma once

#include "runtime/hash.hpp"

namespace commdet::methods {

/// More than the relative rounding error of a gain.
constexpr double kRoundingRoom = 0x1p-48;

/// A merge's priority: by gain, then by a hash. Both are symmetric in the two communities.
struct Priority {
  double gain = 0;
  std::uint32_t tie = 0;

  [[nodiscard]] COMMDET_SHARED bool beats(const Priority& other) const {
    return gain != other.gain ? gain > other.gain : tie > other.tie;
  }
  bool operator==(const Priority&) const = default;
};

/// A community is named after one of its vertices.
struct MergeRule {
  double penalty = 0;
  std::uint32_t salt = 0;

  [[nodiscard]] COMMDET_SHARED double gain(double weight, double volume, double other_volume) const {
    return weight - penalty * (volume * other_volume);
  }
  [[nodiscard]] COMMDET_SHARED std::uint32_t tag(Vertex name) const {
    return mix32(static_cast<std::uint32_t>(name) ^ salt);
  }
  /// The tie-breaking hash, which differs between any two merges of one community.
  COMMDET_SHARED static std::uint32_t tie(std::uint32_t tag, std::uint32_t other_tag) {
    return mix32(tag ^ other_tag);
  }
  /// Union by size: whether the merged community keeps this one's name. The other's volume at least doubles,
  /// so an edge is relabelled only a logarithmic number of times.
  COMMDET_SHARED static bool keeps(Weight volume, Vertex name, Weight other_volume, Vertex other_name) {
    return volume != other_volume ? volume > other_volume : name < other_name;
  }
};

/// Two communities that merge, by name, and the weight between them.
struct WeightedMerge {
  Vertex kept = 0;
  Vertex absorbed = 0;
  Weight weight = 0;
};

}  // namespace commdet::methods

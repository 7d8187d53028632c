// The distance matrix for agglomerative hierarchical clustering on hop distances.
//
// Hop distances between vertices are written once and never updated. A cluster's row holds its distance to
// every *vertex*, so a merge combines whole rows and touches no column. The distance to another cluster is a
// fold (minimum, maximum or sum, by linkage) of the row's entries at that cluster's members, and is computed
// only for clusters with a close member. Small clusters keep no row: theirs is combined from the vertices'
// when it is needed. That leaves at most n/4 stored rows of 32 bits, or n^2 bytes.
#pragma once

#include <limits>
#include <memory>
#include <span>

#include "commdet/cluster.hpp"
#include "runtime/hash.hpp"
#include "runtime/memory.hpp"

namespace commdet::methods {

/// A backend stores the rows of clusters from a size of its choice on, from 4 to this. Weighted linkage has
/// at least 15 bits of fraction, so it rounds nothing up to here, and the choice changes no result.
constexpr Vertex kAlwaysStored = 16;
/// In a row: a vertex of the cluster itself or of another component. Any other entry is below 2^31.
constexpr std::uint32_t kFar = UINT32_MAX;

/// A request to combine one cluster's row from those of its parts, and to find its nearest cluster. A cluster
/// is identified by one of its members.
struct Scan {
  static constexpr int kMostVertices = 2 * (kAlwaysStored - 1);

  Vertex cluster = kNone;
  Vertex size = 0;
  /// The stored row that receives the result, which may be `stored[0]`; or kNone.
  Vertex destination = kNone;
  Vertex stored[2] = {kNone, kNone};
  Vertex vertices[kMostVertices] = {};
  /// Under weighted linkage: how far to shift each vertex's row left, and each stored row right.
  std::uint8_t vertex_shift[kMostVertices] = {};
  std::uint8_t stored_shift = 0;
  std::uint8_t stored_count = 0;
  std::uint8_t vertex_count = 0;
};

/// The kept cluster is at least as large as the absorbed one.
struct MergePair {
  Vertex kept;
  Vertex absorbed;
};

/// Ordered by distance, then by `tie`, which is symmetric in the two clusters.
struct Nearest {
  double distance = 0;
  std::uint32_t tie = 0;
  Vertex cluster = kNone;

  [[nodiscard]] COMMDET_SHARED bool beats(const Nearest& other) const {
    if (cluster == kNone || other.cluster == kNone) return cluster != kNone;
    return distance != other.distance ? distance < other.distance : tie < other.tie;
  }
};

/// The arithmetic of one linkage. Average linkage holds sums of hops and is exact; weighted linkage holds
/// fixed-point means.
struct LinkageRule {
  Linkage linkage = Linkage::average;
  int fraction_bits = 0;
  std::uint32_t salt = 0;

  /// Ties between two clusters go to the lower exclusive-or of their tags. Vertex v has serial v, and the
  /// cluster that absorbs cluster c has n + c, so tags are unique and a merged cluster draws afresh.
  [[nodiscard]] COMMDET_SHARED std::uint32_t tag(std::uint32_t serial) const { return mix32(serial ^ salt); }

  [[nodiscard]] COMMDET_SHARED std::uint64_t empty() const { return linkage == Linkage::single ? kFar : 0; }

  template <class T>
  [[nodiscard]] COMMDET_SHARED T combine(T a, T b) const {
    if (linkage == Linkage::single) return lesser(a, b);
    return linkage == Linkage::complete ? greater(a, b) : a + b;
  }

  /// What a row's entry adds to the fold over a cluster in whose tree the vertex lies `depth` merges down.
  [[nodiscard]] COMMDET_SHARED std::uint64_t term(std::uint32_t entry, Vertex depth) const {
    if (linkage != Linkage::weighted) return entry;
    return depth < 64 ? std::uint64_t{entry} << 32 >> depth : 0;
  }

  [[nodiscard]] COMMDET_SHARED double distance(std::uint64_t fold, Vertex size, Vertex other_size) const {
    const auto value = static_cast<double>(fold);
    if (linkage == Linkage::average) return value / (static_cast<double>(size) * other_size);
    if (linkage == Linkage::weighted) return value / static_cast<double>(1ULL << (32 + fraction_bits));
    return value;
  }

  /// Any cluster at least as close as the one with this fold has a member whose entry is at most this.
  [[nodiscard]] COMMDET_SHARED std::uint32_t reach(std::uint64_t fold, Vertex other_size) const {
    if (linkage == Linkage::average) return static_cast<std::uint32_t>(fold / other_size);
    return static_cast<std::uint32_t>(linkage == Linkage::weighted ? (fold >> 32) + 1 : fold);
  }
};

/// Rows are padded to a multiple of 512 entries.
inline Offset row_stride(Vertex vertices) { return divide_up(vertices, 512) * 512; }

/// The hop distances between all vertices, row by row in backend memory. The greatest value of an entry's
/// type stands on the diagonal, between components and in the padding.
struct HopMatrix {
  Vertex vertices;
  Offset stride;
  /// Of an entry: 1 or 2.
  int bytes;
  /// The longest finite distance.
  std::uint32_t diameter = 0;
  runtime::Buffer<std::byte> storage;
  /// The vertex of each column, if the backend has put them in an order of its own; else empty.
  std::vector<Vertex> column_order;

  HopMatrix(runtime::MemorySpace& space, Vertex count, int entry_bytes)
      : vertices(count),
        stride(row_stride(count)),
        bytes(entry_bytes),
        storage(space, stride * count * bytes) {}

  [[nodiscard]] Vertex vertex_of(Vertex column) const {
    return column_order.empty() ? column : column_order[column];
  }

  template <class Hops>
  [[nodiscard]] Hops* entries() const {
    return reinterpret_cast<Hops*>(storage.data());
  }

  /// Returns f(a value of the entries' type).
  template <class F>
  [[nodiscard]] auto with_type(const F& f) const {
    return bytes == 1 ? f(std::uint8_t{}) : f(std::uint16_t{});
  }
};

/// The clusters over a HopMatrix, which must outlive them. At first every vertex is one.
class ClusterRows {
 public:
  ClusterRows(runtime::MemorySpace& space, const HopMatrix& hops, const LinkageRule& rule,
              Vertex smallest_stored)
      : hops_(hops),
        rule_(rule),
        smallest_stored_(smallest_stored),
        stored_(space, stored_rows() * hops.stride) {}
  virtual ~ClusterRows() = default;

  [[nodiscard]] Vertex smallest_stored() const { return smallest_stored_; }
  [[nodiscard]] Vertex stored_rows() const { return hops_.vertices / smallest_stored_; }

  /// Applies the merges, then answers each scan; with kNone for a cluster that fills its component.
  virtual std::vector<Nearest> advance(std::span<const MergePair> merges, std::span<const Scan> scans) = 0;

 protected:
  const HopMatrix& hops_;
  LinkageRule rule_;
  Vertex smallest_stored_;
  /// The rows of clusters that are large enough to keep one.
  runtime::Buffer<std::uint32_t> stored_;
};

/// A backend's Rows<Hops> for the matrix's type of entry.
template <template <class> class Rows, class Device>
std::unique_ptr<ClusterRows> make_cluster_rows(Device& device, const HopMatrix& hops,
                                               const LinkageRule& rule) {
  return hops.with_type([&]<class Hops>(Hops /*type*/) -> std::unique_ptr<ClusterRows> {
    return std::make_unique<Rows<Hops>>(device, hops, rule);
  });
}

}  // namespace commdet::methods

// Fills the matrix of all-pairs hop distances, by bit-parallel multi-source BFS.
//
// A thread takes a batch of sources. Each vertex holds a bit for each of them, so one pass over an arc
// advances all their searches. Distances are symmetric, so a batch fills one strip of columns and its writes
// are contiguous within each row. While most vertices are in the frontier, each gathers its neighbours' bits
// instead, which writes nothing at random. The columns are in an order that keeps close vertices together, so
// that a batch's sources reach each vertex within a few steps of each other, and most reads hit the cache.
//
// Then, Kaufmann, Chirigati, Hoang-Vu, Pham, Kemper, Neumann and Vo, "The More the Merrier: Efficient
// Multi-Source Graph Traversal", PVLDB 8(4), 2014.
#include <limits>

#include "cpu/device.hpp"
#include "methods/shortest_path/cpu/hop_strips.hpp"
#include "methods/shortest_path/cpu/locality.hpp"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::cpu {
namespace {

template <class Hops>
class Search {
 public:
  using Mask = typename Strip<Hops>::Sources;
  static constexpr Offset kSources = Mask::kSources;
  static constexpr Hops kUnreached = std::numeric_limits<Hops>::max();

  Search(Device& device, const LevelView& level, const methods::HopMatrix& matrix,
         const runtime::Monitor& monitor)
      : level_(level),
        monitor_(monitor),
        strip_(device, matrix, monitor),
        seen_(device, level.vertices),
        reached_(Buffer<Mask>::zeros(device, level.vertices)),
        fresh_(device, level.vertices),
        frontier_(device, level.vertices),
        touched_(device, Offset{level.vertices} + 1),
        listed_(Buffer<std::uint8_t>::zeros(device, level.vertices)) {}

  /// Fills the columns from `first` on. Returns the longest distance, or kUnreached if one does not fit.
  template <class Units>
  std::uint32_t run(Units units, Offset first) {
    constexpr Offset kBetweenChecks = 2048;
    strip_.begin(first);
    std::fill_n(seen_.data(), level_.vertices, Mask{});
    Offset count = std::clamp<Offset>(level_.vertices - first, 0, kSources);
    Mask all{};
    for (Offset source = 0; source < count; ++source) {
      all |= Mask::only(source);
      frontier_.data()[source] = static_cast<Vertex>(first + source);
      seen_.data()[first + source] = fresh_.data()[source] = Mask::only(source);
    }
    std::uint32_t hops = 0;
    Offset unchecked = 0;
    while (hops < kUnreached) {
      count = next_frontier(is_wide(count) ? gather(all) : expand_frontier(count), hops + 1);
      if (count == 0) break;
      ++hops;
      unchecked += count;
      if (unchecked > kBetweenChecks) {
        monitor_.check();
        unchecked = 0;
      }
    }
    strip_.end(units, hops);
    return hops;
  }

 private:
  /// Whether the frontier has so many arcs that reading all is faster than writing along those.
  [[nodiscard]] bool is_wide(Offset count) const {
    constexpr Offset kWritesAsReads = 3;
    Offset size = count;
    for (Offset i = 0; i < count; ++i) size += level_.degree(frontier_.data()[i]);
    return size * kWritesAsReads > level_.size();
  }

  /// Lets each vertex take the bits of its neighbours, and returns how many have new ones.
  Offset gather(const Mask& all) {
    const LevelView level = level_;
    const Mask* seen = seen_.data();
    Mask* reached = reached_.data();
    Vertex* touched = touched_.data();
    Offset found = 0;
    for (Vertex v = 0; v < level.vertices; ++v) {
      if (Mask missing = all; !missing.remove(seen[v])) continue;
      Mask mask{};
      for (Offset arc = level.begin[v], end = level.end[v]; arc < end; ++arc) mask |= seen[level.heads[arc]];
      if (!mask.remove(seen[v])) continue;
      touched[found++] = v;
      reached[v] = mask;
    }
    return found;
  }

  /// Hands the frontier's bits to its neighbours, and returns how many those are.
  Offset expand_frontier(Offset count) {
    const LevelView level = level_;
    Mask* reached = reached_.data();
    Vertex* touched = touched_.data();
    std::uint8_t* listed = listed_.data();
    Offset found = 0;
    for (Offset i = 0; i < count; ++i) {
      const Vertex v = frontier_.data()[i];
      const Mask mask = fresh_.data()[i];
      for (Offset arc = level.begin[v], end = level.end[v]; arc < end; ++arc) {
        const Vertex u = level.heads[arc];
        reached[u] |= mask;
        touched[found] = u;
        found += 1 - std::exchange(listed[u], 1);
      }
    }
    return in_order(found);
  }

  /// Sorts the touched vertices if they are many, so that the masks are then read as streams.
  Offset in_order(Offset count) {
    constexpr Offset kSparse = 16;
    if (count * kSparse < level_.vertices) return count;
    Vertex* touched = touched_.data();
    const std::uint8_t* listed = listed_.data();
    for (Vertex v = 0, found = 0, vertices = level_.vertices; v < vertices; ++v) {
      touched[found] = v;
      found += listed[v];
    }
    return count;
  }

  /// Makes the next frontier of the touched vertices that have new bits, records them, and returns its
  /// length.
  Offset next_frontier(Offset touched, std::uint32_t hops) {
    Offset count = 0;
    for (Offset i = 0; i < touched; ++i) {
      const Vertex v = touched_.data()[i];
      Mask fresh = std::exchange(reached_.data()[v], {});
      listed_.data()[v] = 0;
      if (!fresh.remove(seen_.data()[v])) continue;
      seen_.data()[v] |= fresh;
      strip_.record(v, fresh, hops);
      fresh_.data()[count] = fresh;
      frontier_.data()[count++] = v;
    }
    return count;
  }

  LevelView level_;
  const runtime::Monitor& monitor_;
  Strip<Hops> strip_;
  Buffer<Mask> seen_;
  Buffer<Mask> reached_;
  /// The new bits of frontier_[i].
  Buffer<Mask> fresh_;
  Buffer<Vertex> frontier_;
  Buffer<Vertex> touched_;
  Buffer<std::uint8_t> listed_;
};

/// Every strip crosses every page. Threads that first touch a page together would each have the system clear
/// one for it.
void touch_pages(Device& device, const methods::HopMatrix& matrix) {
  constexpr Offset kPage = 4096;
  constexpr Offset kPagesAChunk = 2048;
  const auto pages = static_cast<Offset>(matrix.storage.bytes() / kPage);
  Team& team = device.team();
  team.for_chunks(team.size(), pages, kPagesAChunk, [&](int /*thread*/, Offset begin, Offset end) {
    team.check();
    for (Offset page = begin; page < end; ++page) matrix.storage.data()[page * kPage] = {};
  });
}

template <class Hops>
bool search_from_all(Device& device, const LevelView& level, const runtime::Monitor& monitor,
                     methods::HopMatrix& matrix) {
  constexpr Offset kSources = Search<Hops>::kSources;
  const Offset batches = matrix.stride / kSources;
  // A thread's masks take 700 bytes a vertex. All must fit in the n^2 bytes that the linkage takes later.
  const int threads = static_cast<int>(std::clamp<Offset>(level.vertices / 750, 1, device.team().size()));
  touch_pages(device, matrix);
  std::vector<Search<Hops>> searches;
  searches.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) searches.emplace_back(device, level, matrix, monitor);

  std::vector<std::uint32_t> longest(threads);
  std::atomic<Offset> done = 0;
  std::atomic<bool> fits = true;
  device.team().for_chunks(threads, batches, 1, [&](int thread, Offset batch, Offset /*end*/) {
    if (!fits) return;
    thread == 0 ? monitor.report(static_cast<double>(done) / static_cast<double>(batches)) : monitor.check();
    vectorised(device.units(), [&](auto units) {
      longest[thread] = std::max(longest[thread], searches[thread].run(units, batch * kSources));
    });
    if (longest[thread] == Search<Hops>::kUnreached) fits = false;
    ++done;
  });
  matrix.diameter = std::ranges::max(longest);
  return fits;
}

}  // namespace

bool find_hop_distances(Device& device, const LevelView& level, const runtime::Monitor& monitor,
                        methods::HopMatrix& matrix) {
  matrix.column_order = local_order(level, monitor);
  const engine::Level rows = renamed_rows(device, level, matrix.column_order);
  return matrix.with_type(
      [&]<class Hops>(Hops /*type*/) { return search_from_all<Hops>(device, rows, monitor, matrix); });
}

}  // namespace commdet::cpu

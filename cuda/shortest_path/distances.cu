// Fills the matrix of all-pairs hop distances, by bit-parallel multi-source BFS with one launch for each
// depth.
//
// Sources come in batches of 512. A cell is one vertex under one batch: a mask of 512 bits, and 512 entries
// of the matrix. The frontier is a queue of the cells that received bits. A block takes a tile of the queue,
// a half-warp one cell, and a thread one word of its mask. Until the search ends, a cell's entries hold bit
// planes, plane b being bit b of the 512 distances, so that a mask is recorded in a few coalesced writes.
//
// Then, Kaufmann, Chirigati, Hoang-Vu, Pham, Kemper, Neumann and Vo, "The More the Merrier: Efficient
// Multi-Source Graph Traversal", PVLDB 8(4), 2014.
#include <limits>

#include "cuda/device.cuh"
#include "methods/shortest_path/kernels.hpp"

namespace commdet::gpu {
namespace {

using Word = std::uint32_t;
using Cell = std::uint32_t;

constexpr int kWords = 16;
constexpr int kSources = 32 * kWords;
/// Half-warps in a block.
constexpr int kTeams = kBlock / kWords;
/// The cells that a block takes at a time.
constexpr int kCellsABlock = 4 * kTeams;

struct Counters {
  /// Queue lengths, rotated by BFS depth: one is read, the next is filled, and the third is cleared.
  std::uint32_t queued[3];
  std::uint32_t longest;
};

struct Search {
  LevelView level;
  std::uint32_t batches;
  int planes;
  Word* matrix;
  Word* seen;
  /// The bits handed to each cell at even and at odd levels. Old bits stay, since they have been seen.
  Word* received[2];
  Cell* queue[2];
  /// The last level for which each cell was queued.
  std::uint32_t* queued_for;
  Counters* counters;
};

__device__ int team() { return thread() / kWords; }
__device__ int word() { return thread() % kWords; }

/// One BFS step. A half-warp records a cell's newly seen sources. Then the block shares out the arcs of the
/// tile's cells: for each arc, a thread queues the cell at its head and a half-warp passes the mask on.
__global__ __launch_bounds__(kBlock) void advance_search(Search search, std::uint32_t hops) {
  __shared__ Word fresh[kCellsABlock][kWords];
  __shared__ Cell cells[kCellsABlock];
  __shared__ bool spreads[kCellsABlock];
  __shared__ ArcBalancer<Offset> spread;
  __shared__ Cell heads[kBlock];
  __shared__ std::uint8_t tails[kBlock];

  const bool odd = hops % 2 != 0;
  const Word* received = odd ? search.received[1] : search.received[0];
  Word* onward = odd ? search.received[0] : search.received[1];
  const Cell* queue = odd ? search.queue[1] : search.queue[0];
  Cell* next_queue = odd ? search.queue[0] : search.queue[1];
  const Offset count = search.counters->queued[hops % 3];
  if (thread_in_grid() == 0) search.counters->queued[(hops + 2) % 3] = 0;

  for (Offset first = Offset{blockIdx.x} * kCellsABlock; first < count;
       first += Offset{gridDim.x} * kCellsABlock) {
    const auto rows = static_cast<int>(lesser<Offset>(kCellsABlock, count - first));
    if (thread() < rows) {
      cells[thread()] = queue[first + thread()];
      spreads[thread()] = false;
    }
    __syncthreads();
    for (int row = team(); row < rows; row += kTeams) {
      const Offset at = Offset{cells[row]} * kWords + word();
      const Word seen = search.seen[at];
      const Word bits = fresh[row][word()] = received[at] & ~seen;
      if (bits == 0) continue;
      spreads[row] = true;
      search.seen[at] = seen | bits;
      Word* planes = search.matrix + Offset{cells[row]} * kWords * search.planes + word();
      for (std::uint32_t rest = hops; rest != 0; rest &= rest - 1)
        atomicOr(planes + (__ffs(rest) - 1) * kWords, bits);
    }
    __syncthreads();

    Vertex v = kNone;
    if (thread() < rows && spreads[thread()]) {
      v = static_cast<Vertex>(cells[thread()] / search.batches);
      cells[thread()] %= search.batches;
    }
    const auto [begin, degree] = extent_of(search.level.begin, v);
    const Offset total = spread.lay_out(begin, degree);
    if (thread() == 0 && total != 0) Atomics{}.store(&search.counters->longest, hops);
    for (Offset done = 0; done < total; done += kBlock) {
      const auto arcs = static_cast<int>(lesser<Offset>(kBlock, total - done));
      if (thread() < arcs) {
        const int row = last_at_most(spread.first, 0, rows, done + thread());
        const Cell head =
            search.level.heads[spread.to_arc[row] + done + thread()] * search.batches + cells[row];
        heads[thread()] = head;
        tails[thread()] = static_cast<std::uint8_t>(row);
        if (atomicExch(search.queued_for + head, hops + 1) != hops + 1)
          next_queue[append_index(search.counters->queued + (hops + 1) % 3)] = head;
      }
      __syncthreads();
      for (int arc = team(); arc < arcs; arc += kTeams) {
        const Word bits = fresh[tails[arc]][word()];
        if (bits != 0) atomicOr(onward + Offset{heads[arc]} * kWords + word(), bits);
      }
      __syncthreads();
    }
  }
}

/// Turns each cell's planes into entries, in place. A thread makes 16 bytes of them.
template <class Hops>
__global__ __launch_bounds__(kBlock) void planes_to_entries(Word* matrix, Offset cells) {
  constexpr int kPlanes = 8 * sizeof(Hops);
  constexpr int kEntriesAWord = 32 / kPlanes;
  /// The threads that share a word of each plane.
  constexpr int kQuads = kPlanes / 4;
  // Multiplying by kScatter moves bit i to the lowest bit of a word's entry i; kLowBits masks off the rest.
  constexpr Word kScatter = kPlanes == 8 ? 0x00204081 : 0x00008001;
  constexpr Word kLowBits = kPlanes == 8 ? 0x01010101 : 0x00010001;
  const Offset cell = thread_in_grid() / (kWords * kQuads);
  const Word* own = matrix + cell * kWords * kPlanes + thread() / kQuads % kWords;
  Word planes[kPlanes];
  Word reached = 0;
#pragma unroll
  for (int bit = 0; bit < kPlanes; ++bit) reached |= planes[bit] = cell < cells ? own[bit * kWords] : 0;
  __syncthreads();
  if (cell >= cells) return;
  Word entries[4] = {};
  const int skipped = thread() % kQuads * 4 * kEntriesAWord;
#pragma unroll
  for (int bit = 0; bit < kPlanes; ++bit) {
    const Word plane = (planes[bit] | ~reached) >> skipped;
#pragma unroll
    for (int i = 0; i < 4; ++i)
      entries[i] |= ((plane >> i * kEntriesAWord & ((1U << kEntriesAWord) - 1)) * kScatter & kLowBits) << bit;
  }
  reinterpret_cast<uint4*>(matrix)[thread_in_grid()] = {entries[0], entries[1], entries[2], entries[3]};
}

void seed_search(Device& device, const Search& search) {
  device.for_each(search.level.vertices, [=] __device__(Offset v) {
    const auto cell = static_cast<Cell>(v * search.batches + v / kSources);
    search.received[0][Offset{cell} * kWords + v % kSources / 32] = 1U << v % 32;
    search.queue[0][v] = cell;
    if (v == 0) search.counters->queued[0] = search.level.vertices;
  });
}

template <class Hops>
bool search_from_all(Device& device, const LevelView& level, const runtime::Monitor& monitor,
                     methods::HopMatrix& matrix) {
  constexpr std::uint32_t kUnreached = std::numeric_limits<Hops>::max();
  // 2^32 cells would be a matrix of two terabytes.
  const Offset cells = level.vertices * (matrix.stride / kSources);
  const auto masks = Buffer<Word>::zeros(device, 3 * cells * kWords);
  const auto queued_for = Buffer<std::uint32_t>::zeros(device, cells);
  const auto counters = Buffer<Counters>::zeros(device, 1);
  const Buffer<Cell> queues(device, 2 * cells);
  device.fill(matrix.storage.data(), 0, matrix.storage.bytes());
  const Search search{level,
                      static_cast<std::uint32_t>(matrix.stride / kSources),
                      8 * sizeof(Hops),
                      reinterpret_cast<Word*>(matrix.storage.data()),
                      masks.data(),
                      {masks.data() + cells * kWords, masks.data() + 2 * cells * kWords},
                      {queues.data(), queues.data() + cells},
                      queued_for.data(),
                      counters.data()};
  seed_search(device, search);

  // Launch several depths between reads of the result: a launch past the last depth does nothing, and is
  // cheaper than synchronising. But a stop is heeded only at a read, so large graphs read after every depth.
  constexpr Offset kArcsBetweenReads = 1 << 24;
  const auto most_depths = static_cast<std::uint32_t>(
      std::clamp<Offset>(kArcsBetweenReads / (level.size() * search.batches), 1, 64));
  for (std::uint32_t hops = 0; matrix.diameter + 1 >= hops;) {
    if (hops > kUnreached) return false;
    monitor.report(1 - std::exp(hops / -16.0));
    const std::uint32_t until = std::min(hops + std::min(std::max(hops, 16U), most_depths), kUnreached + 1);
    for (; hops < until; ++hops)
      device.launch(advance_search, device.resident(divide_up(cells, kCellsABlock)), search, hops);
    matrix.diameter = engine::read_one(device, counters.data()).longest;
  }
  const Offset threads = cells * kSources * sizeof(Hops) / sizeof(uint4);
  device.launch(planes_to_entries<Hops>, {divide_up(threads, kBlock), kBlock}, search.matrix, cells);
  return true;
}

}  // namespace

bool find_hop_distances(Device& device, const LevelView& level, const runtime::Monitor& monitor,
                        methods::HopMatrix& matrix) {
  return matrix.with_type(
      [&]<class Hops>(Hops /*type*/) { return search_from_all<Hops>(device, level, monitor, matrix); });
}

}  // namespace commdet::gpu

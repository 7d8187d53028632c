// Contraction on the GPU: builds the graph with a vertex for each group, summing parallel arcs and dropping
// loops.
//
// A counting sort lists the members' rows group by group, a thread a vertex (batches.cuh). A block then sums
// a batch of them by the groups of their heads (links.cuh). A small group lies within one batch, so its links
// are its coarse arcs, and a thread stores one. A large group is spread over batches, whose links meet in a
// hash table in global memory. Once the rows' lengths are known, a lane copies each arc to its place.
#include "cuda/grid.cuh"
#include "cuda/links.cuh"
#include "cuda/primitives.cuh"
#include "engine/steps/prepare.hpp"

namespace commdet::gpu {
namespace {

/// A batch's last group adds up to kLongestListed to its cost, and all its rows must still have a thread.
constexpr int kMemberCost = kBatchArcs / kBlock - 1;

template <class T>
struct alignas(16) Quad {
  T values[4];
};

struct Group {
  /// Of its members' rows.
  Tally size;
  /// Where its next member goes in the list; at last, where its members end.
  Tally cursor;
  /// Its first slot, of a hash table if it is large, and else of an array.
  Offset table;
};

struct LargeGroup {
  Vertex group;
  /// How many of its arcs have been copied to its row.
  std::uint32_t copied;
};

/// What the groups have taken so far, and what the host needs to know.
struct Totals {
  Tally listed;
  /// The slots of the hash tables, which lie at the front, and the number of large groups.
  Tally hashed;
  /// The slots of the small groups, which lie at the back.
  Offset stored;
  Summary rows;
};

template <class Sum>
struct Contraction {
  LevelView level;
  const Vertex* group_of;
  const std::uint8_t* interior;
  Vertex count;
  Group* groups;
  BatchList<kMemberCost> members;
  Table<Sum> tables;
  Offset slots;
  LargeGroup* large;
  /// Where each large group's table starts, and where the last one ends.
  Offset* large_tables;
  /// Each coarse row's length at first.
  Offset* offsets;
  Totals* totals;

  [[nodiscard]] __device__ bool is_large(Tally size) const { return members.cost_of(size) > kLongestListed; }
  [[nodiscard]] __device__ std::uint32_t slots_of(Tally size) const {
    const auto most_links = static_cast<std::uint32_t>(lesser<Offset>(members.arcs_of(size), count - 1));
    return is_large(size) ? slots_for(most_links) : most_links;
  }
  /// A long row is listed in parts, and one without a cut arc not at all.
  [[nodiscard]] __device__ Tally size_of(Offset v) const {
    if (interior != nullptr && interior[v] == engine::kInterior) return 0;
    const Offset degree = level.begin[v + 1] - level.begin[v];
    return members.tally(degree, static_cast<std::uint32_t>(divide_up(degree, kLongestListed)));
  }
};

/// For a whole warp: gives each lane `size` of a counter, with one atomic.
template <class T>
__device__ T take_from(T* counter, T size) {
  const T through = inclusive_sum_in_warp(size);
  T before = 0;
  if (lane() == kWarp - 1 && through != 0) before = Atomics{}.add(counter, through);
  return __shfl_sync(kAllLanes, before, kWarp - 1) + through - size;
}

/// For the whole grid: gives each group its place in the list, and its slots.
template <class Sum>
__device__ void place_groups(const Contraction<Sum>& work) {
  const int own_lane = lane();
#pragma unroll 1
  for (Offset g = thread_in_grid(); g - own_lane < work.count; g += threads_in_grid()) {
    const Tally size = g < work.count ? work.groups[g].size : 0;
    const Offset slots = work.slots_of(size);
    const Tally place = take_from(&work.totals->listed, size);
    Offset table = work.slots - slots - take_from(&work.totals->stored, work.is_large(size) ? 0 : slots);
    if (work.is_large(size)) {
      const Tally before = Atomics{}.add(&work.totals->hashed, work.members.tally(slots, 1));
      const std::uint32_t index = work.members.rows_of(before);
      table = work.members.arcs_of(before);
      work.large[index] = {static_cast<Vertex>(g), 0};
      work.large_tables[index + 1] = table + slots;
    } else {
      work.members.keep_together(place, place + size);
    }
    if (g >= work.count) continue;
    work.groups[g].cursor = place;
    work.groups[g].table = table;
    work.offsets[g] = 0;
  }
  if (thread_in_grid() == 0) work.large_tables[0] = work.offsets[work.count] = 0;
}

/// For the whole grid: lists each vertex's row with its group, and clears the hash tables.
template <class Sum>
__device__ void list_members(const Contraction<Sum>& work) {
  const BatchList<kMemberCost>& list = work.members;
  for (Offset v = thread_in_grid(); v < work.level.vertices; v += threads_in_grid()) {
    const Tally size = work.size_of(v);
    if (size == 0) continue;
    const Vertex g = work.group_of[v];
    Tally place = Atomics{}.add(&work.groups[g].cursor, size);
#pragma unroll 1
    for (Offset arc = work.level.begin[v], end = arc + list.arcs_of(size); arc < end; arc += kLongestListed) {
      const auto length = static_cast<int>(lesser<Offset>(end - arc, kLongestListed));
      const Tally next = place + list.tally(length, 1);
      list.put(place, arc, g, length);
      if (list.batch_at(next) != list.batch_at(place) && work.is_large(work.groups[g].size))
        list.keep_together(place, next);
      place = next;
    }
  }
  for (Offset i = thread_in_grid(); 4 * i < list.arcs_of(work.totals->hashed); i += threads_in_grid()) {
    reinterpret_cast<Quad<Vertex>*>(work.tables.keys)[i] = {};
    reinterpret_cast<Quad<Sum>*>(work.tables.sums)[i] = {};
  }
}

/// In shared memory.
template <class Sum>
class GroupSummer {
 public:
  __device__ void start() { links_.start(); }

  /// For the whole block.
  __device__ void sum(const Contraction<Sum>& work, std::uint32_t index) {
    const BatchList<kMemberCost>& list = work.members;
    const int own_row = thread();
    if (own_row == 0) {
      links_.begin_batch();
      batch_ = list.batch(index, work.totals->listed);
    }
    __syncthreads();
    const BatchList<kMemberCost>::Batch batch = batch_;
    Vertex g = kNone;
    if (own_row < batch.rows) {
      const ListedRow row = list.row_in(batch, own_row);
      const Group group = work.groups[g = row.owner];
      // The group's members in this batch pool their slots, and the first of them counts the links.
      const Tally from = greater(group.cursor - group.size, batch.start) - batch.start;
      const Offset to = lesser<Offset>(list.arcs_of(group.cursor - batch.start), batch.arcs);
      const std::uint32_t place = list.place_in(batch, row);
      links_.open(kNone, g, row.begin, {place, place + row.length},
                  {static_cast<std::uint32_t>(list.arcs_of(from)), static_cast<std::uint32_t>(to)},
                  batch.arcs);
      targets_[own_row] = {group.table, work.is_large(group.size) ? work.slots_of(group.size) : 0,
                           list.rows_of(from)};
      counts_[own_row] = 0;
    }
    __syncthreads();
    links_.template sum_arcs<false>(work.level, work.group_of, batch.arcs);
    __syncthreads();
    links_.template for_each<OpenRow<Sum>>(
        [&](const OpenRow<Sum>& row, const typename Links<Sum>::Link& link) {
          const Target target = targets_[static_cast<int>(&row - &links_.row(0))];
          const Table<Sum> table = work.tables.from(target.table);
          if (target.hashed_slots == 0) {
            const int at = atomicAdd(counts_ + target.first_member, 1);
            table.keys[at] = link.label + 1;
            table.sums[at] = link.sum;
          } else if (table.add(target.hashed_slots, link.label, link.sum)) {
            atomicAdd(counts_ + target.first_member, 1);
          }
          link.empty();
        });
    __syncthreads();
    if (g != kNone && counts_[own_row] != 0) Atomics{}.add(work.offsets + g, Offset{counts_[own_row]});
  }

 private:
  /// Where a row's links go.
  struct alignas(16) Target {
    Offset table;
    /// 0 for a small group.
    std::uint32_t hashed_slots;
    std::uint32_t first_member;
  };

  Links<Sum> links_;
  Target targets_[kBlock];
  int counts_[kBlock];
  BatchList<kMemberCost>::Batch batch_;
};

template <class Sum>
__global__ __launch_bounds__(kBlock, kResidentBlocks) void sum_arcs_by_group(const Contraction<Sum> work,
                                                                             Offset* partial) {
  __shared__ GroupSummer<Sum> summer;
  summer.start();
  place_groups(work);
  sync_grid();
  list_members(work);
  sync_grid();
  const std::uint32_t batches = work.members.batches(Atomics{}.load(&work.totals->listed));
#pragma unroll 1
  for (std::uint32_t index = blockIdx.x; index < batches; index += gridDim.x) summer.sum(work, index);
  exclusive_sum_in_grid(work.offsets, Offset{work.count} + 1, partial);
  if (thread_in_grid() - lane() >= work.count) return;
  Summary own;
  for (Offset g = thread_in_grid(); g < work.count; g += threads_in_grid())
    own.merge(engine::summary_of_degree(work.offsets[g + 1] - work.offsets[g]));
  loops::merge_into(&work.totals->rows, own);
}

/// Copies the hash tables, which are given as the rows of a graph, to the coarse rows. A lane takes a slot.
template <class Sum>
__global__ __launch_bounds__(kBlock) void copy_tables(const Contraction<Sum> work, const LevelView tables,
                                                      Vertex* heads, Sum* weights) {
  const Offset tile = Offset{blockIdx.x} * kWarps + warp();
  if (tile * kWarpTile >= tables.arcs + tables.vertices) return;
  const int own_lane = lane();
  for_rows_of_tile(tables, tile, [&](Vertex own_table, Offset own_begin, int own_length) {
    for (unsigned rest = __ballot_sync(kAllLanes, own_length != 0); rest != 0; rest &= rest - 1) {
      const int owner = __ffs(rest) - 1;
      LargeGroup& large = work.large[__shfl_sync(kAllLanes, own_table, owner)];
      const Table<Sum> table = work.tables.from(__shfl_sync(kAllLanes, own_begin, owner));
      const Offset row = work.offsets[large.group];
      const int end = __shfl_sync(kAllLanes, own_length, owner);
#pragma unroll 1
      for (int first = 0; first < end; first += kWarp) {
        const int slot = first + own_lane;
        const Vertex key = slot < end ? table.keys[slot] : 0;
        const unsigned used = __ballot_sync(kAllLanes, key != 0);
        if (used == 0) continue;
        std::uint32_t copied = own_lane == 0 ? atomicAdd(&large.copied, __popc(used)) : 0;
        copied = __shfl_sync(kAllLanes, copied, 0) + __popc(used & lanes_below());
        if (key == 0) continue;
        heads[row + copied] = key - 1;
        weights[row + copied] = table.sums[slot];
      }
    }
  });
}

/// Copies the links to the rows of a level that has its offsets and arrays.
template <class Sum>
void write_coarse_arcs(Device& device, const Contraction<Sum>& work, Tally hashed, const LevelView& coarse,
                       Vertex* heads, Sum* weights) {
  device.for_each_arc_if(
      coarse, [=] __device__(Vertex g) { return !work.is_large(work.groups[g].size); },
      [=] __device__(Vertex g, Offset arc) {
        const Offset slot = work.groups[g].table + (arc - work.offsets[g]);
        heads[arc] = work.tables.keys[slot] - 1;
        weights[arc] = work.tables.sums[slot];
      });
  const LevelView tables{.vertices = static_cast<Vertex>(work.members.rows_of(hashed)),
                         .arcs = work.members.arcs_of(hashed),
                         .begin = work.large_tables};
  device.launch(copy_tables<Sum>, {divide_up(tables.size(), kWarps * kWarpTile), kBlock}, work, tables, heads,
                weights);
}

template <class Sum>
engine::Level contract_with(Device& device, const LevelView& level, const engine::Partition& partition) {
  engine::Level coarse;
  const Vertex count = coarse.vertices = partition.communities;
  // Upper bounds save waiting for the device to report the true sizes.
  const Offset most_rows = level.vertices + level.arcs / kLongestListed;
  const Offset most_large = std::min<Offset>(count, (level.arcs + kMemberCost * most_rows) / kLongestListed);
  const Offset most_slots = 4 * divide_up(slots_for(std::min(level.arcs, Offset{count} * (count - 1))), 4);
  const auto groups = Buffer<Group>::zeros(device, count);
  std::optional<BatchStorage<kMemberCost>> members(std::in_place, device, most_rows, slots_for(level.arcs));
  const TableStorage<Sum> tables(device, most_slots);
  const Buffer<LargeGroup> large(device, most_large);
  const Buffer<Offset> large_tables(device, most_large + 1);
  const auto totals = Buffer<Totals>::zeros(device, 1);
  coarse.row_storage = Buffer<Offset>(device, Offset{count} + 1);
  const Contraction<Sum> work{.level = level,
                              .group_of = partition.labels.data(),
                              .interior = partition.interior.data(),
                              .count = count,
                              .groups = groups.data(),
                              .members = members->view(),
                              .tables = tables.view(),
                              .slots = most_slots,
                              .large = large.data(),
                              .large_tables = large_tables.data(),
                              .offsets = coarse.row_storage.data(),
                              .totals = totals.data()};
  device.sum_by_label(
      level.vertices, work.group_of,
      [=] __device__(Vertex g) { return reinterpret_cast<Weight*>(&work.groups[g].size); },
      [=] __device__(Offset v) { return static_cast<Weight>(work.size_of(v)); });
  const Offset blocks = device.resident(divide_up(level.size(), 8 * kBatchCost)).blocks;
  const Buffer<Offset> partial(device, blocks * kWarps);
  device.launch_together(sum_arcs_by_group<Sum>, blocks, work, partial.data());
  const Totals found = engine::read_one(device, totals.data());
  members.reset();

  engine::adopt_degrees(coarse, found.rows);
  coarse.begin = coarse.row_storage.data();
  coarse.end = coarse.begin + 1;
  coarse.head_storage = Buffer<Vertex>(device, coarse.arcs);
  coarse.heads = coarse.head_storage.data();
  const engine::WeightWriter weights =
      engine::allocate_weights(device, coarse, sizeof(Sum) == sizeof(Weight));
  void* sums = weights.wide != nullptr ? static_cast<void*>(weights.wide) : weights.narrow;
  write_coarse_arcs(device, work, found.hashed, coarse, coarse.head_storage.data(), static_cast<Sum*>(sums));
  engine::adopt_volumes(device, coarse, level, partition);
  return coarse;
}

}  // namespace

engine::Level contract(Device& device, const LevelView& level, const engine::Partition& groups, bool wide) {
  return wide ? contract_with<std::uint64_t>(device, level, groups)
              : contract_with<std::uint32_t>(device, level, groups);
}

}  // namespace commdet::gpu

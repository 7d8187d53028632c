// Sums the volumes of communities in sparse columns, and makes the columns of a contracted level of them.
#pragma once

#include "engine/level.hpp"
#include "engine/steps/summary.hpp"

namespace commdet::engine {

/// How many slots a VolumeTable has for each entry of the level.
enum class TableUse {
  reading = 2,
  /// Each vertex joins one more group at most.
  refining = 3,
  /// At least two sweeps, and mostly any number: few moves take a community into a further column.
  moving = 4,
};

/// Empty unless the level has sparse columns.
template <class Device>
Buffer<VolumeSlot> sum_sparse_volumes(Device& device, const LevelView& level, const Vertex* labels,
                                      TableUse use) {
  constexpr Offset kSpareSlots = 256;
  if (!level.sparse.present()) return {};
  auto slots = Buffer<VolumeSlot>::zeros(device, static_cast<Offset>(use) * level.sparse.size + kSpareSlots);
  const auto atomics = device.atomics(level.vertices);
  device.for_each(level.vertices, [=, table = table_in(slots), columns = level.sparse] COMMDET_STEP(
                                      Offset v) { table.add(atomics, columns, v, labels[v], 1); });
  return slots;
}

/// Gives each vertex of a contracted level the volumes of its group as entries.
template <class Device>
void contract_sparse_columns(Device& device, Level& coarse, const LevelView& fine, const Partition& groups) {
  if (!fine.sparse.present()) return;
  const Buffer<VolumeSlot> slots = sum_sparse_volumes(device, fine, groups.labels.data(), TableUse::reading);
  const VolumeTable table = table_in(slots);
  const int partner = fine.sparse.partner;
  const auto atomics = device.atomics(table.size);
  // Row v is counted in slot v + 1. After the sum that slot is its cursor, and ends as the next row's start.
  SparseStorage& storage = coarse.sparse_storage;
  storage.first = Buffer<Offset>::zeros(device, Offset{coarse.vertices} + 2);
  Offset* cursor = storage.first.data() + 1;
  const Summary used = device.summarise(table.size, [=] COMMDET_STEP(Offset at) {
    Summary one;
    one.count = table.slots[at].key != 0 ? 1 : 0;
    if (one.count != 0) atomics.add(cursor + table.slots[at].community(), Offset{1});
    return one;
  });
  device.exclusive_sum(cursor, coarse.vertices);

  storage.entries = Buffer<ColumnEntry>(device, used.count);
  storage.norms = Buffer<Weight>(device, coarse.vertices);
  ColumnEntry* entries = storage.entries.data();
  device.for_each(table.size, [=] COMMDET_STEP(Offset at) {
    const VolumeSlot slot = table.slots[at];
    if (slot.key == 0) return;
    const Weight other = partner == 0 ? slot.volume : table.volume(slot.community(), slot.column() ^ partner);
    entries[atomics.add(cursor + slot.community(), Offset{1})] = {slot.volume, other, slot.column()};
  });
  device.for_each(coarse.vertices, [=, norms = storage.norms.data()] COMMDET_STEP(Offset v) {
    norms[v] = norm_of(entries + cursor[v - 1], entries + cursor[v]);
  });
  coarse.sparse = storage.view(partner);
}

}  // namespace commdet::engine

// Makes and scores partitions, and carries them between levels.
#pragma once

#include "engine/peers.hpp"
#include "engine/steps/sparse_volumes.hpp"

namespace commdet::engine {

/// Room for `slots` rows of `width` volumes, of which the first `count` are copied and the rest are 0.
inline Buffer<Weight> carry_volumes(MemorySpace& space, const Weight* from, std::size_t count,
                                    std::size_t slots, std::size_t width = 1) {
  Buffer<Weight> volumes(space, slots * width);
  space.copy(volumes.data(), from, count * width * sizeof(Weight));
  space.fill(volumes.data() + count * width, 0, (slots - count) * width * sizeof(Weight));
  return volumes;
}

/// Gives a contracted level its vertex weights: the volumes of the groups.
inline void adopt_volumes(MemorySpace& space, Level& coarse, const LevelView& fine, const Partition& groups) {
  const Vertex n = coarse.vertices;
  coarse.columns = fine.columns;
  coarse.is_signed = fine.is_signed;
  coarse.vertex_weight_storage = carry_volumes(space, groups.volume.data(), n, n);
  coarse.extra_weight_storage = carry_volumes(space, groups.extra_volumes.data(), n, n, fine.columns.extra());
  coarse.view_weights();
}

template <class Device>
Buffer<Vertex> identity(Device& device, Vertex count) {
  Buffer<Vertex> buffer(device, count);
  Vertex* values = buffer.data();
  device.for_each(count, [=] COMMDET_STEP(Offset v) { values[v] = static_cast<Vertex>(v); });
  return buffer;
}

template <class Device>
Partition singletons(Device& device, const LevelView& level) {
  const Vertex n = level.vertices;
  return {identity(device, n), carry_volumes(device, level.vertex_weight, n, n),
          carry_volumes(device, level.extra_weights, n, n, level.columns.extra()), n};
}

/// The singletons from which refinement starts.
template <class Device>
Partition first_groups(Device& device, const LevelView& level) {
  Partition groups = singletons(device, level);
  groups.sparse_volumes = sum_sparse_volumes(device, level, groups.labels.data(), TableUse::refining);
  return groups;
}

/// Adds every vertex's weights to the volumes of its community.
template <class Device>
void deposit_all(Device& device, const LevelView& level, const PartitionView& partition) {
  for (int column = 0; column < level.columns.count(); ++column) {
    device.sum_by_label(
        level.vertices, partition.labels,
        [=] COMMDET_STEP(Vertex label) { return &partition.volume_of(level.columns, label, column); },
        [=] COMMDET_STEP(Offset v) { return level.weight_of(v, column); });
  }
}

template <class Device>
Partition with_volumes(Device& device, const LevelView& level, Buffer<Vertex> labels) {
  const Offset n = level.vertices;
  Partition partition{std::move(labels), Buffer<Weight>::zeros(device, n),
                      Buffer<Weight>::zeros(device, n * level.columns.extra())};
  deposit_all(device, level, partition.view());
  return partition;
}

/// Compaction's work for one index, as a vertex and as a community. `rank` counts the used labels below each
/// one.
struct Renumbering {
  PartitionView from;
  PartitionView to;
  const Vertex* rank;
  Vertex vertices;
  int extra;

  /// Returns the sum of the community's volumes.
  COMMDET_SHARED Weight operator()(Offset i) const {
    const Columns columns{.penalised = 1 + extra};
    to.labels[i] = rank[from.labels[i]];
    const bool used = rank[i + 1] != rank[i];
    const bool vacant = i >= rank[vertices];
    Weight sum = 0;
    COMMDET_NO_UNROLL
    for (int column = 0; column <= extra; ++column) {
      if (used) sum += to.volume_of(columns, rank[i], column) = from.volume_of(columns, i, column);
      if (vacant) to.volume_of(columns, i, column) = 0;
    }
    return sum;
  }
};

/// The arrays of one compaction. A backend marks the used labels in `ranks`, sums them, and runs step() on
/// each index.
struct Compaction {
  Buffer<Vertex> ranks;
  Buffer<Weight> volume;
  Buffer<Weight> extra_volumes;

  Compaction(MemorySpace& space, const Partition& partition)
      : ranks(Buffer<Vertex>::zeros(space, partition.labels.size() + 1)),
        volume(space, partition.volume.size()),
        extra_volumes(space, partition.extra_volumes.size()) {}

  [[nodiscard]] Renumbering step(const Partition& partition) const {
    return {partition.view(),
            {partition.labels.data(), volume.data(), extra_volumes.data()},
            ranks.data(),
            static_cast<Vertex>(partition.labels.size()),
            partition.extra_columns()};
  }

  void finish(Partition& partition) {
    partition.volume = std::move(volume);
    partition.extra_volumes = std::move(extra_volumes);
    partition.sparse_volumes = {};
  }
};

struct VolumeSums {
  /// Of column 0.
  std::uint64_t total = 0;
  /// See Terms.
  __int128_t squares = 0;
};

/// A product of volumes can pass 64 bits, so its bits 0-31, 32-63 and 64 up are summed apart. A negative one
/// is in two's complement.
COMMDET_SHARED Summary summary_of_product(__uint128_t product) {
  Summary one;
  one.sum = static_cast<std::uint32_t>(product);
  one.count = static_cast<std::uint32_t>(product >> 32);
  one.carry = static_cast<std::uint64_t>(product >> 64);
  return one;
}
inline __int128_t sum_of_products(const Summary& all) {
  return static_cast<__int128_t>(all.sum + (__uint128_t{all.count} << 32) + (__uint128_t{all.carry} << 64));
}

/// In the dense columns. Every label is below `communities`.
template <class Device>
VolumeSums sum_volumes(Device& device, const LevelView& level, const PartitionView& partition,
                       Vertex communities) {
  const Columns columns = level.columns;
  const Summary products = device.summarise(communities, [=] COMMDET_STEP(Offset c) {
    __uint128_t sum = 0;
    COMMDET_NO_UNROLL
    for (int k = 0; k < columns.penalised; ++k) {
      const __uint128_t product = product_of(partition.volume_of(columns, c, k),
                                             partition.volume_of(columns, c, k ^ columns.partner));
      sum += k < columns.repelling() ? product : -product;
    }
    Summary one = summary_of_product(sum);
    one.total = static_cast<std::uint64_t>(partition.volume[c]);
    return one;
  });
  return {products.total, sum_of_products(products)};
}

template <class Device>
__int128_t sparse_squares(Device& device, const LevelView& level, const Vertex* labels) {
  const Buffer<VolumeSlot> slots = sum_sparse_volumes(device, level, labels, TableUse::reading);
  const VolumeTable table = table_in(slots);
  const int partner = level.sparse.partner;
  return sum_of_products(device.summarise(table.size, [=] COMMDET_STEP(Offset at) {
    const VolumeSlot slot = table.slots[at];
    if (slot.key == 0) return Summary();
    return summary_of_product(
        product_of(slot.volume, table.volume(slot.community(), slot.column() ^ partner)));
  }));
}

template <class Device>
Terms terms(Device& device, const LevelView& level, const Partition& partition, Peers* peers) {
  const Vertex* labels = partition.labels.data();
  const Summary cut = device.summarise_arcs(level, [=] COMMDET_STEP(Vertex v, Offset arc) {
    Summary one;
    one.sum = static_cast<std::uint64_t>(level.weight(arc)) * (labels[v] != labels[level.heads[arc]] ? 1 : 0);
    return one;
  });
  return {static_cast<Weight>(merged(peers, cut).sum) / 2,
          level.sparse.present() ? sparse_squares(device, level, labels)
                                 : sum_volumes(device, level, partition.view(), level.vertices).squares};
}

template <class Device>
Partition lift(Device& device, const Partition& partition, const Partition& groups) {
  const Vertex n = groups.communities;
  const Vertex k = partition.communities;
  Partition coarse{Buffer<Vertex>(device, n), carry_volumes(device, partition.volume.data(), k, n),
                   carry_volumes(device, partition.extra_volumes.data(), k, n, partition.extra_columns()), k};
  const Vertex* group = groups.labels.data();
  const Vertex* from = partition.labels.data();
  Vertex* to = coarse.labels.data();
  const auto atomics = device.atomics(groups.labels.size());
  device.for_each(groups.labels.size(),
                  [=] COMMDET_STEP(Offset v) { atomics.store(to + group[v], from[v]); });
  return coarse;
}

template <class Device>
void look_up(Device& device, Vertex* to, const Buffer<Vertex>& indices, const Vertex* table) {
  const Vertex* index = indices.data();
  device.for_each(indices.size(), [=] COMMDET_STEP(Offset v) { to[v] = table[index[v]]; });
}

template <class Device>
Partition project(Device& device, const Partition& coarse, const Buffer<Vertex>& groups) {
  const std::size_t n = groups.size();
  const std::size_t k = coarse.labels.size();
  Partition fine{Buffer<Vertex>(device, n), carry_volumes(device, coarse.volume.data(), k, n),
                 carry_volumes(device, coarse.extra_volumes.data(), k, n, coarse.extra_columns()),
                 coarse.communities};
  if (coarse.interior.size() != 0) fine.interior = Buffer<std::uint8_t>(device, n);
  const Vertex* group = groups.data();
  const Vertex* coarse_labels = coarse.labels.data();
  const std::uint8_t* coarse_interior = coarse.interior.data();
  Vertex* labels = fine.labels.data();
  std::uint8_t* interior = fine.interior.data();
  device.for_each(n, [=] COMMDET_STEP(Offset v) {
    labels[v] = coarse_labels[group[v]];
    if (interior != nullptr) interior[v] = coarse_interior[group[v]] == kInterior ? kInterior : 0;
  });
  return fine;
}

/// See Engine::rank_by_size.
template <class Device>
Vertex rank_by_size(Device& device, const Buffer<Vertex>& buffer, Vertex bound) {
  const auto n = static_cast<Offset>(buffer.size());
  Vertex* labels = buffer.data();
  const auto sizes = Buffer<Weight>::zeros(device, bound);
  const auto lowest_members = Buffer<std::uint32_t>::filled(device, bound, 0xff);
  Weight* size = sizes.data();
  std::uint32_t* lowest = lowest_members.data();
  device.sum_by_label(
      n, labels, [=] COMMDET_STEP(Vertex label) { return size + label; },
      [] COMMDET_STEP(Offset /*v*/) { return Weight{1}; });
  const auto atomics = device.atomics(n);
  device.for_each(
      n, [=] COMMDET_STEP(Offset v) { atomics.minimise(lowest + labels[v], static_cast<std::uint32_t>(v)); });

  // A key sorts by falling size, and then by lowest member. Those of unused labels come last.
  auto* keys = reinterpret_cast<std::uint64_t*>(size);
  const Summary used = device.summarise(bound, [=] COMMDET_STEP(Offset c) {
    Summary one;
    one.count = keys[c] != 0 ? 1 : 0;
    keys[c] = (n - keys[c]) << 32 | lowest[c];
    return one;
  });
  device.sort(keys, bound);
  auto* rank = reinterpret_cast<Vertex*>(lowest);
  device.for_each(used.count, [=] COMMDET_STEP(Offset i) {
    rank[labels[static_cast<std::uint32_t>(keys[i])]] = static_cast<Vertex>(i);
  });
  look_up(device, labels, buffer, rank);
  return static_cast<Vertex>(used.count);
}

}  // namespace commdet::engine

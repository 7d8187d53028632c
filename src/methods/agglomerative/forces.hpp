// AdClust's two forces on each vertex: the paper's equations 2 and 3.
#pragma once

#include "engine/steps/vertex_links.hpp"
#include "methods/agglomerative/kernels.hpp"

namespace commdet::methods {

struct ArcsToOtherModules {
  LevelView level;
  const Vertex* labels;

  template <class Add>
  COMMDET_SHARED void operator()(Vertex v, Offset arc, const Add& add) const {
    const Vertex module = labels[level.heads[arc]];
    if (module != labels[v]) add(module, level.weight(arc));
  }
};

struct ForceField {
  LevelView level;
  engine::PartitionView modules;
  double penalty;
  /// Each vertex's link to the rest of its module.
  const Weight* link_inside;

  [[nodiscard]] COMMDET_SHARED double cost(Vertex v, Weight volume) const {
    return penalty * static_cast<double>(level.vertex_weight[v]) * static_cast<double>(volume);
  }
  [[nodiscard]] COMMDET_SHARED double cost_inside(Vertex v) const {
    return cost(v, modules.volume[modules.labels[v]] - level.vertex_weight[v]);
  }
  [[nodiscard]] COMMDET_SHARED double inside(Vertex v) const {
    return static_cast<double>(link_inside[v]) - cost_inside(v);
  }
  [[nodiscard]] COMMDET_SHARED double outside(const engine::VertexLink& link) const {
    const Vertex v = link.vertex;
    const double expected = cost(v, modules.volume[link.community]);
    const double pull = static_cast<double>(link.weight) - expected;
    // Forces that differ only by rounding are equal.
    const double room = 4 * kRoundingRoom * (static_cast<double>(link_inside[v]) + cost_inside(v) + expected);
    return greater(pull - inside(v), inside(v) - pull) <= room ? inside(v) : pull;
  }
};

template <class Device>
void raise_pulls(Device& device, const ForceField& field, const engine::VertexLink* links, Offset count,
                 std::uint64_t* strongest) {
  const auto atomics = device.atomics(count);
  device.for_each(count, [=] COMMDET_STEP(Offset at) {
    if (links[at].community != kNone)
      atomics.maximise(strongest + links[at].vertex, engine::ordered_bits(field.outside(links[at])));
  });
}

template <class Device>
Buffer<Forces> forces_on(Device& device, const LevelView& level, const engine::Partition& modules,
                         double penalty) {
  const Vertex* labels = modules.labels.data();
  const Buffer<Weight> links_inside(device, level.vertices);
  device.sum_rows(level, links_inside.data(), [=] COMMDET_STEP(Vertex v, Offset arc) -> Weight {
    return level.heads[arc] != v && labels[level.heads[arc]] == labels[v] ? level.weight(arc) : 0;
  });
  const ForceField field{level, modules.view(), penalty, links_inside.data()};
  const auto pulls = Buffer<std::uint64_t>::zeros(device, level.vertices);
  std::uint64_t* strongest = pulls.data();
  engine::with_vertex_links(device, level, modules.communities, 1, ArcsToOtherModules{level, labels},
                            [&](const engine::VertexLink* links, Offset count) {
                              raise_pulls(device, field, links, count, strongest);
                            });
  Buffer<Forces> forces(device, level.vertices);
  Forces* force = forces.data();
  device.for_each(level.vertices, [=] COMMDET_STEP(Offset v) {
    force[v] = {field.inside(static_cast<Vertex>(v)),
                strongest[v] != 0 ? engine::from_ordered_bits(strongest[v]) : -HUGE_VAL};
  });
  return forces;
}

}  // namespace commdet::methods

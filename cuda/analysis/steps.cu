// The tables' sums on the GPU. A lane first adds an arc to its vertex's table of links. Then a thread takes
// a slot of those tables, and adds it to its vertex's sum of squares and to one hash table of all pairs of
// communities.
#include "analysis/rows.hpp"
#include "cuda/device.cuh"
#include "engine/steps/vertex_links.hpp"

namespace commdet::analysis {
template Rows checked(gpu::Device&, const GraphView&, bool);
}

namespace commdet::gpu {

/// Open addressing with linear probing. No pair has the key 0, since its communities differ.
struct PairSlots {
  std::uint64_t* keys;
  Weight* weights;
  Offset size;

  __device__ void add(std::uint64_t key, Weight weight) const {
    const Atomics atomics;
    for (auto at = static_cast<Offset>(__umul64hi(mix64(key), size));; at = at + 1 == size ? 0 : at + 1) {
      const std::uint64_t found = atomics.compare_exchange(keys + at, std::uint64_t{0}, key);
      if (found == 0 || found == key) return void(atomics.add(weights + at, weight));
    }
  }
};

/// See with_vertex_links.
struct CutTerms {
  analysis::CutQuery query;

  template <class Add>
  COMMDET_SHARED void operator()(Vertex v, Offset arc, const Add& add) const {
    const Vertex other = query.labels[query.level.heads[arc]];
    if (other != query.labels[v] && query.weight(arc) != 0) add(other, query.weight(arc));
  }
};

void add_vertex_links(Device& device, const analysis::CutQuery& query, const engine::VertexLink* links,
                      Offset count, const analysis::CutSums& sums, const PairSlots& pairs) {
  device.for_each(count, [=, cut = sums.cut.data(), squares = sums.squares.data()] __device__(Offset at) {
    const engine::VertexLink link = links[at];
    if (link.community == kNone) return;
    Atomics{}.add(squares + link.vertex,
                  analysis::squared_share(link.weight, 1 / static_cast<double>(cut[link.vertex])));
    const Vertex own = query.labels[link.vertex];
    if (query.wants(own, link.community))
      pairs.add(analysis::CommunityLink::key_of(own, link.community), link.weight);
  });
}

analysis::CutSums sum_cut_arcs(Device& device, const analysis::CutQuery& query) {
  const LevelView level = query.level;
  analysis::CutSums sums{
      Buffer<Weight>(device, level.vertices), Buffer<Weight>::zeros(device, level.vertices), {}};
  device.sum_rows(level, sums.cut.data(), [=] __device__(Vertex v, Offset arc) {
    return query.labels[v] != query.labels[level.heads[arc]] ? query.weight(arc) : 0;
  });
  const Summary wanted = device.summarise_arcs(level, [=] __device__(Vertex v, Offset arc) {
    const Vertex other = query.labels[level.heads[arc]];
    Summary one;
    one.count = other != query.labels[v] && query.wants(query.labels[v], other) ? 1 : 0;
    return one;
  });
  const Offset most =
      std::min(static_cast<Offset>(wanted.count), Offset{query.communities} * query.communities);
  const auto keys = Buffer<std::uint64_t>::zeros(device, most + most / 2 + 1);
  const auto weights = Buffer<Weight>::zeros(device, keys.size());
  const PairSlots pairs{keys.data(), weights.data(), static_cast<Offset>(keys.size())};
  engine::with_vertex_links(device, level, query.communities, 1, CutTerms{query},
                            [&](const engine::VertexLink* links, Offset count) {
                              add_vertex_links(device, query, links, count, sums, pairs);
                            });

  Buffer<analysis::CommunityLink> links(device, most);
  const auto filled = Buffer<Offset>::zeros(device, 1);
  device.for_each(pairs.size, [=, list = links.data(), cursor = filled.data()] __device__(Offset at) {
    const std::uint64_t key = pairs.keys[at];
    if (key != 0)
      list[Atomics{}.add(cursor, Offset{1})] = {static_cast<Vertex>(key >> 32), static_cast<Vertex>(key),
                                                pairs.weights[at]};
  });
  sums.links = runtime::download(device, links.data(), engine::read_one(device, filled.data()));
  return sums;
}

}  // namespace commdet::gpu

// Overlapping communities, by growing each community of a partition by one step.
//
// A vertex joins a further community if that gains more than merging along any one of its edges would. This
// is the local optimality of M. J. Barber, "Detecting hierarchical and overlapping network communities using
// locally optimal modularity changes", arXiv:1305.6228 (2013), as we read it from the paper's abstract.
//
// The rest is ours: Barber's communities grow from single vertices and these from a partition, and a further
// community must also gain a fair share of what the vertex's own does. Without that condition, two stray
// edges would make a member. And since shared vertices glue their groups together, so that modularity merges
// them, such communities are first taken apart again.
#include "methods/overlap/overlap.hpp"

#include <numeric>

#include "engine/on_device.hpp"
#include "methods/finishing.hpp"
#include "methods/overlap/kernels.hpp"
#include "methods/problem.hpp"
#include "methods/steering/reach.hpp"

namespace commdet::methods {
namespace {

using Members = std::vector<Vertex>;

/// See sum_inside.
std::vector<Weight> inside_of(const Call& call, const LevelView& level, std::span<const Vertex> labels,
                              bool weighted) {
  call.monitor.check();
  const auto resident = Buffer<Vertex>::upload(call.engine.memory(), labels);
  return engine::on_device(call.engine, [&](auto& device) {
    return sum_inside(device, level, resident.data(), weighted).download();
  });
}

/// A resolution at which a community that is clustered on its own splits only along a cut that is sparser
/// than chance. A random graph of mean degree d has bisections that gain from a resolution of 1 - 1.526 /
/// sqrt(d) (Dembo, Montanari and Sen, "Extremal cuts of sparse random graphs", Annals of Probability 45,
/// 2017).
double resolution_for_sparse_cuts(const Call& call, const LevelView& level, std::span<const Vertex> labels) {
  // The formula is for large graphs, and small ones stray from it.
  constexpr double kMargin = 0.7;
  const std::vector<Weight> degrees = inside_of(call, level, labels, false);
  const Offset arcs = std::reduce(degrees.begin(), degrees.end());
  const Offset linked = level.vertices - std::ranges::count(degrees, 0);
  if (arcs == 0) return 0;
  return kMargin * (1 - 1.526 * std::sqrt(static_cast<double>(linked) / static_cast<double>(arcs)));
}

/// The options under which each community is clustered on its own, and each of its parts, until none splits.
Options subdividing(const Options& given) {
  return {.seed = given.seed, .split_above = 1, .layers = given.layers, .layer_weights = given.layer_weights};
}

/// Each community's part of Terms::squares.
std::vector<double> squares_of(const HostColumns& columns, std::span<const Vertex> labels) {
  std::vector<double> squares(labels.size());
  for (int column = 0; column < columns.layout.penalised; ++column) {
    std::vector<Weight> volumes(labels.size());
    for (std::size_t v = 0; v < labels.size(); ++v) volumes[labels[v]] += columns.values[column][v];
    for (std::size_t v = 0; v < labels.size(); ++v) {
      squares[labels[v]] += static_cast<double>(volumes[labels[v]]) *
                            static_cast<double>(columns.values[column ^ columns.layout.partner][v]);
    }
  }
  return squares;
}

/// Replaces each community by its parts, unless that costs the objective much. Returns labels below the
/// number of vertices. The level is the problem's, without loops or repeated arcs.
std::vector<Vertex> separate_glued_groups(const Call& call, const LevelView& level,
                                          std::vector<Vertex> labels) {
  // Meshes and neighbour graphs have sparse cuts at every scale, and their smallest parts cost the objective
  // a fifth of a community's weight or more. Planted groups cost a tenth where half of all vertices overlap.
  constexpr double kMostLoss = 1.0 / 7;
  Result scratch;
  scratch.resolution =
      resolution_for_sparse_cuts(call, level, labels) * std::min(call.result.resolution, 1.0);
  if (scratch.resolution <= 0) return labels;
  const Options options = subdividing(call.options);
  subdivide({.engine = call.engine,
             .problem = call.problem,
             .options = options,
             .monitor = call.monitor,
             .result = scratch,
             .graphs = call.graphs},
            Reach(options, level.vertices), labels);
  const std::vector<Vertex>& parts = scratch.levels.front();

  std::vector<Weight> inside(level.vertices);
  std::vector<Weight> lost(level.vertices);
  const std::vector<Weight> in_community = inside_of(call, level, labels, true);
  const std::vector<Weight> in_part = inside_of(call, level, parts, true);
  for (Vertex v = 0; v < level.vertices; ++v) {
    inside[labels[v]] += in_community[v];
    lost[labels[v]] += in_community[v] - in_part[v];
  }
  const HostColumns columns = HostColumns::of(call.engine, level);
  std::vector<double> spared = squares_of(columns, labels);
  std::vector<double> of_parts = squares_of(columns, parts);
  for (Vertex v = 0; v < level.vertices; ++v) spared[labels[v]] -= std::exchange(of_parts[parts[v]], 0);

  // A community that stays whole takes the label of its first part.
  std::vector<Vertex> first_part(level.vertices, kNone);
  for (Vertex v = 0; v < level.vertices; ++v) {
    const Vertex community = labels[v];
    if (first_part[community] == kNone) first_part[community] = parts[v];
    const double loss = static_cast<double>(lost[community]) - call.problem.penalty * spared[community];
    labels[v] = loss <= kMostLoss * static_cast<double>(inside[community]) ? parts[v] : first_part[community];
  }
  return labels;
}

/// Each vertex's communities.
class Memberships {
 public:
  Memberships(std::vector<Vertex> own, std::vector<Membership> further)
      : own_(std::move(own)), further_(std::move(further)), first_(own_.size() + 1) {
    std::ranges::sort(further_);
    for (const Membership& membership : further_) ++first_[membership.vertex + 1];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
  }

  [[nodiscard]] Vertex vertices() const { return static_cast<Vertex>(own_.size()); }
  [[nodiscard]] Vertex own(Vertex v) const { return own_[v]; }
  [[nodiscard]] std::size_t count(Vertex v) const { return 1 + further(v).size(); }
  [[nodiscard]] bool has(Vertex v, Vertex community) const {
    return own_[v] == community || std::ranges::binary_search(further(v), Membership{v, community});
  }
  template <class F>
  void for_each(Vertex v, const F& f) const {
    f(own_[v]);
    for (const Membership& membership : further(v)) f(membership.community);
  }

  /// The two arrays of a CoverView.
  [[nodiscard]] std::span<const Offset> first() const { return first_; }
  [[nodiscard]] std::vector<Vertex> further_communities() const {
    std::vector<Vertex> communities(further_.size());
    std::ranges::transform(further_, communities.begin(), &Membership::community);
    return communities;
  }

 private:
  [[nodiscard]] std::span<const Membership> further(Vertex v) const {
    return std::span(further_).subspan(first_[v], first_[v + 1] - first_[v]);
  }

  std::vector<Vertex> own_;
  std::vector<Membership> further_;
  std::vector<Offset> first_;
};

/// The first judgement overlooks a vertex's links to those members of a community that are at home in
/// another, so a second follows. If the time is up, the first stands.
Memberships find_memberships(const Call& call, const engine::Partition& partition, double penalty) {
  engine::Level simple;
  regardless_of_time(call, [&] { simple = simple_level(call); });
  const std::vector<Vertex> labels = partition.labels.download();
  const auto judge = [&](const CoverView& cover) {
    std::vector<Membership> further = engine::on_device(call.engine, [&](auto& device) {
      return further_memberships(device, simple, partition, penalty, cover);
    });
    return Memberships(labels, std::move(further));
  };
  Memberships found = judge({});
  call.monitor.in_time([&] {
    call.monitor.check();
    const auto first = Buffer<Offset>::upload(call.engine.memory(), found.first());
    const auto communities = Buffer<Vertex>::upload(call.engine.memory(), found.further_communities());
    found = judge({first.data(), communities.data()});
  });
  return found;
}

/// Largest first, then by their members. Unless their number is fixed, those within another are dropped.
std::vector<Members> list_communities(const Call& call, const Memberships& memberships, Vertex communities) {
  std::vector<Members> members(communities);
  for (Vertex v = 0; v < memberships.vertices(); ++v)
    memberships.for_each(v, [&](Vertex community) { members[community].push_back(v); });
  std::vector<Vertex> order = counting(communities);
  std::ranges::stable_sort(order,
                           [&](Vertex a, Vertex b) { return graph::comes_before(members[a], members[b]); });

  std::vector<Members> listed;
  std::vector<bool> is_listed(communities);
  for (const Vertex community : order) {
    call.monitor.check_stop();
    const Members& own = members[community];
    bool within = false;
    const Vertex rarest = std::ranges::min(own, {}, [&](Vertex v) { return memberships.count(v); });
    memberships.for_each(rarest, [&](Vertex other) {
      within = within || (is_listed[other] &&
                          std::ranges::all_of(own, [&](Vertex v) { return memberships.has(v, other); }));
    });
    if (within && !call.options.communities) continue;
    is_listed[community] = true;
    listed.push_back(std::move(members[community]));
  }
  return listed;
}

}  // namespace

Outcome overlap(const Call& call, Outcome disjoint) {
  engine::Engine& engine = call.engine;
  const engine::LevelView& level = call.problem.level;
  Result& result = call.result;
  // leiden may have searched for its resolution.
  engine::FixedObjective objective = call.problem;
  objective.set_resolution(result.resolution);

  // 1. Separate the groups that modularity has merged. Constant Potts has no resolution limit.
  call.monitor.begin("parts");
  if (!objective.counts_vertices && !call.options.communities) {
    call.monitor.in_time([&] {
      const std::vector<Vertex> parts =
          separate_glued_groups(call, simple_level(call), disjoint.labels.download());
      disjoint.labels = runtime::Buffer<Vertex>::upload(engine.memory(), parts);
    });
  }

  // 2. Move each vertex to the community that gains most.
  call.monitor.begin("overlap");
  engine::Partition partition = engine.partition(level, std::move(disjoint.labels));
  const engine::MoveRules rules = finishing_moves(level, objective.penalty);
  call.monitor.in_time([&] { settle(call, engine, level, partition, rules, Seeds(call.options.seed)); });
  engine.compact(partition);

  // 3. Let each vertex join the further communities that gain enough.
  const Memberships memberships = find_memberships(call, partition, objective.penalty);
  call.monitor.set_deadline(runtime::Monitor::kNever);
  result.overlapping = list_communities(call, memberships, std::exchange(partition, {}).communities);

  // 4. Label each vertex with its largest community, which gives a partition to score.
  std::vector<Vertex> labels(level.vertices);
  for (auto community = static_cast<Vertex>(result.overlapping.size()); community-- != 0;) {
    for (const Vertex v : result.overlapping[community]) labels[v] = community;
  }
  return upload(call, scored(call, labels));
}

MemoryUse overlap_memory(const Dimensions& size) {
  const Options options = subdividing(size.options);
  MemoryUse use = leiden_memory(
      {options, size.cuda, size.vertices, size.arcs, size.arc_bytes, size.threads, size.columns});
  // The tables of step 3 have a slot of 22 bytes for each arc, and a membership takes two arcs.
  use.buffers =
      size.level() + std::max(use.buffers, 24 * size.arcs + (80 + 8 * size.columns) * size.vertices);
  use.heap += 16 * size.arcs + (192 + 16 * size.columns) * size.vertices;
  return use;
}

}  // namespace commdet::methods

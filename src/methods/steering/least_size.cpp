// Leaves no community below a least size, unless it is a whole component.
//
//   1. Merge the small communities into their neighbours, on the graph of communities. That is all if it
//      costs next to nothing, as it does where only a few stragglers are small.
//   2. Otherwise repair the partition on the graph itself, where a small community may also take vertices.
//   3. Improve that by V-cycles whose moves keep the least size.
//   4. On a small graph, do the same from the partitions of other seeds and resolutions, and from the best so
//      far with a new community cut out of it.
#include "methods/host_level.hpp"
#include "methods/leiden/driver.hpp"
#include "methods/problem.hpp"
#include "methods/steering/size_search.hpp"
#include "methods/steering/steering.hpp"
#include "runtime/vertex_error.hpp"

namespace commdet::methods {
namespace {

/// No search made this vertex's community large enough.
struct TooSmall : std::exception {
  explicit TooSmall(Vertex stuck) : vertex(stuck) {}
  Vertex vertex;
};

class LeastSize {
 public:
  explicit LeastSize(const Call& call)
      : call_(call),
        engine_(call.engine),
        level_(call.problem.level),
        sizes_(call.group_sizes.begin(), call.group_sizes.end()),
        seeds_(derive_seed(call.options.seed, *call.options.min_size)) {
    sizes_.resize(level_.vertices, 1);
  }

  Outcome run(std::span<const Vertex> start) {
    // As a share of the edges' weight, like modularity. The search would win back about half of it.
    constexpr double kNegligibleLoss = 2e-4;
    const Options& options = call_.options;
    // An update should move as few vertices as it can.
    const bool searches = options.previous.empty() && options.effort != Effort::fast;
    std::optional<Solution> best = merge_small(start);
    if (best && (!searches || score(scored(call_, start)) - score(*best) <=
                                  kNegligibleLoss * static_cast<double>(call_.problem.total)))
      return upload(call_, *best);

    const auto attempt = [&](std::span<const Vertex> from, bool perturbed) {
      SizeSearch search(call_, level_, sizes_, graph::densify(from).labels, seeds_.next());
      if (perturbed) search.perturb();
      stuck_ = search.repair(true);
      if (stuck_ != kNone) return;
      Solution found = scored(call_, graph::densify(search.labels()).labels);
      if (searches) call_.monitor.in_time([&] { improve(found); });
      if (!best || score(found) > score(*best)) best = std::move(found);
    };
    attempt(start, false);
    for (int done = 1; done < attempts() && (searches || !best) && !call_.monitor.timed_out(); ++done)
      attempt(best && done % 2 == 0 ? best->labels : other_start(done / 2), done % 2 == 0);
    if (best) return upload(call_, *best);
    throw TooSmall(stuck_);
  }

 private:
  /// A graph of groups, how many of the caller's vertices each stands for, and the group of each finer
  /// vertex.
  struct Coarse {
    engine::Level level;
    std::vector<Vertex> sizes;
    std::vector<Vertex> group_of;
  };

  [[nodiscard]] double score(const Solution& solution) const {
    return solution.terms.score(call_.problem.penalty);
  }

  engine::Partition compacted(const LevelView& level, std::span<const Vertex> labels) {
    engine::Partition partition = engine_.partition(level, Buffer<Vertex>::upload(engine_.memory(), labels));
    engine_.compact(partition);
    return partition;
  }

  Coarse contract(const LevelView& level, std::span<const Vertex> sizes, const engine::Partition& groups) {
    Coarse coarse{engine_.contract(call_.problem, level, groups), std::vector<Vertex>(groups.communities),
                  groups.labels.download()};
    for (Vertex v = 0; v < level.vertices; ++v) coarse.sizes[coarse.group_of[v]] += sizes[v];
    return coarse;
  }

  /// Step 1. Nothing if a cap prevents it.
  std::optional<Solution> merge_small(std::span<const Vertex> labels) {
    Coarse communities;
    regardless_of_time(call_, [&] { communities = contract(level_, sizes_, compacted(level_, labels)); });
    SizeSearch search(call_, communities.level, communities.sizes, counting(communities.level.vertices),
                      seeds_.next());
    if (search.repair(false) != kNone) return std::nullopt;
    for (Vertex& label : communities.group_of) label = search.labels()[label];
    return scored(call_, communities.group_of);
  }

  /// Step 3.
  void improve(Solution& solution) {
    constexpr int kMostCycles = 4;
    constexpr double kGainForAnother = 5e-4;
    for (int done = 0; done < kMostCycles; ++done) {
      const double before = score(solution);
      solution = scored(call_, cycle(level_, sizes_, solution.labels));
      if (score(solution) - before < kGainForAnother * static_cast<double>(call_.problem.total)) return;
    }
  }

  std::vector<Vertex> cycle(const LevelView& level, std::span<const Vertex> sizes,
                            std::span<const Vertex> start) {
    engine::Partition partition = compacted(level, start);
    const engine::Partition groups = engine_.refine(level, partition, {seeds_.next(), call_.problem.penalty});
    std::vector<Vertex> labels = partition.labels.download();
    if (level.vertices - groups.communities > level.linked / kStalledRefinementDivisor) {
      const Coarse coarse = contract(level, sizes, groups);
      const std::vector<Vertex> found =
          cycle(coarse.level, coarse.sizes, engine_.lift(partition, groups).labels.download());
      for (Vertex v = 0; v < level.vertices; ++v) labels[v] = found[coarse.group_of[v]];
    }
    SizeSearch search(call_, level, sizes, std::move(labels), seeds_.next());
    search.improve();
    return search.labels();
  }

  /// As many as take some hundredths of a second together, and more at the effort best.
  [[nodiscard]] int attempts() const {
    constexpr Offset kMost = 48;
    const Offset usual = std::clamp<Offset>(kMediumGraph / level_.size(), 1, kMost);
    return static_cast<int>(call_.options.effort == Effort::best ? 8 * usual : usual);
  }

  /// Step 4. A lower resolution makes larger communities by itself, and a higher one leaves more to merge.
  std::vector<Vertex> other_start(int attempt) {
    constexpr double kFactors[] = {1, 0.6, 2, 0.8, 0.4, 4};
    engine::Problem problem = borrow(call_.problem);
    problem.set_resolution(problem.resolution * kFactors[attempt % std::size(kFactors)]);
    const Options options{.seed = seeds_.next()};
    Preset preset = preset_for(Effort::standard, level_.size());
    preset.max_starts = 1;
    return leiden_with(call_.nested_with(problem, options), {}, preset).labels.download();
  }

  const Call& call_;
  engine::Engine& engine_;
  const LevelView& level_;
  std::vector<Vertex> sizes_;
  Seeds seeds_;
  /// A vertex whose community the last repair left too small.
  Vertex stuck_ = kNone;
};

/// Throws InvalidInput where it is plain that the two limits on the size cannot both hold.
void require_room(const Call& call) {
  const Options& options = call.options;
  if (!options.max_size || !options.vertex_weights.empty() || !options.fixed.empty()) return;
  const Vertex least = *options.min_size;
  const auto most = static_cast<Vertex>(std::min<double>(*options.max_size, INT32_MAX));
  const std::string limits =
      "communities of " + std::to_string(least) + " to " + std::to_string(most) + " vertices";
  const engine::Partition components = find_components(call.engine, call.problem.level);
  const graph::DenseLabels dense{components.labels.download(), components.communities};
  const std::vector<Vertex> sizes = graph::sizes_of(dense);
  for (Vertex v = 0; v < std::ssize(dense.labels); ++v) {
    const Vertex size = sizes[dense.labels[v]];
    if (size > most && size / least < divide_up(size, most)) {
      throw runtime::VertexError(v, "is in a component of " + std::to_string(size) +
                                        " vertices, which cannot be cut into " + limits);
    }
  }
}

/// The search has failed. Says why, if a vertex has too many neighbours that depend on it alone.
[[noreturn]] void refuse_sizes(const Call& call, Vertex stuck) {
  const Options& options = call.options;
  const std::string least = std::to_string(*options.min_size);
  if (options.max_size && options.vertex_weights.empty() && options.fixed.empty()) {
    engine::Level simple;
    regardless_of_time(call, [&] { simple = simple_level(call); });
    const HostLevel level(call.engine, simple);
    std::vector<Vertex> leaves(level.vertices);
    for (Vertex v = 0; v < level.vertices; ++v) {
      if (level.degree(v) == 1) ++leaves[level.heads[level.begin[v]]];
    }
    if (const auto hub = std::ranges::max_element(leaves); *hub + 1 > *options.max_size) {
      throw runtime::VertexError(
          static_cast<Vertex>(hub - leaves.begin()),
          "has " + std::to_string(*hub) + " neighbours that have no other; a least size of " + least +
              " puts them all in its community, which is then above the size limit of " +
              runtime::describe_number(*options.max_size));
    }
  }
  throw runtime::VertexError(stuck,
                             "is left in a community of fewer than " + least +
                                 " vertices: the search found no connected communities that also keep " +
                                 (options.max_size ? "the size limit" : "") +
                                 (options.max_size && !options.fixed.empty() ? " and " : "") +
                                 (options.fixed.empty() ? "" : "the fixed labels") +
                                 "; loosen one of these, or try the effort best");
}

}  // namespace

Outcome with_least_size(const Call& call, Outcome found) {
  if (call.options.min_size.value_or(1) == 1) return found;
  const graph::DenseLabels start = graph::densify(found.labels.download());
  if (std::ranges::min(graph::sizes_of(start)) >= *call.options.min_size) return found;
  require_room(call);
  Options options = call.options;
  options.levels = false;
  try {
    found = constrained(
        call.with(call.problem, options), start.labels,
        [](const Call& inner, std::span<const Vertex> labels) { return LeastSize(inner).run(labels); });
  } catch (const TooSmall& failure) {
    const std::vector<Vertex> group_of =
        graph::densify(tied_by_label(options.fixed, call.problem.level.vertices)).labels;
    refuse_sizes(call, static_cast<Vertex>(std::ranges::find(group_of, failure.vertex) - group_of.begin()));
  }
  if (call.options.levels) call.result.levels = graph::nested_in(call.result.levels, found.labels.download());
  return found;
}

}  // namespace commdet::methods

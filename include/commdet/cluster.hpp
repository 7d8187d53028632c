// Finds communities.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "commdet/context.hpp"
#include "commdet/graph.hpp"

namespace commdet {

enum class Method {
  leiden,         ///< multilevel vertex moving with refinement, for graphs of any size
  shortest_path,  ///< Gaul and Klages: hierarchical clustering of hop distances, in n^2 memory
  adclust,        ///< Ye, Hu and Yu: merge the best pair, let vertices settle, and keep the best stage
  local_merge,    ///< Barber: merge all pairs that choose each other, round by round
  greedy,         ///< Clauset, Newman and Moore: merge the best pair, and keep the best step
  spectral,       ///< Newman: split by the leading eigenvector, again and again
  divisive,       ///< Cafieri, Hansen and Liberti: give each community the split that is proved best
};

enum class Objective {
  modularity,      ///< Newman and Girvan's, or Leicht and Newman's for a directed graph
  constant_potts,  ///< weight inside communities, less the resolution for each pair of vertices inside
};

enum class Effort { fast, standard, best };

enum class Linkage { average, weighted, single, complete };

/// How modularity counts negative weights. Each sign has a null model of its own.
enum class Negative {
  symmetric,   ///< Gomez, Jensen and Arenas: both signs count alike. Also for constant_potts
  asymmetric,  ///< Rubinov and Sporns: the negative weights count for less
};

/// In which slices a vertex is coupled to itself.
enum class Couple { next, all };

/// An option that the method cannot honour is an error, not ignored.
struct Options {
  Method method = Method::leiden;
  Objective objective = Objective::modularity;
  /// Higher values give smaller communities. Finite and not negative.
  double resolution = 1;
  std::uint64_t seed = 0;
  /// Checks that an undirected matrix is symmetric. Ranges and weights are checked regardless.
  bool check_symmetry = true;
  /// Hands the result of any method but leiden to leiden as its start.
  bool polish = false;

  /// For leiden and polish. The default is Effort::standard.
  std::optional<Effort> effort{};
  /// Seconds after which a method returns the best that it has; see Result::timed_out. Effort::best searches
  /// for this long instead of doing a fixed amount of work. The default for divisive is 30.
  std::optional<double> time_limit{};
  /// For leiden and adclust: labels to start from, in host memory, one a vertex. Any values will do.
  std::span<const Vertex> initial{};
  /// For leiden and polish: fill Result::levels.
  bool levels = false;

  /// For shortest_path. The default is Linkage::average.
  std::optional<Linkage> linkage{};
  /// For shortest_path: how many cuts of the dendrogram go on to the vertex mover. The default is 9.
  std::optional<int> cuts{};
  /// For leiden, shortest_path, greedy, spectral and divisive: return exactly this many communities. Leiden
  /// searches for a resolution that gives them, from the one above.
  std::optional<Vertex> communities{};

  /// Lets the vertices join further communities after the method, and fills Result::overlapping.
  bool overlap = false;
  /// For spectral: improve each split by Kernighan-Lin moves.
  bool tuning = true;

  /// Device memory, one value a vertex, that receives a copy of Result::labels. The call then runs on CUDA.
  std::span<Vertex> device_labels{};
  /// With `device_labels`, false leaves Result::labels empty, and no array comes back from the device.
  bool host_labels = true;

  // From here to `consensus`, for leiden. Arrays are in host memory, with one value a vertex.

  /// No community holds more vertices than this, or more vertex weight.
  std::optional<double> max_size{};
  /// What a vertex counts for under constant_potts and `max_size`. Finite and not negative.
  std::span<const double> vertex_weights{};
  /// A vertex with a label of 0 or more ends with that label. The others are free.
  std::span<const Vertex> fixed{};
  /// The labels of an earlier result, or -1 for a vertex that is new. The call updates that partition, keeps
  /// its ids, and fills Result::changes.
  std::span<const Vertex> previous{};
  /// The previous labels of the vertices that are gone, in any number and order. No new community takes one
  /// of these ids.
  std::span<const Vertex> departed{};
  /// Clusters each community of more vertices again on its own, and so on, into Result::levels.
  std::optional<Vertex> split_above{};
  /// Barber's modularity. The graph must be directed, with all arcs from one side to the other.
  bool bipartite = false;
  /// Further graphs on the same vertices. The objective is the weighted sum of all graphs' objectives.
  std::span<const GraphView> layers{};
  /// Empty, or one for the graph and then one for each layer. Finite and not negative.
  std::span<const double> layer_weights{};
  /// Makes one partition from this many runs, and fills Result::confidence.
  std::optional<int> consensus{};

  /// For every method but leiden: run it on at most this many small connected groups of vertices, and then
  /// move single vertices. A component that is one group does not count.
  std::optional<Vertex> coarsen{};

  // From here on, for leiden.

  /// No community has fewer vertices than this, unless its whole component has.
  std::optional<Vertex> min_size{};
  /// With `previous`, and `split_above` or `levels`: the previous Result::levels, so that each level keeps
  /// its ids. Each has a label for every vertex, as `previous` does, and then one for each of `departed`.
  std::span<const std::vector<Vertex>> previous_levels{};
  /// With `previous`: for each vertex, 1 if its edges have changed since, and else 0; see touched_vertices().
  /// A community that has no such vertex and has lost none stays as it was, at every level.
  std::span<const Vertex> touched{};
  /// With `previous`: the previous Result::highest_id. New communities get ids above it.
  std::optional<Vertex> highest_id{};

  // For any method, to say how good its result is. Each takes time of its own, after `time_limit`.

  /// Seconds in which to prove Result::bound, or kRepeatableBound. Not with constraints, layers or
  /// constant_potts.
  std::optional<double> bound{};
  /// How many random graphs with the same degrees are clustered too, for Result::significance.
  std::optional<std::int32_t> significance{};

  // For leiden, on signed graphs and on those that change over time.

  /// Accepts negative weights. Communities are then connected by positive edges.
  std::optional<Negative> negative{};
  /// The graph is several slices side by side, with no edge between them, and this is each vertex's slice,
  /// from 0. The objective is that of each slice, plus `coupling` for each coupled pair in one community.
  std::span<const Vertex> slice_of{};
  /// With `slice_of`: who each vertex is, as a number below that of the vertices. A slice has each at most
  /// once.
  std::span<const Vertex> identity{};
  /// The weight that ties two vertices of one identity. Finite and not negative; the default is 1.
  std::optional<double> coupling{};
  /// The default is Couple::next, which ties nothing across a slice that lacks the identity.
  std::optional<Couple> couple{};
};

/// As Options::bound: a fixed amount of work, up to some seconds, whose result is the same on every machine.
constexpr double kRepeatableBound = std::numeric_limits<double>::infinity();

struct Progress {
  std::string_view stage;
  double fraction = 0;  ///< of this stage, from 0 to 1
};

struct Control {
  /// Once set, the call throws Cancelled.
  std::stop_token stop{};
  /// Called on the calling thread.
  std::function<void(const Progress&)> progress{};
};

/// A row of SciPy's linkage matrix: vertices are 0..n-1, and merge i makes cluster n + i.
struct Merge {
  std::int64_t first = 0;
  std::int64_t second = 0;
  double height = 0;
  Vertex size = 0;

  bool operator==(const Merge&) const = default;
};

/// How strongly a vertex is held by its own community and drawn to the best one beside it: the weight of its
/// edges into each, less what the objective expects there.
struct Forces {
  double inside = 0;
  /// Minus infinity if no other community is beside it.
  double outside = 0;

  bool operator==(const Forces&) const = default;
};

/// One community cut in two.
struct Split {
  /// The split that made the community, or -1 for a connected component.
  std::int32_t parent = -1;
  /// The first part holds the community's lowest vertex.
  Vertex first_size = 0;
  Vertex second_size = 0;
  double gain = 0;
  /// No split of the community gains more, beyond 2^-44 of the terms that make up a gain. Infinite from
  /// spectral.
  double bound = 0;
  bool proven = false;

  bool operator==(const Split&) const = default;
};

struct StageTime {
  std::string stage;
  double seconds = 0;
};

/// Two ids, of a previous community and of one now.
struct Transfer {
  Vertex from = 0;
  Vertex to = 0;

  bool operator==(const Transfer&) const = default;
};

/// How the communities differ from those of Options::previous. Each list is in rising order.
struct Changes {
  /// The ids that are new, and those that are gone.
  std::vector<Vertex> appeared;
  std::vector<Vertex> vanished;
  /// For each id that is gone while some of its vertices remain, the community that took most of them.
  std::vector<Transfer> merged;
  /// For each new id, the community that gave it most of its vertices, unless more are new.
  std::vector<Transfer> split;

  bool operator==(const Changes&) const = default;
};

/// What the same method reaches on random graphs with the same degrees.
struct Significance {
  std::int32_t runs = 0;
  /// Of their Result::quality, which by default is modularity.
  double mean = 0;
  double deviation = 0;
  /// How many deviations the result lies above the mean; infinite if there is none and it differs.
  double z = 0;
  /// The share of the runs that did as well, with the result counted as one more. So it is at least 1 / (runs
  /// + 1).
  double p = 1;
  /// The nats that the communities save against a single one, in the graph's description under the
  /// planted-partition model.
  double description_gain = 0;

  bool operator==(const Significance&) const = default;
};

struct Result {
  /// Each vertex's community: 0..communities-1, largest first, then by lowest member. Under Options::fixed
  /// and Options::previous, the ids are those that were asked for, and may have gaps.
  std::vector<Vertex> labels;
  Vertex communities = 0;
  /// The modularity of `labels` at `resolution`; at resolution 1 under constant_potts. With layers, the
  /// weighted sum of theirs.
  double modularity = 0;
  /// The value of the objective that was maximised.
  double quality = 0;
  /// Backend::cpu or Backend::cuda.
  Backend backend = Backend::cpu;
  /// The time limit cut the method short. The scores are still those of `labels`, but the method's guarantees
  /// may not hold, and its merges, splits and stages end early.
  bool timed_out = false;

  /// n - 1 merges by rising height: the distance from shortest_path, the round from local_merge, the step
  /// from greedy. From spectral and divisive, each community forms at height 0 and the splits are undone at
  /// 1, 2... What the method leaves apart joins last, at height n.
  std::vector<Merge> dendrogram;
  /// The objective after 0, 1, 2... merges, splits or stages of the method.
  std::vector<double> quality_by_step;
  /// From spectral and divisive: each split after its parent, and otherwise the greatest gain first.
  std::vector<Split> splits;
  /// From divisive: every split is proved best, and so is every decision not to split.
  bool proven = false;
  /// From divisive: by how much those decisions may fall short, in sum.
  double gap = 0;
  /// From adclust without polish: one a vertex.
  std::vector<Forces> forces;
  /// With Options::overlap: the members of each community in rising order, largest community first. `labels`
  /// and `communities` then describe the partition that puts each vertex in its largest. It is numbered by
  /// its own sizes, so a label is no index into this list.
  std::vector<std::vector<Vertex>> overlapping;
  /// With Options::levels or Options::split_above: nested partitions, finest first. The last equals `labels`.
  /// Each has ids of its own, from 0 by size unless there are Options::previous_levels.
  std::vector<std::vector<Vertex>> levels;

  std::vector<StageTime> stages;
  /// What a person should be told, such as a fall back to the CPU.
  std::vector<std::string> notes;

  /// That of the options, unless leiden searched for a number of communities.
  double resolution = 1;
  /// With Options::previous.
  Changes changes;
  /// With Options::consensus: for each vertex, from 0 to 1, how firmly the runs agree on its community.
  std::vector<double> confidence;
  /// With Options::consensus: for each community by rising label, the mean over the runs of its Jaccard index
  /// with their community that matches it best.
  std::vector<double> stability;
  /// With Options::previous: for each of `levels`, or else for `labels` alone, the ids that are new or have
  /// other members than before, in rising order.
  std::vector<std::vector<Vertex>> changed;
  /// The highest id of any level, in this result and in those that it updates; -1 if there is none.
  Vertex highest_id = -1;

  /// With Options::bound: no partition has a higher modularity, and this one is proved to have the highest.
  std::optional<double> bound;
  bool optimal = false;
  std::optional<Significance> significance;

  /// With Options::slice_of, for each identity: of its steps from one slice to the next, the share in which
  /// it changes its community; 0 if it is never in two slices in a row.
  std::vector<double> flexibility;
};

/// The same graph, options and seed give the same result on any number of threads and on either backend,
/// unless a time limit decides when the search ends. Method::spectral may differ between the backends.
/// Throws InvalidInput, OutOfMemory, DeviceError, TimedOut or Cancelled.
[[nodiscard]] COMMDET_API Result cluster(Context& context, const GraphView& graph,
                                         const Options& options = {}, const Control& control = {});

/// Builds the graph on the device, and clusters it there. Throws as the above does.
[[nodiscard]] COMMDET_API Result cluster_edges(Context& context, const DeviceEdges& edges,
                                               const Options& options = {}, const Control& control = {});

/// Makes Options::touched from two graphs in host memory. `previous_vertex` has each vertex's number in the
/// previous graph, or -1 if it is new; if it is empty, the numbers are the same. With 0 threads, the default.
/// Throws InvalidInput.
[[nodiscard]] COMMDET_API std::vector<Vertex> touched_vertices(const GraphView& graph,
                                                               const GraphView& previous_graph,
                                                               std::span<const Vertex> previous_vertex = {},
                                                               int threads = 0);

/// In bytes, with the result and without the caller's graph.
struct MemoryEstimate {
  /// Of host memory, on the CPU backend.
  std::size_t cpu = 0;
  /// Of host and of device memory, on the CUDA backend.
  std::size_t cuda_host = 0;
  std::size_t cuda_device = 0;
};

/// The most that cluster() will take, from the graph's sizes alone. With 0 threads, the default.
/// Throws InvalidInput.
[[nodiscard]] COMMDET_API MemoryEstimate estimate_memory(const GraphView& graph, const Options& options = {},
                                                         int threads = 0);

}  // namespace commdet

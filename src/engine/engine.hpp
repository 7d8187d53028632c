// The primitives that several methods use. Each backend implements them, and each gives the same result, bit
// for bit, on every backend and thread count. For the kernels of one method, see engine/on_device.hpp.
#pragma once

#include <functional>
#include <memory>
#include <variant>

#include "commdet/cluster.hpp"
#include "engine/problem.hpp"
#include "engine/refinement.hpp"
#include "engine/sweeps.hpp"
#include "runtime/team.hpp"

namespace commdet::distributed {
class Ranks;
}

namespace commdet::cpu {
class Device;
}
namespace commdet::gpu {
class Device;
}

namespace commdet::engine {

/// A backend's memory and parallel loops; engine/steps/summary.hpp lists them.
using AnyDevice = std::variant<cpu::Device*, gpu::Device*>;

/// The largest level on which run_tasks() runs tasks concurrently. That scales better than threads within one
/// task, but each task needs memory of its own.
constexpr Offset kLargestSideBySide = 1 << 21;

/// About the most that the CPU's buffers take in one run of leiden on such a level.
inline std::size_t small_run_bytes(const LevelView& level) {
  return 48 * level.arcs + std::size_t{160} * (level.vertices + level.sparse.size) + 16384;
}

/// What an engine is told of a call's memory.
struct Budget {
  /// The most that its buffers should take.
  std::size_t estimate = 0;
  /// See MemorySpace::open_accounts.
  std::size_t limit = 0;
  std::size_t reserved = 0;
  /// If not, a device keeps even the smallest work, and is its own host().
  bool may_use_host = true;
};

/// A GraphView with the arrays that a backend made for it.
struct OwnedGraph {
  GraphView view;
  Buffer<std::byte> offsets;
  Buffer<std::byte> neighbours;
  Buffer<std::byte> weights;
};

/// New weights for a graph's arcs: each is multiplied by `base`, plus `per_agreement` for every partition
/// that has both ends in one community.
struct Reweighting {
  double base = 0;
  double per_agreement = 0;
  /// In backend memory: a vertex's labels in all partitions, and then the next vertex's. kNone agrees with
  /// nothing.
  const Vertex* labels = nullptr;
  int partitions = 0;

  [[nodiscard]] COMMDET_SHARED double factor(Offset v, Offset u) const {
    int agreements = 0;
    for (int i = 0; i < partitions; ++i) {
      const Vertex label = labels[v * partitions + i];
      agreements += static_cast<int>(label == labels[u * partitions + i]) & static_cast<int>(label != kNone);
    }
    return base + per_agreement * agreements;
  }
  /// An arc's new weight. A negative one speaks for parting its ends, and so grows with their disagreements.
  [[nodiscard]] COMMDET_SHARED double applied_to(double weight, double factor) const {
    return weight * (weight < 0 ? 2 * base + per_agreement * partitions - factor : factor);
  }
  /// Whether every factor is 0 or 1.
  [[nodiscard]] bool only_selects() const { return base == 0 && per_agreement == 1 && partitions == 1; }
};

struct Ingredient {
  GraphView graph;
  Reweighting rule;
};

class Engine {
 public:
  explicit Engine(AnyDevice device) : any_device_(device) {}
  virtual ~Engine() = default;

  [[nodiscard]] AnyDevice any_device() const { return any_device_; }
  [[nodiscard]] Backend backend() const {
    return std::holds_alternative<cpu::Device*>(any_device_) ? Backend::cpu : Backend::cuda;
  }
  [[nodiscard]] virtual MemorySpace& memory() = 0;
  /// The host's threads, under either backend.
  [[nodiscard]] virtual runtime::Team& team() = 0;

  /// An engine on the CPU, for work that is too small for this one.
  [[nodiscard]] virtual Engine& host() { return *this; }
  /// From now on, a device works on this stream, after what it has queued so far. Null stands for its own.
  virtual void use_stream(CUstream_st* /*stream*/) {}

  /// Runs one call's work with the engine's device current. Any primitive may throw Cancelled for the
  /// monitor. Those that can be dropped half done may throw TimeUp too: move, refine and contract. An
  /// interrupted move leaves a valid partition.
  virtual void run(const Budget& budget, const runtime::Monitor& monitor,
                   const std::function<void()>& work) = 0;
  /// Within run(): runs work on a graph of which this process has the rows from `first` to `last` - 1, while
  /// the other ranks do the same on theirs. Only the primitives of leiden's cycles may be called.
  virtual void run_with(distributed::Ranks& ranks, Vertex first, Vertex last,
                        const std::function<void()>& work) = 0;
  /// Names the stage that follows, for a profiler.
  virtual void mark_stage(const char* /*stage*/) {}
  /// Throws InvalidInput unless the backend can reach a caller's array. `what` is such as "the offsets".
  virtual void require_reachable(const void* /*array*/, const char* /*what*/) {}
  /// Checks the edges, and turns them into rows.
  virtual OwnedGraph rows_of(const DeviceEdges& /*edges*/, bool /*may_be_negative*/) {
    throw InvalidInput("the CPU backend cannot read edges in device memory");
  }

  /// Calls task(engine, i) for each i below `count`. Tasks on a small level run side by side, each with an
  /// engine of its own; they may read this engine's buffers but must leave their results in host memory.
  virtual void run_tasks(const LevelView& level, int count,
                         const std::function<void(Engine&, int)>& task) = 0;

  /// Checks the graph, turns its weights to fixed point and makes a directed graph symmetric.
  virtual Problem prepare(const GraphView& graph, const Options& options) = 0;

  /// The union of reweighted graphs that prepare() has accepted, without the arcs whose factor is 0. It may
  /// borrow their rows.
  virtual OwnedGraph blend(std::span<const Ingredient> parts) = 0;
  /// Scores labels below `communities` on the edges of such a graph that have this sign. `total` is their
  /// entry in Problem::layer_totals.
  virtual Score score(const GraphView& graph, graph::Sign sign, long double total, const Vertex* labels,
                      Vertex communities) = 0;
  /// Renumbers labels below `bound` as 0..k-1: largest community first, then by lowest member. Returns k.
  virtual Vertex rank_by_size(Buffer<Vertex>& labels, Vertex bound) = 0;

  virtual Partition singletons(const LevelView& level) = 0;
  /// Sums the volumes for labels below level.vertices.
  virtual Partition partition(const LevelView& level, Buffer<Vertex> labels) = 0;
  /// Renumbers the communities 0..k-1, keeping their order.
  virtual void compact(Partition& partition) = 0;
  virtual Terms terms(const LevelView& level, const Partition& partition) = 0;

  /// Local moving; see engine/moves.hpp. The objective never falls. Returns the sum over its sweeps.
  virtual SweepCounts move(const LevelView& level, Partition& partition, const MoveRules& rules,
                           const runtime::Monitor& monitor) = 0;
  /// Small connected groups within the communities; see engine/refinement.hpp. Compacts both partitions. An
  /// empty one stands for the whole graph.
  virtual Partition refine(const LevelView& level, Partition& partition, const RefineRules& rules) = 0;
  /// The connected parts of the communities, compacted in order of lowest member. With `other`, an edge
  /// connects only if it lies within a community of both. A negative edge never does.
  virtual Partition connected_components(const LevelView& level, const Vertex* labels,
                                         const Vertex* other) = 0;

  /// The graph of compacted groups, with no loop or repeated arc.
  virtual Level contract(const Problem& problem, const LevelView& level, const Partition& groups) = 0;
  /// A compacted partition carried to the graph of `groups`, each of which lies within one community.
  virtual Partition lift(const Partition& partition, const Partition& groups) = 0;
  /// The reverse: `coarse` carried to the vertices that `groups` maps into it.
  virtual Partition project(const Partition& coarse, const Buffer<Vertex>& groups) = 0;
  /// Replaces each groups[v] by outer[groups[v]].
  virtual void compose(Buffer<Vertex>& groups, const Buffer<Vertex>& outer) = 0;

 private:
  AnyDevice any_device_;
};

}  // namespace commdet::engine

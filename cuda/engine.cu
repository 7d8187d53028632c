// The CUDA backend: the shared steps plus the primitives of this folder.
#include "cuda/primitives.cuh"
#include "engine/backends.hpp"
#include "engine/steps/engine_base.hpp"

namespace commdet::gpu {
namespace {

using engine::Partition;

class Engine final : public engine::EngineBase<Device> {
 public:
  explicit Engine(const ContextOptions& options) : EngineBase(options), stays_(options.select_device) {}

  runtime::Team& team() override { return device().team(); }
  engine::Engine& host() override {
    if (!may_use_host_) return *this;
    if (!host_) host_ = cpu::make_engine({.threads = 1});
    return *host_;
  }
  void use_stream(cudaStream_t stream) override {
    const CurrentDevice current(device().index(), stays_);
    current.require();
    device().move_to(stream);
  }

  void run(const engine::Budget& budget, const runtime::Monitor& /*monitor*/,
           const std::function<void()>& work) override {
    const CurrentDevice current(device().index(), stays_);
    current.require();
    refuse_capture(device().handle());
    cudaGetLastError();  // CUB would take an error that the caller left unread for its own
    may_use_host_ = budget.may_use_host;
    device().begin_call(budget.estimate, budget.limit);
    try {
      work();
    } catch (...) {
      // Kernels that are still queued may read the caller's graph.
      cudaStreamSynchronize(device().handle());
      device().end_call(false);
      throw;
    }
    device().end_call(true);
  }

  void mark_stage(const char* stage) override { device().mark_stage(stage); }
  void require_reachable(const void* array, const char* what) override {
    device().require_readable(array, what);
  }
  engine::OwnedGraph rows_of(const DeviceEdges& edges, bool may_be_negative) override {
    return gpu::rows_of(device(), edges, may_be_negative);
  }

  void run_tasks(const LevelView& /*level*/, int count,
                 const std::function<void(engine::Engine&, int)>& task) override {
    for (int i = 0; i < count; ++i) task(*this, i);
  }

  engine::SweepCounts move_here(const LevelView& level, Partition& partition, const engine::MoveRules& rules,
                                const runtime::Monitor& monitor) override {
    return gpu::move(device(), level, partition, rules, monitor);
  }
  Partition refine_here(const LevelView& level, Partition& partition,
                        const engine::RefineRules& rules) override {
    return gpu::refine(device(), level, partition, rules);
  }
  engine::Level contract_here(const LevelView& level, const Partition& groups, bool wide) override {
    return gpu::contract(device(), level, groups, wide);
  }
  std::unique_ptr<engine::Peers> meet(distributed::Ranks& ranks, const engine::Shard& own) override {
    return gpu::meet(*this, device(), ranks, own);
  }

 private:
  bool stays_;
  bool may_use_host_ = true;
  std::unique_ptr<engine::Engine> host_;
};

}  // namespace

std::unique_ptr<engine::Engine> make_engine(const ContextOptions& options) {
  return std::make_unique<Engine>(options);
}

}  // namespace commdet::gpu

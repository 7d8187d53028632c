// The CPU backend: the shared steps plus the primitives of this folder.
#include "engine/backends.hpp"
#include "engine/steps/engine_base.hpp"

#include "cpu/primitives.hpp"
#include "cpu/workers.hpp"
#include "runtime/limits.hpp"

namespace commdet::cpu {
namespace {

using engine::Partition;

class Engine final : public engine::EngineBase<Device> {
 public:
  explicit Engine(const ContextOptions& options) : EngineBase(options), workers_(device().team().size()) {}

  runtime::Team& team() override { return device().team(); }

  void run(const engine::Budget& budget, const runtime::Monitor& monitor,
           const std::function<void()>& work) override {
    struct Rest {
      Device& device;
      ~Rest() {
        device.arena().rest();
        device.team().watch(nullptr);
      }
    } const rest{device()};
    device().open_accounts(budget.limit, budget.reserved);
    device().arena().expect(budget.estimate);
    device().team().watch(monitor_ = &monitor);
    work();
  }

  void run_tasks(const LevelView& level, int count,
                 const std::function<void(engine::Engine&, int)>& task) override {
    // Whole tasks side by side scale better than threads within one, but each needs memory of its own.
    constexpr Offset kSmallestShared = 1 << 10;
    const Offset size = level.size();
    const int threads = std::min(count, device().team().size());
    if (threads <= 1 || size < kSmallestShared || size > engine::kLargestSideBySide || device().limited()) {
      for (int i = 0; i < count; ++i) task(*this, i);
      return;
    }
    while (std::ssize(helpers_) < threads) helpers_.push_back(make_engine({.threads = 1}));
    device().team().for_chunks(threads, count, 1, [&](int thread, Offset i, Offset /*end*/) {
      engine::Engine& helper = *helpers_[thread];
      helper.run({engine::small_run_bytes(level)}, *monitor_, [&] { task(helper, static_cast<int>(i)); });
    });
  }

  engine::SweepCounts move_here(const LevelView& level, Partition& partition, const engine::MoveRules& rules,
                                const runtime::Monitor& monitor) override {
    const Team::Stage stage(team(), "move");
    return cpu::move(device(), workers_, level, partition, rules, monitor);
  }
  Partition refine_here(const LevelView& level, Partition& partition,
                        const engine::RefineRules& rules) override {
    const Team::Stage stage(team(), "refine");
    return cpu::refine(device(), workers_, level, partition, rules);
  }
  engine::Level contract_here(const LevelView& level, const Partition& groups, bool wide) override {
    const Team::Stage stage(team(), "contract");
    return cpu::contract(device(), workers_, level, groups, wide);
  }
  std::unique_ptr<engine::Peers> meet(distributed::Ranks& ranks, const engine::Shard& own) override {
    return cpu::meet(*this, device(), workers_, ranks, own);
  }

 private:
  Workers workers_;
  /// The current call's.
  const runtime::Monitor* monitor_ = nullptr;
  std::vector<std::unique_ptr<engine::Engine>> helpers_;
};

}  // namespace

std::unique_ptr<engine::Engine> make_engine(const ContextOptions& options) {
  return std::make_unique<Engine>(options);
}

void describe(Hardware& hardware) {
  hardware.threads = runtime::threads_or_default(0);
  hardware.vector_units = name_of(vector_units());
}

}  // namespace commdet::cpu

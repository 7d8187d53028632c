// A GPU as one of several processes that share a graph. Device arrays go straight to a communicator that
// takes them, and through pinned memory otherwise.
#include "cuda/primitives.cuh"
#include "distributed/peers_base.hpp"

namespace commdet::gpu {
namespace {

/// Pinning is slow, so the memory is kept, and grows by doubling.
class PinnedMemory {
 public:
  char* operator()(std::size_t bytes) {
    if (bytes > size_) {
      const std::size_t wanted = std::max(bytes, 2 * std::exchange(size_, 0));
      memory_.reset();
      void* pinned = nullptr;
      check(cudaHostAlloc(&pinned, wanted, cudaHostAllocDefault), "pinning memory");
      memory_.reset(static_cast<char*>(pinned), cudaFreeHost);
      size_ = wanted;
    }
    return memory_.get();
  }

 private:
  std::shared_ptr<char> memory_;
  std::size_t size_ = 0;
};

class Peers final : public distributed::PeersBase<Device> {
 public:
  Peers(engine::Engine& engine, Device& device, distributed::Ranks& ranks, const engine::Shard& own)
      : PeersBase(
            engine, device,
            {ranks, device, ranks.takes_device_memory() ? distributed::Link::HostMemory() : PinnedMemory()},
            own) {}

 private:
  std::unique_ptr<distributed::OwnMoves> own_moves(const engine::Mover& mover,
                                                   const engine::MoveRules& rules) override {
    return gpu::own_moves(device(), mover, rules);
  }
  void pick(const engine::Refiner& refiner, const engine::Round& round) override {
    gpu::pick(device(), refiner, round);
  }
};

}  // namespace

std::unique_ptr<engine::Peers> meet(engine::Engine& engine, Device& device, distributed::Ranks& ranks,
                                    const engine::Shard& own) {
  return std::make_unique<Peers>(engine, device, ranks, own);
}

}  // namespace commdet::gpu

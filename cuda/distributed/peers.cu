// A GPU as one of several processes that share a graph.
//
// A communicator never sees the arrays themselves. They come from a stream-ordered pool, which CUDA's
// interprocess calls refuse, and so do the versions of MPI and UCX that rely on those.
#include "cuda/primitives.cuh"
#include "distributed/peers_base.hpp"

namespace commdet::gpu {
namespace {

/// Pinned host memory, or plain device memory for a communicator that takes it. Both are slow to allocate, so
/// it is kept, and grows by doubling.
class MessageMemory {
 public:
  MessageMemory(cudaStream_t stream, bool on_device) : stream_(stream), on_device_(on_device) {}

  char* operator()(std::size_t bytes) {
    if (bytes <= size_) return memory_.get();
    const std::size_t wanted = std::max(bytes, 2 * std::exchange(size_, 0));
    memory_.reset();
    void* fresh = nullptr;
    check(on_device_ ? cudaMalloc(&fresh, wanted) : cudaHostAlloc(&fresh, wanted, cudaHostAllocDefault),
          "allocating memory for messages");
    memory_.reset(static_cast<char*>(fresh), [stream = stream_, on_device = on_device_](char* used) {
      cudaStreamSynchronize(stream);
      on_device ? cudaFree(used) : cudaFreeHost(used);
    });
    size_ = wanted;
    return memory_.get();
  }

 private:
  cudaStream_t stream_;
  bool on_device_;
  std::shared_ptr<char> memory_;
  std::size_t size_ = 0;
};

class Peers final : public distributed::PeersBase<Device> {
 public:
  Peers(engine::Engine& engine, Device& device, distributed::Ranks& ranks, const engine::Shard& own)
      : PeersBase(engine, device,
                  {ranks, device, MessageMemory(device.handle(), ranks.takes_device_memory())}, own) {}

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

// The CPU as one of several processes that share a graph.
#include "cpu/primitives.hpp"
#include "distributed/peers_base.hpp"

namespace commdet::cpu {
namespace {

class Peers final : public distributed::PeersBase<Device> {
 public:
  Peers(engine::Engine& engine, Device& device, Workers& workers, distributed::Ranks& ranks,
        const engine::Shard& own)
      : PeersBase(engine, device, {ranks, device}, own), workers_(workers) {}

 private:
  std::unique_ptr<distributed::OwnMoves> own_moves(const engine::Mover& mover,
                                                   const engine::MoveRules& /*rules*/) override {
    return cpu::own_moves(device(), workers_, mover);
  }
  void pick(const engine::Refiner& refiner, const engine::Round& round) override {
    cpu::pick(device(), workers_, refiner, round);
  }

  Workers& workers_;
};

}  // namespace

std::unique_ptr<engine::Peers> meet(engine::Engine& engine, Device& device, Workers& workers,
                                    distributed::Ranks& ranks, const engine::Shard& own) {
  return std::make_unique<Peers>(engine, device, workers, ranks, own);
}

}  // namespace commdet::cpu

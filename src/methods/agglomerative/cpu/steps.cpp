// The steps that are written once, compiled for the CPU.
#include "cpu/device.hpp"
#include "methods/agglomerative/forces.hpp"
#include "methods/agglomerative/pairing.hpp"

namespace commdet::methods {

template Buffer<Forces> forces_on(cpu::Device&, const LevelView&, const engine::Partition&, double);
template Pairing pair_off(cpu::Device&, const LevelView&, const Buffer<Vertex>&, MergeRule);

}  // namespace commdet::methods

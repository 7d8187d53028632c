// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/agglomerative/forces.hpp"
#include "methods/agglomerative/pairing.hpp"

namespace commdet::methods {

template Buffer<Forces> forces_on(gpu::Device&, const LevelView&, const engine::Partition&, double);
template Pairing pair_off(gpu::Device&, const LevelView&, const Buffer<Vertex>&, MergeRule);

}  // namespace commdet::methods

// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/agglomerative/pairing.hpp"

namespace commdet::methods {

template Pairing pair_off(gpu::Device&, const LevelView&, const Buffer<Vertex>&, MergeRule);

}  // namespace commdet::methods

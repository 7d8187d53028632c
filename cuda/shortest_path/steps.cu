// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/shortest_path/copies.hpp"

namespace commdet::methods {

template engine::Level repeat(gpu::Device&, const LevelView&, int);

}  // namespace commdet::methods

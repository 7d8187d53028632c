// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/hierarchy/weights_by_step.hpp"

namespace commdet::methods {

template std::vector<Weight> weights_by_step(gpu::Device&, const LevelView&, const MergeForest&);

}  // namespace commdet::methods

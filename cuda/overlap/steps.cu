// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/overlap/memberships.hpp"

namespace commdet::methods {

template std::vector<Membership> further_memberships(gpu::Device&, const LevelView&, const engine::Partition&,
                                                     double, const CoverView&);
template Buffer<Weight> sum_inside(gpu::Device&, const LevelView&, const Vertex*, bool);

}  // namespace commdet::methods

// The steps that are written once, compiled for the GPU.
#include "cuda/device.cuh"
#include "methods/steering/votes.hpp"

namespace commdet::methods {

template Buffer<Vertex> interleave(gpu::Device&, std::span<const Buffer<Vertex>>);
template Buffer<double> confidence_of(gpu::Device&, const LevelView&, const Vertex*, const Vertex*, int);
template Buffer<double> stability_of(gpu::Device&, const Buffer<Vertex>&, Vertex, const Vertex*, int);

}  // namespace commdet::methods

// The steps that are written once, compiled for the CPU.
#include "cpu/device.hpp"
#include "methods/steering/votes.hpp"

namespace commdet::methods {

template Buffer<Vertex> interleave(cpu::Device&, std::span<const Buffer<Vertex>>);
template Buffer<double> confidence_of(cpu::Device&, const LevelView&, const Vertex*, const Vertex*, int);
template Buffer<double> stability_of(cpu::Device&, const Buffer<Vertex>&, Vertex, const Vertex*, int);

}  // namespace commdet::methods

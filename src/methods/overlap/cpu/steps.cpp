// The steps that are written once, compiled for the CPU.
#include "cpu/device.hpp"
#include "methods/overlap/memberships.hpp"

namespace commdet::methods {

template std::vector<Membership> further_memberships(cpu::Device&, const LevelView&, const engine::Partition&,
                                                     double, const CoverView&);
template Buffer<Weight> sum_inside(cpu::Device&, const LevelView&, const Vertex*, bool);

}  // namespace commdet::methods

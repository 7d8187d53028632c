// The steps that are written once, compiled for the CPU.
#include "cpu/device.hpp"
#include "methods/hierarchy/weights_by_step.hpp"

namespace commdet::methods {

template std::vector<Weight> weights_by_step(cpu::Device&, const LevelView&, const MergeForest&);

}  // namespace commdet::methods

// The steps that are written once, compiled for the CPU.
#include "cpu/device.hpp"
#include "methods/shortest_path/copies.hpp"

namespace commdet::methods {

template engine::Level repeat(cpu::Device&, const LevelView&, int);

}  // namespace commdet::methods

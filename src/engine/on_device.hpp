// How a method reaches its own kernels; see "Adding a method" in docs/architecture.md.
#pragma once

#include "engine/engine.hpp"

namespace commdet::engine {

/// Returns f(device), where the device is the engine's cpu::Device or gpu::Device. The device's type then
/// selects the kernel: an overload in the device's namespace, or an instance of a template.
template <class F>
auto on_device(Engine& engine, const F& f) {
#if COMMDET_HAS_CUDA
  if (engine.backend() == Backend::cuda) return f(*std::get<gpu::Device*>(engine.any_device()));
#endif
  return f(*std::get<cpu::Device*>(engine.any_device()));
}

}  // namespace commdet::engine

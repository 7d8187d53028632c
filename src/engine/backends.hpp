// Where engines come from. A build without CUDA has no devices.
#pragma once

#include "engine/engine.hpp"

namespace commdet::cpu {
std::unique_ptr<engine::Engine> make_engine(const ContextOptions& options);
void describe(Hardware& hardware);
}  // namespace commdet::cpu

namespace commdet::gpu {
/// A library that only some kernels need cannot be loaded. The device itself is sound.
class MissingLibrary : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// Throws DeviceError if the device cannot be used.
std::unique_ptr<engine::Engine> make_engine(const ContextOptions& options);
void describe(Hardware& hardware);
}  // namespace commdet::gpu

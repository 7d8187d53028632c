#include <atomic>

#include "api/engines.hpp"
#include "api/guard.hpp"
#include "engine/backends.hpp"
#include "runtime/limits.hpp"

namespace commdet {
namespace api {
namespace {

/// The devices on which this process has started CUDA.
std::atomic<std::uint64_t> warm_devices = 0;

std::uint64_t bit_of(int device) { return std::uint64_t{1} << (static_cast<unsigned>(device) % 64); }

}  // namespace

Engines::Engines(const ContextOptions& options) : options_(options) {
  runtime::check_threads(options.threads);
  options_.threads = runtime::threads_or_default(options.threads);
  if (options.backend == Backend::cuda) gpu();
}

Engines& Engines::of(Context& context) {
  if (!context.engines_) throw InvalidInput("the context has been moved from");
  return *context.engines_;
}

Engines::Lease::Lease(Context& context) : engines(of(context)) {
  if (engines.leased_.test_and_set(std::memory_order_acquire))
    throw InvalidInput("the context is serving another call; give each thread a context of its own");
}

engine::Engine& Engines::cpu() {
  if (!cpu_) cpu_ = cpu::make_engine(options_);
  return *cpu_;
}

engine::Engine& Engines::gpu() {
  if (!gpu_) {
    gpu_ = gpu::make_engine(options_);
    warm_devices |= bit_of(options_.device);
  }
  return *gpu_;
}

bool Engines::has_device() {
  if (!has_device_) has_device_ = !hardware().devices.empty();
  return *has_device_;
}

bool Engines::repays_starting(double size) {
  // A first call pays some tenths of a second for a CUDA context, in which the CPU does about this many of
  // the smallest calls. A series of smaller calls starts the device once it has cost as much.
  constexpr double kColdStart = 16;
  const bool warm = options_.stream != nullptr || options_.allocator != nullptr ||
                    (warm_devices & bit_of(options_.device)) != 0;
  return warm || (forgone_ += size) >= kColdStart;
}

}  // namespace api

Context::Context(const ContextOptions& options)
    : engines_(api::guarded([&] { return std::make_unique<api::Engines>(options); })) {}
Context::Context(Context&& other) noexcept = default;
Context& Context::operator=(Context&& other) noexcept = default;
Context::~Context() = default;

Hardware hardware() {
  return api::guarded([] {
    Hardware found;
    cpu::describe(found);
    gpu::describe(found);
    return found;
  });
}

const char* version() { return COMMDET_VERSION; }

}  // namespace commdet

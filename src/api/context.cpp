#include <atomic>

#include "api/engines.hpp"
#include "api/guard.hpp"
#include "api/method_table.hpp"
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
    gpu_ = starting_.valid() ? starting_.get() : gpu::make_engine(options_);
    warm_devices |= bit_of(options_.device);
  }
  return *gpu_;
}

void Engines::start_gpu() try {
  starting_ = std::async(std::launch::async, [options = options_] { return gpu::make_engine(options); });
} catch (const std::system_error&) {
  starting_ = {};  // With no thread to spare, gpu() starts it.
}

void Engines::use_stream(CUstream_st* stream) {
  if (gpu_) gpu_->use_stream(stream);
  options_.stream = stream;
}

const Hardware& Engines::hardware() {
  if (!hardware_) hardware_ = commdet::hardware();
  return *hardware_;
}

double Engines::start_cost() const {
  // A CUDA context takes some tenths of a second, in which two cores make about 16 such calls. More cores
  // help a little less than in proportion, as the `scaling` benchmark finds.
  return 16 * std::pow(options_.threads / 2.0, 0.8);
}

bool Engines::repays_starting(double size) {
  // A series of smaller calls starts the device once it has cost as much.
  const bool warm = starting_.valid() || options_.stream != nullptr || options_.allocator != nullptr ||
                    (warm_devices & bit_of(options_.device)) != 0;
  return warm || (forgone_ += size) >= start_cost();
}

Context context_ahead_of(ContextOptions where, const Options& options, std::int64_t arcs) {
  const Backend wanted = std::exchange(where.backend, Backend::automatic);
  Context context(where);
  Engines& engines = Engines::of(context);
  engines.want(wanted);
  // Reading takes about as long as clustering on the CPU, and hides that much of the start.
  const std::int64_t smallest =
      info_of(options.coarsen ? Method::leiden : options.method).repays_a_device.arcs;
  const bool repays =
      smallest != 0 && 2 * static_cast<double>(arcs) / static_cast<double>(smallest) >= engines.start_cost();
  // This throws, before the caller has waited for the graph.
  if (wanted == Backend::cuda && engines.hardware().devices.empty()) engines.gpu();
  if (wanted == Backend::cuda || (wanted == Backend::automatic && repays)) engines.start_gpu();
  return context;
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

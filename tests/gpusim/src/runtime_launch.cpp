// Runtime calls that register, describe and launch kernels.
#include <algorithm>
#include <cstring>

#include "module.hpp"
#include "streams.hpp"

using namespace gpusim;

namespace {

// PTX has no register allocation, so every kernel is taken to need the same number.
constexpr int kRegistersPerThread = 64;
constexpr int kRegistersPerMultiprocessor = 65536;
constexpr int kReservedSharedBytes = 1024;  // per block, for the system

struct Image {
  const void* fat_binary;
  std::unique_ptr<Module> parsed;

  // Parsed on first use, so that a program pays only for the code it runs.
  Module& module() {
    if (!parsed) parsed = std::make_unique<Module>(fat_binary);
    return *parsed;
  }
};

struct Symbol {
  Image* image;
  std::string name;
  bool is_kernel;
  std::unique_ptr<Kernel> lowered;
};

using Symbols = std::map<const void*, Symbol>;  // by host address

// Never destroyed: the program's static destructors may still call the runtime.
Symbols& symbols() {
  static auto* const instance = new Symbols;
  return *instance;
}

struct Configuration {
  dim3 grid;
  dim3 block;
  std::size_t shared;  // dynamic shared memory, in bytes
  cudaStream_t stream;
};

thread_local std::vector<Configuration> configurations;

Kernel& kernel_of(const void* function) {
  const auto guard = lock_device();
  use_device();
  const auto found = symbols().find(function);
  if (found == symbols().end()) fault("launch of an unregistered kernel");
  Symbol& symbol = found->second;
  if (!symbol.lowered) symbol.lowered = std::make_unique<Kernel>(symbol.image->module().lower(symbol.name));
  return *symbol.lowered;
}

int blocks_per_multiprocessor(const Kernel& kernel, int threads, u64 dynamic_shared) {
  if (u64(threads) > kernel.max_threads) return 0;
  const u64 by_registers =
      kRegistersPerMultiprocessor / kRegistersPerThread / round_up(std::max(threads, 1), kLanes);
  const u64 by_shared =
      kSharedBytesPerMultiprocessor / (kernel.shared_bytes + dynamic_shared + kReservedSharedBytes);
  return int(std::min<u64>({kMaxBlocksPerMultiprocessor, by_registers, by_shared}));
}

cudaError_t launch(const void* function, const Configuration& config, void** arguments,
                   bool cooperative = false) {
  if (settings().devices == 0) return fail(cudaErrorNoDevice);
  const auto guard = lock_device();
  const int device = use_device();
  if (stream_of(config.stream).device != device) return fail(cudaErrorInvalidResourceHandle);
  const Kernel& kernel = kernel_of(function);
  const u64 threads = u64{config.block.x} * config.block.y * config.block.z;
  const u64 blocks = u64{config.grid.x} * config.grid.y * config.grid.z;
  const bool block_fits = threads != 0 && threads <= kernel.max_threads && config.block.z <= kMaxBlockZ;
  const bool grid_fits =
      blocks != 0 && config.grid.x <= kMaxGridX && config.grid.y <= kMaxGridYZ && config.grid.z <= kMaxGridYZ;
  if (!block_fits || !grid_fits) return fail(cudaErrorInvalidConfiguration);
  if (config.shared > kernel.max_dynamic_shared[device]) return fail(cudaErrorInvalidValue);
  if (cooperative && blocks > settings().usable_multiprocessors *
                                  blocks_per_multiprocessor(kernel, int(threads), config.shared))
    return fail(cudaErrorCooperativeLaunchTooLarge);
  Launch work{{config.grid.x, config.grid.y, config.grid.z},
              {config.block.x, config.block.y, config.block.z},
              config.shared,
              cooperative,
              device,
              std::vector<u8>(round_up(kernel.parameter_bytes, kWidestAccess))};
  for (std::size_t i = 0; i < kernel.parameters.size(); ++i)
    std::memcpy(&work.parameters[kernel.parameters[i].offset], arguments[i], kernel.parameters[i].bytes);
  enqueue(config.stream, [&kernel, work]() mutable { run_grid(kernel, work); });
  return cudaSuccess;
}

}  // namespace

void gpusim::require_every_kernel() {
  std::string idle;
  for (const auto& [host, symbol] : symbols()) {
    // CUB never launches this one, but asks for its PTX version.
    if (symbol.is_kernel && !counts().kernels.contains(symbol.name) &&
        symbol.name.find("EmptyKernel") == std::string::npos)
      idle += "\n  " + readable(symbol.name);
  }
  if (!idle.empty()) fault("these kernels never ran:" + idle);
}

void gpusim::for_each_kernel(const std::function<void(const Kernel&)>& visit) {
  for (const auto& [host, symbol] : symbols()) {
    if (symbol.lowered) visit(*symbol.lowered);
  }
}

u8* gpusim::address_of(const void* variable) {
  const auto guard = lock_device();
  Symbol& symbol = symbols().at(variable);
  return reinterpret_cast<u8*>(symbol.image->module().variables.at(symbol.name));
}

extern "C" {

// The __cuda* functions are called by the host code that nvcc generates.
void** __cudaRegisterFatBinary(void* fat_binary) {
  return reinterpret_cast<void**>(new Image{fat_binary, nullptr});
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
char __cudaInitModule(void**) { return 1; }
void __cudaRegisterFunction(void** image, const char* host, char*, const char* name, int, void*, void*, void*,
                            void*, int*) {
  const auto guard = lock_device();
  symbols().try_emplace(host, Symbol{reinterpret_cast<Image*>(image), name, true, nullptr});
}

void __cudaRegisterVar(void** image, char* host, char*, const char* name, int, std::size_t, int, int) {
  const auto guard = lock_device();
  symbols().try_emplace(host, Symbol{reinterpret_cast<Image*>(image), name, false, nullptr});
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared, cudaStream_t stream) {
  configurations.push_back({grid, block, shared, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared, cudaStream_t* stream) {
  const Configuration config = configurations.back();
  configurations.pop_back();
  *grid = config.grid;
  *block = config.block;
  *shared = config.shared;
  *stream = config.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** handle, const void* function) { return answer(handle, function); }
cudaError_t __cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared, cudaStream_t stream) {
  return launch(function, {grid, block, shared, stream}, arguments);
}
cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared, cudaStream_t stream) {
  return launch(function, {grid, block, shared, stream}, arguments);
}
cudaError_t cudaLaunchCooperativeKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                                        std::size_t shared, cudaStream_t stream) {
  return launch(function, {grid, block, shared, stream}, arguments, true);
}
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* function, void** arguments) {
  const bool cooperative =
      std::any_of(config->attrs, config->attrs + config->numAttrs, [](const auto& attribute) {
        return attribute.id == cudaLaunchAttributeCooperative && attribute.val.cooperative != 0;
      });
  return launch(function, {config->gridDim, config->blockDim, config->dynamicSmemBytes, config->stream},
                arguments, cooperative);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* out, const void* function) {
  if (settings().devices == 0) return fail(cudaErrorNoDevice);
  const Kernel& kernel = kernel_of(function);
  *out = {};
  out->ptxVersion = out->binaryVersion = kernel.architecture;
  out->sharedSizeBytes = kernel.shared_bytes;
  out->localSizeBytes = kernel.local_bytes;
  out->numRegs = kRegistersPerThread;
  out->maxThreadsPerBlock = int(kernel.max_threads);
  out->maxDynamicSharedSizeBytes = int(kernel.max_dynamic_shared[use_device()]);
  return cudaSuccess;
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize) return cudaSuccess;
  Kernel& kernel = kernel_of(function);
  if (value + kernel.shared_bytes > kOptInSharedBytes) return fail(cudaErrorInvalidValue);
  return answer(&kernel.max_dynamic_shared[use_device()], value);
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* out, const void* function,
                                                                   int threads, std::size_t shared,
                                                                   unsigned) {
  return answer(out, blocks_per_multiprocessor(kernel_of(function), threads, shared));
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* out, const void* function, int threads,
                                                          std::size_t shared) {
  return answer(out, blocks_per_multiprocessor(kernel_of(function), threads, shared));
}

}  // extern "C"

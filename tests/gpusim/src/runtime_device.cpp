// Runtime calls that describe and select the device, and the last error.
#include <cstring>
#include <utility>

#include "kernel.hpp"
#include "runtime.hpp"

using namespace gpusim;

namespace {

constexpr int kComputeMajor = 8;
constexpr int kL2CacheBytes = 40 << 20;

thread_local cudaError_t last_error = cudaSuccess;
thread_local int current_device = 0;

/// A driver serves every runtime of its major version or below.
cudaError_t start_runtime() {
  if (settings().driver / 1000 < CUDART_VERSION / 1000) return fail(cudaErrorInsufficientDriver);
  return settings().devices != 0 ? cudaSuccess : fail(cudaErrorNoDevice);
}

}  // namespace

cudaError_t gpusim::fail(cudaError_t error) {
  last_error = error;
  return error;
}

int gpusim::use_device() {
  const auto guard = lock_device();
  if (settings().devices != 0) counts().contexts.insert(current_device);
  return current_device;
}

extern "C" {

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
cudaError_t cudaDriverGetVersion(int* out) { return answer(out, settings().driver); }
cudaError_t cudaRuntimeGetVersion(int* out) { return answer(out, CUDART_VERSION); }
cudaError_t cudaGetDeviceCount(int* out) {
  const cudaError_t status = start_runtime();
  *out = status == cudaSuccess ? int(settings().devices) : 0;
  return status;
}
cudaError_t cudaGetDevice(int* out) {
  const cudaError_t status = start_runtime();
  return status == cudaSuccess ? answer(out, current_device) : status;
}
cudaError_t cudaSetDevice(int device) {
  if (u64(device) >= settings().devices) return fail(cudaErrorInvalidDevice);
  current_device = device;
  use_device();  // as the runtime does since CUDA 12
  return cudaSuccess;
}
cudaError_t cudaDeviceGetAttribute(int* out, cudaDeviceAttr attribute, int device) {
  if (u64(device) >= settings().devices) return fail(cudaErrorInvalidDevice);
  switch (attribute) {
    case cudaDevAttrMultiProcessorCount:
      return answer(out, settings().multiprocessors);
    case cudaDevAttrWarpSize:
      return answer(out, kLanes);
    case cudaDevAttrMaxBlocksPerMultiprocessor:
      return answer(out, kMaxBlocksPerMultiprocessor);
    case cudaDevAttrMaxThreadsPerBlock:
    case cudaDevAttrMaxBlockDimX:
      return answer(out, kMaxThreadsPerBlock);
    case cudaDevAttrMaxThreadsPerMultiProcessor:
      return answer(out, kMaxThreadsPerMultiprocessor);
    case cudaDevAttrMaxGridDimX:
      return answer(out, kMaxGridX);
    case cudaDevAttrMaxGridDimY:
    case cudaDevAttrMaxGridDimZ:
      return answer(out, kMaxGridYZ);
    case cudaDevAttrMaxSharedMemoryPerBlock:
      return answer(out, kDefaultSharedBytes);
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
      return answer(out, kOptInSharedBytes);
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor:
      return answer(out, kSharedBytesPerMultiprocessor);
    case cudaDevAttrL2CacheSize:
      return answer(out, kL2CacheBytes);
    case cudaDevAttrComputeCapabilityMajor:
      return answer(out, kComputeMajor);
    case cudaDevAttrComputeCapabilityMinor:
    case cudaDevAttrPageableMemoryAccess:
    case cudaDevAttrPageableMemoryAccessUsesHostPageTables:
      return answer(out, 0);
    case cudaDevAttrCooperativeLaunch:
    case cudaDevAttrMemoryPoolsSupported:
    case cudaDevAttrUnifiedAddressing:
    case cudaDevAttrManagedMemory:
      return answer(out, 1);
    default:
      fault("unsupported device attribute " + std::to_string(attribute));
  }
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  if (u64(device) >= settings().devices) return fail(cudaErrorInvalidDevice);
  *properties = {};
  std::strcpy(properties->name, "gpusim (simulated)");
  properties->major = kComputeMajor;
  properties->warpSize = kLanes;
  properties->maxThreadsPerBlock = kMaxThreadsPerBlock;
  properties->maxThreadsPerMultiProcessor = kMaxThreadsPerMultiprocessor;
  properties->multiProcessorCount = int(settings().multiprocessors);
  properties->totalGlobalMem = settings().memory_bytes;
  properties->sharedMemPerBlock = kDefaultSharedBytes;
  properties->sharedMemPerBlockOptin = kOptInSharedBytes;
  properties->sharedMemPerMultiprocessor = kSharedBytesPerMultiprocessor;
  properties->maxGridSize[0] = kMaxGridX;
  properties->maxGridSize[1] = kMaxGridYZ;
  properties->maxGridSize[2] = kMaxGridYZ;
  properties->cooperativeLaunch = 1;
  properties->memoryPoolsSupported = 1;
  properties->unifiedAddressing = 1;
  properties->managedMemory = 1;
  return cudaSuccess;
}

}  // extern "C"

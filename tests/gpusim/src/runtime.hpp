// What the CUDA runtime calls share. A call that the simulator does not define reaches the real
// runtime, which finds no driver and returns an error.
#pragma once
#include <cuda_runtime_api.h>

#include <functional>
#include <mutex>

#include "device.hpp"

namespace gpusim {

struct Kernel;

// The limits of compute capability 8.0.
constexpr int kMaxBlocksPerMultiprocessor = 32;
constexpr int kMaxThreadsPerMultiprocessor = 2048;
constexpr int kMaxThreadsPerBlock = 1024;
constexpr int kMaxBlockZ = 64;
constexpr int kMaxGridX = INT32_MAX;
constexpr int kMaxGridYZ = 65535;
constexpr int kOptInSharedBytes = 163 * 1024;
constexpr int kSharedBytesPerMultiprocessor = 164 * 1024;

/// Held around all shared state: the device serves one host thread at a time.
std::unique_lock<std::recursive_mutex> lock_device();
/// The calling thread's current device, which has a context from now on.
int use_device();
/// Queues a kernel, a copy or a fill; see streams.hpp.
void enqueue(cudaStream_t stream, std::function<void()> work);
/// Runs what is still queued when the process ends.
void finish_all_work();
/// Faults if the program has a kernel that has not run.
void require_every_kernel();
/// Calls `visit` on each kernel that has been used.
void for_each_kernel(const std::function<void(const Kernel&)>& visit);
/// The device address of a __device__ or __constant__ variable, given its host symbol.
u8* address_of(const void* variable);

/// Records the error for cudaGetLastError and returns it.
cudaError_t fail(cudaError_t error);

/// Stores a call's result and reports success.
template <class T, class V>
cudaError_t answer(T* out, V value) {
  *out = T(value);
  return cudaSuccess;
}

}  // namespace gpusim

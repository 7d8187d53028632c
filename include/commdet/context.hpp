// Where the work runs: backend, threads, stream and memory.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "commdet/export.hpp"

struct CUstream_st;  // what cudaStream_t points to

namespace commdet {

enum class Backend {
  automatic,  ///< CUDA for work large enough to repay it, else the CPU; falls back to the CPU
  cpu,
  cuda,  ///< never falls back
};

/// Supplies stream-ordered device memory, aligned to 256 bytes.
class COMMDET_API DeviceAllocator {
 public:
  virtual ~DeviceAllocator() = default;
  /// Returns null or throws std::bad_alloc when there is no memory.
  virtual void* allocate(std::size_t bytes, CUstream_st* stream) = 0;
  virtual void deallocate(void* pointer, std::size_t bytes, CUstream_st* stream) noexcept = 0;
};

struct ContextOptions {
  Backend backend = Backend::automatic;
  /// CPU threads; 0 takes OMP_NUM_THREADS, or else one for each processor within a container's quota.
  int threads = 0;
  /// The most bytes that a call may take on the host, and again on the device, besides the caller's graph.
  /// With 0, what the machine and its container have free.
  std::size_t memory_limit = 0;
  /// The CUDA device's index.
  int device = 0;
  /// All device work goes on this stream, which must outlive the context. With null, the context makes one
  /// of its own, which waits for no other: a graph in device memory must then be complete before the call.
  CUstream_st* stream = nullptr;
  /// Must outlive the context. With null, the context uses a memory pool of its own.
  DeviceAllocator* allocator = nullptr;
  /// Leaves `device` current on each thread that uses it through this context. Otherwise the thread's device
  /// is restored, which starts CUDA on device 0 if the thread had never chosen one.
  bool select_device = false;
};

namespace api {
class Engines;
}

/// Keeps threads, stream and scratch memory between calls. It serves one call at a time, and a second call
/// meanwhile throws InvalidInput. Any number of contexts may work at once.
class COMMDET_API Context {
 public:
  /// Throws DeviceError if Backend::cuda is asked for and cannot be had.
  explicit Context(const ContextOptions& options = {});
  Context(Context&& other) noexcept;
  Context& operator=(Context&& other) noexcept;
  ~Context();

 private:
  friend class api::Engines;
  std::unique_ptr<api::Engines> engines_;
};

struct DeviceInfo {
  int index = 0;
  std::string name;
  int compute_capability = 0;  ///< 80 for 8.0
  int multiprocessors = 0;
  std::size_t memory_bytes = 0;
};

struct Hardware {
  int threads = 0;           ///< the default thread count
  std::string vector_units;  ///< the instruction set picked at run time: such as avx2 or baseline
  bool built_with_cuda = false;
  std::vector<DeviceInfo> devices;  ///< empty with no CUDA build, driver or device
  std::string cuda_error;           ///< why CUDA does not work although there is a driver; else empty
};

[[nodiscard]] COMMDET_API Hardware hardware();

/// The library's version, as MAJOR.MINOR.PATCH.
[[nodiscard]] COMMDET_API const char* version();

}  // namespace commdet

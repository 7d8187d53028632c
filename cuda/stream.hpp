// One device's memory and the stream on which all work goes.
#pragma once

#include <cuda_runtime_api.h>

#include <memory>
#include <type_traits>

#include "commdet/context.hpp"
#include "cuda/runtime.hpp"
#include "cuda/staging.hpp"
#include "runtime/gaps.hpp"
#include "runtime/memory.hpp"

namespace commdet::gpu {

/// Apart from construction and destruction, its device must be current.
class Stream : public runtime::MemorySpace {
 public:
  /// Throws DeviceError.
  explicit Stream(const ContextOptions& options);
  ~Stream() override;

  [[nodiscard]] int index() const { return device_; }
  [[nodiscard]] cudaStream_t handle() const { return stream_; }
  [[nodiscard]] int multiprocessors() const { return multiprocessors_; }
  [[nodiscard]] runtime::Team& team() { return team_; }

  /// See Engine::use_stream.
  void move_to(cudaStream_t stream);

  /// Starts a call. If its estimate is within an earlier call's, its arrays are cut from one allocation, the
  /// slab, which is sized by the peak use so far.
  void begin_call(std::size_t estimate, std::size_t limit);
  void end_call(bool succeeded) noexcept;
  /// Ends the NVTX range of the last stage, and starts this one's unless it is null.
  void mark_stage(const char* stage) noexcept;

  void upload(void* to, const void* from_host, std::size_t bytes) override;
  void download_all(std::span<const runtime::Copy> transfers) override;
  void copy(void* to, const void* from, std::size_t bytes) override;
  void fill(void* to, std::uint8_t byte, std::size_t bytes) override;

  /// Throws InvalidInput unless kernels on this device can read the caller's array.
  void require_readable(const void* array, const char* what) const;

  struct Grid {
    std::int64_t blocks;
    int threads;
    std::size_t shared_bytes = 0;
  };

  /// Does nothing for an empty grid.
  template <class... Parameters>
  void launch(void (*kernel)(Parameters...), const Grid& grid, std::type_identity_t<Parameters>... values) {
    void* arguments[] = {&values...};
    launch_untyped(reinterpret_cast<const void*>(kernel), grid, arguments);
  }

 protected:
  /// Takes no more blocks than can be resident.
  void launch_cooperatively(const void* kernel, const Grid& grid, void** arguments);

 private:
  void launch_untyped(const void* kernel, const Grid& grid, void** arguments);
  void* acquire(std::size_t bytes) override;
  void give_back(void* pointer, std::size_t bytes) noexcept override;
  std::size_t free_bytes() override;
  /// From the allocator or the pool.
  void* allocate_upstream(std::size_t bytes);
  void free_upstream(void* pointer, std::size_t bytes) noexcept;
  void drop_slab() noexcept;

  struct Destroy {
    void operator()(cudaStream_t stream) const { cudaStreamDestroy(stream); }
    void operator()(cudaMemPool_t pool) const { cudaMemPoolDestroy(pool); }
  };

  int device_;
  int multiprocessors_ = 0;
  /// How many of them a cooperative launch can count on. Under MPS or in a green context, a stream has only
  /// some.
  int usable_multiprocessors_ = 0;

  cudaStream_t stream_ = nullptr;
  DeviceAllocator* allocator_;
  std::unique_ptr<CUstream_st, Destroy> own_stream_;
  /// Null with an allocator, and on the virtual GPUs that have no pools.
  std::unique_ptr<CUmemPoolHandle_st, Destroy> pool_;
  /// The most that has been taken from the pool at once, all of which it keeps, and what is taken now.
  std::size_t pool_peak_ = 0;
  std::size_t pool_taken_ = 0;
  /// What the pools of all contexts together may keep between calls, and this one's part of that.
  std::size_t pool_reserve_ = 0;
  std::size_t pool_kept_ = 0;

  runtime::Team team_;
  Staging staging_{team_};

  std::span<char> slab_;
  runtime::Gaps gaps_;
  /// The greatest estimate so far, and the greatest peak with its padding.
  std::size_t known_estimate_ = 0;
  std::size_t known_peak_ = 0;
  std::size_t padded_in_use_ = 0;
  bool in_stage_ = false;
};

}  // namespace commdet::gpu

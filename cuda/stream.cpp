#include "cuda/stream.hpp"

#include <dlfcn.h>
#include <nvtx3/nvToolsExt.h>

#include <algorithm>
#include <atomic>

#include "commdet/errors.hpp"

namespace commdet::gpu {
namespace {

/// Beyond this, taking arrays from the pool costs nothing beside the work.
constexpr std::size_t kLargestSlab = std::size_t{1} << 30;

/// What the pools of all contexts keep on a device between their calls.
std::atomic<std::size_t>& kept_on(int device) {
  static std::array<std::atomic<std::size_t>, 64> kept;
  return kept[static_cast<std::size_t>(device) % kept.size()];
}

std::size_t padded(std::size_t bytes) {
  constexpr std::size_t kAlignment = 256;
  return (bytes + kAlignment - 1) / kAlignment * kAlignment;
}

/// Tells the simulator, if the program runs on it, which parts of the slab are in use.
void annotate(const void* start, std::size_t bytes, bool usable, cudaStream_t stream) {
  using Hook = void(const void*, std::size_t, int, cudaStream_t);
  static auto* const kHook = reinterpret_cast<Hook*>(dlsym(RTLD_DEFAULT, "gpusim_annotate"));
  if (kHook != nullptr) kHook(start, bytes, usable ? 1 : 0, stream);
}

}  // namespace

Stream::Stream(const ContextOptions& options)
    : device_(options.device), allocator_(options.allocator), team_(options.threads) {
  int devices = 0;
  check(cudaGetDeviceCount(&devices), "looking for a device");
  if (device_ < 0 || device_ >= devices) {
    throw DeviceError("there is no CUDA device " + std::to_string(device_) + "; this host has " +
                      std::to_string(devices));
  }
  const CurrentDevice current(device_, options.select_device);
  current.require();
  check(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, device_),
        "asking about the device");
  int cooperates = 0;
  check(cudaDeviceGetAttribute(&cooperates, cudaDevAttrCooperativeLaunch, device_),
        "asking about the device");
  if (cooperates == 0)
    throw DeviceError("CUDA device " + std::to_string(device_) + " does not support cooperative launches");
  move_to(options.stream);
  int has_pools = 0;
  check(cudaDeviceGetAttribute(&has_pools, cudaDevAttrMemoryPoolsSupported, device_),
        "asking about the device");
  if (allocator_ != nullptr || has_pools == 0) return;
  cudaMemPoolProps properties{};
  properties.allocType = cudaMemAllocationTypePinned;
  properties.location.type = cudaMemLocationTypeDevice;
  properties.location.id = device_;
  cudaMemPool_t pool = nullptr;
  check(cudaMemPoolCreate(&pool, &properties), "creating a memory pool");
  pool_.reset(pool);
  // By default a pool hands its free memory back to the driver at every wait.
  std::uint64_t kept = UINT64_MAX;
  check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept), "creating a memory pool");
  // Mapping memory anew can take as long as a call's kernels, but other users of the device need room too.
  std::size_t free = 0;
  check(cudaMemGetInfo(&free, &pool_reserve_), "asking for the free memory");
  pool_reserve_ /= 4;
}

void Stream::move_to(cudaStream_t stream) {
  if (stream == nullptr && !own_stream_) {
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
    own_stream_.reset(stream);
  }
  if (stream == nullptr) stream = own_stream_.get();
  if (stream_ != nullptr) follow(stream, stream_);
  stream_ = stream;
  usable_multiprocessors_ = multiprocessors_;
}

Stream::~Stream() {
  const CurrentDevice current(device_);
  kept_on(device_) -= pool_kept_;
  drop_slab();
  staging_.release();
  pool_.reset();
  own_stream_.reset();
}

void Stream::begin_call(std::size_t estimate, std::size_t limit) {
  open_accounts(limit, 0);
  // The gaps between arrays take a little more.
  const std::size_t wanted = padded(known_peak_ + known_peak_ / 4);
  const bool suits = estimate <= known_estimate_ && wanted != 0 && wanted <= kLargestSlab &&
                     (limit == 0 || wanted + estimate <= limit);
  known_estimate_ = std::max(known_estimate_, estimate);
  if (!suits || slab_.size() < known_peak_ + known_peak_ / 8) drop_slab();
  if (!suits || !slab_.empty()) return;
  auto* start = static_cast<char*>(allocate_upstream(wanted));
  if (start == nullptr) return;
  slab_ = {start, wanted};
  gaps_.add(start, wanted);
  annotate(start, wanted, false, stream_);
}

void Stream::end_call(bool succeeded) noexcept {
  mark_stage(nullptr);
  if (!succeeded) {
    drop_slab();
    known_estimate_ = known_peak_ = 0;
  }
  const std::size_t by_others = kept_on(device_) -= pool_kept_;
  const std::size_t kept = succeeded ? pool_reserve_ - std::min(by_others, pool_reserve_) : 0;
  kept_on(device_) += pool_kept_ = std::min(pool_peak_, kept);
  if (!pool_ || pool_peak_ <= kept) return;
  // A pool counts memory as free only once the host has seen the stream get that far.
  if (cudaStreamSynchronize(stream_) != cudaSuccess || cudaMemPoolTrimTo(pool_.get(), kept) != cudaSuccess)
    cudaGetLastError();
  pool_peak_ = std::max(kept, pool_taken_);
}

void Stream::drop_slab() noexcept {
  if (slab_.empty()) return;
  annotate(slab_.data(), slab_.size(), true, stream_);
  free_upstream(slab_.data(), slab_.size());
  slab_ = {};
  gaps_.clear();
}

void Stream::mark_stage(const char* stage) noexcept {
  if (std::exchange(in_stage_, stage != nullptr)) nvtxRangePop();
  if (in_stage_) nvtxRangePushA(stage);
}

void Stream::upload(void* to, const void* from_host, std::size_t bytes) {
  staging_.upload({to, from_host, bytes}, stream_);
}

void Stream::download_all(std::span<const runtime::Copy> transfers) { staging_.download(transfers, stream_); }

void Stream::copy(void* to, const void* from, std::size_t bytes) {
  if (bytes != 0) check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_), "copying");
}

void Stream::fill(void* to, std::uint8_t byte, std::size_t bytes) {
  if (bytes != 0) check(cudaMemsetAsync(to, byte, bytes, stream_), "filling memory");
}

void Stream::require_readable(const void* array, const char* what) const {
  cudaPointerAttributes attributes{};
  check(cudaPointerGetAttributes(&attributes, array), "asking where the graph is");
  if (attributes.type == cudaMemoryTypeDevice && attributes.device != device_) {
    throw InvalidInput(std::string(what) + " are on CUDA device " + std::to_string(attributes.device) +
                       ", but the context uses device " + std::to_string(device_));
  }
  if (attributes.type == cudaMemoryTypeUnregistered || attributes.devicePointer != array)
    throw InvalidInput(std::string(what) + " should be in device memory, but are in host memory");
}

void Stream::launch_cooperatively(const void* kernel, const Grid& grid, void** arguments) {
  if (grid.blocks <= 1) return launch_untyped(kernel, grid, arguments);
  int each = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&each, kernel, grid.threads, grid.shared_bytes),
        "sizing a launch");
  while (true) {
    const std::int64_t blocks =
        std::min<std::int64_t>(grid.blocks, std::int64_t{each} * usable_multiprocessors_);
    const cudaError_t status =
        cudaLaunchCooperativeKernel(kernel, dim3(static_cast<unsigned>(blocks)), dim3(grid.threads),
                                    arguments, grid.shared_bytes, stream_);
    if (status != cudaErrorCooperativeLaunchTooLarge || usable_multiprocessors_ == 1)
      return check(status, "launching a kernel");
    cudaGetLastError();
    usable_multiprocessors_ = usable_multiprocessors_ * 3 / 4;
  }
}

void Stream::launch_untyped(const void* kernel, const Grid& grid, void** arguments) {
  if (grid.blocks == 0) return;
  if (grid.blocks > INT32_MAX) throw DeviceError("the work needs more blocks than a CUDA grid can have");
  check(cudaLaunchKernel(kernel, dim3(static_cast<unsigned>(grid.blocks)), dim3(grid.threads), arguments,
                         grid.shared_bytes, stream_),
        "launching a kernel");
}

void* Stream::acquire(std::size_t bytes) {
  void* pointer = slab_.empty() ? nullptr : gaps_.take(padded(bytes));
  if (pointer != nullptr) annotate(pointer, bytes, true, stream_);
  if (pointer == nullptr) pointer = allocate_upstream(bytes);
  if (pointer != nullptr) known_peak_ = std::max(known_peak_, padded_in_use_ += padded(bytes));
  return pointer;
}

// All work is on one stream, so a range of the slab can be used again at once.
void Stream::give_back(void* pointer, std::size_t bytes) noexcept {
  auto* start = static_cast<char*>(pointer);
  padded_in_use_ -= padded(bytes);
  const bool in_slab = !std::less()(start, slab_.data()) && std::less()(start, slab_.data() + slab_.size());
  if (!in_slab) return free_upstream(pointer, bytes);
  annotate(pointer, bytes, false, stream_);
  gaps_.give_back(start, padded(bytes));
}

void* Stream::allocate_upstream(std::size_t bytes) {
  if (allocator_ != nullptr) {
    try {
      return allocator_->allocate(bytes, stream_);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
  }
  void* pointer = nullptr;
  const cudaError_t status =
      pool_ ? cudaMallocFromPoolAsync(&pointer, bytes, pool_.get(), stream_) : cudaMalloc(&pointer, bytes);
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();
    return nullptr;
  }
  check(status, "allocating");
  if (!pool_) return pointer;
  pool_taken_ += bytes;
  pool_peak_ = std::max(pool_peak_, pool_taken_);
  return pointer;
}

void Stream::free_upstream(void* pointer, std::size_t bytes) noexcept {
  if (allocator_ != nullptr) return allocator_->deallocate(pointer, bytes, stream_);
  if (!pool_) return void(cudaFree(pointer));
  cudaFreeAsync(pointer, stream_);
  pool_taken_ -= bytes;
}

std::size_t Stream::free_bytes() {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "asking for the free memory");
  // What a caller's allocator holds in reserve cannot be known.
  return allocator_ != nullptr ? total : std::min(total, free + (pool_peak_ - pool_taken_) + slab_.size());
}

}  // namespace commdet::gpu

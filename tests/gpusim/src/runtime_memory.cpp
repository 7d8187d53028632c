// Runtime calls that allocate, copy and fill memory.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "arena.hpp"
#include "streams.hpp"

using namespace gpusim;

namespace {

char pools[kMaxDevices];  // the addresses are the handles of each device's memory pools

cudaError_t pool_of(cudaMemPool_t* out, int device) {
  return u64(device) < settings().devices ? answer(out, pools + device) : fail(cudaErrorInvalidDevice);
}

cudaError_t allocate_into(void** out, std::size_t bytes, Place place, int device = use_device()) {
  const auto guard = lock_device();
  *out = nullptr;
  if (settings().devices == 0) return fail(cudaErrorNoDevice);
  if (disturbs_a_capture()) return fail(cudaErrorStreamCaptureUnsupported);
  if (bytes == 0) return cudaSuccess;
  if (++counts().allocations != settings().failing_allocation) *out = allocate(bytes, place, device);
  return *out != nullptr ? cudaSuccess : fail(cudaErrorMemoryAllocation);
}

void release_or_fault(void* pointer) {
  if (pointer != nullptr && !release(pointer)) fault("free of a pointer that is not allocated");
}

bool is_mapped(const void* pointer, std::size_t bytes) {
  const u64 address = reinterpret_cast<u64>(pointer);
  const u64 before = address % getpagesize();
  return msync(reinterpret_cast<void*>(address - before), before + bytes, MS_ASYNC) == 0;
}

// A host buffer that the host must leave alone until a queued copy has run. Freeing pageable memory shows
// because it is unmapped or overwritten.
class Loan {
 public:
  Loan(const void* buffer, std::size_t bytes)
      : buffer_(buffer), contents_(any_bytes(buffer, bytes), any_bytes(buffer, bytes) + bytes) {}

  void verify() const {
    const std::size_t bytes = contents_.size();
    const bool live = place_of(buffer_) == Place::host ? is_mapped(buffer_, bytes)
                                                       : device_bytes(buffer_, bytes) != nullptr;
    const auto message = [&](const char* what) {
      return "a host buffer was " + std::string(what) + " before the stream had run a copy of its " +
             std::to_string(bytes) + " bytes";
    };
    if (!live) fault(message("freed"));
    if (touches_ == arena().host_touches && std::memcmp(buffer_, contents_.data(), bytes) != 0)
      violation(message("changed or freed"));
  }

 private:
  const void* buffer_;
  std::vector<u8> contents_;
  u64 touches_ = arena().host_touches;
};

bool direction_matches(cudaMemcpyKind kind, Place target, Place source) {
  if (kind == cudaMemcpyDefault) return true;
  // Pinned and managed memory may stand on either side.
  const auto fits = [](Place place, bool on_device) {
    return place != (on_device ? Place::host : Place::device);
  };
  const bool to_device = kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice;
  const bool from_device = kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice;
  return fits(target, to_device) && fits(source, from_device);
}

void copy_now(void* to, const void* from, std::size_t bytes) {
  const bool to_device = place_of(to) == Place::device;
  const bool from_device = place_of(from) == Place::device;
  if (to_device && !from_device) counts().to_device_bytes += bytes;
  if (!to_device && from_device) counts().to_host_bytes += bytes;
  if (to_device != from_device && place_of(to_device ? from : to) == Place::host)
    counts().pageable_bytes += bytes;
  const u8* in = any_bytes(from, bytes);
  u8* out = any_bytes(to, bytes);
  std::memmove(out, in, bytes);
  if (!to_device) {
    ++arena().host_touches;
    if (from_device && checking() && std::memchr(states_of(in), kUsable | kWritten, bytes) == nullptr)
      violation("a copy to the host of " + std::to_string(bytes) + " bytes that were never written");
  } else if (from_device) {
    std::memmove(states_of(out), states_of(in), bytes);
  } else {
    std::memset(states_of(out), kUsable | kWritten, bytes);
  }
}

void fill_now(void* to, int value, std::size_t bytes) {
  u8* out = any_bytes(to, bytes);
  std::memset(out, value, bytes);
  if (place_of(to) == Place::device) {
    std::memset(states_of(out), kUsable | kWritten, bytes);
  } else {
    ++arena().host_touches;
  }
}

}  // namespace

extern "C" {

// For a program that cuts its arrays from one allocation; README.md describes it.
void gpusim_annotate(const void* start, std::size_t bytes, int usable, cudaStream_t stream) {
  const auto guard = lock_device();
  if (bytes != 0) submit(stream_of(stream), [=] { annotate(start, bytes, usable != 0); });
}

cudaError_t cudaMalloc(void** out, std::size_t bytes) { return allocate_into(out, bytes, Place::device); }
cudaError_t cudaMallocAsync(void** out, std::size_t bytes, cudaStream_t stream) {
  const auto guard = lock_device();
  return allocate_into(out, bytes, Place::device, stream_of(stream).device);
}
cudaError_t cudaMallocFromPoolAsync(void** out, std::size_t bytes, cudaMemPool_t pool, cudaStream_t) {
  use_device();
  return allocate_into(out, bytes, Place::device, int(reinterpret_cast<char*>(pool) - pools));
}
cudaError_t cudaMallocManaged(void** out, std::size_t bytes, unsigned) {
  return allocate_into(out, bytes, Place::managed);
}
cudaError_t cudaMallocHost(void** out, std::size_t bytes) { return allocate_into(out, bytes, Place::pinned); }
cudaError_t cudaHostAlloc(void** out, std::size_t bytes, unsigned) { return cudaMallocHost(out, bytes); }
cudaError_t cudaHostGetDevicePointer(void** out, void* pointer, unsigned) {
  const auto guard = lock_device();
  return place_of(pointer) == Place::pinned ? answer(out, pointer) : fail(cudaErrorInvalidValue);
}

cudaError_t cudaFree(void* pointer) {
  const auto guard = lock_device();
  use_device();
  if (pointer != nullptr) finish_device(device_of(pointer));
  return cudaFreeHost(pointer);
}
// Nothing promises that it waits for the device, so here it does not.
cudaError_t cudaFreeHost(void* pointer) {
  const auto guard = lock_device();
  if (disturbs_a_capture()) return fail(cudaErrorStreamCaptureUnsupported);
  release_or_fault(pointer);
  discard(pointer);
  return cudaSuccess;
}
cudaError_t cudaFreeAsync(void* pointer, cudaStream_t stream) {
  const auto guard = lock_device();
  release_or_fault(pointer);
  submit(stream_of(stream), [=] { discard(pointer); });
  return cudaSuccess;
}

cudaError_t cudaMemPoolCreate(cudaMemPool_t* out, const cudaMemPoolProps* properties) {
  const auto guard = lock_device();
  ++counts().pools;
  return pool_of(out, properties->location.id);
}
cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t* out, int device) { return pool_of(out, device); }
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void*) { return cudaSuccess; }
cudaError_t cudaMemPoolTrimTo(cudaMemPool_t, std::size_t) {
  const auto guard = lock_device();
  ++counts().pool_trims;
  return cudaSuccess;
}
cudaError_t cudaMemPoolDestroy(cudaMemPool_t) { return cudaSuccess; }
cudaError_t cudaMemGetInfo(std::size_t* available, std::size_t* total) {
  const auto guard = lock_device();
  *total = settings().memory_bytes;
  return answer(available, *total - bytes_in_use(use_device()));
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* out, const void* pointer) {
  const auto guard = lock_device();
  // In the order of Place.
  constexpr cudaMemoryType kTypes[] = {cudaMemoryTypeDevice, cudaMemoryTypeHost, cudaMemoryTypeManaged,
                                       cudaMemoryTypeUnregistered};
  const Place place = place_of(pointer);
  *out = {};
  out->type = kTypes[int(place)];
  out->device = place != Place::host ? device_of(pointer) : cudaInvalidDeviceId;
  if (place != Place::host) out->devicePointer = const_cast<void*>(pointer);
  if (place != Place::device) out->hostPointer = const_cast<void*>(pointer);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const auto guard = lock_device();
  if (bytes == 0) return cudaSuccess;
  if (!direction_matches(kind, place_of(to), place_of(from)))
    fault("a copy's direction does not match its pointers");
  std::vector<Loan> loans;
  for (const void* end : {from, static_cast<const void*>(to)}) {
    if (checking() && place_of(end) != Place::device && !stream_of(stream).capture)
      loans.emplace_back(end, bytes);
  }
  enqueue(stream, [=, loans = std::move(loans)] {
    for (const Loan& loan : loans) loan.verify();
    copy_now(to, from, bytes);
  });
  return cudaSuccess;
}

cudaError_t cudaMemcpy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  cudaMemcpyAsync(to, from, bytes, kind, nullptr);
  return cudaStreamSynchronize(nullptr);
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  if (bytes != 0) enqueue(stream, [=] { fill_now(to, value, bytes); });
  return cudaSuccess;
}

cudaError_t cudaMemset(void* to, int value, std::size_t bytes) {
  return cudaMemsetAsync(to, value, bytes, nullptr);
}
cudaError_t cudaGetSymbolAddress(void** out, const void* symbol) { return answer(out, address_of(symbol)); }
cudaError_t cudaMemcpyToSymbol(const void* symbol, const void* from, std::size_t bytes, std::size_t offset,
                               cudaMemcpyKind kind) {
  return cudaMemcpy(address_of(symbol) + offset, from, bytes, kind);
}

cudaError_t cudaMemcpyFromSymbol(void* to, const void* symbol, std::size_t bytes, std::size_t offset,
                                 cudaMemcpyKind kind) {
  return cudaMemcpy(to, address_of(symbol) + offset, bytes, kind);
}

}  // extern "C"

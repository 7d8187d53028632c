#include "streams.hpp"

#include "commdet/errors.hpp"

#if COMMDET_HAS_CUDA
#include "cuda/runtime.hpp"

namespace commdet::python {
namespace {

cudaStream_t as_stream(std::uintptr_t handle) { return reinterpret_cast<cudaStream_t>(handle); }

}  // namespace

Stream::Stream(int device) {
  with_device(device, [&] {
    cudaStream_t stream = nullptr;
    gpu::check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
    handle_ = reinterpret_cast<std::uintptr_t>(stream);
  });
}

Stream::~Stream() { cudaStreamDestroy(as_stream(handle_)); }

void follow(int device, std::uintptr_t stream, std::uintptr_t other) {
  with_device(device, [&] { gpu::follow(as_stream(stream), as_stream(other)); });
}

void download(int device, std::uintptr_t stream, std::uintptr_t to, std::uintptr_t from, std::size_t bytes) {
  if (bytes == 0) return;
  with_device(device, [&] {
    gpu::refuse_capture(as_stream(stream));
    gpu::check(cudaMemcpyAsync(reinterpret_cast<void*>(to), reinterpret_cast<const void*>(from), bytes,
                               cudaMemcpyDefault, as_stream(stream)),
               "downloading");
    gpu::check(cudaStreamSynchronize(as_stream(stream)), "waiting for the device");
  });
}

void use_device(int device) noexcept {
  if (cudaSetDevice(device) != cudaSuccess) cudaGetLastError();
}

void with_device(int device, const std::function<void()>& work) {
  const gpu::CurrentDevice current(device);
  current.require();
  work();
}

int device_of(std::uintptr_t address) {
  cudaPointerAttributes attributes{};
  if (address != 0) {
    gpu::check(cudaPointerGetAttributes(&attributes, reinterpret_cast<const void*>(address)),
               "asking where an array is");
  }
  // An array that is empty, or is really on the host, must not start a device that the caller does not use.
  if (attributes.type == cudaMemoryTypeUnregistered)
    gpu::check(cudaGetDevice(&attributes.device), "asking for the current device");
  return attributes.device;
}

}  // namespace commdet::python
#else
namespace commdet::python {
namespace {

[[noreturn]] void refuse() {
  throw DeviceError("this build of commdet has no CUDA, so it cannot use device arrays");
}

}  // namespace

Stream::Stream(int /*device*/) { refuse(); }
Stream::~Stream() = default;
void follow(int /*device*/, std::uintptr_t /*stream*/, std::uintptr_t /*other*/) { refuse(); }
void download(int /*device*/, std::uintptr_t /*stream*/, std::uintptr_t /*to*/, std::uintptr_t /*from*/,
              std::size_t /*bytes*/) {
  refuse();
}
int device_of(std::uintptr_t /*address*/) { refuse(); }
void use_device(int /*device*/) noexcept {}
void with_device(int /*device*/, const std::function<void()>& /*work*/) { refuse(); }

}  // namespace commdet::python
#endif

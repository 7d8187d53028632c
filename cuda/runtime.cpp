#include "cuda/runtime.hpp"

#include "engine/backends.hpp"

namespace commdet::gpu {
namespace {

std::string version_of(int number) {
  return std::to_string(number / 1000) + "." + std::to_string(number % 1000 / 10);
}

/// 0 if there is no driver.
int driver_version() {
  int version = 0;
  if (cudaDriverGetVersion(&version) != cudaSuccess) cudaGetLastError();
  return version;
}

/// CUDA's words, and what to do where the build and the host do not suit each other.
std::string explain(cudaError_t status) {
  std::string words = cudaGetErrorString(status);
  if (status == cudaErrorNoKernelImageForDevice) {
    return words + "; this build has no code for the GPU, so build with its compute capability in CUDAARCHS";
  }
  if (status != cudaErrorInsufficientDriver && status != cudaErrorUnsupportedPtxVersion) return words;
  if (driver_version() == 0) return "there is no NVIDIA driver";
  return words + "; the driver supports CUDA " + version_of(driver_version()) + " and this build uses " +
         version_of(CUDART_VERSION) + ", so update the driver or build with an older toolkit";
}

}  // namespace

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or the next call of CUB would report it again
  const std::string message = std::string("CUDA failed while ") + doing + ": " + explain(status);
  if (status == cudaErrorMemoryAllocation) throw OutOfMemory(message);
  throw DeviceError(message);
}

CurrentDevice::CurrentDevice(int device, bool stays) noexcept {
  int before = 0;
  status_ = cudaGetDevice(&before);
  if (status_ == cudaSuccess && before != device) {
    status_ = cudaSetDevice(device);
    if (status_ == cudaSuccess && !stays) before_ = before;
  }
  if (status_ != cudaSuccess) return;
  relaxed_ = cudaThreadExchangeStreamCaptureMode(&capture_mode_) == cudaSuccess;
  if (!relaxed_) cudaGetLastError();
}

CurrentDevice::~CurrentDevice() {
  if (relaxed_) cudaThreadExchangeStreamCaptureMode(&capture_mode_);
  if (before_ >= 0 && cudaSetDevice(before_) != cudaSuccess) cudaGetLastError();
}

void refuse_capture(cudaStream_t stream) {
  cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
  const cudaError_t status = cudaStreamIsCapturing(stream, &capture);
  if (status == cudaErrorStreamCaptureImplicit) {
    cudaGetLastError();
    throw InvalidInput(
        "the default stream cannot be used while a stream that takes turns with it is captured into a CUDA "
        "graph; name another stream, or end the capture first");
  }
  check(status, "asking about a stream");
  if (capture != cudaStreamCaptureStatusNone) {
    throw InvalidInput(
        "the stream is being captured into a CUDA graph, which cannot hold a call that waits for results; "
        "end the capture first");
  }
}

void follow(cudaStream_t stream, cudaStream_t other) {
  if (stream == other) return;
  refuse_capture(stream);
  refuse_capture(other);
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "creating an event");
  cudaError_t status = cudaEventRecord(event, other);
  if (status == cudaSuccess) status = cudaStreamWaitEvent(stream, event, 0);
  cudaEventDestroy(event);
  check(status, "making one stream wait for another");
}

void describe(Hardware& hardware) {
  hardware.built_with_cuda = true;
  int devices = 0;
  cudaError_t status = cudaGetDeviceCount(&devices);
  for (int index = 0; status == cudaSuccess && index < devices; ++index) {
    cudaDeviceProp device{};
    status = cudaGetDeviceProperties(&device, index);
    if (status != cudaSuccess) break;
    hardware.devices.push_back({index, device.name, 10 * device.major + device.minor,
                                device.multiProcessorCount, device.totalGlobalMem});
  }
  if (status == cudaSuccess) return;
  cudaGetLastError();
  const bool has_none = status == cudaErrorNoDevice || status == cudaErrorStubLibrary ||
                        (status == cudaErrorInsufficientDriver && driver_version() == 0);
  if (!has_none) hardware.cuda_error = explain(status);
}

}  // namespace commdet::gpu

// Errors of the CUDA runtime, and the state that it keeps for each thread.
#pragma once

#include <cuda_runtime_api.h>

namespace commdet::gpu {

/// Throws OutOfMemory or DeviceError unless `status` is success. `doing` ends "CUDA failed while ...".
void check(cudaError_t status, const char* doing);

/// Makes a device the calling thread's current one for a scope. Meanwhile the thread may also allocate and
/// wait while another captures a stream, which CUDA would otherwise refuse, spoiling that capture.
class CurrentDevice {
 public:
  /// With `stays`, the device remains current afterwards.
  explicit CurrentDevice(int device, bool stays = false) noexcept;
  CurrentDevice(const CurrentDevice&) = delete;
  CurrentDevice& operator=(const CurrentDevice&) = delete;
  ~CurrentDevice();

  /// Throws DeviceError unless the device is current.
  void require() const { check(status_, "choosing the device"); }

 private:
  int before_ = -1;
  cudaStreamCaptureMode capture_mode_ = cudaStreamCaptureModeRelaxed;
  bool relaxed_ = false;
  cudaError_t status_;
};

/// Throws InvalidInput if the stream is being captured into a CUDA graph.
void refuse_capture(cudaStream_t stream);

/// Later work on a stream of the current device follows what is now queued on another. The host does not
/// wait.
void follow(cudaStream_t stream, cudaStream_t other);

}  // namespace commdet::gpu

// What the exchange of device arrays needs of CUDA. Without CUDA, each throws DeviceError.
#pragma once

#include <cstdint>
#include <functional>

namespace commdet::python {

/// A stream of the session's own.
class Stream {
 public:
  explicit Stream(int device);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  [[nodiscard]] std::uintptr_t handle() const { return handle_; }

 private:
  std::uintptr_t handle_ = 0;
};

/// Later work on a stream follows what is now queued on the other. The host does not wait.
void follow(int device, std::uintptr_t stream, std::uintptr_t other);
/// Copies from the device to the host, and waits for that.
void download(int device, std::uintptr_t stream, std::uintptr_t to, std::uintptr_t from, std::size_t bytes);

int device_of(std::uintptr_t address);

/// Makes a device the calling thread's current one for good. A failure is left for its first use to report.
void use_device(int device) noexcept;

/// Calls `work` while a device is the current one.
void with_device(int device, const std::function<void()>& work);

}  // namespace commdet::python

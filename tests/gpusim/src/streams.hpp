// Queues of work. Nothing runs until the host waits for it, and then only what that wait needs, so a missing
// event or an early reuse of a buffer meets the worst order that CUDA allows. Callers hold the device lock.
#pragma once
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "runtime.hpp"

namespace gpusim {

struct Stream;
using Work = std::function<void()>;
using Graph = std::vector<Work>;

/// The point in a stream after its first so many tasks.
struct Marker {
  std::shared_ptr<Stream> stream;
  u64 tasks = 0;
};

struct Task {
  Work work;
  std::vector<Marker> after;
  u64 sequence;  // among the tasks of all streams
};

struct Stream : std::enable_shared_from_this<Stream> {
  int device = 0;
  bool blocking = true;  // takes turns with the legacy default stream
  bool legacy = false;
  std::deque<Task> pending;
  u64 submitted = 0;
  u64 done = 0;
  std::optional<Graph> capture;
  bool captured_globally = false;  // in cudaStreamCaptureModeGlobal
  bool capture_spoiled = false;

  Marker end() { return {shared_from_this(), submitted}; }
};

cudaStream_t create_stream(bool blocking);
/// Its pending work still runs.
void destroy_stream(cudaStream_t handle);
/// Faults on a handle that is not live.
Stream& stream_of(cudaStream_t handle);
/// Whether a stream is being captured that takes turns with this device's legacy default stream.
bool captures_blocking_stream(int device);
/// For a call that allocates, frees or waits. While a stream is captured in the global mode, only threads in
/// the relaxed mode may make one. Otherwise it fails, and so does that capture.
bool disturbs_a_capture();
cudaStreamCaptureMode& capture_mode_of_thread();
/// Queues the work, or records it while the stream is being captured.
void submit(Stream& stream, Work work, Marker after = {});
void run_until(const Marker& marker);
void finish(Stream& stream);
void finish_device(int device);

}  // namespace gpusim

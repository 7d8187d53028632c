#include "streams.hpp"

#include <algorithm>

namespace gpusim {
namespace {

struct Streams {
  std::recursive_mutex mutex;
  std::map<cudaStream_t, std::shared_ptr<Stream>> created;
  std::map<std::pair<int, bool>, std::shared_ptr<Stream>> defaults;  // by device, and whether legacy
  std::vector<std::shared_ptr<Stream>> busy;                         // those with pending work
  u64 handles = 0;
  u64 tasks = 0;
};

Streams& streams() {
  // Never destroyed: the program's static destructors may still call the runtime.
  static auto* const instance = new Streams;
  return *instance;
}

std::shared_ptr<Stream> new_stream(bool blocking, bool legacy) {
  auto stream = std::make_shared<Stream>();
  stream->device = use_device();
  stream->blocking = blocking;
  stream->legacy = legacy;
  return stream;
}

bool is_legacy(cudaStream_t handle) { return handle == nullptr || handle == cudaStreamLegacy; }

}  // namespace

std::unique_lock<std::recursive_mutex> lock_device() { return std::unique_lock(streams().mutex); }

cudaStream_t create_stream(bool blocking) {
  // Handles are never reused, and lie clear of the default streams' small numbers.
  constexpr u64 kSpacing = 256;
  auto* const handle = reinterpret_cast<cudaStream_t>(++streams().handles * kSpacing);
  streams().created[handle] = new_stream(blocking, false);
  return handle;
}

void destroy_stream(cudaStream_t handle) {
  if (streams().created.erase(handle) == 0) fault("destruction of a stream that does not exist");
}

Stream& stream_of(cudaStream_t handle) {
  const int device = use_device();
  if (is_legacy(handle) || handle == cudaStreamPerThread) {
    std::shared_ptr<Stream>& stream = streams().defaults[{device, is_legacy(handle)}];
    if (!stream) stream = new_stream(true, is_legacy(handle));
    return *stream;
  }
  const auto found = streams().created.find(handle);
  if (found == streams().created.end()) fault("use of a stream that does not exist");
  return *found->second;
}

bool captures_blocking_stream(int device) {
  return std::ranges::any_of(streams().created, [&](const auto& entry) {
    return entry.second->capture && entry.second->blocking && entry.second->device == device;
  });
}

bool disturbs_a_capture() {
  if (capture_mode_of_thread() != cudaStreamCaptureModeGlobal) return false;
  bool disturbs = false;
  for (const auto& [handle, stream] : streams().created) {
    if (stream->capture && stream->captured_globally) disturbs = stream->capture_spoiled = true;
  }
  return disturbs;
}

cudaStreamCaptureMode& capture_mode_of_thread() {
  thread_local cudaStreamCaptureMode mode = cudaStreamCaptureModeGlobal;
  return mode;
}

void submit(Stream& stream, Work work, Marker after) {
  if (stream.capture) return stream.capture->push_back(std::move(work));
  Task task{std::move(work), {}, ++streams().tasks};
  if (after.stream) task.after.push_back(std::move(after));
  for (const auto& other : streams().busy) {
    if (other->device == stream.device && other->blocking && stream.blocking &&
        other->legacy != stream.legacy)
      task.after.push_back(other->end());
  }
  if (stream.pending.empty()) streams().busy.push_back(stream.shared_from_this());
  stream.pending.push_back(std::move(task));
  ++stream.submitted;
}

void enqueue(cudaStream_t stream, Work work) {
  const auto guard = lock_device();
  counts().default_stream_calls += u64(is_legacy(stream));
  submit(stream_of(stream), std::move(work));
}

void run_until(const Marker& marker) {
  for (const std::shared_ptr<Stream> stream = marker.stream; stream && stream->done < marker.tasks;) {
    for (const Marker& earlier : stream->pending.front().after) run_until(earlier);
    stream->pending.front().work();
    stream->pending.pop_front();
    ++stream->done;
    if (stream->pending.empty()) std::erase(streams().busy, stream);
  }
}

void finish(Stream& stream) {
  // An empty task takes on what the stream must wait for.
  submit(stream, [] {});
  run_until(stream.end());
}

void finish_device(int device) {
  std::vector<std::shared_ptr<Stream>> order = streams().busy;
  // The work that came last goes first.
  std::ranges::sort(order, std::greater(),
                    [](const auto& stream) { return stream->pending.front().sequence; });
  for (const auto& stream : order)
    if (stream->device == device) run_until(stream->end());
}

void finish_all_work() {
  const auto guard = lock_device();
  while (!streams().busy.empty()) finish_device(streams().busy.front()->device);
}

}  // namespace gpusim

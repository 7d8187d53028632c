// Runtime calls for streams, events and graphs.
#include <chrono>
#include <utility>

#include "arena.hpp"
#include "streams.hpp"

using namespace gpusim;

namespace {

using Clock = std::chrono::steady_clock;
using SharedGraph = std::shared_ptr<const Graph>;  // a launch may outlive its handle

struct Event {
  int device;
  Marker recorded;
  std::shared_ptr<Clock::time_point> time;
};

Event& event_of(cudaEvent_t handle) { return *reinterpret_cast<Event*>(handle); }

}  // namespace

extern "C" {

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* out, unsigned flags) {
  const auto guard = lock_device();
  if (settings().devices == 0) return fail(cudaErrorNoDevice);
  return answer(out, create_stream((flags & cudaStreamNonBlocking) == 0));
}
cudaError_t cudaStreamCreate(cudaStream_t* out) { return cudaStreamCreateWithFlags(out, cudaStreamDefault); }
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const auto guard = lock_device();
  destroy_stream(stream);
  return cudaSuccess;
}
cudaError_t cudaStreamSynchronize(cudaStream_t handle) {
  const auto guard = lock_device();
  Stream& stream = stream_of(handle);
  if (disturbs_a_capture() || stream.capture) return fail(cudaErrorStreamCaptureUnsupported);
  ++counts().syncs;
  finish(stream);
  return cudaSuccess;
}

cudaError_t cudaStreamQuery(cudaStream_t stream) { return cudaStreamSynchronize(stream); }
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
  const auto guard = lock_device();
  const Work nothing = [] {};
  submit(stream_of(stream), nothing, event_of(event).recorded);
  return cudaSuccess;
}
cudaError_t cudaLaunchHostFunc(cudaStream_t stream, cudaHostFn_t function, void* data) {
  enqueue(stream, [=] {
    ++arena().host_touches;
    function(data);
  });
  return cudaSuccess;
}
cudaError_t cudaDeviceSynchronize() {
  const auto guard = lock_device();
  ++counts().device_syncs;
  ++counts().syncs;
  finish_device(use_device());
  return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t* out) { return answer(out, new Event{use_device(), {}, nullptr}); }
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* out, unsigned) { return cudaEventCreate(out); }
cudaError_t cudaEventDestroy(cudaEvent_t event) {
  const auto guard = lock_device();
  delete &event_of(event);
  return cudaSuccess;
}
cudaError_t cudaEventRecord(cudaEvent_t handle, cudaStream_t on) {
  const auto guard = lock_device();
  Event& event = event_of(handle);
  Stream& stream = stream_of(on);
  if (stream.device != event.device) return fail(cudaErrorInvalidResourceHandle);
  event.time = std::make_shared<Clock::time_point>();
  submit(stream, [time = event.time] { *time = Clock::now(); });
  event.recorded = stream.end();
  return cudaSuccess;
}
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  const auto guard = lock_device();
  if (disturbs_a_capture()) return fail(cudaErrorStreamCaptureUnsupported);
  ++counts().syncs;
  run_until(event_of(event).recorded);
  return cudaSuccess;
}
cudaError_t cudaEventQuery(cudaEvent_t event) { return cudaEventSynchronize(event); }
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  const auto guard = lock_device();
  for (const Event* event : {&event_of(start), &event_of(end)}) {
    if (!event->time) return fail(cudaErrorInvalidResourceHandle);
    if (event->recorded.stream->done < event->recorded.tasks) return cudaErrorNotReady;
  }
  const auto elapsed = *event_of(end).time - *event_of(start).time;
  return answer(milliseconds, std::chrono::duration<float, std::milli>(elapsed).count());
}

cudaError_t cudaStreamBeginCapture(cudaStream_t handle, cudaStreamCaptureMode mode) {
  const auto guard = lock_device();
  Stream& stream = stream_of(handle);
  if (stream.legacy || stream.capture) return fail(cudaErrorStreamCaptureUnsupported);
  stream.capture.emplace();
  stream.captured_globally = mode == cudaStreamCaptureModeGlobal;
  stream.capture_spoiled = false;
  return cudaSuccess;
}

cudaError_t cudaThreadExchangeStreamCaptureMode(cudaStreamCaptureMode* mode) {
  std::swap(*mode, capture_mode_of_thread());
  return cudaSuccess;
}

cudaError_t cudaStreamIsCapturing(cudaStream_t handle, cudaStreamCaptureStatus* out) {
  const auto guard = lock_device();
  const Stream& stream = stream_of(handle);
  if (stream.legacy && captures_blocking_stream(stream.device)) return fail(cudaErrorStreamCaptureImplicit);
  return answer(out, stream.capture ? cudaStreamCaptureStatusActive : cudaStreamCaptureStatusNone);
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* out) {
  const auto guard = lock_device();
  std::optional<Graph> graph = std::exchange(stream_of(stream).capture, std::nullopt);
  if (graph && stream_of(stream).capture_spoiled) return fail(cudaErrorStreamCaptureInvalidated);
  return graph ? answer(out, new Graph(std::move(*graph))) : fail(cudaErrorIllegalState);
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t* out, cudaGraph_t graph, unsigned long long) {
  return answer(out, new SharedGraph(std::make_shared<Graph>(*reinterpret_cast<Graph*>(graph))));
}
cudaError_t cudaGraphLaunch(cudaGraphExec_t handle, cudaStream_t stream) {
  enqueue(stream, [graph = *reinterpret_cast<SharedGraph*>(handle)] {
    ++counts().graph_launches;
    for (const Work& work : *graph) work();
  });
  return cudaSuccess;
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  delete reinterpret_cast<Graph*>(graph);
  return cudaSuccess;
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
  delete reinterpret_cast<SharedGraph*>(graph);
  return cudaSuccess;
}

}  // extern "C"

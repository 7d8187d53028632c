// A context that Python keeps between calls, with the stream on which it exchanges device arrays.
#pragma once

#include <memory>

#include "api/engines.hpp"
#include "streams.hpp"

namespace commdet::python {

/// Only close() frees anything. A session that is dropped without it belongs to a process that is ending or
/// to the parent of a fork, and CUDA must not be called in either.
class Session {
 public:
  explicit Session(const ContextOptions& options) : options_(options) {}
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    static_cast<void>(context_.release());     // NOLINT(bugprone-unused-return-value)
    static_cast<void>(own_stream_.release());  // NOLINT(bugprone-unused-return-value)
  }

  [[nodiscard]] bool suits(const ContextOptions& wanted) const {
    return wanted.backend == options_.backend && wanted.threads == options_.threads &&
           wanted.memory_limit == options_.memory_limit && wanted.device == options_.device;
  }

  [[nodiscard]] int device() const { return options_.device; }

  /// From now on the context works on this stream, and keeps its memory. With 0 it goes back to the
  /// session's.
  void use_stream(std::uintptr_t handle) {
    auto* stream =
        reinterpret_cast<CUstream_st*>(handle == 0 && own_stream_ ? own_stream_->handle() : handle);
    if (context_) api::Engines::of(*context_).use_stream(stream);
    options_.stream = stream;
  }

  /// Returns the handle of the stream on which the context works from now on.
  std::uintptr_t open_stream() {
    if (options_.stream == nullptr) {
      if (!own_stream_) own_stream_ = std::make_unique<Stream>(options_.device);
      use_stream(0);
    }
    return reinterpret_cast<std::uintptr_t>(options_.stream);
  }

  Context& context() {
    if (!context_) context_ = std::make_unique<Context>(options_);
    return *context_;
  }

  void close() {
    context_.reset();
    own_stream_.reset();
    options_.stream = nullptr;
  }

 private:
  ContextOptions options_;
  std::unique_ptr<Stream> own_stream_;
  std::unique_ptr<Context> context_;
};

}  // namespace commdet::python

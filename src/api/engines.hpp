// What a Context holds.
#pragma once

#include <atomic>
#include <future>

#include "engine/engine.hpp"

namespace commdet::api {

/// An engine for each backend, made when it is first needed: starting CUDA takes longer than most calls.
class Engines {
 public:
  explicit Engines(const ContextOptions& options);

  static Engines& of(Context& context);

  /// Holds a context for the length of one call. Throws InvalidInput if another call holds it.
  class Lease {
   public:
    explicit Lease(Context& context);
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() { engines.leased_.clear(std::memory_order_release); }

    Engines& engines;
  };

  [[nodiscard]] Backend wanted() const { return options_.backend; }
  [[nodiscard]] int threads() const { return options_.threads; }
  [[nodiscard]] std::size_t memory_limit() const { return options_.memory_limit; }
  void want(Backend backend) { options_.backend = backend; }
  engine::Engine& cpu();
  /// Throws DeviceError.
  engine::Engine& gpu();
  /// Starts the device on another thread, for gpu() to pick up.
  void start_gpu();
  /// See Engine::use_stream.
  void use_stream(CUstream_st* stream);
  /// What hardware() said when it was first asked.
  const Hardware& hardware();
  /// Whether Backend::automatic should take the device for a call that is `size` times the smallest that
  /// repays a running one.
  bool repays_starting(double size);
  /// How many of those smallest calls the CPU makes in the time that CUDA takes to start.
  [[nodiscard]] double start_cost() const;

 private:
  ContextOptions options_;
  std::atomic_flag leased_;
  std::unique_ptr<engine::Engine> cpu_;
  std::unique_ptr<engine::Engine> gpu_;
  std::future<std::unique_ptr<engine::Engine>> starting_;
  std::optional<Hardware> hardware_;
  /// The sizes of the calls that stayed on the CPU only because the device was cold.
  double forgone_ = 0;
};

/// A context whose device starts while the caller is still reading a graph of about so many arcs, if the call
/// is likely to use it.
Context context_ahead_of(ContextOptions where, const Options& options, std::int64_t arcs);

}  // namespace commdet::api

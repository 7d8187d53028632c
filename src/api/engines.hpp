// What a Context holds.
#pragma once

#include <atomic>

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
  engine::Engine& cpu();
  /// Throws DeviceError.
  engine::Engine& gpu();
  bool has_device();
  /// Whether Backend::automatic should take the device for a call that is `size` times the smallest that
  /// repays a running one.
  bool repays_starting(double size);

 private:
  ContextOptions options_;
  std::atomic_flag leased_;
  std::unique_ptr<engine::Engine> cpu_;
  std::unique_ptr<engine::Engine> gpu_;
  std::optional<bool> has_device_;
  /// The sizes of the calls that stayed on the CPU only because the device was cold.
  double forgone_ = 0;
};

}  // namespace commdet::api

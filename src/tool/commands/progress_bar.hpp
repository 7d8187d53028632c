// Shows long work on a terminal.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "commdet/cluster.hpp"
#include "platform/program.hpp"

namespace commdet::cli {

/// Draws on standard error if that is a terminal, once the work has lasted long enough to need a bar.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (drawn_) std::fputs("\r\033[K", stderr);
  }

  void show(const Progress& progress) {
    constexpr int kWidth = 30;
    if (!terminal_ || Clock::now() < due_) return;
    due_ = Clock::now() + std::chrono::milliseconds(100);
    const double fraction = std::clamp(progress.fraction, 0.0, 1.0);
    const std::string bar(static_cast<std::size_t>(fraction * kWidth), '#');
    fmt::print(stderr, "\r\033[K{:<11}[{:<{}}] {:3.0f}%", progress.stage, bar, kWidth, 100 * fraction);
    drawn_ = true;
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool terminal_ = platform::errors_go_to_a_terminal();
  bool drawn_ = false;
  Clock::time_point due_ = Clock::now() + std::chrono::milliseconds(300);
};

}  // namespace commdet::cli

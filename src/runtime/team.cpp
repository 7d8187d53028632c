#include "runtime/team.hpp"

#include <deque>
#include <system_error>
#include <thread>
#include <utility>

#include "platform/system.hpp"
#include "runtime/loop_model.hpp"

namespace commdet::runtime {
namespace {

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

/// Returns whether done() came true within about `seconds`.
template <class Done>
bool spin_until(double seconds, const Done& done) {
  constexpr int kBetweenClockReads = 16;
  for (const Stopwatch stopwatch; stopwatch.seconds() < seconds;) {
    for (int i = 0; i < kBetweenClockReads; ++i) {
      if (done()) return true;
      relax();
    }
  }
  return false;
}

}  // namespace

/// Where the caller offers one helper a loop. It has a cache line of its own, so that no address is hot
/// however many threads there are.
class alignas(64) Mailbox {
 public:
  // The caller's side.

  void offer() {
    if (state_.exchange(kOffered, std::memory_order_release) == kAsleep) wake();
  }
  /// Takes back an offer that the helper has not seen. Returns false if the helper is at work, and does not
  /// finish soon.
  bool settle() {
    return change(kOffered, kIdle) || spin_until(kCallerSpin, [&] { return state() != kWorking; });
  }
  /// Sleeping frees our core, which the helper may be waiting for.
  void await() {
    if (!change(kWorking, kAwaited)) return;
    while (state() == kAwaited) sleep_while(kAwaited);
  }
  void close() {
    state_.store(kClosed);
    wake();
  }

  // The helper's side.

  /// Waits for an offer and takes it. Returns false once the mailbox is closed.
  bool accept() {
    while (!change(kOffered, kWorking)) {
      if (state() == kClosed) return false;
      if (spin_until(kHelperSpin, [&] { return state() != kIdle; }) || !change(kIdle, kAsleep)) continue;
      while (state() == kAsleep) sleep_while(kAsleep);
    }
    return true;
  }
  void finish() {
    if (state_.exchange(kIdle, std::memory_order_release) == kAwaited) wake();
  }

 private:
  enum State : std::uint32_t { kIdle, kAsleep, kOffered, kWorking, kAwaited, kClosed };
  /// In seconds. Spinning bridges the short gaps between loops, and wastes the time of a core that others
  /// want.
  static constexpr double kHelperSpin = 100e-6;
  static constexpr double kCallerSpin = 100e-6;

  [[nodiscard]] std::uint32_t state() const { return state_.load(std::memory_order_acquire); }
  bool change(std::uint32_t from, State to) {
    return state_.compare_exchange_strong(from, to, std::memory_order_acq_rel);
  }
  void sleep_while(State value) { platform::sleep_while(state_, value); }
  void wake() { platform::wake(state_); }

  std::atomic<std::uint32_t> state_ = kIdle;
};

class Team::Helpers {
 public:
  explicit Helpers(Team& team) : team_(team) {}
  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;
  ~Helpers() {
    for (Helper& helper : helpers_) helper.mailbox.close();
    for (Helper& helper : helpers_) helper.thread.join();
  }

  /// False in the child of a fork, where the threads can be neither used nor joined.
  [[nodiscard]] bool alive() const { return forks_ == platform::forks_so_far(); }

  /// Runs the team's loop on the caller and on up to `count` helpers.
  void run(std::size_t count) {
    while (helpers_.size() < count && start_one()) {
    }
    count = std::min(count, helpers_.size());
    const double began = clock_.seconds();
    for (std::size_t i = 0; i < count; ++i) {
      if (began >= helpers_[i].rests_until) helpers_[i].mailbox.offer();
    }
    team_.work(0);
    const double worked = clock_.seconds() - began;
    for (std::size_t i = 0; i < count; ++i) {
      if (began >= helpers_[i].rests_until) settle(helpers_[i], worked);
    }
  }

 private:
  struct Helper {
    Mailbox mailbox;
    /// The seconds that it has lately saved the caller, less those for which it kept the caller waiting.
    double credit = 0;
    double rests_until = 0;
    std::thread thread;

    Helper(Team& team, int index)
        : thread([this, &team, index] {
            for (; mailbox.accept(); mailbox.finish()) team.work(index);
          }) {}
  };

  /// A helper that loses its core in the middle of a chunk holds the loop up for a time slice, which is many
  /// short loops. If that costs more than the helper saves, it is left out for a while.
  void settle(Helper& helper, double worked) {
    constexpr double kMostCredit = 0.02;
    constexpr double kRestForASecondLost = 16;
    constexpr double kLongestRest = 0.25;
    helper.credit = std::min(helper.credit + worked / 2, kMostCredit + worked / 2);
    if (helper.mailbox.settle()) return;
    const auto seconds_idle = [&] {
      const std::optional<double> run = platform::seconds_run(helper.thread);
      return run ? clock_.seconds() - *run : 0;
    };
    const double idle_before = seconds_idle();
    helper.mailbox.await();
    helper.credit -= seconds_idle() - idle_before;
    if (helper.credit >= 0) return;
    helper.rests_until =
        clock_.seconds() + std::min(-std::exchange(helper.credit, 0) * kRestForASecondLost, kLongestRest);
  }

  /// If the system has no more threads to give, those that there are do the work.
  bool start_one() try {
    if (!refused_) helpers_.emplace_back(team_, static_cast<int>(helpers_.size()) + 1);
    return !refused_;
  } catch (const std::system_error&) {
    refused_ = true;
    return false;
  }

  Team& team_;
  std::deque<Helper> helpers_;
  Stopwatch clock_;
  int forks_ = platform::forks_so_far();
  bool refused_ = false;
};

Team::Team(int threads) : shares_(std::max(threads, 1)) {}

Team::~Team() {
  if (helpers_ && !helpers_->alive())
    static_cast<void>(helpers_.release());  // NOLINT(bugprone-unused-return-value)
}

Team::Stage::Stage(Team& team, const char* name) : model_(team.model_) {
  if (model_ != nullptr) outer_ = model_->enter(name);
}

Team::Stage::~Stage() {
  if (model_ != nullptr) model_->enter(outer_);
}

void Team::share_out(int threads, std::int64_t count, Body body) {
  if (helpers_ && !helpers_->alive())
    static_cast<void>(helpers_.release());  // NOLINT(bugprone-unused-return-value)
  if (!helpers_) helpers_ = std::make_unique<Helpers>(*this);
  const Stopwatch stopwatch;
  for (int thread = 0; thread < threads; ++thread) {
    shares_[thread].next.store(count * thread / threads, std::memory_order_relaxed);
    shares_[thread].end = count * (thread + 1) / threads;
  }
  body_ = body;
  threads_ = threads;
  if (model_ != nullptr) {
    std::vector<int> helped(threads);
    return model_->run(threads, [&](int thread) { return run_next(thread, helped[thread]); });
  }
  helpers_->run(threads - 1);
  parallel_seconds_ += stopwatch.seconds();
  if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, {}));
}

bool Team::run_next(int thread, int& helped) {
  for (; helped < threads_ && !failed_.load(std::memory_order_relaxed); ++helped) {
    Share& share = shares_[(thread + helped) % threads_];
    if (share.next.load(std::memory_order_relaxed) >= share.end) continue;
    const std::int64_t index = share.next.fetch_add(1, std::memory_order_relaxed);
    if (index >= share.end) continue;
    body_.call(body_.closure, thread, index);
    return true;
  }
  return false;
}

void Team::work(int thread) noexcept try {
  for (int helped = 0; run_next(thread, helped);) {
  }
} catch (...) {
  if (!failed_.exchange(true)) failure_ = std::current_exception();
}

}  // namespace commdet::runtime

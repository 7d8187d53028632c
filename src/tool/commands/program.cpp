#include "tool/commands/program.hpp"

#include <fcntl.h>
#include <semaphore.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <thread>

#include "commdet/errors.hpp"

namespace commdet::cli {
namespace {

/// A signal handler may post a semaphore but not request a stop, so a thread stands between the two.
class Interrupts {
 public:
  Interrupts() {
    sem_init(&posted, 0, 0);
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) {
      received = 1;
      sem_post(&posted);
    };
    action.sa_flags = SA_RESETHAND;  // a second signal ends the program at once
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    action.sa_handler = [](int /*signal*/) {};
    action.sa_flags = 0;
    sigaction(SIGURG, &action, nullptr);
    relay_ = std::jthread([this, worker = pthread_self()](const std::stop_token& ended) {
      while (sem_wait(&posted) != 0) {
      }
      source_.request_stop();
      // The worker may have missed the signal and then blocked on a pipe.
      while (!ended.stop_requested()) {
        pthread_kill(worker, SIGURG);
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
      }
    });
  }
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts() {
    relay_.request_stop();
    sem_post(&posted);
  }

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }
  static bool happened() { return received != 0; }

 private:
  static inline sem_t posted;
  static inline volatile std::sig_atomic_t received = 0;
  std::stop_source source_;
  std::jthread relay_;
};

/// A file that is opened gets the lowest free descriptor, and so could receive the summary or the notes.
/// Reading standard input and writing standard output go on failing, while notes are dropped.
void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDOUT_FILENO ? O_RDONLY : O_WRONLY);
  }
}

int fail(const char* name, const char* message, int status) {
  constexpr int kInterrupted = 130;
  // A signal also makes a blocked read fail.
  const bool interrupted = Interrupts::happened() || message == nullptr;
  if (name != nullptr) std::fprintf(stderr, "%s: %s\n", name, interrupted ? "interrupted" : message);
  return interrupted ? kInterrupted : status;
}

}  // namespace

int run_program(const char* name, const std::function<void(const std::stop_token&)>& work) try {
  fill_closed_streams();
  // With these signals ignored, the write fails with an error, so unfinished files can be removed.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const Interrupts interrupts;
  work(interrupts.token());
  return 0;
} catch (const Cancelled&) {
  return fail(name, nullptr, 1);  // perhaps by a signal to another rank
} catch (const InvalidInput& error) {
  return fail(name, error.what(), 2);
} catch (const std::bad_alloc&) {
  return fail(name, "out of memory", 1);
} catch (const std::exception& error) {
  return fail(name, error.what(), 1);
}

}  // namespace commdet::cli

#include "platform/program.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "platform/posix/posix.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): macOS has it in no header

namespace commdet::platform {
namespace {

/// A signal handler may write to a pipe but not request a stop, so a thread stands between the two.
int interrupt_pipe[2];
volatile std::sig_atomic_t interrupted = 0;

void wake_relay() { [[maybe_unused]] const ssize_t written = write(interrupt_pipe[1], "!", 1); }

}  // namespace

std::vector<std::string> arguments_of(int count, const char* const* arguments) {
  return {arguments, arguments + count};
}

std::optional<std::string> environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void prepare_streams() {
  // A file that is opened gets the lowest free descriptor, and so could receive the summary or the notes.
  // Reading standard input and writing standard output go on failing, while notes are dropped.
  for (const int stream : {kStandardInput, kStandardOutput, kStandardError}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == kStandardOutput ? O_RDONLY : O_WRONLY);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool errors_go_to_a_terminal() { return isatty(kStandardError) != 0; }

Interrupts::Interrupts() {
  if (pipe(interrupt_pipe) != 0) throw_errno();
  for (const int end : interrupt_pipe) fcntl(end, F_SETFD, FD_CLOEXEC);
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) {
    interrupted = 1;
    wake_relay();
  };
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = [](int /*signal*/) {};
  action.sa_flags = 0;
  sigaction(SIGURG, &action, nullptr);
  relay_ = std::jthread([this, worker = pthread_self()](const std::stop_token& ended) {
    for (char byte = 0; read(interrupt_pipe[0], &byte, 1) < 0;) {
    }
    source_.request_stop();
    // The worker may have missed the signal and then blocked on a pipe.
    while (!ended.stop_requested()) {
      pthread_kill(worker, SIGURG);
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  });
}

Interrupts::~Interrupts() {
  relay_.request_stop();
  wake_relay();
}

bool Interrupts::happened() { return interrupted != 0; }

std::string nearest_python() {
  std::error_code ignored;
  const std::filesystem::path beside = own_program().parent_path() / "python3";
  return beside.is_absolute() && std::filesystem::exists(beside, ignored) ? beside.string() : "python3";
}

std::optional<int> run_child(const std::vector<std::string>& command, const File* input, const File* output,
                             const File& errors, const std::stop_token& stop) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);

  posix_spawn_file_actions_t streams{};
  posix_spawn_file_actions_init(&streams);
  for (const auto& [own, theirs] :
       {std::pair(input, kStandardInput), {output, kStandardOutput}, {&errors, kStandardError}}) {
    own == nullptr ? posix_spawn_file_actions_addopen(&streams, theirs, "/dev/null", O_RDWR, 0)
                   : posix_spawn_file_actions_adddup2(&streams, own->descriptor(), theirs);
  }
  pid_t child = 0;
  const bool started = posix_spawnp(&child, words[0], &streams, nullptr, words.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&streams);
  if (!started) return std::nullopt;
  int status = 0;
  // Interrupts makes the wait return.
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    if (stop.stop_requested()) kill(child, SIGKILL);
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace commdet::platform

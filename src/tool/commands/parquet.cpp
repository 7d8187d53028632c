#include "tool/commands/parquet.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"
#include "parquet_script.hpp"

namespace commdet::cli {
namespace {

namespace fs = std::filesystem;

/// pip puts the tool beside the Python that it installs for.
std::string python_for_arrow() {
  if (const char* chosen = std::getenv("COMMDET_PYTHON"); chosen != nullptr && *chosen != 0) return chosen;
  std::error_code ignored;
  const fs::path beside = fs::read_symlink("/proc/self/exe", ignored).parent_path() / "python3";
  return fs::exists(beside, ignored) ? beside.string() : "python3";
}

/// The exit status, or -1 after a signal.
int wait_for(pid_t child, const std::stop_token& stop) {
  int status = 0;
  // A request to stop interrupts the wait.
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    if (stop.stop_requested()) kill(child, SIGKILL);
  }
  if (stop.stop_requested()) throw Cancelled();
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

/// Runs parquet.py for the file `path`. A negative descriptor stands for /dev/null.
void run_script(const std::string& path, std::vector<std::string> arguments, int from, int to,
                const std::stop_token& stop) {
  constexpr int kBadInput = 2;
  constexpr int kNoArrow = 3;
  const std::string python = python_for_arrow();
  arguments.insert(arguments.begin(), {python, "-c", kParquetScript});
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);

  const write::ScratchFile messages;
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const auto& [own, theirs] :
       {std::pair(from, STDIN_FILENO), {to, STDOUT_FILENO}, {messages.descriptor(), STDERR_FILENO}}) {
    own < 0 ? posix_spawn_file_actions_addopen(&streams, theirs, "/dev/null", O_RDWR, 0)
            : posix_spawn_file_actions_adddup2(&streams, own, theirs);
  }
  pid_t child = 0;
  const bool started = posix_spawnp(&child, python.c_str(), &streams, nullptr, words.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&streams);
  const int status = started ? wait_for(child, stop) : kNoArrow;
  if (status == 0) return;
  if (status == kNoArrow) {
    throw InvalidInput(
        fmt::format("{}: Parquet needs pyarrow, and {} {}; run 'pip install pyarrow', or set COMMDET_PYTHON "
                    "to a Python that has it",
                    path, python, started ? "lacks it" : "cannot be run"));
  }
  std::string cause = "pyarrow ended without a message";
  std::ifstream lines(fmt::format("/dev/fd/{}", messages.descriptor()));
  for (std::string line; std::getline(lines, line);) cause = line.empty() ? cause : line;
  if (status == kBadInput)
    throw InvalidInput(fmt::format("{}: this Parquet cannot be read: {}", path, cause));
  throw Error(fmt::format("{}: {}", path, cause));
}

}  // namespace

bool holds_parquet(const std::string& path) {
  std::error_code ignored;
  if (path != "-" && fs::is_directory(path, ignored)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(path, ignored)) {
      const std::string name = entry.path().filename();
      if (!name.starts_with('_') && !name.starts_with('.') && holds_parquet(entry.path())) return true;
    }
  }
  if (path == "-" || !fs::is_regular_file(path, ignored)) return false;
  // Thrift's first field follows the mark, and is no text.
  std::string start(5, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == "PAR1\x15";
}

Readable::Readable(const std::string& path, const std::stop_token& stop) : source_(path) {
  if (!holds_parquet(path)) return;
  copy_ = std::make_unique<write::ScratchFile>();
  // pyarrow would take a name with a colon for the address of another machine.
  run_script(path, {"read", fs::absolute(path)}, -1, copy_->descriptor(), stop);
  lseek(copy_->descriptor(), 0, SEEK_SET);
  source_ = {fmt::format("/dev/fd/{}", copy_->descriptor()), path};
}

void write_as_parquet(write::Output& output, const IdColumn& ids, const std::stop_token& stop) {
  run_script(output.path(), {"check"}, -1, -1, stop);
  output.convert_with([&ids, stop, path = output.path()](int from, int to, const std::string& types) {
    std::vector<std::string> arguments{"write", types};
    if (holds_parquet(ids.path)) arguments.insert(arguments.end(), {fs::absolute(ids.path), ids.heading});
    run_script(path, std::move(arguments), from, to, stop);
  });
}

}  // namespace commdet::cli

// What only a whole program may do: take over signals and the standard streams, and start other programs.
#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "platform/files.hpp"

namespace commdet::platform {

/// Those of main(), but on Windows in UTF-8.
std::vector<std::string> arguments_of(int count, const char* const* arguments);
/// Nothing if it is not set.
std::optional<std::string> environment_variable(const char* name);

/// Afterwards the standard streams carry bytes as they are, no file can take the place of a closed one, and a
/// write to a closed pipe or a full disk fails instead of ending the process.
void prepare_streams();
/// Whether standard error is a terminal that takes ANSI's escape codes.
bool errors_go_to_a_terminal();

/// While one exists, Ctrl-C or a request to terminate sets its token, and makes the thread that made it
/// return from any blocked read or write. A second such request ends the program at once.
class Interrupts {
 public:
  Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }
  /// This may be true before the token is set, and stays so.
  static bool happened();

 private:
  std::stop_source source_;
  std::jthread relay_;
};

/// The Python that pip has installed this program for, if it has; else the usual name of one on the PATH.
std::string nearest_python();

/// Runs a program, found on the PATH, with these files as its standard streams; null stands for none. Kills
/// it once `stop` is set. Returns its exit status, -1 if it crashed, or nothing if it cannot be started.
std::optional<int> run_child(const std::vector<std::string>& command, const File* input, const File* output,
                             const File& errors, const std::stop_token& stop);

}  // namespace commdet::platform

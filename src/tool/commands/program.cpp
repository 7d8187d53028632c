#include "tool/commands/program.hpp"

#include <cstdio>

#include "commdet/errors.hpp"
#include "platform/program.hpp"

namespace commdet::cli {
namespace {

int fail(const char* name, const char* message, int status) {
  constexpr int kInterrupted = 130;
  // A signal also makes a blocked read fail.
  const bool interrupted = platform::Interrupts::happened() || message == nullptr;
  if (name != nullptr) std::fprintf(stderr, "%s: %s\n", name, interrupted ? "interrupted" : message);
  return interrupted ? kInterrupted : status;
}

}  // namespace

int run_program(const char* name, const std::function<void(const std::stop_token&)>& work) try {
  platform::prepare_streams();
  const platform::Interrupts interrupts;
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

// commdet-gpu
#include "platform/program.hpp"
#include "tool/commands/flags.hpp"
#include "tool/commands/program.hpp"

int main(int count, char** arguments) {
  using namespace commdet::cli;
  return run_program("commdet-gpu", [&](const std::stop_token& stop) {
    dispatch(commdet::platform::arguments_of(count, arguments), stop);
  });
}

#include "device.hpp"

#include <cuda_runtime_api.h>
#include <sysexits.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace gpusim {
namespace {

u64 setting(const char* name, u64 fallback) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::strtoull(text, nullptr, 10) : fallback;
}

std::string text_setting(const char* name, const char* fallback) {
  const char* text = std::getenv(name);
  return text != nullptr ? text : fallback;
}

Checks checks_setting() {
  const std::string word = text_setting("GPUSIM_CHECKS", "stop");
  if (word == "stop") return Checks::stop;
  if (word == "warn") return Checks::warn;
  if (word != "off") fault("GPUSIM_CHECKS must be stop, warn or off");
  return Checks::off;
}

void print(const std::string& message) {
  std::fflush(nullptr);
  std::fprintf(stderr, "gpusim: %s\n", message.c_str());
}

}  // namespace

void fault(const std::string& message) {
  print(message);
  _exit(EX_SOFTWARE);
}

void violation(const std::string& message) {
  if (settings().checks == Checks::stop) fault(message);
  print(message);
}

bool is_new_violation(const void* first, const void* second) {
  static auto* const seen = new std::set<std::pair<const void*, const void*>>;
  return seen->emplace(first, second).second;
}

const Settings& settings() {
  // Never destroyed: the program's static destructors may still call the runtime.
  static const Settings& instance = *new Settings{setting("GPUSIM_SEED", 1),
                                                  setting("GPUSIM_MEMORY_MB", 16384) << 20,
                                                  setting("GPUSIM_FAIL_ALLOCATION", 0),
                                                  setting("GPUSIM_DEVICES", 1),
                                                  setting("GPUSIM_SMS", 108),
                                                  setting("GPUSIM_USABLE_SMS", setting("GPUSIM_SMS", 108)),
                                                  setting("GPUSIM_DRIVER", CUDART_VERSION),
                                                  text_setting("GPUSIM_WRONG_KERNEL", ""),
                                                  setting("GPUSIM_SPLIT", 0) != 0,
                                                  setting("GPUSIM_EVERY_KERNEL", 0) != 0,
                                                  checks_setting()};
  return instance;
}

std::mt19937_64& generator() {
  static std::mt19937_64 instance(settings().seed);
  return instance;
}

Counts& counts() {
  // Never destroyed: the program's static destructors may still call the runtime.
  static Counts* const instance = new Counts{};
  return *instance;
}

}  // namespace gpusim

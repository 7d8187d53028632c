// The end of the process: writes the counts to GPUSIM_REPORT, and by source line to GPUSIM_PROFILE.
#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <utility>

#include "arena.hpp"
#include "kernel.hpp"
#include "runtime.hpp"

namespace gpusim {
namespace {

constexpr std::size_t kLongestName = 400;  // characters; template kernels have very long names

constexpr std::pair<const char*, u64 KernelCounts::*> kKernelFields[] = {
    {"launches", &KernelCounts::launches},
    {"warp_instructions", &KernelCounts::warp_instructions},
    {"lane_instructions", &KernelCounts::lane_instructions},
    {"sectors", &KernelCounts::sectors},
    {"atomics", &KernelCounts::atomics},
    {"span", &KernelCounts::span},
    {"grid_barriers", &KernelCounts::grid_barriers},
    {"shared_atomics_64", &KernelCounts::shared_atomics_64},
    {"hottest_atomics", &KernelCounts::hottest_atomics}};

void write_counts(std::ostream& out, const KernelCounts& kernel) {
  const char* separator = "";
  for (const auto& [key, field] : kKernelFields)
    out << std::exchange(separator, ",") << '"' << key << "\":" << kernel.*field;
}

void write_report() {
  const char* path = std::getenv("GPUSIM_REPORT");
  const Counts& all = counts();
  // A process that never used the device, such as a wrapping shell, must not overwrite the report.
  if (path == nullptr || all.contexts.empty()) return;
  std::ofstream out(path);
  KernelCounts total{};
  const char* separator = "";
  out << "{\"kernels\":[";
  for (const auto& [name, kernel] : all.kernels) {
    out << separator << "\n{\"name\":\"" << readable(name) << "\",";
    write_counts(out, kernel);
    out << '}';
    separator = ",";
    for (const auto& [key, field] : kKernelFields) total.*field += kernel.*field;
  }
  out << "],\n";
  write_counts(out, total);
  out << ",\"syncs\":" << all.syncs << ",\"device_syncs\":" << all.device_syncs
      << ",\"default_stream_calls\":" << all.default_stream_calls << ",\"allocations\":" << all.allocations
      << ",\"peak_bytes\":" << all.peak_bytes << ",\"leaked_bytes\":" << bytes_in_use()
      << ",\"to_device_bytes\":" << all.to_device_bytes << ",\"to_host_bytes\":" << all.to_host_bytes
      << ",\"blas_calls\":" << all.blas_calls << ",\"graph_launches\":" << all.graph_launches
      << ",\"pageable_bytes\":" << all.pageable_bytes << ",\"pools\":" << all.pools
      << ",\"pool_trims\":" << all.pool_trims << ",\"contexts\":[";
  separator = "";
  for (const int device : all.contexts) out << std::exchange(separator, ",") << device;
  out << "]}\n";
}

/// The line, after those of the calls that it is inlined into.
std::string stack_of(const Kernel& kernel, int location) {
  std::string stack;
  for (int at = location; at != 0; at = kernel.locations[at].caller) {
    const Location& place = kernel.locations[at];
    const std::string file(place.file.substr(place.file.rfind('/') + 1));
    stack.insert(0, file + ":" + std::to_string(place.line) + (stack.empty() ? "" : ";"));
  }
  return stack;
}

void write_profile() {
  const char* path = std::getenv("GPUSIM_PROFILE");
  if (path == nullptr || counts().contexts.empty()) return;
  std::ofstream out(path);
  out << "kernel\tstack\twarp_instructions\tsectors\n";
  for_each_kernel([&](const Kernel& kernel) {
    std::map<std::string, std::pair<u64, u64>> lines;
    for (const Instruction& instr : kernel.code) {
      if (instr.executed == 0) continue;
      auto& [executed, sectors] = lines[stack_of(kernel, instr.location)];
      executed += instr.executed;
      sectors += instr.sectors;
    }
    const std::string name = readable(kernel.name);
    for (const auto& [stack, sums] : lines)
      out << name << '\t' << stack << '\t' << sums.first << '\t' << sums.second << '\n';
  });
}

[[gnu::destructor]] void end_process() {
  finish_all_work();
  write_report();
  write_profile();
  if (settings().every_kernel) require_every_kernel();
}

}  // namespace

std::string readable(const std::string& symbol) {
  char* text = abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr);
  std::string name = text != nullptr ? text : symbol;
  std::free(text);
  std::replace(name.begin(), name.end(), '"', '\'');
  return name.substr(0, kLongestName);
}

}  // namespace gpusim

// The simulated device: its settings, its faults and what it counts.
#pragma once
#include <cstddef>
#include <cstdint>
#include <map>
#include <random>
#include <set>
#include <string>

namespace gpusim {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

/// Prints the message and ends the process with status 70.
[[noreturn]] void fault(const std::string& message);

/// A fault of the checks that GPUSIM_CHECKS governs: it may only print the message.
void violation(const std::string& message);
/// True once for each pair of instructions, so that a warning is not repeated.
bool is_new_violation(const void* first, const void* second);

constexpr int kMaxDevices = 16;

/// New memory holds this byte, so that reading it before writing it gives a wrong result.
constexpr u8 kPoison = 0xCD;

constexpr u64 round_up(u64 value, u64 multiple) { return (value + multiple - 1) / multiple * multiple; }

enum class Checks { stop, warn, off };

/// Read once from the GPUSIM_* environment variables.
struct Settings {
  u64 seed;
  u64 memory_bytes;
  u64 failing_allocation;  // counted from 1; 0 for none
  u64 devices;
  u64 multiprocessors;
  u64 usable_multiprocessors;
  u64 driver;  // as CUDART_VERSION; 0 for none
  std::string wrong_kernel;
  bool split;
  bool every_kernel;
  Checks checks;
};

const Settings& settings();
inline bool checking() { return settings().checks != Checks::off; }
/// The source of every choice in a schedule.
std::mt19937_64& generator();
inline u64 random_bits() { return generator()(); }
/// A kernel's name, demangled and cut short.
std::string readable(const std::string& symbol);

/// The fields are those of the report; README.md gives their meanings.
struct KernelCounts {
  u64 launches;
  u64 warp_instructions;
  u64 lane_instructions;
  u64 sectors;
  u64 atomics;
  u64 span;
  u64 grid_barriers;
  u64 shared_atomics_64;
  u64 hottest_atomics;
};

struct Counts {
  u64 syncs;
  u64 device_syncs;
  u64 default_stream_calls;
  u64 allocations;
  u64 peak_bytes;
  u64 to_device_bytes;
  u64 to_host_bytes;
  u64 blas_calls;
  u64 graph_launches;
  u64 pageable_bytes;
  u64 pool_trims;
  u64 pools;
  std::set<int> contexts;
  std::map<std::string, KernelCounts> kernels;
};

Counts& counts();

}  // namespace gpusim

#include "platform/system.hpp"

#include "platform/windows/win32.hpp"
// This one needs windows.h before it.
#include <psapi.h>

#include <algorithm>
#include <bit>

namespace commdet::platform {

void* map_pages(std::size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}
void unmap_pages(void* start, std::size_t /*bytes*/) { VirtualFree(start, 0, MEM_RELEASE); }
void prefer_huge_pages(void* /*start*/, std::size_t /*bytes*/) {}
void fault_in(void* /*start*/, std::size_t /*bytes*/) {}
void trim_heap() {}

std::size_t free_memory() {
  MEMORYSTATUSEX status{.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) != 0 ? status.ullAvailPhys : SIZE_MAX;
}

std::size_t peak_resident_bytes() {
  PROCESS_MEMORY_COUNTERS counters{};
  K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters);
  return counters.PeakWorkingSetSize;
}

bool forget_peak() { return false; }

int usable_processors() {
  DWORD_PTR own = 0;
  DWORD_PTR all = 0;
  // The masks cover only one group of up to 64 processors, so they count only if they leave some out.
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) != 0 && own != 0 && own != all)
    return std::popcount(own);
  return std::max(static_cast<int>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS)), 1);
}

std::optional<int> processor_quota() { return std::nullopt; }
std::optional<int> openmp_threads() { return std::nullopt; }

std::string processor_name() {
  char name[256] = {};
  DWORD size = sizeof name;
  const LSTATUS status = RegGetValueA(HKEY_LOCAL_MACHINE, R"(HARDWARE\DESCRIPTION\System\CentralProcessor\0)",
                                      "ProcessorNameString", RRF_RT_REG_SZ, nullptr, name, &size);
  return status == ERROR_SUCCESS ? name : "";
}

int forks_so_far() { return 0; }

// Windows counts it in steps of 16 ms.
std::optional<double> seconds_run(std::thread& /*thread*/) { return std::nullopt; }

void sleep_while(std::atomic<std::uint32_t>& word, std::uint32_t value) {
  WaitOnAddress(&word, &value, sizeof value, INFINITE);
}
void wake(std::atomic<std::uint32_t>& word) { WakeByAddressSingle(&word); }

}  // namespace commdet::platform

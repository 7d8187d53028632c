// What the library asks of the operating system: memory, processors and threads.
//
// The folders beside this file implement its headers: `posix` with `linux` or `macos`, or else `windows`. No
// other code outside `cuda` includes a header of the operating system.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <thread>

namespace commdet::platform {

/// Pages that take no memory until they are written. Null if there are none.
void* map_pages(std::size_t bytes);
void unmap_pages(void* start, std::size_t bytes);

constexpr std::size_t kHugePage = std::size_t{2} << 20;
/// Asks for huge pages in this range, which spare most page faults and TLB misses. Only Linux gives them.
void prefer_huge_pages(void* start, std::size_t bytes);
/// Takes the page faults of this range now, where the system has a call for that.
void fault_in(void* start, std::size_t bytes);

/// Hands what the heap has freed back to the system, where it does not do so by itself.
void trim_heap();

/// The memory that the process could still take, within any limits of its container.
std::size_t free_memory();

/// The most memory that the process has held at once.
std::size_t peak_resident_bytes();
/// Makes that start afresh from what the process holds now. False if the system cannot.
bool forget_peak();

/// Those that the calling thread may run on.
int usable_processors();
/// The processors' worth of time that its container gives the process, rounded up.
std::optional<int> processor_quota();
/// The program's own setting, if it uses OpenMP and the system can tell.
std::optional<int> openmp_threads();
/// Such as "AMD EPYC 7B13", or empty.
std::string processor_name();

/// Counts the forks that led to this process. Threads do not survive one.
int forks_so_far();

/// The processor time that a thread has had, if the system counts it to well under a millisecond.
std::optional<double> seconds_run(std::thread& thread);

/// Sleeps unless the word has another value, until wake() or for no reason.
void sleep_while(std::atomic<std::uint32_t>& word, std::uint32_t value);
void wake(std::atomic<std::uint32_t>& word);

}  // namespace commdet::platform

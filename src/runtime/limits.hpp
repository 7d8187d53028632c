// What the machine and the process's container allow.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace commdet::runtime {

/// The memory that the process could still take, by the accounts of the system, of its control groups and of
/// its address space. /proc and /sys are looked for under `root`.
std::size_t free_memory(const std::string& root = {});

/// The most memory that the process has held at once.
std::size_t peak_resident_bytes();

/// Makes peak_resident_bytes() start afresh from what the process holds now. False if the system cannot.
bool forget_peak();

/// The processors' worth of time that its control groups give the process, rounded up.
std::optional<int> processor_quota(const std::string& root = {});

constexpr int kMostThreads = 4096;

/// Throws InvalidInput unless a caller's number of threads is from 0 to kMostThreads.
void check_threads(int wanted);

/// `wanted` if it is positive. Else the variable OMP_NUM_THREADS, which batch systems set for all libraries;
/// else one for each processor, within the quota.
int threads_or_default(int wanted);

}  // namespace commdet::runtime

// How many threads a call gets.
#pragma once

namespace commdet::runtime {

constexpr int kMostThreads = 4096;

/// Throws InvalidInput unless a caller's number of threads is from 0 to kMostThreads.
void check_threads(int wanted);

/// `wanted` if it is positive. Else the variable OMP_NUM_THREADS, which batch systems set for all libraries;
/// else one for each processor, within the quota.
int threads_or_default(int wanted);

}  // namespace commdet::runtime

// What loads, stores and atomics share.
#pragma once
#include <algorithm>

#include "races.hpp"

namespace gpusim {

template <class T>
T read_as(const u8* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

/// A word whose first `size` bytes, or all eight, are this one.
constexpr u64 in_each_byte(u8 byte, u64 size) {
  return ~u64{0} / 0xFF * byte >> (64 - 8 * std::min<u64>(size, 8));
}

/// Finds the bytes at each lane's address plus the instruction's offset; faults when invalid or misaligned.
void locate(Warp& warp, const Instruction& instr, const u64* addresses, u32 lanes, u64 size, Accesses& found);
void count_sectors(Warp& warp, const Instruction& instr, const Accesses& accesses);
/// For each launch.
void begin_atomic_counts();
void count_atomics(Warp& warp, const Accesses& accesses);

}  // namespace gpusim

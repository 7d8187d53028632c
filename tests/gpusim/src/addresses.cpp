// From the lanes' addresses to bytes: checks bounds and alignment, and counts traffic.
#include "addresses.hpp"

#include <cstdio>

#include "shadow.hpp"

namespace gpusim {
namespace {

constexpr u64 kSectorBytes = 32;

[[noreturn, gnu::noinline]] void refuse(const Warp& warp, const Instruction& instr, int lane,
                                        const char* space, u64 address, u64 size) {
  const u64 region = (address - arena().base) >> kRegionShift;
  const int own = warp.block->grid->launch->device;
  char text[160];
  const int length = std::snprintf(text, sizeof text, "%s %lu-byte access at %s address 0x%lx",
                                   address % size != 0 ? "misaligned" : "invalid", size, space, address);
  if (region != 0 && region <= settings().devices && region != u64(own) + 1)
    std::snprintf(text + length, sizeof text - length, ", which is on device %lu, from device %d", region - 1,
                  own);
  fault_at(warp, instr, lane, text);
}

// For global and shared memory. offset_of(address) is 0, which is never usable, for an address out of reach.
template <class Offset>
void locate_in_arena(const Warp& warp, const Instruction& instr, const char* space, const u64* addresses,
                     u32 lanes, Accesses& found, Offset offset_of) {
  const Arena memory = arena();
  const u64 size = found.size;
  const u64 displacement = instr.offset;
  const u64 usable = in_each_byte(kUsable, size);
  const u64 written = in_each_byte(kWritten, size);
  const u64 second_half = size > sizeof(u64) ? sizeof(u64) : 0;
  u32 unwritten = 0;
  for_lanes(lanes, [&](int lane) {
    const u64 address = addresses[lane] + displacement;
    const u64 offset = offset_of(address);
    const auto low = read_as<u64>(memory.states + offset);
    const auto high = read_as<u64>(memory.states + offset + second_half);
    if ((low & high & usable) != usable || (address & (size - 1)) != 0) [[unlikely]]
      refuse(warp, instr, lane, space, address, size);
    unwritten |= u32(((low | high) & written) == 0) << lane;
    found.bytes[lane] = memory.store + offset;
  });
  found.unwritten |= unwritten;
}

void locate_global(const Warp& warp, const Instruction& instr, const u64* addresses, Accesses& found) {
  const u64 base = arena().base;
  const u64 own_region = warp.block->grid->launch->device + 1;
  locate_in_arena(warp, instr, "global", addresses, found.global, found, [=](u64 address) -> u64 {
    const u64 region = (address - base) >> kRegionShift;
    if (region == own_region || region == 0) [[likely]]
      return address - base;
    ++arena().host_touches;
    const u64 offset = address - reinterpret_cast<u64>(arena().store);
    return offset >> kRegionShift == 0 ? offset : 0;
  });
}

void locate_shared(const Warp& warp, const Instruction& instr, const u64* addresses, Accesses& found) {
  const u64 start = warp.block->shared;
  const u64 bytes = warp.block->grid->shared_states.size();
  const u64 size = found.size;
  locate_in_arena(warp, instr, "shared", addresses, found.shared, found,
                  [=](u64 address) { return u32(address) + size <= bytes ? start + u32(address) : 0; });
}

void locate_local(Warp& warp, const Instruction& instr, const u64* addresses, u32 lanes, Accesses& found) {
  std::vector<u8>& parameters = warp.block->grid->launch->parameters;
  const u64 local_bytes = warp.kernel->local_bytes;
  for_lanes(lanes, [&](int lane) {
    const u64 address = addresses[lane] + instr.offset;
    const bool is_parameter = u32(address) >= kParameterBase;
    const u64 offset = u32(address) - (is_parameter ? kParameterBase : 0);
    if (offset + found.size > (is_parameter ? parameters.size() : local_bytes) ||
        (address & (found.size - 1)) != 0)
      refuse(warp, instr, lane, "local", address, found.size);
    found.bytes[lane] = (is_parameter ? parameters.data() : warp.local.data() + lane * local_bytes) + offset;
  });
}

Shadow<u32>& atomic_counts() {
  static Shadow<u32> instance;
  return instance;
}

}  // namespace

void locate(Warp& warp, const Instruction& instr, const u64* addresses, u32 lanes, u64 size,
            Accesses& found) {
  found.size = size;
  found.unwritten = 0;
  found.global = instr.space == Space::global ? lanes : 0;
  found.shared = instr.space == Space::shared ? lanes : 0;
  if (instr.space == Space::generic) {
    for_lanes(lanes, [&](int lane) {
      const u64 window = window_of(addresses[lane] + instr.offset);
      found.shared |= u32(window == kSharedWindow) << lane;
      found.global |= u32(window != kSharedWindow && window != kLocalWindow) << lane;
    });
  }
  const u32 local = lanes & ~found.global & ~found.shared;
  if (found.global != 0) locate_global(warp, instr, addresses, found);
  if (found.shared != 0) locate_shared(warp, instr, addresses, found);
  if (local != 0) locate_local(warp, instr, addresses, local, found);
}

const u8* checked_bytes(Warp& warp, const Instruction& instr, Space space, int lane, u64 address, u64 size) {
  Instruction access = instr;
  access.space = space;
  Register addresses;
  addresses.lane[lane] = address;
  Accesses found;
  locate(warp, access, addresses.lane, 1U << lane, size, found);
  return found.bytes[lane];
}

void count_sectors(Warp& warp, const Instruction& instr, const Accesses& accesses) {
  if (accesses.global == 0) return;
  u64 seen[kLanes];
  int count = 0;
  u64 last = 0;
  u64 filter[8] = {};  // a bit for each hash of a sector, which spares most searches
  for_lanes(accesses.global, [&](int lane) {
    const u64 sector = reinterpret_cast<u64>(accesses.bytes[lane]) / kSectorBytes;
    if (sector == std::exchange(last, sector)) return;
    u64& word = filter[sector / 64 % std::size(filter)];
    const u64 bit = u64{1} << sector % 64;
    if ((word & bit) == 0 || std::find(seen, seen + count, sector) == seen + count) seen[count++] = sector;
    word |= bit;
  });
  warp.counts->sectors += count;
  instr.sectors += count;
}

void begin_atomic_counts() { atomic_counts().begin_launch(); }

void count_atomics(Warp& warp, const Accesses& accesses) {
  constexpr u32 kShift = 2;  // a counter for each 32-bit word
  warp.counts->atomics += std::popcount(accesses.global);
  if (accesses.size == sizeof(u64)) warp.counts->shared_atomics_64 += std::popcount(accesses.shared);
  Grid& grid = *warp.block->grid;
  Shadow<u32>& counters = atomic_counts();
  for_lanes(accesses.global, [&](int lane) {
    const u64 offset = accesses.bytes[lane] - arena().store;
    if (arena().base + offset == grid.counter) return;
    auto& granule = counters.granule(offset);
    if (!counters.is_current(granule)) {
      granule = counters.take(kShift);
      std::fill_n(counters.cells(granule), Shadow<u32>::kGranule >> kShift, 0);
    }
    grid.hottest = std::max(grid.hottest, ++*counters.cell(granule, offset));
  });
}

}  // namespace gpusim

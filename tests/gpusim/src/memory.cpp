// Loads, stores, atomics and fences.
#include "addresses.hpp"
#include "arena.hpp"

namespace gpusim {
namespace {

void check_written(const Warp& warp, const Instruction& instr, const Accesses& accesses) {
  // CUB reads whole tiles of shared memory and then ignores the items past the end.
  const u32 lanes = accesses.unwritten & (instr.in_library ? accesses.global : kAllLanes);
  if (lanes == 0 || !is_new_violation(&instr, nullptr)) return;
  const int lane = std::countr_zero(lanes);
  violation(std::string("a read of ") + ((accesses.shared >> lane & 1) != 0 ? "shared" : "global") +
            " memory that was never written" + describe(warp, instr, lane));
}

void account(Warp& warp, const Instruction& instr, const Accesses& accesses, Use use) {
  count_sectors(warp, instr, accesses);
  if ((accesses.global | accesses.shared) == 0 || !checking()) return;
  check_races(warp, instr, accesses, use);
  if (instr.strong) note_flags(warp, instr, accesses, use);
}

// Stores a lane's bytes, and notes which of them are new.
template <u64 kSize>
void put(const Arena& memory, Accesses& accesses, int lane, const void* value) {
  constexpr u64 kPiece = std::min<u64>(kSize, sizeof(u64));
  u8* bytes = accesses.bytes[lane];
  if (((accesses.global | accesses.shared) >> lane & 1) != 0) {
    u8* states = memory.states + (bytes - memory.store);
    accesses.changes[lane][1] = 0;
    for (u64 at = 0; at < kSize; at += kPiece) {
      u64 before = 0;
      u64 after = 0;
      u64 state = 0;
      std::memcpy(&before, bytes + at, kPiece);
      std::memcpy(&after, static_cast<const u8*>(value) + at, kPiece);
      std::memcpy(&state, states + at, kPiece);
      accesses.changes[lane][at / kPiece] = (before ^ after) | (~state & in_each_byte(kWritten, kPiece));
    }
    std::memset(states, kUsable | kWritten, kSize);
  }
  std::memcpy(bytes, value, kSize);
}

bool is_uniform(const u64* values, u32 lanes) {
  const u64 first = values[std::countr_zero(lanes)];
  if (first != values[std::bit_width(lanes) - 1]) return false;
  Register equal;
  for (int lane = 0; lane < kLanes; ++lane) equal.lane[lane] = u64(values[lane] == first);
  return (lanes & lanes_where(equal.lane, true)) == 0;
}

// Whether all the lanes read the same bytes, as they do of a kernel's parameters.
bool is_broadcast(const Instruction& instr, const u64* addresses, u32 lanes) {
  const u64 address = addresses[std::countr_zero(lanes)] + instr.offset;
  const bool local = instr.space == Space::local || window_of(address) == kLocalWindow;
  if (instr.strong || (local && u32(address) < kParameterBase)) return false;
  return instr.operand[instr.width] < 0 || is_uniform(addresses, lanes);
}

template <class T>
void load(Warp& warp, const Instruction& instr, u32 lanes) {
  const u64* addresses = warp.read(instr.operand[instr.width]);
  const int first = std::countr_zero(lanes);
  // Of lanes that read the same bytes, two show a race as well as all would.
  const bool broadcast = is_broadcast(instr, addresses, lanes);
  Accesses accesses;
  locate(warp, instr, addresses, broadcast ? 1U << first | std::bit_floor(lanes) : lanes,
         sizeof(T) * instr.width, accesses);
  if (accesses.unwritten != 0 && checking()) check_written(warp, instr, accesses);
  account(warp, instr, accesses, Use::read);
  for (int i = 0; i < instr.width; ++i) {
    u64* out = warp.write(instr.operand[i]);
    const auto value = [&](int lane) { return to_bits(read_as<T>(accesses.bytes[lane] + i * sizeof(T))); };
    if (broadcast) {
      assign(out, lanes, [common = value(first)](int) { return common; });
    } else {
      for_lanes(lanes, [&](int lane) { out[lane] = value(lane); });
    }
  }
}

template <class T, int kWidth>
void store(Warp& warp, const Instruction& instr, u32 lanes) {
  const Arena memory = arena();
  Accesses accesses;
  locate(warp, instr, warp.read(instr.operand[0]), lanes, sizeof(T) * kWidth, accesses);
  const u64* sources[kWidth];
  for (int i = 0; i < kWidth; ++i) sources[i] = warp.read(instr.operand[1 + i]);
  in_twisted_order(warp, lanes, [&](int lane) {
    T values[kWidth];
    for (int i = 0; i < kWidth; ++i) values[i] = T(sources[i][lane]);
    put<sizeof values>(memory, accesses, lane, values);
  });
  account(warp, instr, accesses, Use::write);
}

template <class T>
Handler store_handler(int width) {
  if (width == 1) return store<T, 1>;
  if (width == 2) return store<T, 2>;
  if constexpr (4 * sizeof(T) <= kWidestAccess)
    if (width == 4) return store<T, 4>;
  return nullptr;
}

enum Atomic {
  kAdd,
  kMin,
  kMax,
  kExchange,
  kCompareExchange,
  kBitAnd,
  kBitOr,
  kBitXor,
  kIncrement,
  kDecrement
};
constexpr std::string_view kAtomicNames[] = {"add", "min", "max", "exch", "cas",
                                             "and", "or",  "xor", "inc",  "dec"};

template <class T>
T combine(int op, T old, T operand, T replacement) {
  switch (op) {
    case kAdd:
      return T(old + operand);
    case kMin:
      return std::min(old, operand);
    case kMax:
      return std::max(old, operand);
    case kCompareExchange:
      return old == operand ? replacement : old;
    case kBitAnd:
      return from_bits<T>(to_bits(old) & to_bits(operand));
    case kBitOr:
      return from_bits<T>(to_bits(old) | to_bits(operand));
    case kBitXor:
      return from_bits<T>(to_bits(old) ^ to_bits(operand));
    case kIncrement:
      return old >= operand ? T(0) : T(old + 1);
    case kDecrement:
      return old == 0 || old > operand ? operand : T(old - 1);
    default:
      return operand;
  }
}

template <class T>
void atomic(Warp& warp, const Instruction& instr, u32 lanes) {
  const Arena memory = arena();
  Accesses accesses;
  locate(warp, instr, warp.read(instr.operand[1]), lanes, sizeof(T), accesses);
  if (accesses.unwritten != 0 && instr.mode != kExchange && checking()) check_written(warp, instr, accesses);
  const u64* operands = warp.read(instr.operand[2]);
  const u64* replacements = warp.read(instr.operand[3]);
  u64* out = warp.write(instr.operand[0]);
  in_twisted_order(warp, lanes, [&](int lane) {
    const T old = read_as<T>(accesses.bytes[lane]);
    const T next = combine(instr.mode, old, from_bits<T>(operands[lane]), from_bits<T>(replacements[lane]));
    put<sizeof next>(memory, accesses, lane, &next);
    out[lane] = to_bits(old);
  });
  count_atomics(warp, accesses);
  account(warp, instr, accesses, Use::update);
}

}  // namespace

bool decode_memory(Instruction& instr, const Parts& parts) {
  const std::string_view op = parts[0];
  instr.within_block = has(parts, "cta");
  if (op == "membar" || op == "fence") {
    instr.run = note_fence;
    return true;
  }
  if (op == "prefetch" || op == "nanosleep" || op == "griddepcontrol") {
    instr.run = [](Warp&, const Instruction&, u32) {};
    return true;
  }
  if (op == "trap") {
    instr.run = [](Warp& warp, const Instruction& self, u32 lanes) {
      const bool lacks_grid = warp.kernel->uses_grid_workspace && warp.block->grid->counter == 0;
      fault_at(warp, self, std::countr_zero(lanes),
               lacks_grid ? "trap: a grid barrier needs a cooperative launch" : "trap");
    };
    return true;
  }
  const Space space = by_modifier(parts,
                                  {{"shared", Space::shared},
                                   {"shared::cta", Space::shared},
                                   {"local", Space::local},
                                   {"param", Space::local},
                                   {"global", Space::global},
                                   {"const", Space::global}},
                                  Space::generic);
  instr.acquires = has(parts, "acquire") || has(parts, "acq_rel");
  instr.releases = has(parts, "release") || has(parts, "acq_rel");
  instr.strong = op == "atom" || op == "red" || instr.acquires || instr.releases || has(parts, "volatile") ||
                 has(parts, "relaxed");
  if (instr.type.bits / 8 * u64(instr.width) > kWidestAccess) return false;
  if (op == "ld" || op == "ldu") {
    instr.polls = space != Space::local && instr.strong;
    instr.noncoherent = has(parts, "nc");
    instr.run = with_number(instr.type, [](auto tag) -> Handler { return load<decltype(tag)>; });
  } else if (op == "st") {
    instr.run = with_integer({'u', instr.type.bits}, [&](auto tag) {
      return store_handler<std::make_unsigned_t<decltype(tag)>>(instr.width);
    });
  } else if ((op == "atom" || op == "red") && instr.width == 1) {
    if (op == "red") {
      // "red" is "atom" without a destination.
      std::shift_right(instr.operand.begin(), instr.operand.end(), 1);
      instr.operand[0] = kSink;
    }
    instr.mode =
        int(std::ranges::find_if(kAtomicNames, [&](auto name) { return has(parts, name); }) - kAtomicNames);
    instr.polls = instr.mode == kCompareExchange || instr.mode == kExchange;
    instr.run = with_number(instr.type, [](auto tag) -> Handler { return atomic<decltype(tag)>; });
  }
  if (instr.run != nullptr) instr.space = space;
  return instr.run != nullptr;
}

}  // namespace gpusim

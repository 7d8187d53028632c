// A kernel as the interpreter runs it: a flat list of instructions with every call inlined.
#pragma once
#include <array>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "device.hpp"

namespace gpusim {

constexpr int kLanes = 32;
constexpr u32 kAllLanes = ~0U;
/// Bytes of shared memory that a block may use without opting in to more.
constexpr int kDefaultSharedBytes = 48 * 1024;
/// Bytes in the widest access; each memory area is padded to a multiple of it.
constexpr u64 kWidestAccess = 16;

struct alignas(64) Register {
  u64 lane[kLanes];
};

/// Registers that every warp starts with, in the order of kSpecialNames.
enum Special {
  kTid = 0,
  kNtid = 3,
  kCtaid = 6,
  kNctaid = 9,
  kLaneId = 12,
  kWarpId,
  kLaneMasks,
  kDynamicShared = 19,
  kGridWorkspace,
  kCarry = 22,
  kSink,
  kSpecialCount,
};
constexpr std::string_view kSpecialNames[] = {
    "%tid.x",       "%tid.y",       "%tid.z",       "%ntid.x",
    "%ntid.y",      "%ntid.z",      "%ctaid.x",     "%ctaid.y",
    "%ctaid.z",     "%nctaid.x",    "%nctaid.y",    "%nctaid.z",
    "%laneid",      "%warpid",      "%lanemask_eq", "%lanemask_lt",
    "%lanemask_le", "%lanemask_gt", "%lanemask_ge", "%dynamic_smem_size",
    "%envreg1",     "%envreg2",     "%carry",       "_"};

/// Generic addresses of shared and local memory; kernel parameters sit high in the local window.
constexpr int kWindowShift = 60;
constexpr u64 kSharedWindow = u64{1} << kWindowShift;
constexpr u64 kLocalWindow = u64{2} << kWindowShift;
constexpr u64 kParameterBase = u64{1} << 30;

constexpr u64 window_of(u64 address) { return address >> kWindowShift << kWindowShift; }

enum class Space : u8 { generic, global, shared, local };
enum class Flow : u8 { next, branch, table, exit, barrier, collective };
/// The reductions come last, from `add` on.
enum class Collective : u8 {
  sync,
  up,
  down,
  butterfly,
  index,
  ballot,
  all,
  any,
  uniform,
  match_any,
  match_all,
  add,
  min,
  max,
  bit_and,
  bit_or,
  bit_xor,
  count
};

struct Type {
  char kind = 0;  // b, u, s, f or p
  int bits = 0;
};

struct Warp;
struct Instruction;
using Handler = void (*)(Warp&, const Instruction&, u32 lanes);

struct Instruction {
  Handler run = nullptr;
  Flow flow = Flow::next;
  Space space = Space::generic;
  Collective collective = Collective::sync;
  bool guarded = false;
  bool guard_negated = false;
  bool source_negated = false;  // a predicate operand written "!p"
  bool polls = false;           // may be the read of a spin loop
  bool strong = false;          // an atomic, volatile or relaxed access
  bool noncoherent = false;
  bool within_block = false;  // its scope
  bool in_library = false;    // from the headers of CUB
  bool acquires = false;
  bool releases = false;
  bool simple = false;  // the scheduler has only to call `run`
  int site = 0;         // an index into Kernel::sites
  int guard = 0;
  int rounding = 0;               // an FE_* direction; 0 for nearest
  int mode = 0;                   // a variant whose meaning belongs to the handler
  int width = 1;                  // elements in a "{a, b}" operand
  int target = 0;                 // an index into Kernel::code, or into jump_tables for Flow::table
  int second = kSink;             // the p of "d|p"
  int members = 0;                // the operand that holds a collective's lane mask
  std::array<int, 10> operand{};  // a register, or ~index of a constant
  int operands = 0;
  Type type;
  u64 offset = 0;    // bytes added to an address
  int location = 0;  // an index into Kernel::locations
  std::string_view text;
  // Its part of the kernel's counts, for GPUSIM_PROFILE.
  mutable u64 executed = 0;
  mutable u64 sectors = 0;
};

/// A source line, and the call that it was inlined into. Location 0 stands for none.
struct Location {
  std::string_view file;
  int line = 0;
  int caller = 0;
};

struct Parameter {
  u64 offset;
  u64 bytes;
};

struct Kernel {
  std::string name;
  std::vector<Instruction> code;
  std::vector<Register> constants;
  std::vector<Parameter> parameters;
  std::vector<std::vector<int>> jump_tables;
  std::vector<Location> locations{1};
  std::vector<int> sites;         // the instructions that touch global or shared memory
  std::vector<u8> shared_states;  // of each byte of the shared variables and the gaps between them
  int registers = kSpecialCount;
  int architecture = 0;
  u64 parameter_bytes = 0;
  u64 local_bytes = 0;   // per thread
  u64 shared_bytes = 0;  // per block, static only
  u64 max_threads = 1024;
  std::array<u64, kMaxDevices> max_dynamic_shared{};
  bool uses_grid_workspace = false;
  bool needs_block_order = false;  // a library scan that waits on earlier blocks
};

/// Lets registers that are never live together share one.
void allocate_registers(Kernel& kernel);

/// An opcode such as "mul.wide.s32", split at its dots.
using Parts = std::vector<std::string_view>;

/// Each chooses the handler and flags for an opcode. False when it does not know the opcode.
bool decode_arithmetic(Instruction& instr, const Parts& parts, const std::vector<Type>& types);
bool decode_memory(Instruction& instr, const Parts& parts);
bool decode_collective(Instruction& instr, const Parts& parts);
/// For GPUSIM_WRONG_KERNEL, in place of a multiplication of doubles.
void doubled_product(Warp&, const Instruction&, u32 lanes);
void device_printf(Warp&, const Instruction&, u32 lanes);
void device_assert(Warp&, const Instruction&, u32 lanes);

/// Whether the opcode carries the modifier; the operation's own name does not count.
inline bool has(const Parts& parts, std::string_view word) {
  for (std::size_t i = 1; i < parts.size(); ++i)
    if (parts[i] == word) return true;
  return false;
}

/// The value paired with the first of these modifiers that the opcode carries.
template <class T>
T by_modifier(const Parts& parts, std::initializer_list<std::pair<std::string_view, T>> choices,
              T otherwise) {
  for (const auto& [word, value] : choices)
    if (has(parts, word)) return value;
  return otherwise;
}

struct Launch {
  std::array<u32, 3> grid;
  std::array<u32, 3> block;
  u64 dynamic_shared = 0;
  bool cooperative = false;
  int device = 0;
  std::vector<u8> parameters;

  u64 blocks() const { return u64{grid[0]} * grid[1] * grid[2]; }
  u32 threads() const { return block[0] * block[1] * block[2]; }
};

void run_grid(const Kernel& kernel, Launch& launch);

}  // namespace gpusim

// Runs one warp. The lanes that are furthest behind go first, so lanes that diverge meet again.
#include "warp.hpp"

#include <cfenv>
#include <climits>

namespace gpusim {
namespace {

constexpr int kPollsBeforeYield = 16;
// Added to a path's position, so that it runs only when the paths without it cannot.
constexpr int kLagging = 1 << 24;
constexpr int kSpinning = 2 * kLagging;

void add_path(Warp& warp, int rank, u32 lanes) {
  if (lanes == 0) return;
  auto at = warp.paths.end();
  while (at != warp.paths.begin() && at[-1].rank < rank) --at;
  if (at != warp.paths.begin() && at[-1].rank == rank) {
    at[-1].lanes |= lanes;
  } else {
    warp.paths.insert(at, {rank, lanes});
  }
}

void retry_spinning(Warp& warp) {
  const std::vector<Path> spinning = warp.paths;
  warp.paths.clear();
  for (const Path& path : spinning) resume(warp, path.lanes, path.rank % kLagging);
}

// Since Volta, the two sides of a branch need not meet again before a barrier or __syncwarp.
void maybe_split(Warp& warp, u32 taken, u32 others) {
  if (warp.lagging != 0 || !warp.paths.empty() || !settings().split) return;
  const u64 draw = random_bits();
  if (draw % 2 == 0) warp.lagging = (draw & 2) != 0 ? taken : others;
}

// Takes the active lanes out of the straight line at instruction `pc`. The others go on.
void divert(Warp& warp, const Instruction& instr, u32 active, u32 others, int pc) {
  if (instr.flow == Flow::branch) maybe_split(warp, active, others);
  resume(warp, others, pc + 1);
  switch (instr.flow) {
    case Flow::branch:
      return resume(warp, active, instr.target);
    case Flow::table:
      return for_lanes(active, [&](int lane) {
        const u32 choice = u32(warp.read(instr.operand[0])[lane]);
        resume(warp, 1U << lane, warp.kernel->jump_tables[instr.target].at(choice));
      });
    case Flow::exit:
      warp.alive &= ~active;
      return complete_collectives(warp);  // the others no longer wait for these lanes
    case Flow::barrier:
      return wait_at_barrier(warp, instr, active);
    default:
      for_lanes(active, [&](int lane) { warp.waits_at[lane] = pc; });
      warp.at_collective |= active;
      return complete_collectives(warp);
  }
}

// grid.sync() arrives with a releasing add to the launch's counter, and then polls it with acquiring loads.
bool uses_grid_counter(const Warp& warp, const Instruction& instr, u32 lanes) {
  const u64 counter = warp.block->grid->counter;
  return counter != 0 && warp.read(instr.operand[1])[std::countr_zero(lanes)] + instr.offset == counter;
}

// Runs the first path until it diverges, waits, or catches up with the next.
void run_path(Warp& warp, int& budget) {
  if (warp.paths.back().rank >= kSpinning) retry_spinning(warp);
  const auto rank = warp.paths.back().rank;
  const auto lanes = warp.paths.back().lanes;
  warp.paths.pop_back();
  int pc = rank % kLagging;
  const int rejoin = warp.paths.empty() ? INT_MAX : warp.paths.back().rank - (rank - pc);
  const Instruction* code = warp.kernel->code.data();
  const int allowed = budget;
  int left = budget;
  const auto settle = [&] {
    warp.executed += allowed - left;
    warp.counts->lane_instructions += u64(allowed - left) * std::popcount(lanes);
    budget = left;
  };
  for (int polls = 0; left > 0 && pc < rejoin;) {
    const Instruction& instr = code[pc++];
    --left;
    ++instr.executed;
    u32 active = lanes;
    if (instr.guarded) active &= lanes_where(warp.read(instr.guard), instr.guard_negated);
    if (active == 0) continue;
    if (instr.simple) {
      instr.run(warp, instr, active);
    } else if (instr.flow == Flow::branch && active == lanes) {
      pc = instr.target;
    } else if (instr.flow == Flow::collective && run_if_complete(warp, instr, active)) {
      polls = 0;
    } else if (instr.flow != Flow::next) {
      settle();
      return divert(warp, instr, active, lanes & ~active, pc - 1);
    } else if (instr.acquires && warp.block->awaits_grid && uses_grid_counter(warp, instr, active)) {
      warp.at_grid = &instr;
      --pc;
      ++left;
      --instr.executed;
      break;
    } else {
      const bool arrives = instr.releases && uses_grid_counter(warp, instr, active);
      if (instr.rounding != 0) std::fesetround(instr.rounding);
      instr.run(warp, instr, active);
      if (instr.rounding != 0) std::fesetround(FE_TONEAREST);
      if (arrives) arrive_at_grid(*warp.block);
      if (!instr.polls || ++polls < kPollsBeforeYield) continue;
      // Lanes that seem to spin step aside, so that the lane they wait for can run.
      settle();
      budget = 0;
      return add_path(warp, pc + kSpinning, lanes);
    }
  }
  settle();
  resume(warp, lanes, pc);
}

}  // namespace

void resume(Warp& warp, u32 lanes, int pc) {
  add_path(warp, pc, lanes & ~warp.lagging);
  add_path(warp, pc + kLagging, lanes & warp.lagging);
}

void run_warp(Warp& warp, int budget) {
  while (budget > 0 && warp.can_run()) run_path(warp, budget);
}

}  // namespace gpusim

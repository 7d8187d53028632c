// Floating-point instructions. The scheduler sets the rounding direction around each one.
#include <cmath>

#include "arithmetic.hpp"

namespace gpusim {

Handler float_handler(const Instruction& instr, const Parts& parts) {
  const std::string_view op = parts[0];
  const auto typed = [&](auto pick) { return with_float(instr.type, pick); };
  if (has(parts, "sat") || has(parts, "NaN")) return nullptr;
  if (op == "add") return typed(LANEWISE(s.a + s.b));
  if (op == "sub") return typed(LANEWISE(s.a - s.b));
  if (op == "mul") return typed(LANEWISE(s.a * s.b));
  if (op == "div") return typed(LANEWISE(s.a / s.b));
  if (op == "fma" || op == "mad") return typed(LANEWISE(std::fma(s.a, s.b, s.c)));
  if (op == "abs") return typed(LANEWISE(std::abs(s.a)));
  if (op == "neg") return typed(LANEWISE(-s.a));
  if (op == "min") return typed(LANEWISE(std::fmin(s.a, s.b)));
  if (op == "max") return typed(LANEWISE(std::fmax(s.a, s.b)));
  if (op == "copysign") return typed(LANEWISE(std::copysign(s.b, s.a)));
  if (op == "rcp") return typed(LANEWISE(1 / s.a));
  if (op == "sqrt") return typed(LANEWISE(std::sqrt(s.a)));
  if (op == "rsqrt") return typed(LANEWISE(1 / std::sqrt(s.a)));
  if (op == "sin") return typed(LANEWISE(std::sin(s.a)));
  if (op == "cos") return typed(LANEWISE(std::cos(s.a)));
  if (op == "tanh") return typed(LANEWISE(std::tanh(s.a)));
  if (op == "lg2") return typed(LANEWISE(std::log2(s.a)));
  if (op == "ex2") return typed(LANEWISE(std::exp2(s.a)));
  if (op == "testp" && has(parts, "finite")) return typed(LANEWISE(std::isfinite(s.a)));
  if (op == "testp" && has(parts, "notanumber")) return typed(LANEWISE(std::isnan(s.a)));
  return nullptr;
}

void doubled_product(Warp& warp, const Instruction& instr, u32 lanes) {
  const u64* a = warp.read(instr.operand[1]);
  const u64* b = warp.read(instr.operand[2]);
  assign(warp.write(instr.operand[0]), lanes,
         [=](int lane) { return to_bits(2 * from_bits<double>(a[lane]) * from_bits<double>(b[lane])); });
}

}  // namespace gpusim

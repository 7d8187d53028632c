// Turns a PTX entry into a Kernel: resolves names, lays out memory and inlines calls.
#include <algorithm>
#include <cctype>
#include <cfenv>
#include <utility>

#include "arena.hpp"
#include "module.hpp"

namespace gpusim {
namespace {

constexpr int kDeepestCall = 64;  // inlining any deeper is taken for recursion
constexpr u64 kSharedGap = 64;    // unusable bytes after a shared variable, for an overrun to land in

// Appends a variable to an area of `used` bytes and returns its offset.
u64 place(u64& used, const Declaration& declaration) {
  const u64 offset = round_up(used, declaration.alignment);
  used = offset + declaration.bytes;
  return offset;
}

Parts split_opcode(std::string_view opcode) {
  Parts parts;
  for (std::size_t start = 0; start <= opcode.size();) {
    const std::size_t dot = std::min(opcode.find('.', start), opcode.size());
    parts.push_back(opcode.substr(start, dot - start));
    start = dot + 1;
  }
  return parts;
}

class Lowering {
 public:
  Lowering(const Module& module, Kernel& kernel) : module_(module), kernel_(kernel) {}

  void lower_entry(const Function& entry) {
    Scope arguments;
    for (const Declaration& declaration : entry.parameters) {
      kernel_.parameters.push_back({place(kernel_.parameter_bytes, declaration), declaration.bytes});
      arguments.names[declaration.name] = constant(kParameterBase + kernel_.parameters.back().offset);
    }
    lower_function(entry, std::move(arguments));
    Instruction exit;
    exit.flow = Flow::exit;
    kernel_.code.push_back(exit);
    for (Instruction& instr : kernel_.code) {
      if (instr.flow == Flow::branch) instr.target = labels_[instr.target];
      instr.simple = instr.flow == Flow::next && instr.rounding == 0 && !instr.polls && !instr.releases;
    }
    for (auto& table : kernel_.jump_tables)
      for (int& target : table) target = labels_[target];
    kernel_.shared_bytes = round_up(kernel_.shared_bytes, kWidestAccess);
    kernel_.local_bytes = round_up(kernel_.local_bytes, kWidestAccess);
    // Dynamic shared memory follows the static part, whose size is known only now.
    if (dynamic_shared_ != 0)
      std::ranges::fill(kernel_.constants[~dynamic_shared_].lane, kernel_.shared_states.size());
  }

 private:
  using Point = std::array<u64, 3>;  // file, line and column

  struct Scope {
    std::unordered_map<std::string_view, int> names;
    std::unordered_map<std::string_view, int> labels;
    std::vector<std::string_view> families;  // "%r" of ".reg .b32 %r<9>"
  };

  // A constant's operand is negative, so 0 can stand for "not made yet".
  int new_constant(u64 value) {
    std::ranges::fill(kernel_.constants.emplace_back().lane, value);
    return ~int(kernel_.constants.size() - 1);
  }

  int constant(u64 value) {
    int& index = constants_[value];
    if (index == 0) index = new_constant(value);
    return index;
  }

  // A shared variable has one address however often its function is inlined.
  int shared_address(const Declaration& declaration) {
    int& address = module_shared_[declaration.name];
    if (address != 0) return address;
    place(kernel_.shared_bytes, declaration);
    std::vector<u8>& states = kernel_.shared_states;
    states.resize(round_up(states.size(), declaration.alignment));
    address = constant(states.size());
    states.resize(states.size() + declaration.bytes, kUsable);
    states.resize(round_up(states.size() + kSharedGap, kWidestAccess));
    return address;
  }

  int new_label() {
    labels_.push_back(-1);
    return int(labels_.size()) - 1;
  }

  int label(std::string_view name) {
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope)
      if (const auto it = scope->labels.find(name); it != scope->labels.end()) return it->second;
    unsupported("label " + std::string(name));
  }

  [[noreturn]] void unsupported(const std::string& what) const {
    fault("unsupported PTX: " + what + " in " + kernel_.name);
  }

  int resolve(std::string_view name) {
    const std::string_view family = name.substr(0, name.find_last_not_of("0123456789") + 1);
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      if (const auto it = scope->names.find(name); it != scope->names.end()) return it->second;
      if (family != name && std::ranges::count(scope->families, family) != 0) {
        const int fresh = kernel_.registers++;
        scope->names[name] = fresh;
        return fresh;
      }
    }
    kernel_.uses_grid_workspace |= name == kSpecialNames[kGridWorkspace];
    if (const auto* it = std::ranges::find(kSpecialNames, name); it != std::end(kSpecialNames))
      return int(it - kSpecialNames);
    if (name == "WARP_SZ") return constant(kLanes);
    if (const auto it = module_.variables.find(name); it != module_.variables.end())
      return constant(it->second);
    const auto it = module_.shared.find(name);
    if (it == module_.shared.end()) unsupported("name " + std::string(name));
    if (!it->second.unsized) return shared_address(it->second);
    if (dynamic_shared_ == 0) dynamic_shared_ = new_constant(0);
    return dynamic_shared_;
  }

  int value(Cursor& cursor) {
    const bool is_number = cursor.peek() == "-" || std::isdigit(cursor.peek()[0]) != 0;
    return is_number ? constant(cursor.number()) : resolve(cursor.take());
  }

  void lower_function(const Function& function, Scope arguments) {
    if (++depth_ > kDeepestCall) unsupported("recursion");
    std::vector<Scope> callers = std::exchange(scopes_, {std::move(arguments)});
    const int outer_return = std::exchange(return_label_, new_label());
    const int outer_site = std::exchange(call_site_, location_);
    Cursor cursor{&module_.tokens, function.body};
    lower_braces(cursor);
    labels_[return_label_] = int(kernel_.code.size());
    return_label_ = outer_return;
    location_ = std::exchange(call_site_, outer_site);
    scopes_ = std::move(callers);
    --depth_;
  }

  void lower_braces(Cursor& cursor) {
    cursor.expect("{");
    scopes_.emplace_back();
    // Labels are collected first, because a branch may jump forwards.
    Cursor ahead = cursor;
    for (int depth = 1; depth > 0;) {
      const std::string_view token = ahead.take();
      depth += int(token == "{") - int(token == "}");
      if (depth == 1 && ahead.peek() == ":") scopes_.back().labels[token] = new_label();
    }
    while (!cursor.accept("}")) lower_statement(cursor);
    scopes_.pop_back();
  }

  void lower_statement(Cursor& cursor) {
    if (cursor.peek() == "{") return lower_braces(cursor);
    if (cursor.accept(";")) return;
    if (cursor.peek(1) == ":") return define_label(cursor);
    if (!cursor.peek().starts_with('.')) return lower_instruction(cursor);
    const std::string_view directive = cursor.take();
    if (directive == ".loc") return read_location(cursor);
    if (directive == ".reg") {
      declare_registers(cursor);
    } else if (directive == ".shared" || directive == ".local" || directive == ".param") {
      const Declaration declaration = read_declaration(cursor);
      scopes_.back().names[declaration.name] = directive == ".shared"
                                                   ? shared_address(declaration)
                                                   : constant(place(kernel_.local_bytes, declaration));
    } else if (directive != ".pragma") {
      unsupported(std::string(directive));
    }
    cursor.skip_past(";");
  }

  // ".loc file line column", and perhaps ", function_name label, inlined_at file line column".
  void read_location(Cursor& cursor) {
    const auto read_point = [&] { return Point{cursor.number(), cursor.number(), cursor.number()}; };
    const Point point = read_point();
    int caller = call_site_;
    if (cursor.accept(",")) {
      cursor.skip_past("inlined_at");
      const Point call = read_point();
      caller = latest_.contains(call) ? latest_[call] : add_location(call, call_site_);
    }
    location_ = add_location(point, caller);
  }

  int add_location(const Point& point, int caller) {
    kernel_.locations.push_back({module_.files.at(int(point[0])), int(point[1]), caller});
    return latest_[point] = int(kernel_.locations.size()) - 1;
  }

  void define_label(Cursor& cursor) {
    int& position = labels_[label(cursor.take())];
    cursor.expect(":");
    position = int(cursor.peek() == ".branchtargets" ? kernel_.jump_tables.size() : kernel_.code.size());
    if (!cursor.accept(".branchtargets")) return;
    kernel_.jump_tables.emplace_back();
    do {
      kernel_.jump_tables.back().push_back(label(cursor.take()));
    } while (cursor.accept(","));
  }

  void declare_registers(Cursor& cursor) {
    while (cursor.peek().starts_with('.')) {
      const std::string_view word = cursor.take();
      if (word == ".b128" || word.starts_with(".v")) unsupported(".reg " + std::string(word));
    }

    do {
      const std::string_view name = cursor.take();
      if (cursor.accept("<")) {
        scopes_.back().families.push_back(name);
        cursor.skip_past(">");
      } else {
        scopes_.back().names[name] = kernel_.registers++;
      }
    } while (cursor.accept(","));
  }

  void lower_instruction(Cursor& cursor) {
    Instruction instr;
    instr.location = location_;
    instr.guarded = cursor.accept("@");
    if (instr.guarded) {
      instr.guard_negated = cursor.accept("!");
      instr.guard = resolve(cursor.take());
    }
    instr.text = cursor.take();
    const Parts parts = split_opcode(instr.text);
    if (parts[0] == "call") return lower_call(cursor, instr);
    if (parts[0] == "bra" || parts[0] == "ret") {
      instr.flow = Flow::branch;
      instr.target = parts[0] == "bra" ? label(cursor.take()) : return_label_;
    } else if (parts[0] == "brx") {
      instr.flow = Flow::table;
      instr.operand[0] = value(cursor);
      cursor.expect(",");
      instr.target = labels_[label(cursor.take())];
    } else if (parts[0] == "exit") {
      instr.flow = Flow::exit;
    } else {
      read_operands(cursor, instr);
      decode(instr, parts);
      if (instr.text == "mul.rn.f64" && is_made_wrong()) instr.run = doubled_product;
    }
    cursor.expect(";");
    kernel_.code.push_back(instr);
  }

  bool is_made_wrong() const {
    return !settings().wrong_kernel.empty() &&
           kernel_.name.find(settings().wrong_kernel) != std::string::npos;
  }

  void read_operands(Cursor& cursor, Instruction& instr) {
    const auto push = [&] { instr.operand.at(instr.operands++) = value(cursor); };
    while (cursor.peek() != ";") {
      cursor.accept(",");
      if (cursor.accept("{")) {
        const int first = instr.operands;
        do {
          push();
        } while (cursor.accept(","));
        cursor.expect("}");
        instr.width = instr.operands - first;
        instr.mode = first;  // where the list stands: "mov" packs or unpacks
        continue;
      }
      const bool bracket = cursor.accept("[");
      instr.source_negated |= cursor.accept("!");
      push();
      if (cursor.accept("+") || cursor.peek() == "-") instr.offset = cursor.number();
      if (bracket) cursor.expect("]");
      if (cursor.accept("|")) instr.second = value(cursor);
    }
  }

  void decode(Instruction& instr, const Parts& parts) {
    std::vector<Type> types;
    for (const std::string_view part : parts)
      if (const Type type = type_named(part); type.bits != 0) types.push_back(type);
    if (!types.empty()) instr.type = types.back();
    instr.rounding = by_modifier(parts, {{"rz", FE_TOWARDZERO}, {"rm", FE_DOWNWARD}, {"rp", FE_UPWARD}}, 0);
    if (decode_memory(instr, parts)) {
      instr.site = int(kernel_.sites.size());
      if (instr.space != Space::local) kernel_.sites.push_back(int(kernel_.code.size()));
    } else if (!decode_collective(instr, parts) && !decode_arithmetic(instr, parts, types)) {
      unsupported(std::string(instr.text));
    }
    const bool from_library = kernel_.name.starts_with("_ZN3cub") || kernel_.name.starts_with("_ZN6thrust");
    instr.in_library = from_library || kernel_.locations[location_].file.find("/cub/") != std::string::npos;
    kernel_.needs_block_order |= instr.polls && from_library;
  }

  std::vector<int> read_arguments(Cursor& cursor) {
    std::vector<int> list;
    if (cursor.accept("(")) {
      while (!cursor.accept(")")) {
        cursor.accept(",");
        list.push_back(value(cursor));
      }
    }
    cursor.accept(",");
    return list;
  }

  void lower_call(Cursor& cursor, Instruction instr) {
    const std::vector<int> results = read_arguments(cursor);
    const std::string_view name = cursor.take();
    cursor.accept(",");
    const std::vector<int> arguments = read_arguments(cursor);
    cursor.skip_past(";");
    if (name == "vprintf" || name == "__assertfail") {
      instr.run = name == "vprintf" ? device_printf : device_assert;
      instr.space = Space::local;
      std::ranges::copy(arguments, instr.operand.begin());
      return kernel_.code.push_back(instr);
    }
    const auto callee = module_.functions.find(name);
    if (callee == module_.functions.end() || instr.guarded) unsupported("call to " + std::string(name));
    Scope scope;
    for (std::size_t i = 0; i < results.size(); ++i) scope.names[callee->second.results[i].name] = results[i];
    for (std::size_t i = 0; i < arguments.size(); ++i)
      scope.names[callee->second.parameters[i].name] = arguments[i];
    lower_function(callee->second, std::move(scope));
  }

  const Module& module_;
  Kernel& kernel_;
  std::vector<Scope> scopes_;
  std::vector<int> labels_;  // by label: an index into the code, or into the jump tables
  std::unordered_map<u64, int> constants_;
  std::unordered_map<std::string_view, int> module_shared_;
  int dynamic_shared_ = 0;  // the constant that holds its address
  int return_label_ = 0;
  int depth_ = 0;
  std::map<Point, int> latest_;  // locations
  int location_ = 0;
  int call_site_ = 0;  // the location of the call that is being inlined
};

}  // namespace

Kernel Module::lower(const std::string& entry) const {
  const auto found = functions.find(entry);
  if (found == functions.end()) fault("no PTX for " + entry);
  Kernel kernel;
  kernel.name = entry;
  kernel.architecture = architecture;
  kernel.max_threads = found->second.max_threads;
  Lowering(*this, kernel).lower_entry(found->second);
  allocate_registers(kernel);
  kernel.max_dynamic_shared.fill(kDefaultSharedBytes - kernel.shared_bytes);
  return kernel;
}

}  // namespace gpusim

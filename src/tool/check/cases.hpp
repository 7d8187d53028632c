// Small calls that together run every kernel, for `commdet-gpu devices --check`.
#pragma once

#include <functional>
#include <string>

#include "commdet/cluster.hpp"

namespace commdet::check {

struct Case {
  std::string name;
  /// Makes the call on the CPU or on a device.
  std::function<Result(const ContextOptions& where, Context& context, const Control& control)> run;
  /// The backends may then differ in labels, and by a little in modularity.
  bool rounds_by_backend = false;
  /// The call's graph, if the result's tables are to be compared too.
  std::optional<Graph> tabulated{};
};

std::vector<Case> cases();

}  // namespace commdet::check

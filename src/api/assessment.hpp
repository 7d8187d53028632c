// A call together with what says how good its result is: Options::bound and Options::significance.
#pragma once

#include "api/run.hpp"

namespace commdet::api {

/// The same as run_on() without those two.
Result run_and_assess(engine::Engine& engine, const Engines& engines, const Request& request);

}  // namespace commdet::api

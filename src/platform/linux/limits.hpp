// The limits of a Linux machine and of the process's control groups, from /proc and /sys.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace commdet::platform {

/// As those of system.hpp, with both folders under `root`.
std::size_t free_memory(const std::string& root);
std::optional<int> processor_quota(const std::string& root);

}  // namespace commdet::platform

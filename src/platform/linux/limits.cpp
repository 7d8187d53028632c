#include "platform/linux/limits.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "platform/system.hpp"

namespace commdet::platform {
namespace {

/// The number after the word `key` in a file, or with no key its first word. "max" and -1 are no numbers.
std::optional<std::size_t> read_number(const std::string& path, const std::string& key = {}) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  std::int64_t value = 0;
  return file >> value && value >= 0 ? std::optional<std::size_t>(value) : std::nullopt;
}

/// The folders of the process's control group and of all above it, in both versions of the interface. In a
/// container the deeper ones may not exist, and its own group is the top.
std::vector<std::string> group_folders(const std::string& root, const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    if (!controllers.empty() && (',' + controllers + ',').find(',' + controller + ',') == std::string::npos)
      continue;
    const std::string top = root + "/sys/fs/cgroup" + (controllers.empty() ? "" : '/' + controller);
    for (; path.size() > 1 && path[0] == '/'; path.resize(path.rfind('/')))
      folders.push_back(top + path + '/');
    folders.push_back(top + '/');
  }
  return folders;
}

std::size_t headroom(const std::string& folder, const char* limit_file, const char* usage_file,
                     const char* cache_key) {
  constexpr std::size_t kUnlimited = std::size_t{1} << 60;
  const std::size_t limit = read_number(folder + limit_file).value_or(SIZE_MAX);
  if (limit >= kUnlimited) return SIZE_MAX;
  const std::size_t usage = read_number(folder + usage_file).value_or(0);
  // The page cache can be reclaimed, so it counts as free.
  const std::string statistics = folder + "memory.stat";
  const std::size_t cache = read_number(statistics, std::string(cache_key) + "inactive_file").value_or(0) +
                            read_number(statistics, std::string(cache_key) + "active_file").value_or(0);
  return limit - std::min(limit, usage - std::min(usage, cache));
}

}  // namespace

std::size_t free_memory(const std::string& root) {
  const auto kibibytes = read_number(root + "/proc/meminfo", "MemAvailable:");
  std::size_t free = kibibytes ? *kibibytes * 1024 : SIZE_MAX;
  for (const std::string& folder : group_folders(root, "memory")) {
    // Above memory.high a process is not killed, but throttled until it all but stands still.
    free = std::min({free, headroom(folder, "memory.max", "memory.current", ""),
                     headroom(folder, "memory.high", "memory.current", ""),
                     headroom(folder, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")});
  }
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    const std::size_t used = 1024 * read_number(root + "/proc/self/status", "VmSize:").value_or(0);
    free = std::min(free, space.rlim_cur - std::min(space.rlim_cur, used));
  }
  return free;
}

std::size_t peak_resident_bytes() { return 1024 * read_number("/proc/self/status", "VmHWM:").value_or(0); }

bool forget_peak() { return static_cast<bool>(std::ofstream("/proc/self/clear_refs") << "5" << std::flush); }

std::optional<int> processor_quota(const std::string& root) {
  constexpr std::size_t kMost = 1 << 20;
  std::optional<int> least;
  for (const std::string& folder : group_folders(root, "cpu")) {
    auto quota = read_number(folder + "cpu.max");
    const auto period = quota ? read_number(folder + "cpu.max", std::to_string(*quota))
                              : read_number(folder + "cpu.cfs_period_us");
    if (!quota && period) quota = read_number(folder + "cpu.cfs_quota_us");
    if (!quota || period.value_or(0) == 0) continue;
    const auto processors =
        static_cast<int>(std::clamp<std::size_t>((*quota + *period - 1) / *period, 1, kMost));
    least = std::min(processors, least.value_or(processors));
  }
  return least;
}

std::size_t free_memory() { return free_memory(""); }
std::optional<int> processor_quota() { return processor_quota(""); }

}  // namespace commdet::platform

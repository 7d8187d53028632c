#include "platform/system.hpp"

#include <mach-o/dyld.h>
#include <mach/mach.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/sysctl.h>

#include <algorithm>
#include <climits>

#include "platform/files.hpp"
#include "platform/posix/posix.hpp"

namespace commdet::platform {

void prefer_huge_pages(void* /*start*/, std::size_t /*bytes*/) {}
void fault_in(void* /*start*/, std::size_t /*bytes*/) {}
void trim_heap() {}

/// macOS keeps few pages free, and compresses those of other programs on demand. So all count but those that
/// it cannot take away: the kernel's, the compressed ones, and this process's own.
std::size_t free_memory() {
  static const host_t host = mach_host_self();
  std::size_t total = 0;
  std::size_t size = sizeof total;
  vm_statistics64_data_t pages{};
  mach_msg_type_number_t page_words = HOST_VM_INFO64_COUNT;
  mach_task_basic_info_data_t own{};
  mach_msg_type_number_t own_words = MACH_TASK_BASIC_INFO_COUNT;
  if (sysctlbyname("hw.memsize", &total, &size, nullptr, 0) != 0 ||
      host_statistics64(host, HOST_VM_INFO64, reinterpret_cast<host_info64_t>(&pages), &page_words) !=
          KERN_SUCCESS ||
      task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&own), &own_words) !=
          KERN_SUCCESS)
    return SIZE_MAX;
  const std::size_t held =
      (std::size_t{pages.wire_count} + pages.compressor_page_count) * vm_kernel_page_size + own.resident_size;
  return total - std::min(total, held);
}

std::size_t peak_resident_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

bool forget_peak() { return false; }

int usable_processors() { return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U)); }
std::optional<int> processor_quota() { return std::nullopt; }
std::optional<int> openmp_threads() { return std::nullopt; }

std::string processor_name() {
  char name[256] = {};
  std::size_t size = sizeof name - 1;
  return sysctlbyname("machdep.cpu.brand_string", name, &size, nullptr, 0) == 0 ? name : "";
}

std::optional<double> seconds_run(std::thread& thread) {
  thread_basic_info_data_t info{};
  mach_msg_type_number_t words = THREAD_BASIC_INFO_COUNT;
  if (thread_info(pthread_mach_thread_np(thread.native_handle()), THREAD_BASIC_INFO,
                  reinterpret_cast<thread_info_t>(&info), &words) != KERN_SUCCESS)
    return std::nullopt;
  return info.user_time.seconds + info.system_time.seconds +
         1e-6 * (info.user_time.microseconds + info.system_time.microseconds);
}

void sleep_while(std::atomic<std::uint32_t>& word, std::uint32_t value) { word.wait(value); }
void wake(std::atomic<std::uint32_t>& word) { word.notify_all(); }

int open_unnamed(const std::filesystem::path& /*folder*/) { return -1; }
void name_file(int /*descriptor*/, const std::filesystem::path& /*path*/) { throw_errno(ENOTSUP); }

std::filesystem::path own_program() {
  char path[PATH_MAX];
  std::uint32_t size = sizeof path;
  std::error_code ignored;
  return _NSGetExecutablePath(path, &size) == 0 ? std::filesystem::canonical(path, ignored) : "";
}

}  // namespace commdet::platform

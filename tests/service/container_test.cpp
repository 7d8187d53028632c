// A container's limits, from made-up control groups.
#ifdef __linux__
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "platform/linux/limits.hpp"

namespace commdet::test {
namespace {

class HostContainer : public testing::Test {
 protected:
  void SetUp() override { write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n"); }
  void TearDown() override { std::filesystem::remove_all(root_); }

  void write(const std::string& name, const std::string& text) const {
    const std::filesystem::path path = root_ + '/' + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }

  const std::string root_ = testing::TempDir() + "commdet-container-" + std::to_string(getpid());
};

TEST_F(HostContainer, WithoutLimits) {
  write("proc/self/cgroup", "0::/\n");
  write("sys/fs/cgroup/memory.max", "max\n");
  write("sys/fs/cgroup/cpu.max", "max 100000\n");
  EXPECT_EQ(platform::free_memory(root_), 8000U * 1024);
  EXPECT_EQ(platform::processor_quota(root_), std::nullopt);
}

TEST_F(HostContainer, TheTightestGroupAboveTheProcessCounts) {
  write("proc/self/cgroup", "0::/pods/ours\n");
  write("sys/fs/cgroup/pods/memory.max", "5000\n");
  write("sys/fs/cgroup/pods/memory.current", "3000\n");
  write("sys/fs/cgroup/pods/memory.stat", "anon 2000\ninactive_file 700\nactive_file 300\n");
  write("sys/fs/cgroup/pods/cpu.max", "800000 100000\n");
  write("sys/fs/cgroup/pods/ours/memory.max", "9000\n");
  write("sys/fs/cgroup/pods/ours/cpu.max", "250000 100000\n");
  EXPECT_EQ(platform::free_memory(root_), 3000U);
  EXPECT_EQ(platform::processor_quota(root_), 3);
}

TEST_F(HostContainer, TheLimitAtWhichAGroupIsThrottledCounts) {
  write("proc/self/cgroup", "0::/ours\n");
  write("sys/fs/cgroup/ours/memory.max", "9000\n");
  write("sys/fs/cgroup/ours/memory.high", "5000\n");
  write("sys/fs/cgroup/ours/memory.current", "1000\n");
  EXPECT_EQ(platform::free_memory(root_), 4000U);
  write("sys/fs/cgroup/ours/memory.high", "max\n");
  EXPECT_EQ(platform::free_memory(root_), 8000U);
}

TEST_F(HostContainer, TheFirstVersionWithItsOwnGroupAtTheTop) {
  write("proc/self/cgroup", "4:memory:/docker/abc\n3:cpuset:/\n2:cpu,cpuacct:/docker/abc\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
  write("sys/fs/cgroup/memory/memory.usage_in_bytes", "96\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(platform::free_memory(root_), 4000U);
  EXPECT_EQ(platform::processor_quota(root_), 1);
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(platform::processor_quota(root_), std::nullopt);
}

}  // namespace
}  // namespace commdet::test
#endif

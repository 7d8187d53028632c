// The threads of a context: every chunk is done once, whatever else goes on in the process.
#include "runtime/team.hpp"

#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <thread>

#include "support/harness.hpp"

namespace commdet::test {
namespace {

void expect_every_index_once(runtime::Team& team, int threads, std::int64_t count, std::int64_t chunk) {
  std::vector<int> visits(count);
  std::vector<std::atomic<bool>> at_work(threads);
  team.for_chunks(threads, count, chunk, [&](int thread, std::int64_t begin, std::int64_t end) {
    EXPECT_FALSE(at_work.at(thread).exchange(true)) << "two chunks at once under one thread's index";
    for (std::int64_t i = begin; i < end; ++i) ++visits.at(i);
    at_work[thread] = false;
  });
  EXPECT_EQ(std::ranges::count(visits, 1), count);
}

/// Returns once `count` threads have come here.
void meet(std::atomic<int>& arrived, int count) {
  for (++arrived; arrived < count;) std::this_thread::yield();
}

TEST(HostTeam, DoesEveryChunkOnce) {
  for (const int size : {1, 2, 7}) {
    runtime::Team team(size);
    for (const int threads : {1, 2, 5, 9}) {
      for (const std::int64_t count : {0, 1, 3, 1000, 4097}) {
        for (const std::int64_t chunk : {1, 64, 5000}) expect_every_index_once(team, threads, count, chunk);
      }
    }
  }
}

TEST(HostTeam, PassesOnAnExceptionFromAHelperAndStillWorks) {
  runtime::Team team(2);
  std::atomic<int> arrived = 0;
  const auto loop = [&] {
    team.for_chunks(2, 2, 1, [&](int thread, std::int64_t /*begin*/, std::int64_t /*end*/) {
      meet(arrived, 2);
      if (thread != 0) throw std::runtime_error("from the helper");
    });
  };
  expect_failure<std::runtime_error>(loop, "from the helper");
  expect_every_index_once(team, 2, 1000, 8);
}

TEST(HostTeam, TakesOverTheShareOfAHelperThatIsHeldUp) {
  constexpr int kChunks = 100;
  runtime::Team team(2);
  std::atomic<int> done = 0;
  std::atomic<int> by_the_helper = 0;
  team.for_chunks(2, kChunks, 1, [&](int thread, std::int64_t /*begin*/, std::int64_t /*end*/) {
    if (thread != 0 && by_the_helper++ == 0) {
      while (done < kChunks - 1) std::this_thread::yield();
    }
    ++done;
  });
  EXPECT_EQ(done, kChunks);
  EXPECT_LE(by_the_helper, 1);
}

#ifndef _WIN32
TEST(HostTeam, AContextServesBothSidesOfAFork) {
#if defined(__SANITIZE_THREAD__) || defined(__clang__) || defined(__aarch64__)
  GTEST_SKIP() << "neither ThreadSanitizer nor qemu can start a thread after a fork";
#endif
  const Csr graph(clustered(20000));
  Context context({.backend = Backend::cpu, .threads = 3});
  const Labels before = cluster(context, graph.view()).labels;
  const pid_t child = fork();
  ASSERT_GE(child, 0);
  if (child == 0) {
    const bool same = cluster(context, graph.view()).labels == before;
    context = Context({.backend = Backend::cpu});
    _exit(same ? 0 : 1);
  }
  EXPECT_EQ(cluster(context, graph.view()).labels, before);
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
}
#endif

}  // namespace
}  // namespace commdet::test

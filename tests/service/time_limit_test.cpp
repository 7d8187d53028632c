// What a call returns when its time runs out. A callback sleeps past the limit at a chosen report.
#include <algorithm>
#include <cmath>
#include <thread>

#include "runtime/stopwatch.hpp"
#include "support/harness.hpp"

namespace commdet::test {
namespace {

constexpr double kLimit = 0.03;

struct Outcomes {
  int cut_short = 0;
  int without_result = 0;
};

Outcomes run_out_of_time(const Network& network, Options options) {
  const Csr csr(network);
  Context context({.backend = backend(), .threads = 2});
  int reports = 0;
  const Result whole =
      cluster(context, csr.view(), options, {.progress = [&](const Progress&) { ++reports; }});
  EXPECT_FALSE(whole.timed_out);
  options.time_limit = kLimit;
  Outcomes outcomes;
  for (int late = 1; late <= reports; late += 1 + reports / scaled(10, 3)) {
    int seen = 0;
    const auto dawdle = [&](const Progress&) {
      if (++seen == late) std::this_thread::sleep_for(std::chrono::duration<double>(3 * kLimit));
    };
    try {
      const Result result = cluster(context, csr.view(), options, {.progress = dawdle});
      outcomes.cut_short += result.timed_out ? 1 : 0;
      EXPECT_NEAR(result.modularity, reference::quality(network, result.labels), kRounding);
      EXPECT_EQ(result.communities, options.communities.value_or(reference::count(result.labels)));
      EXPECT_EQ(result.dendrogram.size(), whole.dendrogram.size());
      EXPECT_TRUE(!result.proven || result.labels == whole.labels);
      if (options.method == Method::leiden) expect_connected(network, result.labels);
      if (!result.quality_by_step.empty() && !options.polish && !options.coarsen &&
          options.method != Method::shortest_path) {
        EXPECT_TRUE(std::ranges::any_of(result.quality_by_step, [&](double quality) {
          return std::abs(quality - result.quality) < kRounding;
        }));
      }
      if (!result.timed_out && options.method != Method::divisive) expect_same(result, whole);
    } catch (const TimedOut&) {
      ++outcomes.without_result;
    }
  }
  options.time_limit.reset();
  expect_same(cluster(context, csr.view(), options), whole);
  return outcomes;
}

class TimeLimit : public testing::TestWithParam<Method> {};

TEST_P(TimeLimit, GivesAWholeResultOrSaysThatThereIsNone) {
  const Outcomes outcomes =
      run_out_of_time(clustered_for(GetParam(), scaled(400, 60)), {.method = GetParam()});
  EXPECT_GT(outcomes.cut_short + outcomes.without_result, 0);
  if (GetParam() != Method::shortest_path && GetParam() != Method::spectral &&
      GetParam() != Method::divisive) {
    EXPECT_EQ(outcomes.without_result, 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Method, TimeLimit, testing::ValuesIn(kMethods), name_of_method);

TEST(HostTimeLimit, CutsNothingShortBeforeItHasPassed) {
  const Csr csr(clustered(scaled(40000, 4000)));
  for (Options options :
       {Options{.overlap = true}, Options{.max_size = 30}, Options{.method = Method::local_merge}}) {
    Context context({.backend = Backend::cpu});
    const Result whole = cluster(context, csr.view(), options);
    double seconds = 0;
    for (const StageTime& stage : whole.stages) seconds += stage.seconds;
    options.time_limit = 1.2 * seconds;
    const runtime::Stopwatch stopwatch;
    const Result result = cluster(context, csr.view(), options);
    result.timed_out ? [&] { EXPECT_GE(stopwatch.seconds(), options.time_limit); }()
                     : expect_same(result, whole);
  }
}

TEST(HostTimeLimit, UnderOtherOptions) {
  const Network network = clustered(400);
  EXPECT_GT(run_out_of_time(clustered(4000), {.effort = Effort::fast, .levels = true}).cut_short, 0);
  EXPECT_GT(run_out_of_time(network, {.method = Method::local_merge, .polish = true}).cut_short, 0);
  EXPECT_GT(run_out_of_time(network, {.method = Method::greedy, .communities = 3}).without_result, 0);
  EXPECT_GT(run_out_of_time(network, {.method = Method::local_merge, .overlap = true}).cut_short, 0);
  EXPECT_GT(run_out_of_time(network, {.method = Method::greedy, .coarsen = 50}).without_result, 0);
}

}  // namespace
}  // namespace commdet::test

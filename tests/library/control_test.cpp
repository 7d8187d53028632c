// Progress, cancellation, memory limits and the life of a context.
#include <thread>

#include "support/harness.hpp"

namespace commdet::test {
namespace {

void expect_cancellable(const Network& network, const Options& options) {
  const Csr csr(network);
  // Under a limit, whatever a cancelled call failed to release would starve the later ones.
  const MemoryEstimate estimate = estimate_memory(csr.view(), options);
  Context context({.backend = backend(), .memory_limit = backend() == Backend::cpu ? estimate.cpu : 0});
  int reports = 0;
  const Result expected =
      cluster(context, csr.view(), options, {.progress = [&](const Progress&) { ++reports; }});
  ASSERT_GE(reports, 3);
  const int step = 1 + reports / scaled(100, 6);
  for (int last = 1; last <= reports; last += step) {
    std::stop_source source;
    int seen = 0;
    const Control control{source.get_token(), [&](const Progress&) {
                            if (++seen == last) source.request_stop();
                          }};
    EXPECT_THROW((void)cluster(context, csr.view(), options, control), Cancelled) << "report " << last;
    EXPECT_EQ(seen, last);
  }
  expect_same(cluster(context, csr.view(), options), expected);
}

class Call : public testing::TestWithParam<Method> {
 protected:
  const Options options_{.method = GetParam()};
};

TEST_P(Call, CanBeCancelledAtEachReport) {
  expect_cancellable(clustered_for(GetParam(), scaled(300, 60)), options_);
}

TEST(HostCall, TheSearchCanBeCancelledAtEachReport) {
  expect_cancellable(karate(), {.effort = Effort::best});
}

TEST_P(Call, ReportsItsStagesOnTheCallingThread) {
  Context context({.backend = backend(), .threads = 3});
  const auto caller = std::this_thread::get_id();
  std::vector<std::string> reported;
  const auto note = [&](const Progress& progress) {
    ASSERT_EQ(std::this_thread::get_id(), caller);
    EXPECT_TRUE(progress.fraction >= 0 && progress.fraction <= 1) << progress.fraction;
    if (reported.empty() || reported.back() != progress.stage) reported.emplace_back(progress.stage);
  };
  const Result result =
      cluster(context, Csr(clustered_for(GetParam(), scaled(3000, 60))).view(), options_, {.progress = note});
  std::vector<std::string> timed;
  timed.reserve(result.stages.size());
  for (const StageTime& stage : result.stages) timed.push_back(stage.stage);
  EXPECT_FALSE(timed.empty());
  EXPECT_EQ(reported, timed);
}

TEST_P(Call, PassesOnAnExceptionFromTheCallback) {
  Context context({.backend = backend()});
  const Csr csr(karate());
  int reports = 0;
  const auto fail = [&](const Progress&) {
    if (++reports == 3) throw std::domain_error("from the callback");
  };
  EXPECT_THROW((void)cluster(context, csr.view(), options_, {.progress = fail}), std::domain_error);
  expect_same(cluster(context, csr.view(), options_), run(csr.view(), options_));
}

TEST_P(Call, AMemoryLimitGivesACleanErrorOrTheSameResult) {
  const Csr csr(clustered_for(GetParam(), scaled(1000, 60)));
  const Result expected = run(csr.view(), options_);
  for (std::size_t limit = 1024; limit < 1U << 26; limit += limit / scaled(4, 1)) {
    Context context({.backend = backend(), .memory_limit = limit});
    try {
      expect_same(cluster(context, csr.view(), options_), expected);
    } catch (const OutOfMemory&) {
      continue;
    }
    EXPECT_GT(limit, 1024U);
    // The tightest limit that works would not work twice if the first call had kept anything.
    expect_same(cluster(context, csr.view(), options_), expected);
    return;
  }
  FAIL() << "no limit was enough";
}

INSTANTIATE_TEST_SUITE_P(Method, Call, testing::ValuesIn(kMethods), name_of_method);

TEST(Memory, AMatrixThatCannotFitIsRefusedAndTheContextStillWorks) {
  Context context({.backend = backend(), .memory_limit = 8U << 20});
  const Csr csr(path(3000));
  for (const char* words : {"MiB", "3000 vertices", "leiden"})
    expect_failure<OutOfMemory>(
        [&] { (void)cluster(context, csr.view(), {.method = Method::shortest_path}); }, words);
  expect_same(cluster(context, Csr(karate()).view()), run(karate()));
}

TEST(HostMemory, ShortestPathFitsInThreeBytesAPair) {
  constexpr std::size_t kVertices = 3072;
  Context context({.backend = Backend::cpu, .memory_limit = 3 * kVertices * kVertices + (8U << 20)});
  for (const Network& network : {path(kVertices), star(kVertices), clustered(kVertices)})
    EXPECT_NO_THROW((void)cluster(context, Csr(network).view(), {.method = Method::shortest_path}));
}

TEST(HostMemory, LeidenFitsIn48BytesAnEdgeAnd100AVertex) {
  for (const Network& network : {clustered(50000), grid(250)}) {
    const std::size_t budget = 48 * network.links.size() + 100 * static_cast<std::size_t>(network.vertices);
    Context context({.backend = Backend::cpu, .threads = 2, .memory_limit = budget});
    EXPECT_NO_THROW((void)cluster(context, Csr(network).view()));
  }
}

TEST(Context, ServesGraphsOfAnySizeInTurn) {
  Context context({.backend = backend()});
  for (const Method method : kMethods) {
    for (const Network& network : {karate(), clustered_for(method, scaled(1500, 80)), Network{}, path(5)})
      expect_same(cluster(context, Csr(network).view(), {.method = method}),
                  run(network, {.method = method}));
  }
}

TEST(HostContext, SeveralWorkAtOnce) {
  const Csr csr(clustered(10000));
  std::vector<Result> results(3);
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (Result& result : results) {
    threads.emplace_back([&csr, &result] {
      Context context({.backend = Backend::cpu, .threads = 2});
      result = cluster(context, csr.view());
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (const Result& result : results) expect_same(result, run(csr.view()));
}

TEST(HostContext, RefusesASecondCallMeanwhile) {
  const Csr csr(karate());
  Context context({.backend = Backend::cpu});
  const auto intrude = [&](const Progress&) {
    std::thread([&] {
      expect_failure<InvalidInput>([&] { (void)cluster(context, csr.view()); }, "serving another call");
    }).join();
  };
  expect_same(cluster(context, csr.view(), {}, {.progress = intrude}), cluster(context, csr.view()));
}

TEST(HostContext, CanBeMoved) {
  Context first({.backend = Backend::cpu});
  Context second = std::move(first);
  EXPECT_EQ(cluster(second, Csr(path(2)).view()).communities, 1);
  // NOLINTNEXTLINE(bugprone-use-after-move): the misuse is what is tested
  EXPECT_THROW((void)cluster(first, {}), InvalidInput);
}

TEST(HostContext, RefusesWhatItCannotHave) {
  EXPECT_THROW(Context({.threads = -1}), InvalidInput);
  EXPECT_THROW(Context({.backend = Backend::cuda, .device = 1000}), DeviceError);
}

}  // namespace
}  // namespace commdet::test

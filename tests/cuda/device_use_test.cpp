// When the device is used, and what passes between it and the host.
#include <numeric>
#include <thread>

#include "cuda/fixture.hpp"
#include "engine/on_device.hpp"
#include "methods/shortest_path/kernels.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

using CudaUse = CudaFixture;

TEST_F(CudaUse, AutomaticFallsBackFromAFullWarmDevice) {
  const Csr csr(random_graph(50000, 550000));
  const Options options{.effort = Effort::fast};
  CountingAllocator allocator(stream_);
  allocator.fail_from(1);
  Context context({.stream = stream_, .allocator = &allocator});
  const Result result = cluster(context, csr.view(), options);
  EXPECT_GT(allocator.calls(), 0);
  EXPECT_EQ(result.backend, Backend::cpu);
  ASSERT_EQ(result.notes.size(), 1U);
  EXPECT_TRUE(result.notes[0].starts_with("ran on the CPU")) << result.notes[0];
  EXPECT_EQ(result.labels, on_cpu(csr, options).labels);
}

TEST_F(CudaUse, LabelsCanStayOnTheDevice) {
  const Csr csr(nearest_neighbours(500, 5));
  const std::span<Vertex> labels = room<Vertex>(500);
  Context context({.stream = stream_});
  const Result result = cluster(context, upload(csr), {.device_labels = labels, .host_labels = false});
  const Result expected = on_cpu(csr, {});
  EXPECT_TRUE(result.labels.empty());
  EXPECT_EQ(download(labels), expected.labels);
  EXPECT_EQ(result.communities, expected.communities);
  EXPECT_EQ(result.modularity, expected.modularity);
}

TEST_F(CudaUse, AnUploadLongerThanAllChunksArrivesWhole) {
  const auto engine = gpu::make_engine({.backend = Backend::cuda});
  const Control control;
  const runtime::Monitor monitor(control);
  std::vector<Vertex> values(5000001);
  std::iota(values.begin(), values.end(), 0);
  engine->run({}, monitor, [&] {
    const auto uploaded = runtime::Buffer<Vertex>::upload(engine->memory(), std::vector(values));
    EXPECT_TRUE(uploaded.download() == values);
  });
}

TEST_F(CudaUse, PinnedArraysAreCopiedWhole) {
  constexpr std::size_t kCount = 600000;
  void* pinned = nullptr;
  ASSERT_EQ(cudaHostAlloc(&pinned, 2 * kCount * sizeof(Vertex), cudaHostAllocDefault), cudaSuccess);
  const std::span<Vertex> sent(static_cast<Vertex*>(pinned), kCount);
  const std::span<Vertex> received(sent.data() + kCount, kCount);
  std::iota(sent.begin(), sent.end(), 0);
  const auto engine = gpu::make_engine({.backend = Backend::cuda});
  const Control control;
  engine->run({}, runtime::Monitor(control), [&] {
    const auto uploaded = runtime::Buffer<Vertex>::upload(engine->memory(), sent);
    sent.back() = 0;  // the source is free at once
    engine->memory().download(received.data(), uploaded.data(), uploaded.bytes());
  });
  sent.back() = kCount - 1;
  EXPECT_TRUE(std::ranges::equal(sent, received));
  EXPECT_EQ(cudaFreeHost(pinned), cudaSuccess);
}

TEST_F(CudaUse, LargeGraphsGetTheLabelsOfTheCpu) {
  // Large enough for several blocks, for greedy coarsening, and for real weights to be rounded.
  const Network network = with_hub(nearest_neighbours(scaled(200000, 16000), 6), 4000);
  const Csr csr(network);
  Context context({.backend = Backend::cuda, .stream = stream_});
  for (const Effort effort : {Effort::fast, Effort::standard})
    expect_same(cluster(context, csr.view(), {.effort = effort}), on_cpu(csr, {.effort = effort}));
}

TEST_F(CudaUse, AStopIsHeededBetweenTheSweepsOfOneMove) {
  // A clique takes thousands of sub-rounds to settle.
  with_engine({.backend = Backend::cuda, .stream = stream_}, clique(130), {}, [&](const Workbench& bench) {
    engine::Partition partition = bench.engine.singletons(bench.problem.level);
    std::stop_source source;
    const Control control{source.get_token()};
    // The simulator runs this at the move's first wait.
    const auto request_stop = [](void* stop) { static_cast<std::stop_source*>(stop)->request_stop(); };
    ASSERT_EQ(cudaLaunchHostFunc(stream_, request_stop, &source), cudaSuccess);
    EXPECT_THROW(bench.engine.move(bench.problem.level, partition, {.penalty = bench.problem.penalty},
                                   runtime::Monitor(control)),
                 Cancelled);
    const int communities = reference::count(partition.labels.download());
    EXPECT_GT(communities, 1);
    EXPECT_TRUE(communities < 130 || !simulated()) << "the move never began";
  });
}

TEST_F(CudaUse, AStopIsHeededWithinAShallowSearch) {
  // Three hops reach nearly every vertex.
  const Network network = random_graph(8192, 270000);
  with_engine({.backend = Backend::cuda}, network, {.check_symmetry = false}, [&](const Workbench& bench) {
    std::stop_source source;
    const Control control{source.get_token(), [&](const Progress& now) {
                            if (now.fraction > 0) source.request_stop();
                          }};
    methods::HopMatrix matrix(bench.engine.memory(), network.vertices, 1);
    EXPECT_THROW(engine::on_device(bench.engine,
                                   [&](auto& device) {
                                     return find_hop_distances(device, bench.problem.level,
                                                               runtime::Monitor(control), matrix);
                                   }),
                 Cancelled);
    EXPECT_LT(matrix.diameter, 2U);
  });
}

class CudaDevices : public CudaFixture {
 protected:
  void SetUp() override {
    CudaFixture::SetUp();
    if (!IsSkipped() && hardware().devices.size() < 2) GTEST_SKIP() << "there is only one device";
  }
};

TEST_F(CudaDevices, EachHasAContextAndTheCurrentOneStays) {
  const Csr csr(karate());
  const Result expected = on_cpu(csr, {});
  Context contexts[] = {Context({.backend = Backend::cuda, .device = 0}),
                        Context({.backend = Backend::cuda, .device = 1})};
  for (const int current : {1, 0}) {
    ASSERT_EQ(cudaSetDevice(current), cudaSuccess);
    for (Context& context : contexts) expect_same(cluster(context, csr.view()), expected);
    int afterwards = -1;
    EXPECT_EQ(cudaGetDevice(&afterwards), cudaSuccess);
    EXPECT_EQ(afterwards, current);
  }
}

TEST_F(CudaDevices, ASelectedOneStaysCurrent) {
  std::jthread([] {
    Context context({.backend = Backend::cuda, .device = 1, .select_device = true});
    (void)cluster(context, Csr(karate()).view());
    int afterwards = -1;
    EXPECT_EQ(cudaGetDevice(&afterwards), cudaSuccess);
    EXPECT_EQ(afterwards, 1);
  }).join();
}

TEST_F(CudaDevices, AnArrayOnTheOtherIsSaidToBeThere) {
  const GraphView graph = upload(Csr(karate()));
  Context context({.device = 1});
  expect_failure<InvalidInput>([&] { (void)cluster(context, graph); },
                               "are on CUDA device 0, but the context uses device 1");
}

/// Planted faults, which the simulator can see only if the context tells it how its slab is cut.
class CudaSlab : public CudaFixture {
 protected:
  using Array = runtime::Buffer<Vertex>;

  void SetUp() override {
    CudaFixture::SetUp();
    if (IsSkipped() || !simulated()) GTEST_SKIP() << "only the simulator sees these faults";
    GTEST_FLAG_SET(death_test_style, "threadsafe");
  }

  /// Gives `use` an array in the slab, where an earlier one has been written.
  void with_reused_array(const std::function<void(runtime::MemorySpace&, const Array&)>& use) {
    CountingAllocator allocator(stream_);
    const auto engine =
        gpu::make_engine({.backend = Backend::cuda, .stream = stream_, .allocator = &allocator});
    const Control control;
    for (const bool in_slab : {false, true}) {
      engine->run({.estimate = 1 << 20}, runtime::Monitor(control), [&] {
        (void)Array::zeros(engine->memory(), 1000);
        if (!in_slab) return;
        allocator.fail_from(1);
        use(engine->memory(), Array(engine->memory(), 20));
        engine->memory().wait();
      });
    }
  }
};

TEST_F(CudaSlab, AnOverrunIsSeen) {
  const auto fill = [&](std::size_t beyond) {
    with_reused_array(
        [&](auto& memory, const Array& array) { memory.fill(array.data(), 0, array.bytes() + beyond); });
  };
  fill(0);
  EXPECT_DEATH(fill(1), "runs outside its allocation");
}

TEST_F(CudaSlab, WhatAnEarlierArrayLeftCountsAsUnwritten) {
  EXPECT_DEATH(with_reused_array([](auto& /*memory*/, const Array& array) { (void)array.download(); }),
               "80 bytes that were never written");
}

}  // namespace
}  // namespace commdet::test

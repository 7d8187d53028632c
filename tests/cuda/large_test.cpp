// Cases that fill a large GPU, so that arcs pass 2^31 and distances 2^32. The simulator runs them small.
#include <iostream>

#include "cuda/fixture.hpp"
#include "platform/system.hpp"
#include "runtime/team.hpp"

namespace commdet::test {
namespace {

class CudaLarge : public CudaFixture {
 protected:
  /// So many items, or as many as fit the device and the host.
  static std::int64_t fitting(std::int64_t wanted, std::size_t device_bytes, std::size_t host_bytes) {
    std::size_t free = 0;
    std::size_t total = 0;
    EXPECT_EQ(cudaMemGetInfo(&free, &total), cudaSuccess);
    const auto fit =
        static_cast<std::int64_t>(std::min(free / device_bytes, platform::free_memory() / host_bytes));
    std::cout << "size " << std::min(wanted, fit)
              << (fit < wanted ? ", since the memory allows no more\n" : "\n");
    return std::min(wanted, fit);
  }
};

TEST_F(CudaLarge, LeidenFindsEachOfManyCliques) {
  constexpr std::int64_t kSize = 32;
  const std::int64_t arcs = fitting(simulated() ? 40000 : 2400000000, 30, 8);
  const std::int64_t n = arcs / (kSize - 1) / kSize * kSize;
  std::vector<std::int64_t> offsets(n + 1);
  const auto neighbours = std::make_unique_for_overwrite<Vertex[]>(n * (kSize - 1));
  runtime::Team team(hardware().threads);
  team.for_indices(team.size(), n / kSize, [&](int /*thread*/, std::int64_t clique) {
    for (std::int64_t first = clique * kSize, v = first; v < first + kSize; ++v) {
      offsets[v + 1] = (v + 1) * (kSize - 1);
      Vertex* row = neighbours.get() + v * (kSize - 1);
      for (std::int64_t i = 1; i < kSize; ++i) row[i - 1] = static_cast<Vertex>(first + (v + i) % kSize);
    }
  });
  Context context({.backend = Backend::cuda});
  const Result result =
      cluster(context, {offsets, {neighbours.get(), static_cast<std::size_t>(offsets.back())}});
  EXPECT_EQ(result.communities, n / kSize);
  EXPECT_NEAR(result.modularity, 1 - 1.0 * kSize / static_cast<double>(n), kRounding);
  const Vertex* labels = result.labels.data();
  for (std::int64_t v = 0; v < n; ++v) {
    if (labels[v] != v / kSize) FAIL() << "vertex " << v << " of " << n;
  }
}

TEST_F(CudaLarge, AHubOfMillionsGetsTheLabelsOfTheCpu) {
  const int vertices = simulated() ? 4000 : 2000000;
  const Csr csr(with_hub(random_graph(vertices, 2 * vertices), vertices));
  Context context({.backend = Backend::cuda});
  expect_same(cluster(context, csr.view()), on_cpu(csr, {}));
}

TEST_F(CudaLarge, ShortestPathsFillTheirMatrix) {
  const auto pairs = static_cast<double>(fitting(simulated() ? 250000 : 4500000000, 4, 4));
  const Csr csr(clustered(static_cast<int>(std::sqrt(pairs))));
  const Options options{.method = Method::shortest_path, .cuts = 1};
  Context context({.backend = Backend::cuda});
  expect_same(cluster(context, csr.view(), options), on_cpu(csr, options));
}

}  // namespace
}  // namespace commdet::test

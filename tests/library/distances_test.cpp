// Hop distances against breadth-first search, and weighted ones against Bellman-Ford.
#include <algorithm>

#include "engine/on_device.hpp"
#include "methods/host_level.hpp"
#include "methods/shortest_path/paths.hpp"
#include "support/engines.hpp"

namespace commdet::test {
namespace {

std::vector<std::uint32_t> row_of(const Workbench& bench, const methods::HopMatrix& matrix, Vertex v) {
  return matrix.with_type([&]<class Hops>(Hops /*type*/) {
    const auto row =
        download(bench.engine.memory(), matrix.entries<Hops>() + v * matrix.stride, matrix.vertices);
    std::vector<std::uint32_t> by_vertex(row.size());
    for (Vertex column = 0; column < matrix.vertices; ++column)
      by_vertex.at(matrix.vertex_of(column)) = row[column];
    return by_vertex;
  });
}

void expect_distances(const Network& network, int bytes) {
  if (network.vertices == 0) return;
  const reference::Matrix expected = reference::hop_distances(network);
  with_engine({.backend = backend()}, network, {}, [&](const Workbench& bench) {
    methods::HopMatrix matrix(bench.engine.memory(), network.vertices, bytes);
    ASSERT_TRUE(engine::on_device(bench.engine, [&](auto& device) {
      return find_hop_distances(device, bench.problem.level, bench.monitor, matrix);
    }));
    int diameter = 0;
    for (Vertex v = 0; v < network.vertices; ++v) {
      std::vector<std::uint32_t> row;
      for (const int hops : expected[v]) row.push_back(hops > 0 ? hops : (1U << 8 * bytes) - 1);
      ASSERT_EQ(row_of(bench, matrix, v), row) << "from vertex " << v << ", " << bytes << " bytes an entry";
      diameter = std::max(diameter, std::ranges::max(expected[v]));
    }
    EXPECT_EQ(matrix.diameter, static_cast<std::uint32_t>(diameter));
  });
}

TEST(Distances, OnPlainShapes) {
  for (const int bytes : {1, 2})
    for_each_shape([&](const Network& shape) { expect_distances(shape, bytes); });
}

TEST(Distances, OnRandomGraphs) {
  for_random_graphs(80, [](const Network& network, const Options&) { expect_distances(network, 1); });
}

TEST(Distances, AroundTheWidthsOfMasksAndTiles) {
  for (const int vertices : {31, 32, 33, 63, 64, 65, 255, 256, 257, 511, 512, 513, 1025, 2500}) {
    if (vertices <= scaled(2500, 513)) expect_distances(random_graph(vertices, vertices * 3 / 2), 1);
  }
}

TEST(Distances, ThroughAHub) { expect_distances(with_hub(path(scaled(1500, 400)), scaled(700, 300)), 1); }

TEST(Distances, OverADiameterOf255) {
  expect_distances(path(257), 2);
  expect_distances(side_by_side(path(scaled(1200, 280)), ring(20)), 2);
}

TEST(Distances, OneByteHoldsUpTo254AndRefusesMore) {
  expect_distances(path(255), 1);
  with_engine({.backend = backend()}, path(256), {}, [](const Workbench& bench) {
    methods::HopMatrix matrix(bench.engine.memory(), 256, 1);
    EXPECT_FALSE(engine::on_device(bench.engine, [&](auto& device) {
      return find_hop_distances(device, bench.problem.level, bench.monitor, matrix);
    }));
  });
}

/// Each edge has a length from 1 to `longest`.
void expect_path_lengths(const Network& network, int longest) {
  if (network.vertices == 0) return;
  const auto length_of = [&](int a, int b) { return 1 + (a * b + 7 * (a + b)) % longest; };
  with_engine({.backend = backend()}, network, {}, [&](const Workbench& bench) {
    const engine::LevelView& given = bench.problem.level;
    const engine::Level simple = bench.engine.contract(bench.problem, given, bench.engine.singletons(given));
    const methods::HostLevel level(bench.engine, simple);
    std::vector<std::uint16_t> lengths(*std::max_element(level.end, level.end + level.vertices));
    for (Vertex v = 0; v < level.vertices; ++v) {
      for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc)
        lengths[arc] = length_of(v, level.heads[arc]);
    }
    methods::HopMatrix matrix(bench.engine.memory(), network.vertices, 2);
    engine::on_device(bench.engine, [&](auto& device) {
      return find_path_lengths(device, simple, bench.upload(lengths).data(), bench.monitor, matrix);
    });

    std::uint32_t diameter = 0;
    for (Vertex v = 0; v < network.vertices; ++v) {
      std::vector<std::uint32_t> row(network.vertices, methods::kNoPath);
      row[v] = 0;
      for (std::vector<std::uint32_t> before; std::exchange(before, row) != row;) {
        for (const auto& [a, b, weight] : network.links) {
          if (weight == 0) continue;
          row[a] = std::min(row[a], row[b] + length_of(a, b));
          row[b] = std::min(row[b], row[a] + length_of(a, b));
        }
      }
      for (std::uint32_t& entry : row) {
        if (entry != methods::kNoPath) diameter = std::max(diameter, entry);
        if (entry == 0 || entry == methods::kNoPath) entry = UINT16_MAX;
      }
      ASSERT_EQ(row_of(bench, matrix, v), row) << "from vertex " << v;
    }
    EXPECT_EQ(matrix.diameter, diameter);
  });
}

TEST(Distances, WeightedOnRandomGraphs) {
  for (const int vertices : {1, 2, 63, 64, 65, 130, scaled(300, 200)})
    expect_path_lengths(random_graph(vertices, vertices * 3 / 2), 100);
}

TEST(Distances, WeightedPathsThatAreTooLongCountAsNone) { expect_path_lengths(path(100), 3000); }

}  // namespace
}  // namespace commdet::test

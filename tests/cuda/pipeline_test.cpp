// Edge lists and labels in device memory.
#include <cmath>

#include "cuda/fixture.hpp"

namespace commdet::test {
namespace {

class CudaPipeline : public CudaFixture {
 protected:
  DeviceEdges upload_edges(const Network& network, bool weighted) {
    std::vector<Vertex> sources;
    std::vector<Vertex> targets;
    std::vector<float> weights;
    for (const reference::Link& link : network.links) {
      sources.push_back(link.source);
      targets.push_back(link.target);
      if (weighted) weights.push_back(static_cast<float>(link.weight));
    }
    return {network.vertices, upload(sources), upload(targets), upload(weights), network.directed};
  }

  void expect_as_on_the_host(const Network& network, bool weighted) {
    std::vector<Edge> edges;
    std::vector<double> weights;
    for (const reference::Link& link : network.links) {
      edges.push_back({link.source, link.target});
      if (weighted) weights.push_back(link.weight);
    }
    Context cpu({.backend = Backend::cpu});
    const Result expected = cluster(cpu, Graph({network.vertices, edges, weights, network.directed}).view());
    Context context({.stream = stream_});
    const std::span<Vertex> labels = room<Vertex>(network.vertices);
    expect_same(cluster_edges(context, upload_edges(network, weighted), {.device_labels = labels}), expected);
    EXPECT_EQ(download(labels), expected.labels);
    EXPECT_TRUE(tabulate_edges(context, upload_edges(network, weighted), expected).communities ==
                tabulate(cpu, Graph({network.vertices, edges, weights, network.directed}).view(), expected)
                    .communities);
  }
};

TEST_F(CudaPipeline, EdgesFollowTheRulesOfGraph) {
  // With loops, repeats and isolated vertices.
  const Network network = with_whole_weights(side_by_side(with_hub(random_graph(40, 300), 39), {3, {}}));
  Network both_ways = network;
  for (const reference::Link& link : network.links) {
    if (link.source != link.target) both_ways.links.push_back({link.target, link.source, link.weight});
  }
  for (const bool weighted : {false, true}) {
    for (const Network& form : {network, both_ways, with_directions(network), Network{2, {}}})
      expect_as_on_the_host(form, weighted);
  }
}

TEST_F(CudaPipeline, BadArraysAreErrors) {
  Context context({.stream = stream_});
  const auto expect_refusal = [&](const DeviceEdges& edges, const Options& options, const char* words) {
    expect_failure<InvalidInput>([&] { (void)cluster_edges(context, edges, options); }, words);
  };
  expect_refusal(upload_edges({3, {{0, 1}, {1, 3}}}, false), {}, "edge 1 joins 1 and 3");
  expect_refusal(upload_edges({3, {{-1, 1}}}, false), {}, "edge 0 joins -1 and 1");
  expect_refusal(upload_edges({3, {{0, 1}, {1, 2, std::nan("")}}}, true), {}, "weights[1]");
  const DeviceEdges good = upload_edges(path(3), false);
  Labels on_host(3);
  expect_refusal({3, good.sources, std::span(on_host).first(2)}, {},
                 "the targets should be in device memory");
  expect_refusal({3, good.sources, good.targets.first(1)}, {}, "2 sources, 1 targets");
  expect_refusal(good, {.device_labels = on_host}, "the device labels should be in device memory");
  expect_refusal(good, {.device_labels = room<Vertex>(2)}, "room for 2");
  EXPECT_EQ(cluster_edges(context, good).communities, 1);
}

}  // namespace
}  // namespace commdet::test

// Draws random cases with RapidCheck. RC_PARAMS overrides the seed and the number of cases.
#include <gtest/gtest-spi.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <sstream>

#include "support/environment.hpp"
#include "support/harness.hpp"

namespace commdet::test {
namespace {

int below(int limit) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, limit)); }

Network draw_network(int most_vertices) {
  constexpr double kWeights[] = {1, 2, 7, 0, 0.1, 2.7};
  // Only 1; whole numbers; zero too; fractions too.
  constexpr int kWeightsInUse[] = {1, 3, 4, 6};
  Network network{1 + below(most_vertices)};
  network.directed = below(3) == 2;
  const int weights = kWeightsInUse[below(4)];
  const auto end = rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, network.vertices));
  const auto weight = rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, weights));
  const auto links = *rc::gen::resize(
      4 * network.vertices,
      rc::gen::container<std::vector<std::tuple<int, int, int>>>(rc::gen::tuple(end, end, weight)));
  for (const auto& [source, target, index] : links)
    network.links.push_back({source, target, kWeights[index]});
  return network;
}

Options draw_options() {
  constexpr double kResolutions[] = {1, 1, 0.05, 0.4, 2.5, 10, 0};
  return {.objective = below(4) == 3 ? Objective::constant_potts : Objective::modularity,
          .resolution = kResolutions[below(std::ssize(kResolutions))],
          .seed = static_cast<std::uint64_t>(below(1000))};
}

std::string describe(const Network& network, const Options& options) {
  std::ostringstream text;
  text << (goal_of(options).potts ? "constant Potts" : "modularity") << ", resolution " << options.resolution
       << ", seed " << options.seed << ", " << network.vertices << " vertices, "
       << (network.directed ? "arcs" : "edges");
  for (const auto& [source, target, weight] : network.links)
    text << " {" << source << ", " << target << ", " << weight << "}";
  return text.str();
}

}  // namespace

void for_random_graphs(int most_vertices, const std::function<void(const Network&, Options)>& check) {
  if (std::getenv("RC_PARAMS") == nullptr)
    set_variable("RC_PARAMS", ("seed=1 max_success=" + std::to_string(scaled(400, 8))).c_str());
  EXPECT_TRUE(rc::check([&] {
    const Network network = draw_network(most_vertices);
    const Options options = draw_options();
    RC_LOG(describe(network, options));
    testing::TestPartResultArray failures;
    {
      const testing::ScopedFakeTestPartResultReporter intercept(&failures);
      check(network, options);
    }
    if (failures.size() != 0) RC_FAIL((testing::Message() << failures.GetTestPartResult(0)).GetString());
  }));
}

void for_random_undirected_graphs(int most_vertices,
                                  const std::function<void(const Network&, Options)>& check) {
  for_random_graphs(most_vertices, [&](Network network, const Options& options) {
    network.directed = false;
    check(network, options);
  });
}

void for_hub_graphs(const std::function<void(const Network&, Options)>& check) {
  const Network graphs[] = {with_hub(with_hub({90}, 90), 90),
                            with_hub(with_hub(random_graph(100, 120), 95), 60), random_graph(70, 3500)};
  for (const Network& graph : std::span(graphs).last(scaled(3, 2))) {
    check(graph, {});
    check(with_whole_weights(graph), {.resolution = 0.5, .seed = 1});
    check(with_distinct_weights(graph), {.resolution = 1.5});
  }
}

}  // namespace commdet::test

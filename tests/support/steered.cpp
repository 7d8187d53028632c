#include "support/steered.hpp"

#include <cmath>
#include <map>
#include <set>

namespace commdet::test {
namespace {

/// The graph in which a community must be connected.
Network skeleton_of(const Steered& call) {
  Network joined{call.network.vertices};
  for (std::size_t i = 0; i <= call.layers.size(); ++i) {
    if (!call.layer_weights.empty() && call.layer_weights[i] == 0) continue;
    const Network& layer = i == 0 ? call.network : call.layers[i - 1];
    joined.links.insert(joined.links.end(), layer.links.begin(), layer.links.end());
  }
  std::map<int, int> firsts;
  for (int v = 0; v < std::ssize(call.fixed); ++v) {
    if (call.fixed[v] >= 0) joined.links.push_back({firsts.try_emplace(call.fixed[v], v).first->second, v});
  }
  return joined;
}

bool is_connected(const Network& network, const Labels& labels) {
  return reference::count(reference::connected_parts(network, labels)) == reference::count(labels);
}

}  // namespace

void Steered::with_call(const std::function<void(const GraphView&, const Options&)>& work) const {
  const std::vector<Csr> matrices(layers.begin(), layers.end());
  std::vector<GraphView> views(matrices.size());
  std::ranges::transform(matrices, views.begin(), &Csr::view);
  Options complete = options;
  complete.vertex_weights = vertex_weights;
  complete.fixed = fixed;
  complete.previous = previous;
  complete.layers = views;
  complete.layer_weights = layer_weights;
  work(Csr(network).view(), complete);
}

Result Steered::run() const {
  Result result;
  with_call([&](const GraphView& graph, const Options& complete) { result = test::run(graph, complete); });
  expect_valid(result);
  return result;
}

void Steered::expect_valid(const Result& result) const {
  const Labels& labels = result.labels;
  ASSERT_EQ(std::ssize(labels), network.vertices);
  EXPECT_EQ(result.communities, reference::count(labels));
  EXPECT_TRUE(allows(labels)) << testing::PrintToString(labels);
  for (std::size_t v = 0; v < fixed.size(); ++v) EXPECT_TRUE(fixed[v] < 0 || labels[v] == fixed[v]) << v;
  if (labels.empty()) return;
  EXPECT_GE(std::ranges::min(labels), 0);
  EXPECT_TRUE(!fixed.empty() || !previous.empty() || std::ranges::max(labels) == result.communities - 1);

  EXPECT_TRUE(options.communities || result.resolution == options.resolution);
  with_call([&](const GraphView& graph, Options complete) {
    complete.resolution = result.resolution;
    const double expected = quality(graph, labels, complete);
    EXPECT_NEAR(result.quality, expected, kRounding * (1 + std::abs(expected)));
  });

  EXPECT_EQ(result.levels.empty(), !options.levels && !options.split_above);
  EXPECT_TRUE(result.levels.empty() || result.levels.back() == labels);
  for (std::size_t i = 1; i < result.levels.size(); ++i) {
    EXPECT_TRUE(reference::refines(result.levels[i - 1], result.levels[i])) << "level " << i;
    EXPECT_GT(reference::count(result.levels[i - 1]), reference::count(result.levels[i])) << "level " << i;
    EXPECT_TRUE(!options.split_above || is_connected(skeleton_of(*this), result.levels[i - 1]))
        << "level " << i;
  }
  EXPECT_EQ(result.confidence.size(), options.consensus ? labels.size() : 0);
  EXPECT_TRUE(std::ranges::all_of(result.confidence, [](double value) { return value >= 0 && value <= 1; }));
}

reference::PairScores Steered::objective(reference::Goal goal) const {
  reference::PairScores scores(network.vertices);
  for (std::size_t i = 0; i <= layers.size(); ++i)
    scores.add(i == 0 ? network : layers[i - 1], layer_weights.empty() ? 1 : layer_weights[i], goal,
               vertex_weights);
  return scores;
}

bool Steered::allows(const Labels& labels) const {
  std::map<int, double> sizes;
  std::set<std::pair<int, int>> pins;
  std::set<int> pinned_labels;
  std::set<int> pinned_communities;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    sizes[labels[v]] += vertex_weights.empty() ? 1 : vertex_weights[v];
    if (fixed.empty() || fixed[v] < 0) continue;
    pins.emplace(fixed[v], labels[v]);
    pinned_labels.insert(fixed[v]);
    pinned_communities.insert(labels[v]);
  }
  const auto fits = [&](const auto& entry) { return entry.second <= options.max_size.value_or(HUGE_VAL); };
  const Labels components = reference::components(skeleton_of(*this));
  for (std::size_t v = 0; options.min_size && v < labels.size(); ++v) {
    const auto size = std::ranges::count(labels, labels[v]);
    if (size < *options.min_size && size != std::ranges::count(components, components[v]) && fixed.empty())
      return false;
  }
  return std::ranges::all_of(sizes, fits) && pins.size() == pinned_labels.size() &&
         pins.size() == pinned_communities.size() &&
         (!options.communities || std::ssize(sizes) == *options.communities) &&
         is_connected(skeleton_of(*this), labels);
}

std::vector<std::pair<std::string, Steered>> steered_cases(int vertices) {
  const Network network = clustered(vertices);
  const Network other = with_fractional_weights(clustered(vertices, 2));
  std::vector<double> sizes(vertices);
  for (int v = 0; v < vertices; ++v) sizes[v] = 0.25 * (v % 7);
  const Labels fixed = some_fixed(vertices, 13);
  Labels previous = random_labels(vertices, 6);
  for (int v = 0; v < vertices; v += 9) previous[v] = -1;
  Context cpu({.backend = Backend::cpu, .threads = 1});
  Labels recent = cluster(cpu, Csr(network).view(), {.seed = 1}).labels;
  for (int v = 0; v < vertices; v += 200) recent[v] = -1;
  const Options potts{.objective = Objective::constant_potts, .resolution = 0.1};
  return {{"count", {network, {.levels = true, .communities = 7}}},
          {"size limit", {network, {.max_size = 9}}},
          {"least size", {network, {.min_size = vertices / 5}}},
          {"vertex weights", {network, potts, sizes}},
          {"fixed", {.network = network, .fixed = fixed}},
          {"previous", {.network = network, .previous = previous}},
          {"recent", {.network = network, .previous = recent}},
          {"split", {network, {.split_above = 5}}},
          {"bipartite", {two_sided(vertices, 3 * vertices, 1), {.bipartite = true}}},
          {"layers", {.network = network, .layers = {other}, .layer_weights = {1, 0.3}}},
          {"consensus", {network, {.consensus = 3}}},
          {"all but a count",
           {with_directions(network),
            {.max_size = vertices / 4, .split_above = 8, .consensus = 2},
            sizes,
            fixed,
            previous,
            {with_directions(other)}}},
          {"count, size limit and fixed",
           {.network = other, .options = {.communities = 6, .max_size = vertices / 2}, .fixed = fixed}}};
}

Labels some_fixed(int vertices, int step) {
  Labels fixed(vertices, -1);
  for (int v = 0; v < vertices; v += step) fixed[v] = 1 + 1000000 * (v / step % 3);
  return fixed;
}

Network two_sided(int vertices, int links, unsigned seed) {
  Network network = random_graph(vertices / 2, links, seed);
  for (reference::Link& link : network.links) link = {2 * link.source, 2 * link.target + 1};
  return {vertices, network.links, true};
}

}  // namespace commdet::test

// The tables of a result against their definitions, on a dense matrix.
#include <cmath>
#include <map>
#include <numeric>

#include "support/harness.hpp"

namespace commdet::test {
namespace {

Tables tables_of(const Network& network, const Result& result) {
  const Csr csr(network);
  Context cpu({.backend = Backend::cpu, .threads = 1});
  Tables tables = tabulate(cpu, csr.view(), result);
  Context other({.backend = backend(), .threads = 3});
  const Tables twin = tabulate(other, csr.view(), result);
  EXPECT_TRUE(twin.communities == tables.communities);
  EXPECT_TRUE(twin.vertices == tables.vertices);
  return tables;
}

Result given_as(Labels labels, double resolution = 1) {
  Result result;
  result.labels = std::move(labels);
  result.resolution = resolution;
  return result;
}

/// For each vertex, its weight to each community. An arc counts at both ends, and so a loop twice.
std::vector<std::map<int, double>> links_of(const Network& network, const Labels& labels) {
  std::vector<std::map<int, double>> links(network.vertices);
  for (const auto& [source, target, weight] : network.links) {
    links[source][labels[target]] += weight;
    links[target][labels[source]] += weight;
  }
  return links;
}

double sum_of(const std::map<int, double>& weights) {
  return std::accumulate(weights.begin(), weights.end(), 0.0,
                         [](double sum, auto entry) { return sum + entry.second; });
}

void expect_community_row(const CommunityRow& row, const Labels& labels,
                          std::vector<std::map<int, double>>& links) {
  std::map<int, double> weights;
  std::vector<double> inside;
  double whole = 0;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    whole += sum_of(links[v]);
    if (labels[v] != row.community) continue;
    inside.push_back(links[v][row.community]);
    for (const auto& [other, weight] : links[v]) weights[other] += weight;
  }
  const double volume = sum_of(weights);
  const double within = std::exchange(weights[row.community], 0);
  const double cut = sum_of(weights);
  const double tolerance = kRounding * (1 + whole);
  EXPECT_EQ(row.size, std::ssize(inside));
  EXPECT_NEAR(row.volume, volume, tolerance);
  EXPECT_NEAR(row.inside_weight, within / 2, tolerance);
  EXPECT_NEAR(row.cut_weight, cut, tolerance);
  EXPECT_NEAR(row.conductance, cut == 0 ? 0 : cut / std::min(volume, whole - volume), 1e-6);
  ASSERT_EQ(row.nearest.has_value(), cut != 0);
  for (const auto& [other, weight] : weights)
    EXPECT_LE(weight, weights[row.nearest.value_or(other)] + tolerance);
  std::ranges::sort(inside, std::greater());
  ASSERT_EQ(row.central.size(), std::min<std::size_t>(5, inside.size()));
  for (std::size_t i = 0; i < row.central.size(); ++i) {
    EXPECT_EQ(labels[row.central[i]], row.community);
    EXPECT_NEAR(links[row.central[i]][row.community], inside[i], tolerance);
  }
}

void expect_as_defined(const Network& network, const Labels& labels, double resolution) {
  const Tables tables = tables_of(network, given_as(labels, resolution));
  std::vector<std::map<int, double>> links = links_of(network, labels);
  ASSERT_EQ(std::ssize(tables.communities), reference::count(labels));
  double sum = 0;
  for (const CommunityRow& row : tables.communities) {
    expect_community_row(row, labels, links);
    sum += row.modularity;
  }
  for (int v = 0; v < network.vertices; ++v) {
    const double degree = sum_of(links[v]);
    double squares = degree == 0 ? 1 : 0;
    for (const auto& [community, weight] : links[v])
      squares += degree == 0 ? 0 : std::pow(weight / degree, 2);
    EXPECT_NEAR(tables.vertices[v].inside_share, degree == 0 ? 1 : links[v][labels[v]] / degree, 1e-6);
    EXPECT_NEAR(tables.vertices[v].participation, 1 - squares, 1e-6);
  }
  const double expected = reference::quality(network, labels, {resolution});
  Labels singletons(tables.communities.size());
  std::iota(singletons.begin(), singletons.end(), 0);
  EXPECT_NEAR(sum, expected, 1e-8);
  EXPECT_NEAR(modularity(tables.graph.view(), singletons, resolution), expected, 1e-8);
}

TEST(Tables, FollowTheirDefinitions) {
  for_random_graphs(20, [](const Network& network, const Options& options) {
    expect_as_defined(network, random_labels(network.vertices, 4, options.seed), options.resolution);
  });
  for_each_form(with_hub(clustered(scaled(3000, 150)), scaled(2500, 140)), [](const Network& form) {
    for (const int communities : {3, 60})
      expect_as_defined(form, random_labels(form.vertices, communities), 1);
  });
}

TEST(HostTables, ScoreAMemberAgainstTheOthers) {
  // The centre of a star has 3 edges inside and each leaf 1: a mean of 1.5, and a variance of 0.75.
  const Tables tables =
      tables_of(side_by_side({4, {{0, 1}, {0, 2}, {0, 3}}}, clique(3)), given_as({7, 7, 7, 7, 2, 2, 2}));
  EXPECT_NEAR(tables.vertices[0].within_z, std::sqrt(3.0), kRounding);
  EXPECT_NEAR(tables.vertices[1].within_z, -1 / std::sqrt(3.0), kRounding);
  EXPECT_EQ(tables.vertices[5].within_z, 0);
  EXPECT_EQ(tables.communities[0].community, 2);
}

TEST(HostTables, HaveEveryLevelWithItsParents) {
  const Network network = clustered(300);
  const Result result = run(network, {.split_above = 6, .consensus = 3});
  std::vector<int> sizes(result.levels.size());
  for (const CommunityRow& row : tables_of(network, result).communities) {
    const bool top = row.level + 1 == std::ssize(result.levels);
    sizes[row.level] += row.size;
    EXPECT_EQ(row.parent,
              top ? std::nullopt : std::optional(result.levels[row.level + 1][row.central.back()]));
    EXPECT_EQ(row.stability, top ? std::optional(result.stability[row.community]) : std::nullopt);
  }
  EXPECT_GT(sizes.size(), 1U);
  EXPECT_EQ(sizes, std::vector(sizes.size(), 300));
}

TEST(Tables, StabilityIsOneOnlyWhereTheRunsAgree) {
  const Result result = run(side_by_side(ring(60), clique(30)), {.consensus = 4});
  EXPECT_EQ(result.stability[result.labels[60]], 1);
  EXPECT_GT(result.stability[result.labels[0]], 0.3);
  EXPECT_LT(result.stability[result.labels[0]], 1);
}

TEST(HostTables, RefuseWhatTheyCannotDescribe) {
  const auto expect_refusal = [](const Network& network, const Result& result, const char* words) {
    expect_failure<InvalidInput>([&] { (void)tables_of(network, result); }, words);
  };
  expect_refusal(path(3), given_as({0, 0}), "2 labels for 3");
  expect_refusal({2, {{0, 1, -1}}}, given_as({0, 0}), "weights[0]");
  expect_refusal(karate(), run(Csr(karate()).view(), {.overlap = true}), "overlapping");
}

}  // namespace
}  // namespace commdet::test

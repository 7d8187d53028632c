// Updates of a hierarchy, over a series of changing graphs.
#include <map>
#include <random>
#include <set>

#include "support/steered.hpp"

namespace commdet::test {
namespace {

using MembersById = std::map<int, std::set<int>>;

/// Depth 0 is the top, and the finest level stands for those below it.
MembersById members_at(const Result& result, std::size_t depth) {
  const Labels& labels = result.levels[result.levels.size() - 1 - std::min(depth, result.levels.size() - 1)];
  MembersById members;
  for (int v = 0; v < std::ssize(labels); ++v) members[labels[v]].insert(v);
  return members;
}

Result updated(const Network& network, const Result& before, const Labels& touched, Options options) {
  std::vector<Labels> levels = before.levels;
  for (Labels& level : levels) level.resize(network.vertices, -1);
  options.previous = levels.back();
  options.previous_levels = levels;
  options.touched = touched;
  options.highest_id = before.highest_id;
  return run(Csr(network).view(), options);
}

/// Cuts one vertex off, moves a few edges, and adds a vertex.
Network changed_a_little(Network network, std::mt19937& random) {
  const auto any = [&] { return static_cast<int>(random() % network.vertices); };
  const int leaving = any();
  std::erase_if(network.links,
                [&](const auto& link) { return link.source == leaving || link.target == leaving; });
  for (int i = 0; i < 2; ++i) network.links[random() % network.links.size()].target = any();
  network.links.push_back({any(), network.vertices});
  ++network.vertices;
  return network;
}

void expect_a_true_account(const Network& network, const Result& before, const Result& after,
                           const Labels& touched) {
  ASSERT_GE(after.levels.size(), before.levels.size());
  for (std::size_t depth = 0; depth < after.levels.size(); ++depth) {
    const std::size_t level = after.levels.size() - 1 - depth;
    expect_connected(network, after.levels[level]);
    EXPECT_TRUE(depth == 0 || reference::refines(after.levels[level], after.levels[level + 1]));
    MembersById then = members_at(before, depth);
    MembersById now = members_at(after, depth);
    Labels changed;
    for (const auto& [id, members] : now) {
      EXPECT_TRUE(then.contains(id) || id > before.highest_id) << "the id " << id << " was used before";
      EXPECT_LE(id, after.highest_id);
      if (!then.contains(id) || then[id] != members) changed.push_back(id);
    }
    EXPECT_EQ(after.changed[level], changed);
    for (const auto& [id, members] : then) {
      const bool reached =
          touched.empty() || std::ranges::any_of(members, [&](int v) { return touched[v] != 0; });
      EXPECT_TRUE(reached || now[id] == members) << "depth " << depth << ", id " << id;
    }
  }
}

void follow_a_series(Network network, const Options& options, bool knows_graph, int days) {
  std::mt19937 random(days);
  Result result = run(Csr(network).view(), options);
  for (int day = 0; day < days; ++day) {
    const Network next = changed_a_little(network, random);
    const Labels touched = knows_graph ? touched_vertices(Csr(next).view(), Csr(network).view()) : Labels();
    const Result before = std::exchange(result, updated(next, result, touched, options));
    expect_a_true_account(network = next, before, result, touched);
  }
}

TEST(Update, KeepsWhatTheChangeDidNotReach) {
  follow_a_series(clustered(scaled(2500, 80)), {.split_above = 6}, true, scaled(6, 2));
}

TEST(HostUpdate, AccountsForEveryLevel) {
  for_each_form(clustered(scaled(400, 100)), [](const Network& form) {
    for (const bool knows_graph : {false, true})
      follow_a_series(form, {.split_above = 5}, knows_graph, scaled(8, 2));
    follow_a_series(form, {.max_size = 30, .split_above = 5}, true, 3);
  });
}

TEST(HostUpdate, KeepsALeastSizeAtEveryLevel) {
  std::mt19937 random(1);
  const Options options{.split_above = 6, .min_size = 3};
  for (int trial = 0; trial < scaled(100, 5); ++trial) {
    const Network network = random_graph(40, 50, trial);
    const Network next = changed_a_little(network, random);
    const Result before = run(network, options);
    const Result after =
        updated(next, before, touched_vertices(Csr(next).view(), Csr(network).view()), options);
    expect_a_true_account(next, before, after, {});
    for (const Labels& level : after.levels) EXPECT_TRUE((Steered{next, options}.allows(level))) << trial;
  }
}

TEST(HostUpdate, AnUnchangedGraphChangesNothing) {
  const Network network = side_by_side(clustered(500), {2, {}});
  const Labels touched = touched_vertices(Csr(network).view(), Csr(network).view());
  for (const Options& options : {Options{.split_above = 5}, Options{.split_above = 12, .min_size = 4}}) {
    const Result before = run(network, options);
    const Result after = updated(network, before, touched, options);
    EXPECT_EQ(after.levels, before.levels);
    EXPECT_EQ(after.changed, std::vector<Labels>(before.levels.size()));
  }
}

TEST(HostUpdate, TouchedVerticesAreThoseWhoseArcsDiffer) {
  const Network before{5, {{0, 1, 2}, {1, 2}, {3, 4}}, true};
  const Network after{6, {{3, 4}, {1, 2}, {0, 1, 3}, {2, 4, 0}}, true};
  EXPECT_EQ(touched_vertices(Csr(after).view(), Csr(before).view()), (Labels{1, 1, 0, 0, 0, 1}));
  // The first vertex of the path has gone, and the others have moved up.
  EXPECT_EQ(touched_vertices(Csr(path(3)).view(), Csr(path(4)).view(), Labels{1, 2, 3}), (Labels{1, 0, 0}));
}

TEST(HostUpdate, LevelsThatAreNotNestedAreRefused) {
  const std::vector<Labels> levels{{0, 1, 1}, {0, 0, 1}};
  expect_failure<InvalidInput>(
      [&] {
        (void)run(Csr(path(3)).view(),
                  {.previous = levels.back(), .split_above = 2, .previous_levels = levels});
      },
      "two parents");
}

}  // namespace
}  // namespace commdet::test

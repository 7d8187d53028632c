// A least size, alone and with the other options.
#include "support/steered.hpp"

namespace commdet::test {
namespace {

TEST(LeastSize, HoldsOnAnyGraph) {
  for_random_graphs(16, [](const Network& network, Options options) {
    options.min_size = 2 + static_cast<int>(options.seed % 5);
    (void)Steered{network, options}.run();
  });
}

TEST(HostLeastSize, HoldsWithOtherOptionsAndAtEveryLevel) {
  for_each_form(side_by_side(clustered(300), path(3)), [](const Network& form) {
    for (Options options : {Options{.effort = Effort::fast}, Options{.levels = true}, Options{.consensus = 2},
                            Options{.max_size = 80}}) {
      options.min_size = 40;
      (void)Steered{form, options}.run();
    }
    for (const Options& options :
         {Options{.split_above = 10, .min_size = 4}, Options{.levels = true, .min_size = 4}}) {
      const Steered nested{form, options};
      for (const Labels& level : nested.run().levels) EXPECT_TRUE(nested.allows(level));
    }
  });
}

TEST(HostLeastSize, ReachesTheBestPartitionThatIsAllowed) {
  // Cliques of 5 must pair up, or else share one out.
  const Network network = ring_of_cliques(8, 5);
  Labels pairs(40);
  for (int v = 0; v < 40; ++v) pairs[v] = v / 10;
  EXPECT_NEAR(run(network, {.min_size = 10}).modularity, reference::quality(network, pairs), kRounding);
  const Network knot{
      8, {{0, 6}, {0, 7}, {1, 5}, {1, 2}, {2, 7}, {2, 3}, {2, 5}, {3, 7}, {3, 4}, {5, 7}, {6, 7}}};
  (void)Steered{knot, {.max_size = 4, .min_size = 3}}.run();
  (void)Steered{grid(12), {.max_size = 14, .min_size = 11}}.run();
}

TEST(HostLeastSize, SaysWhyBothLimitsCannotHold) {
  const auto expect_refusal = [](const Network& network, int least, int most, const char* words) {
    expect_failure<InvalidInput>([&] { (void)run(network, {.max_size = most, .min_size = least}); }, words);
  };
  expect_refusal(ring(20), 6, 5, "is above the size limit");
  expect_refusal(ring(11), 6, 8, "cannot be cut into communities of 6 to 8");
  expect_refusal(star(12), 2, 6, "neighbours that have no other");
}

TEST(HostLeastSize, ALocalCommunityKeepsItsSizesAndItsStart) {
  const Csr csr(ring_of_cliques(10, 5));
  EXPECT_EQ(local_community(csr.view(), 2).size(), 5U);
  EXPECT_EQ(local_community(csr.view(), 2, {.max_size = 3}).size(), 3U);
  EXPECT_EQ(local_community(csr.view(), 2, {.min_size = 7}).size(), 10U);
  EXPECT_EQ(local_community(csr.view(), Labels{22, 2, 2}), (Labels{0, 1, 2, 3, 4, 20, 21, 22, 23, 24}));
  expect_failure<InvalidInput>(
      [&] {
        (void)local_community(csr.view(), Labels{1, 2}, {.max_size = 1});
      },
      "start vertices");
}

}  // namespace
}  // namespace commdet::test

// The model of many threads counts what a team does, and changes no result.
#include "runtime/loop_model.hpp"

#include <set>

#include "api/engines.hpp"
#include "runtime/atomics.hpp"
#include "support/harness.hpp"

namespace commdet::test {
namespace {

TEST(HostLoopModel, CountsLoopsAndTheUpdatesOfTheHottestLine) {
  runtime::Team team(8);
  runtime::LoopModel model;
  team.run_under(&model);
  struct alignas(64) Line {
    int counters[2];
  };
  std::vector<Line> lines(100);
  std::set<int> threads;
  for (int loop = 0; loop < 3; ++loop) {
    const runtime::Team::Stage stage(team, "counting");
    team.for_indices(8, 100, [&](int thread, std::int64_t i) {
      threads.insert(thread);
      runtime::Atomics{}.add(&lines[i].counters[0], 1);
      if (i % 2 == 1) runtime::Atomics{}.add(&lines[0].counters[1], 1);
    });
  }
  EXPECT_EQ(lines[0].counters[1], 150);
  EXPECT_EQ(threads.size(), 8U);

  const runtime::LoopModel::Stage& stage = model.stages().at("counting");
  EXPECT_EQ(stage.fork_joins, 3);
  EXPECT_EQ(stage.atomics, 3 * 150);
  EXPECT_EQ(stage.hottest_atomics, 3 * 51);
  EXPECT_GT(stage.modelled, std::max(stage.longest_chunks, stage.work / 8));
}

TEST(HostLoopModel, SixtyFourModelledThreadsFindTheSameLabels) {
  const Csr graph(with_hub(clustered(40000), 30000));
  Context context({.backend = Backend::cpu, .threads = 64});
  const Labels expected = cluster(context, graph.view()).labels;
  runtime::LoopModel model;
  api::Engines::of(context).cpu().team().run_under(&model);
  EXPECT_EQ(cluster(context, graph.view()).labels, expected);
  for (const char* stage : {"move", "refine", "contract"})
    EXPECT_GT(model.stages().at(stage).fork_joins, 0) << stage;
}

}  // namespace
}  // namespace commdet::test

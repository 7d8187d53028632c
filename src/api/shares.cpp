#include "api/shares.hpp"

#include "api/guard.hpp"
#include "api/method_table.hpp"
#include "api/options.hpp"
#include "api/run.hpp"

namespace commdet {
namespace {

/// Ranks that took different paths would wait for each other for ever.
void require_equal_options(distributed::Ranks& ranks, const Options& options) {
  std::uint64_t hash = options.seed;
  const auto add = [&](double value) { hash = derive_seed(hash, bit_cast<std::uint64_t>(value)); };
  add(options.resolution);
  add(options.time_limit.value_or(0));
  add(static_cast<int>(options.objective));
  add(static_cast<int>(options.effort.value_or(Effort::standard)));
  for (const Vertex label : options.initial) add(label);
  const std::vector<std::uint64_t> hashes = ranks.gather(hash);
  const auto other = std::ranges::find_if(hashes, [&](std::uint64_t one) { return one != hashes.front(); });
  if (other != hashes.end()) {
    throw InvalidInput(
        "rank " + std::to_string(other - hashes.begin()) +
        " differs from rank 0 in the seed, resolution, objective, effort, time limit or initial labels");
  }
}

}  // namespace

void api::check_options_for_shards(const Options& options) {
  const std::pair<bool, const char*> refused[] = {
      {options.method != Method::leiden, "a method other than leiden"},
      {options.effort == Effort::best, "the effort best"},
      {options.communities.has_value(), "a number of communities"},
      {options.overlap, "overlap"},
      {options.max_size.has_value(), "a size limit"},
      {!options.vertex_weights.empty(), "vertex weights"},
      {!options.fixed.empty(), "fixed labels"},
      {!options.previous.empty(), "previous labels"},
      {options.split_above.has_value(), "splitting large communities"},
      {options.bipartite, "bipartite modularity"},
      {!options.layers.empty() || !options.layer_weights.empty(), "layers"},
      {options.consensus.has_value(), "a consensus"}};
  for (const auto& [given, what] : refused) {
    if (given)
      throw InvalidInput(std::string("a graph that is spread over ranks cannot be clustered with ") + what);
  }
}

Result api::cluster_shard(Context& context, distributed::Ranks& ranks, const distributed::Shard& shard,
                          const Options& options, const Control& control) {
  const Engines::Lease lease(context);
  Engines& engines = lease.engines;
  const GraphView rows = shard.view();
  check_options_for_shards(options);
  check_options(options, rows.vertices(), rows.directed);
  require_equal_options(ranks, options);
  Options trusting = options;
  trusting.check_symmetry = false;
  Sizes sizes = Sizes::of(rows);
  sizes.weighted = shard.weighted();
  return run_on(engine_for(engines, rows, options), engines,
                {.graph = rows,
                 .sizes = sizes,
                 .options = trusting,
                 .control = control,
                 .ranks = &ranks,
                 .owned = shard.owned()});
}

Result cluster_shares(Context& context, Communicator& communicator, const EdgeList& share,
                      const Options& options, const Control& control) {
  return api::guarded([&] {
    distributed::Ranks ranks(communicator);
    Result result;
    ranks.together([&] {
      api::check_options_for_shards(options);
      const distributed::Shard shard(ranks, share, api::Engines::of(context).threads(), control.stop);
      result = api::cluster_shard(context, ranks, shard, options, control);
    });
    return result;
  });
}

}  // namespace commdet

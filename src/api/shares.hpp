// A call on a graph whose rows are spread over processes.
#pragma once

#include "commdet/cluster.hpp"
#include "distributed/shard.hpp"

namespace commdet::api {

/// Throws InvalidInput for an option that needs the whole graph in one process.
void check_options_for_shards(const Options& options);

/// All ranks call this within Ranks::together().
Result cluster_shard(Context& context, distributed::Ranks& ranks, const distributed::Shard& shard,
                     const Options& options, const Control& control);

}  // namespace commdet::api

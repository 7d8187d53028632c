#include "api/shares.hpp"

#include "api/guard.hpp"
#include "api/option_table.hpp"
#include "api/options.hpp"
#include "api/run.hpp"

namespace commdet {
namespace {

template <class Field>
std::uint64_t hash_with(std::uint64_t hash, const Field& field) {
  if constexpr (std::is_same_v<Field, GraphView>) {
    return hash_with(hash, field.neighbours);
  } else if constexpr (api::kIsArray<Field>) {
    for (const auto& value : field) hash = hash_with(hash, value);
    return hash;
  } else if constexpr (!std::is_same_v<Field, api::ValueOf<Field>>) {
    return field ? hash_with(hash, *field) : hash;
  } else if constexpr (std::is_floating_point_v<Field>) {
    return derive_seed(hash, bit_cast<std::uint64_t>(field));
  } else {
    return derive_seed(hash, static_cast<std::uint64_t>(field));
  }
}

/// Ranks that took different paths would wait for each other for ever.
void require_equal_options(distributed::Ranks& ranks, Options options) {
  options.effort = options.effort.value_or(Effort::standard);
  std::uint64_t hash = 0;
  std::string names;
  for (const api::OptionInfo& row : api::option_table()) {
    if (!row.uses.has(api::Use::ranks)) continue;
    hash =
        std::visit([&](auto member) { return hash_with(derive_seed(hash, 0), options.*member); }, row.field);
    names.append(names.empty() ? "" : ", ").append(row.name);
  }
  const std::vector<std::uint64_t> hashes = ranks.gather(hash);
  const auto other = std::ranges::find_if(hashes, [&](std::uint64_t one) { return one != hashes.front(); });
  if (other != hashes.end()) {
    throw InvalidInput("rank " + std::to_string(other - hashes.begin()) +
                       " differs from rank 0 in one of these options: " + names);
  }
}

}  // namespace

void api::check_options_for_shards(const Options& options) {
  const std::string refusal = "a graph that is spread over ranks cannot be clustered with ";
  if (options.method != Method::leiden) throw InvalidInput(refusal + "a method other than leiden");
  if (options.effort == Effort::best) throw InvalidInput(refusal + "the effort best");
  require_use(options, {Use::ranks, Use::each_rank}, refusal);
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
  std::string failure;
  Result result = run_on(engine_for(engines, rows, options, failure), engines,
                         {.graph = rows,
                          .sizes = sizes,
                          .options = trusting,
                          .control = control,
                          .ranks = &ranks,
                          .owned = shard.owned()});
  note_fallback(result, failure);
  return result;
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

#include "results.hpp"

#include "api/linkage_matrix.hpp"
#include "api/method_table.hpp"
#include "api/words.hpp"

namespace commdet::python {
namespace {

nb::list to_arrays(std::vector<std::vector<Vertex>> lists) {
  nb::list arrays;
  for (std::vector<Vertex>& list : lists) arrays.append(to_numpy(std::move(list)));
  return arrays;
}

nb::list to_pairs(const std::vector<Transfer>& transfers) {
  nb::list pairs;
  for (const Transfer& transfer : transfers) pairs.append(nb::make_tuple(transfer.from, transfer.to));
  return pairs;
}

}  // namespace

nb::dict fields_of(Result result, const Options& options) {
  using api::Feature;
  nb::dict seconds;
  for (const StageTime& stage : result.stages) {
    const char* name = stage.stage.c_str();
    seconds[name] = stage.seconds + (seconds.contains(name) ? nb::cast<double>(seconds[name]) : 0);
  }
  nb::dict fields;
  fields["labels"] = to_numpy(std::move(result.labels));
  fields["communities"] = result.communities;
  fields["modularity"] = result.modularity;
  fields["quality"] = result.quality;
  fields["backend"] = api::word_for(api::kBackends, result.backend);
  fields["timed_out"] = result.timed_out;
  fields["seconds"] = seconds;
  fields["notes"] = to_texts(result.notes);
  fields["resolution"] = result.resolution;
  if (options.consensus) fields["confidence"] = to_numpy(std::move(result.confidence));
  if (const Changes& changes = result.changes; !options.previous.empty() || !options.departed.empty()) {
    fields["changes"] =
        nb::make_tuple(changes.appeared, changes.vanished, to_pairs(changes.merged), to_pairs(changes.split));
  }
  if (options.levels || options.split_above) fields["levels"] = to_arrays(std::move(result.levels));
  if (options.overlap) fields["overlapping"] = to_arrays(std::move(result.overlapping));
  if (gives(options, Feature::steps)) fields["quality_by_step"] = to_numpy(std::move(result.quality_by_step));
  if (gives(options, Feature::forces)) {
    std::vector<double> cells;
    for (const Forces& forces : result.forces) cells.insert(cells.end(), {forces.inside, forces.outside});
    fields["forces"] = to_numpy(std::move(cells), 2);
  }
  if (gives(options, Feature::dendrogram))
    fields["dendrogram"] = to_numpy(api::linkage_matrix(result.dendrogram), 4);
  if (gives(options, Feature::splits)) {
    nb::list splits;
    for (const Split& each : result.splits)
      splits.append(
          nb::make_tuple(each.parent, each.first_size, each.second_size, each.gain, each.bound, each.proven));
    fields["splits"] = splits;
  }
  if (gives(options, Feature::proof)) {
    fields["proven"] = result.proven;
    fields["gap"] = result.gap;
  }
  return fields;
}

nb::dict fields_of(Profile profile) {
  nb::list partitions;
  for (ProfileEntry& entry : profile.partitions) {
    nb::dict fields;
    fields["labels"] = to_numpy(std::move(entry.labels));
    fields["communities"] = entry.communities;
    fields["modularity"] = entry.modularity;
    fields["quality"] = entry.quality;
    fields["resolution"] = entry.resolution;
    fields["lowest"] = entry.lowest;
    fields["highest"] = entry.highest;
    fields["stability"] = entry.stability;
    partitions.append(fields);
  }
  nb::dict fields;
  fields["partitions"] = partitions;
  fields["recommended"] = profile.recommended;
  fields["notes"] = to_texts(profile.notes);
  return fields;
}

}  // namespace commdet::python

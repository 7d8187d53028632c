#include "results.hpp"

#include <cmath>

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

std::vector<Transfer> transfers_of(nb::handle pairs) {
  std::vector<Transfer> transfers;
  for (const auto& [from, to] : nb::cast<std::vector<std::tuple<Vertex, Vertex>>>(pairs))
    transfers.push_back({from, to});
  return transfers;
}

}  // namespace

Result result_of(nb::handle given) {
  const auto get = [&](const char* name) { return nb::getattr(given, name); };
  Result result;
  result.labels = copy_of<Vertex>(get("labels"));
  result.communities = nb::cast<Vertex>(get("communities"));
  result.modularity = nb::cast<double>(get("modularity"));
  result.quality = nb::cast<double>(get("quality"));
  result.resolution = nb::cast<double>(get("resolution"));
  const bool on_cpu = nb::cast<std::string>(get("backend")) == api::word_for(api::kBackends, Backend::cpu);
  result.backend = on_cpu ? Backend::cpu : Backend::cuda;
  result.timed_out = nb::cast<bool>(get("timed_out"));
  result.proven = get("proven").is(Py_True);
  result.notes = nb::cast<std::vector<std::string>>(get("notes"));
  result.quality_by_step = copy_of<double>(get("quality_by_step"));
  result.confidence = copy_of<double>(get("confidence"));
  result.flexibility = copy_of<double>(get("flexibility"));
  result.bound = nb::cast<std::optional<double>>(get("bound"));
  result.optimal = get("optimal").is(Py_True);
  if (const nb::object found = get("significance"); !found.is_none()) {
    const auto number = [&](const char* name) { return nb::cast<double>(found.attr(name)); };
    result.significance = {
        nb::cast<int>(found.attr("runs")), number("mean"), number("deviation"), number("z"), number("p"),
        number("description_gain")};
  }
  result.stability = copy_of<double>(get("stability"));
  if (!get("changed").is_none()) result.changed = to_vectors(get("changed"));
  if (!get("levels").is_none()) result.levels = to_vectors(get("levels"));
  if (!get("overlapping").is_none()) result.overlapping = to_vectors(get("overlapping"));
  const std::vector<double> cells = copy_of<double>(get("dendrogram"));
  for (std::size_t at = 0; at + 4 <= cells.size(); at += 4) {
    result.dendrogram.push_back({static_cast<std::int64_t>(cells[at]),
                                 static_cast<std::int64_t>(cells[at + 1]), cells[at + 2],
                                 static_cast<Vertex>(cells[at + 3])});
  }
  if (const nb::object changes = get("changes"); !changes.is_none()) {
    result.changes = {nb::cast<std::vector<Vertex>>(changes.attr("appeared")),
                      nb::cast<std::vector<Vertex>>(changes.attr("vanished")),
                      transfers_of(changes.attr("merged")), transfers_of(changes.attr("split"))};
  }
  return result;
}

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
  fields["highest_id"] = result.highest_id;
  if (options.consensus) {
    fields["confidence"] = to_numpy(std::move(result.confidence));
    fields["stability"] = to_numpy(std::move(result.stability));
  }
  if (const Changes& changes = result.changes; !options.previous.empty() || !options.departed.empty()) {
    fields["changes"] =
        nb::make_tuple(changes.appeared, changes.vanished, to_pairs(changes.merged), to_pairs(changes.split));
    fields["changed"] = to_arrays(std::move(result.changed));
  }
  if (options.levels || options.split_above) fields["levels"] = to_arrays(std::move(result.levels));
  if (result.bound) {
    fields["bound"] = *result.bound;
    fields["optimal"] = result.optimal;
  }
  if (const auto& found = result.significance)
    fields["significance"] = nb::make_tuple(found->runs, found->mean, found->deviation, found->z, found->p,
                                            found->description_gain);
  if (!options.slice_of.empty()) fields["flexibility"] = to_numpy(std::move(result.flexibility));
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

nb::tuple fields_of(Tables tables) {
  const auto column = [](const auto& rows, const auto& cell) {
    std::vector<std::decay_t<decltype(std::invoke(cell, rows[0]))>> cells(rows.size());
    std::ranges::transform(rows, cells.begin(), cell);
    return to_numpy(std::move(cells));
  };
  using Row = CommunityRow;
  const std::vector<Row>& rows = tables.communities;
  std::size_t width = 1;
  for (const Row& row : rows) width = std::max(width, row.central.size());
  std::vector<Vertex> central(width * rows.size(), -1);
  for (std::size_t i = 0; i < rows.size(); ++i) std::ranges::copy(rows[i].central, &central[width * i]);
  nb::dict communities;
  communities["community"] = column(rows, &Row::community);
  communities["size"] = column(rows, &Row::size);
  communities["volume"] = column(rows, &Row::volume);
  communities["inside_weight"] = column(rows, &Row::inside_weight);
  communities["cut_weight"] = column(rows, &Row::cut_weight);
  communities["conductance"] = column(rows, &Row::conductance);
  communities["modularity"] = column(rows, &Row::modularity);
  communities["nearest"] = column(rows, [](const Row& row) { return row.nearest.value_or(-1); });
  communities["central"] = to_numpy(std::move(central), width);
  communities["level"] = column(rows, &Row::level);
  communities["parent"] = column(rows, [](const Row& row) { return row.parent.value_or(-1); });
  communities["stability"] = column(rows, [](const Row& row) { return row.stability.value_or(NAN); });
  communities["changed"] = column(rows, [](const Row& row) { return std::uint8_t{row.changed}; });
  nb::dict vertices;
  vertices["inside_share"] = column(tables.vertices, &VertexRow::inside_share);
  vertices["participation"] = column(tables.vertices, &VertexRow::participation);
  vertices["within_z"] = column(tables.vertices, &VertexRow::within_z);
  return nb::make_tuple(communities, vertices, rows_of(std::move(tables.graph)));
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

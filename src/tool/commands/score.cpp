// commdet-gpu score
#include <numeric>

#include "graph/labels.hpp"
#include "graph/slices.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {
namespace {

/// Communities that may overlap, and leave vertices out.
struct Cover {
  /// Largest first, then by their members.
  std::vector<std::vector<Vertex>> communities;
  /// What the file calls each.
  std::vector<std::string> texts;
  /// Each vertex's largest community, or a negative label of its own if it has none.
  std::vector<Vertex> labels;
  /// The vertices with several, and with none.
  std::int64_t shared = 0;
  std::int64_t missing = 0;
};

Cover cover_of(read::Memberships found, const std::string& path, const read::Names& names) {
  std::vector<std::size_t> order(found.communities.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
    return graph::comes_before(found.communities[a], found.communities[b]);
  });
  Cover cover{.labels = std::vector<Vertex>(names.size())};
  std::vector<Vertex> memberships(names.size());
  for (const std::size_t c : order) {
    for (const Vertex v : found.communities[c]) {
      if (memberships[v] == 0) cover.labels[v] = static_cast<Vertex>(cover.communities.size());
      cover.shared += ++memberships[v] == 2;
    }
    cover.communities.push_back(std::move(found.communities[c]));
    cover.texts.push_back(std::move(found.texts[c]));
  }
  for (Vertex v = 0; v < names.size(); ++v) {
    if (memberships[v] == 0) cover.labels[v] = ~v;
  }
  cover.missing = std::ranges::count(memberships, 0);
  if (cover.shared != 0) {
    const auto first = std::ranges::find_if(memberships, [](Vertex count) { return count > 1; });
    tell({fmt::format("{}: the communities overlap at {} of the vertices, such as {}", path, cover.shared,
                      read::excerpt(names[static_cast<Vertex>(first - memberships.begin())]))});
  }
  return cover;
}

/// From the labels of slices, which are a partition.
Cover cover_of(std::vector<Vertex> labels) {
  Cover cover{.communities = std::vector<std::vector<Vertex>>(graph::rank_by_size(labels))};
  for (Vertex v = 0; v < std::ssize(labels); ++v) cover.communities[labels[v]].push_back(v);
  for (std::size_t c = 0; c < cover.communities.size(); ++c) cover.texts.push_back(std::to_string(c));
  cover.labels = std::move(labels);
  return cover;
}

/// A partition may leave vertices out only if it is to be compared, since it then has no modularity of its
/// own.
Cover load_found(const ScoreRequest& request, const Inputs& inputs) {
  if (inputs.has_slices()) return cover_of(inputs.read_labels(request.labels));
  Cover cover = cover_of(load_memberships(request.labels, inputs.names(), inputs.file()), request.labels,
                         inputs.names());
  if (cover.missing == 0 || cover.shared != 0) return cover;
  const Vertex first = ~*std::ranges::find_if(cover.labels, [](Vertex label) { return label < 0; });
  const std::string fault =
      request.labels + ": the vertex " + read::excerpt(inputs.names()[first]) + " has no label";
  if (!request.truth && request.truth_attribute.empty()) throw InvalidInput(fault);
  tell({fmt::format("{}; for the modularity, each such vertex is alone ({})", fault, cover.missing)});
  return cover;
}

Cover load_truth(const ScoreRequest& request, const Inputs& inputs) {
  GraphFile file = inputs.file();
  const std::string path = request.truth.value_or(file.path);
  if (inputs.has_slices()) return cover_of(inputs.read_labels(path));
  const bool has_nodes = read::is_one_of(inputs.reading().format, {"gml", "graphml", "gexf", "json"});
  if (!request.truth && !has_nodes)
    throw InvalidInput(path + " has no attributes of vertices; --truth names a file that has " +
                       read::excerpt(request.truth_attribute));
  if (path != file.path || !has_nodes || path == "-")
    return cover_of(load_memberships(path, inputs.names(), file, request.truth_attribute), path,
                    inputs.names());
  // The graph's vertices may go by their labels, and are in the same order by their ids.
  file.options.naming = read::Naming::id;
  const read::Names ids = read::read_graph(path, file.options).names;
  return cover_of(load_memberships(path, ids, file, request.truth_attribute), path, inputs.names());
}

/// Adds to the scores and their text. Partitions are compared on the vertices that both have.
void add_agreement(const Cover& found, const Cover& truth, Json& scores, std::string& text) {
  std::vector<std::vector<Vertex>> first = found.communities;
  std::vector<std::vector<Vertex>> second = truth.communities;
  text += "\n";
  if (found.shared == 0 && truth.shared == 0) {
    const Agreement agreement = compare_groups(first, second);
    scores.update({{"nmi", agreement.nmi},
                   {"rand", agreement.rand},
                   {"adjusted_rand", agreement.adjusted_rand},
                   {"ami", agreement.ami},
                   {"vi", agreement.vi},
                   {"compared_vertices", agreement.vertices}});
    if (agreement.vertices != std::ssize(found.labels))
      tell({fmt::format("the partitions were compared on the {} of {} vertices that both have",
                        agreement.vertices, found.labels.size())});
    text += fmt::format(
        "AMI {:.4f}, variation of information {:.4f} nats\nNMI {:.4f}, Rand {:.4f}, adjusted Rand {:.4f}, ",
        agreement.ami, agreement.vi, agreement.nmi, agreement.rand, agreement.adjusted_rand);
    for (auto* side : {&first, &second}) {
      for (std::vector<Vertex>& members : *side)
        std::erase_if(members, [&](Vertex v) { return found.labels[v] < 0 || truth.labels[v] < 0; });
    }
  }
  const double f1 = best_match_f1(first, second);
  scores["f1"] = f1;
  text += fmt::format("best-match F1 {:.4f}", f1);
}

/// Fills in the labels as ids, which are the file's own where they can be.
write::CommunityNames name_communities(const Cover& cover, Result& result) {
  write::CommunityNames names(cover.texts);
  std::vector<Vertex> ids;
  ids.reserve(cover.texts.size());
  for (const std::string& text : cover.texts) ids.push_back(names.id_of(text));
  for (const Vertex label : cover.labels) result.labels.push_back(label < 0 ? label : ids[label]);
  if (cover.shared == 0) return names;
  // Overlapping communities go by their rank, and each vertex must be in one.
  result.overlapping = cover.communities;
  for (const Vertex label : cover.labels) {
    if (label < 0) result.overlapping.push_back({~label});
  }
  return {};
}

}  // namespace

void run_score(const ScoreRequest& request, const std::stop_token& stop) {
  Outputs outputs(stop, request.guard_formulas);
  keep_inputs(outputs, request.task);
  outputs.keep_input(request.labels);
  if (request.truth) outputs.keep_input(*request.truth);
  if (request.json) outputs.protect("-");
  const Descriptions descriptions(outputs, request.descriptions, request.task);
  if (request.task.has_slices() && !request.truth_attribute.empty())
    throw InvalidInput("slices cannot be combined with --truth-attribute");
  const Inputs inputs(request.task, stop, {request.labels, request.truth});
  outputs.keep_id_type(request.task.graph.path, inputs.reading());
  const Cover found = load_found(request, inputs);
  const auto rate = [&](const Options& options) {
    return inputs.with_names([&] { return quality(inputs.graph().view(), found.labels, options); });
  };
  const Options& options = inputs.options();
  const bool potts = options.objective == Objective::constant_potts;
  Result result;
  result.resolution = options.resolution;
  result.communities = static_cast<Vertex>(found.communities.size());
  result.quality = rate(options);
  Options plain = options;
  plain.objective = Objective::modularity;
  plain.resolution = 1;
  plain.vertex_weights = {};
  result.modularity = potts ? rate(plain) : result.quality;
  if (inputs.has_slices()) result.flexibility = graph::Timelines(options).flexibility(found.labels);
  Json scores{{"modularity", result.modularity}, {"communities", found.communities.size()}};
  std::string text =
      fmt::format("{}, modularity {:.4f}", count_of_communities(found.communities.size()), result.modularity);
  if (found.shared != 0) {
    scores["overlapping_vertices"] = found.shared;
    text += " with each vertex in its largest";
  }
  if (potts) {
    scores["quality"] = result.quality;
    text += fmt::format(", constant Potts quality {:g}", result.quality);
  }
  if (request.truth || !request.truth_attribute.empty())
    add_agreement(found, load_truth(request, inputs), scores, text);
  scores["reading"] = graph_as_json(inputs)["reading"];

  const write::CommunityNames names = name_communities(found, result);
  const Described described{request.task, inputs, names, std::nullopt};
  Context context({.backend = Backend::cpu});
  descriptions.tabulate(context, described, result);
  descriptions.draw(described, result);
  outputs.commit();
  print_summary(request.json ? scores.dump() : describe_graph(inputs) + "\n" + text, descriptions.files());
}

}  // namespace commdet::cli

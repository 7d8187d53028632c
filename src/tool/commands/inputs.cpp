#include "tool/commands/inputs.hpp"

#include <algorithm>
#include <filesystem>

#include "api/engines.hpp"
#include "io/vertex_sets.hpp"
#include "io/write/slices.hpp"
#include "io/write/vertices.hpp"
#include "runtime/stopwatch.hpp"

namespace commdet::cli {
namespace {

/// Reads further graphs as the first was. Returns the names of all.
read::Names load_more(std::vector<read::NamedGraph>& graphs, const std::vector<std::string>& paths,
                      const read::Options& options) {
  std::vector<std::string> more;
  for (const std::string& path : paths) {
    const read::Names& theirs = graphs.emplace_back(load_graph({path, options})).names;
    for (Vertex v = 0; v < theirs.size(); ++v) {
      if (!graphs.front().names.find(theirs[v])) more.push_back(theirs[v]);
    }
  }
  return read::united(graphs.front().names, std::move(more));
}

/// Refuses what would be read for each vertex, and so not fit slices.
void check_slices(const Task& task) {
  if (!task.has_slices()) return;
  if (!task.slices.empty() && !task.graph.options.time_column.empty())
    throw InvalidInput("--slice and --time both give the slices; choose one");
  const std::pair<bool, const char*> refused[] = {{!task.layers.empty(), "--layer"},
                                                  {task.vertices.has_value(), "--vertices"},
                                                  {task.vertex_weights.has_value(), "--vertex-weights"},
                                                  {task.fixed.has_value(), "--fixed"},
                                                  {task.previous.has_value(), "--previous"}};
  for (const auto& [given, flag] : refused) {
    if (given) throw InvalidInput(read::concat("slices cannot be combined with ", flag));
  }
}

/// On the union of their vertices, by name. The first layer then has the names of all. Slices are one layer.
std::vector<read::NamedGraph> load_layers(const GraphFile& file, const Task& task) {
  check_slices(task);
  std::vector<read::NamedGraph> layers;
  layers.push_back(load_graph(file, task.vertices));
  if (!task.slices.empty()) {
    read::Names names = load_more(layers, task.slices, file.options);
    std::vector<std::string> files{file.path};
    files.insert(files.end(), task.slices.begin(), task.slices.end());
    read::NamedGraph all = read::as_slices(std::exchange(layers, {}), std::move(names), std::move(files));
    layers.push_back(std::move(all));
  }
  const std::vector<std::string>& paths = task.layers;
  if (paths.empty()) return layers;
  read::Names names = load_more(layers, paths, file.options);
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (const Vertex lacking = names.size() - layers[i].names.size(); lacking != 0) {
      tell({fmt::format("{}: this lacks {} of the {} vertices of all layers, which have no edges in it",
                        i == 0 ? file.path : paths[i - 1], lacking, names.size())});
    }
    read::renumber(layers[i], names, file.options.threads);
  }
  layers.front().names = std::move(names);
  return layers;
}

/// As scikit-learn marks a vertex without a label.
constexpr std::string_view kNoLabel = "-1";

}  // namespace

void keep_inputs(Outputs& outputs, const Task& task) {
  outputs.keep_input(task.graph.path);
  for (const std::string& path : task.layers) outputs.keep_input(path);
  for (const std::string& path : task.slices) outputs.keep_input(path);
  for (const Path& path : {task.vertices, task.vertex_weights, task.fixed, task.previous_graph}) {
    if (path) outputs.keep_input(*path);
  }
}

Context context_for(const Task& task) {
  // An edge list with numbers of six or seven digits has about this many bytes for each arc.
  const std::uintmax_t bytes_an_arc = task.graph.path.ends_with(".gz") ? 2 : 7;
  std::error_code unknown;
  const std::uintmax_t bytes = std::filesystem::file_size(platform::path_of(task.graph.path), unknown);
  return api::context_ahead_of(task.context, task.options,
                               unknown ? 0 : static_cast<std::int64_t>(bytes / bytes_an_arc));
}

std::string title_of(const Task& task) {
  const std::string& path = task.graph.path;
  return path == "-" ? "standard input" : std::string(platform::file_name_of(path));
}

void Inputs::prepare_reading(const Task& task, const std::stop_token& stop, std::vector<Path> others) {
  others.insert(others.end(), {task.graph.path, task.vertices, task.vertex_weights, task.fixed, task.initial,
                               task.previous, task.previous_graph});
  others.insert(others.end(), task.layers.begin(), task.layers.end());
  others.insert(others.end(), task.slices.begin(), task.slices.end());
  if (std::ranges::count(others, Path("-")) > 1)
    throw InvalidInput("only one file can come from standard input");
  file_.options.threads = task.context.threads;
  file_.options.memory_limit = task.context.memory_limit;
  file_.options.stop = stop;
  file_.options.bipartite = options_.bipartite;
  file_.options.negative = options_.negative.has_value();
  file_.options.directed |= options_.bipartite;
}

Inputs::Inputs(distributed::Ranks& ranks, const Task& task, const std::stop_token& stop)
    : file_(task.graph), options_(task.options) {
  const runtime::Stopwatch stopwatch;
  prepare_reading(task, stop, {});
  read::NamedShard found = read::read_shard(ranks, file_.path, file_.options);
  shard_ = std::move(found.shard);
  layers_.push_back({.names = ranks.rank() == 0 ? std::move(found.names) : read::Names(),
                     .reading = std::move(found.reading)});
  if (ranks.rank() == 0) tell(found.notes);
  if (ranks.rank() == 0 && task.initial) initial_ = load_labels(*task.initial, names(), file_);
  ranks.broadcast(initial_);
  options_.initial = initial_;
  seconds_ = stopwatch.seconds();
}

Inputs::Inputs(const Task& task, const std::stop_token& stop, std::vector<Path> others)
    : file_(task.graph), options_(task.options) {
  const runtime::Stopwatch stopwatch;
  prepare_reading(task, stop, std::move(others));
  layers_ = load_layers(file_, task);
  for (std::size_t i = 1; i < layers_.size(); ++i) further_layers_.push_back(layers_[i].graph.view());
  if (task.vertex_weights) vertex_weights_ = load_vertex_numbers(*task.vertex_weights, names(), file_);
  if (task.initial) initial_ = read_labels(*task.initial);
  read_kept_labels(task);
  if (task.previous_graph) compare_with(*task.previous_graph);
  seconds_ = stopwatch.seconds();

  options_.check_symmetry = false;  // a Graph is symmetric as built
  options_.layers = further_layers_;
  options_.layer_weights = task.layer_weights;
  options_.vertex_weights = vertex_weights_;
  options_.initial = initial_;
  options_.fixed = fixed_;
  options_.previous = previous_;
  options_.departed = departed_;
  options_.previous_levels = previous_levels_;
  options_.touched = touched_;
  options_.slice_of = slices().slice_of;
  options_.identity = slices().identity;
}

std::vector<Vertex> Inputs::read_labels(const std::string& path) const {
  return has_slices() ? load_slice_labels(path, names(), slices(), file_) : load_labels(path, names(), file_);
}

void Inputs::write_labels(write::Output& output, write::Style style, std::span<const Vertex> labels) const {
  has_slices() ? write::write_slice_labels(output, style, names(), slices(), labels)
               : write::write_labels(output, style, names(), labels, communities_);
}

/// The fixed and the previous labels, in which one text is one community.
void Inputs::read_kept_labels(const Task& task) {
  std::vector<std::string> texts;
  const auto load = [&](const Path& path) {
    if (!path) return read::PartialLabels();
    read::PartialLabels found = load_partial_labels(*path, names(), file_);
    texts.insert(texts.end(), found.texts.begin(), found.texts.end());
    if (std::erase(texts, kNoLabel) != 0) tell({*path + ": -1 is read as no label"});
    return found;
  };
  const read::PartialLabels fixed = load(task.fixed);
  read::PartialLabels previous = load(task.previous);
  if (!fixed.unknown.empty()) {
    throw InvalidInput(*task.fixed + ": the graph has no vertex " +
                       read::excerpt(fixed.unknown.front().first) + " to fix");
  }
  if (!previous.unknown.empty() && std::ranges::count(previous.labels, -1) == names().size()) {
    throw InvalidInput(*task.previous + ": none of its vertices, such as " +
                       read::excerpt(previous.unknown.front().first) + ", is in the graph");
  }

  communities_ = write::CommunityNames(texts);
  const auto ids_of = [&](const read::PartialLabels& file, std::vector<Vertex> labels) {
    std::vector<Vertex> ids;
    ids.reserve(file.texts.size());
    for (const std::string& text : file.texts)
      ids.push_back(text == kNoLabel ? -1 : communities_.id_of(text));
    for (Vertex& label : labels) label = label < 0 ? -1 : ids[label];
    return labels;
  };
  fixed_ = ids_of(fixed, fixed.labels);
  previous_ = ids_of(previous, previous.labels);
  for (const auto& [name, label] : previous.unknown) departed_.push_back(label);
  departed_ = ids_of(previous, departed_);
  if (task.previous) keep_history(*task.previous, std::move(previous.finer_levels));
}

/// The previous levels, if this run makes levels too, and the highest id that was ever used.
void Inputs::keep_history(const std::string& path,
                          std::optional<std::vector<std::vector<Vertex>>> finer_levels) {
  options_.highest_id = std::max(read::read_highest_id(path).value_or(-1), options_.highest_id.value_or(-1));
  if (!finer_levels) return;
  for (const std::vector<Vertex>& level : *finer_levels)
    options_.highest_id = std::max(*options_.highest_id, std::ranges::max(level));
  if (!options_.levels && !options_.split_above) return;
  previous_levels_ = std::move(*finer_levels);
  std::vector<Vertex>& top = previous_levels_.emplace_back(previous_);
  top.insert(top.end(), departed_.begin(), departed_.end());
}

void Inputs::compare_with(const std::string& previous_graph) {
  const read::NamedGraph before = load_graph({previous_graph, file_.options});
  std::vector<Vertex> numbers(names().size());
  for (Vertex v = 0; v < names().size(); ++v) {
    const std::optional<Vertex> number = before.names.find(names()[v]);
    numbers[v] = number && before.names[*number] == names()[v] ? *number : -1;
  }
  touched_ = touched_vertices(graph().view(), before.graph.view(), numbers, file_.options.threads);
}

}  // namespace commdet::cli

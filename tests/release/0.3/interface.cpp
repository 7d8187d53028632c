// What release 0.3 added to the C++ interface, used as a caller would. It runs with or without CUDA or a GPU.
#include <algorithm>
#include <cmath>
#include <commdet/commdet.hpp>
#include <commdet/io.hpp>
#include <commdet/tables.hpp>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define CHECK_REFUSED(...) check(refused([&] { (void)(__VA_ARGS__); }), #__VA_ARGS__ " throws", __LINE__)

namespace {

using commdet::Graph;
using commdet::Options;
using commdet::Result;
using commdet::Vertex;
using Edges = std::vector<commdet::Edge>;
using Labels = std::vector<Vertex>;
using Groups = std::vector<Labels>;

int failures = 0;

void check(bool holds, const char* text, int line) {
  if (holds) return;
  ++failures;
  std::fprintf(stderr, "interface.cpp:%d: failed: %s\n", line, text);
}

template <class Call>
bool refused(const Call& call) {
  try {
    call();
  } catch (const commdet::InvalidInput&) {
    return true;
  }
  return false;
}

bool near(double value, double expected) { return std::abs(value - expected) < 1e-9; }

/// The given edges, and one between any two vertices with the same label.
Graph cliques(const Labels& labels, Edges edges = {}) {
  for (Vertex v = 0; v < std::ssize(labels); ++v) {
    for (Vertex u = 0; u < v; ++u) {
      if (labels[u] == labels[v]) edges.push_back({u, v});
    }
  }
  return Graph({.vertices = static_cast<Vertex>(labels.size()), .edges = edges});
}

// Cliques of 4, 6 and 5 vertices in a ring.
const Labels kCliques{2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1};
const Graph kRing = cliques(kCliques, {{3, 4}, {9, 10}, {14, 0}});
constexpr double kModularity = 31.0 / 34 - (14.0 * 14 + 32 * 32 + 22 * 22) / (68 * 68);

Result run(const Graph& graph, const Options& options = {}) {
  commdet::Context context;
  return commdet::cluster(context, graph.view(), options);
}

commdet::Tables tables_of(const Graph& graph, const Result& result) {
  commdet::Context context;
  return commdet::tabulate(context, graph.view(), result);
}

void tables() {
  const commdet::Tables found = tables_of(kRing, run(kRing, {.consensus = 3}));
  const commdet::CommunityRow& row = found.communities.at(2);
  CHECK(row.community == 2 && row.size == 4 && row.nearest == 0 &&
        std::ranges::is_permutation(row.central, Labels{0, 1, 2, 3}));
  CHECK(near(row.volume, 14) && near(row.inside_weight, 6) && near(row.cut_weight, 2));
  CHECK(near(row.conductance, 1.0 / 7) && near(row.modularity, 6.0 / 34 - 14.0 * 14 / (68 * 68)));
  CHECK(row.level == 0 && !row.parent && near(row.stability.value(), 1) && !row.changed);
  const commdet::VertexRow& vertex = found.vertices.at(0);
  CHECK(near(vertex.inside_share, 0.75) && near(vertex.participation, 0.375) && near(vertex.within_z, 0));
  CHECK(near(commdet::modularity(found.graph.view(), Labels{0, 1, 2}), kModularity));
}

void updates() {
  const Graph before = cliques({0, 0, 0, 1, 1, 1}), after = cliques({0, 0, 0, 1, 1, 1, 2, 2});
  const Labels touched =
      commdet::touched_vertices(after.view(), before.view(), Labels{0, 1, 2, 3, 4, 5, -1, -1});
  CHECK(touched == Labels{0, 0, 0, 0, 0, 0, 1, 1});
  const Groups levels{{5, 5, 5, 9, 9, 9, -1, -1}, {7, 7, 7, 7, 7, 7, -1, -1}};
  const Result found = run(after, {.previous = levels[1],
                                   .split_above = 4,
                                   .previous_levels = levels,
                                   .touched = touched,
                                   .highest_id = 40});
  CHECK(found.levels.size() == 2 && found.changed.size() == 2);
  for (std::size_t level = 0; level < 2; ++level) {
    const Labels& now = found.levels.at(level);
    CHECK(std::equal(now.begin(), now.begin() + 6, levels[level].begin()));
    CHECK(now[7] > 40 && now[7] <= found.highest_id && found.changed.at(level) == Labels{now[7]});
  }
}

void sizes_bound_and_significance() {
  const Result large = run(kRing, {.min_size = 5});
  CHECK(std::ranges::count(large.labels, large.communities - 1) >= 5 && !large.bound && !large.significance);
  const Result found = run(kRing, {.bound = commdet::kRepeatableBound, .significance = 9});
  CHECK(near(found.bound.value(), kModularity) && found.optimal);
  const commdet::Significance chance = found.significance.value();
  CHECK(chance.runs == 9 && near(chance.p, 0.1) && chance.description_gain > 0);
  CHECK(near(chance.z, (kModularity - chance.mean) / chance.deviation));
}

void signs_and_slices() {
  const Edges edges{{0, 1}, {0, 2}, {1, 2}, {3, 4}, {3, 5}, {4, 5}, {2, 3}};
  const std::vector<double> weights{1, 1, 1, 1, 1, 1, -2};
  const Graph graph({.vertices = 6, .edges = edges, .weights = weights, .negative = true});
  const Result found = run(graph, {.negative = commdet::Negative::symmetric});
  CHECK(found.labels == Labels{0, 0, 0, 1, 1, 1} && near(found.modularity, 0.5));
  CHECK(
      near(commdet::quality(graph.view(), found.labels, {.negative = commdet::Negative::asymmetric}), 0.625));
  CHECK_REFUSED(run(graph));

  // The fourth of seven changes sides.
  const Graph slices = cliques({0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3});
  const Labels slice_of{0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1},
      identity{0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 5, 6};
  for (const auto couple : {commdet::Couple::next, commdet::Couple::all}) {
    const Result sliced =
        run(slices, {.slice_of = slice_of, .identity = identity, .coupling = 0.1, .couple = couple});
    CHECK(sliced.labels == Labels{0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1});
    CHECK(sliced.flexibility == std::vector<double>{0, 0, 0, 1, 0, 0, 0});
  }
}

void comparisons_and_local_communities() {
  const commdet::Agreement none = commdet::compare(Labels{0, 0, 1, 1}, Labels{0, 0, 0, 0});
  CHECK(near(none.ami, 0) && near(none.vi, std::log(2)) && none.vertices == 4);
  const commdet::Agreement same =
      commdet::compare_groups(Groups{{0, 1}, {2, 3, 4}}, Groups{{2, 3}, {0, 1, 9}});
  CHECK(near(same.nmi, 1) && near(same.ami, 1) && near(same.vi, 0) && same.vertices == 4);
  CHECK(commdet::local_community(kRing.view(), Labels{1, 11}) == Labels{0, 1, 2, 3, 10, 11, 12, 13, 14});
  CHECK(commdet::local_community(kRing.view(), 1, {.min_size = 6}).size() >= 6);
  CHECK(commdet::local_community(kRing.view(), 5, {.max_size = 3}).size() == 3);
}

bool starts(const std::string& path, std::string_view text) {
  std::ifstream file(path);
  return std::string(std::istreambuf_iterator<char>(file), {}).starts_with(text);
}

/// Writes into the current folder.
void files() {
  std::ofstream("g.txt") << "x;y;z\n+a;b;4\nb;c;2\nc;d;4\n";
  std::ofstream("all.txt") << "b\nalone\nc\n";
  const commdet::NamedGraph read = commdet::read_graph("g.txt", {.format = "edges",
                                                                 .source_column = "x",
                                                                 .target_column = "2",
                                                                 .weight_column = "z",
                                                                 .separator = ';',
                                                                 .header = true,
                                                                 .vertices = "all.txt"});
  const commdet::VertexNames& names = read.names;
  CHECK(names.size() == 5 && names[4] == "alone" && names.find("b") == 1 && !names.find("x") &&
        !read.notes.empty());
  CHECK(commdet::VertexNames(3)[2] == "2");
  CHECK_REFUSED(commdet::VertexNames(std::vector<std::string>(2, "twice")));
  const Result found = run(read.graph, {.levels = true});
  CHECK(found.labels == Labels{0, 0, 1, 1, 2} && near(found.modularity, 0.3));

  const commdet::Tables described = tables_of(read.graph, found);
  commdet::write_labels("l.json.gz", names, found);
  commdet::write_levels("levels.tsv", names, found);
  commdet::write_vertex_table("v.csv", names, found, described, {.formula_guard = false});
  commdet::write_graphml("g.graphml", read.graph, names, found);
  for (const char* path : {"l.json.gz", "levels.tsv", "v.csv", "g.graphml"}) {
    CHECK(near(commdet::compare(commdet::read_labels(path, names).labels, found.labels).nmi, 1));
  }
  commdet::write_community_table("c.csv", names, found, described);
  commdet::write_community_graph("between.tsv", described);
  commdet::write_dendrogram("d.nwk", names, run(read.graph, {.method = commdet::Method::greedy}));
  CHECK(starts("c.csv", "community,size,") && starts("d.nwk", "("));
  CHECK(near(commdet::modularity(commdet::read_graph("between.tsv").graph.view(), Labels{0, 1, 2}), 0.3));
  CHECK_REFUSED(commdet::write_labels("l.xlsx", names, found));

  std::ofstream("signed.txt") << "a b 1\nb a -1\n";
  CHECK(commdet::read_graph("signed.txt", {.directed = true, .negative = true}).graph.edges() == 2);
  CHECK(commdet::read_graph("signed.txt", {.unweighted = true}).graph.edges() == 1);
  CHECK_REFUSED(commdet::read_graph("signed.txt"));
}

}  // namespace

int main() try {
  tables();
  updates();
  sizes_bound_and_significance();
  signs_and_slices();
  comparisons_and_local_communities();
  namespace fs = std::filesystem;
  const fs::path folder =
      fs::absolute(fs::temp_directory_path()) / ("commdet-" + std::to_string(std::random_device()()));
  if (!fs::create_directory(folder)) return 1;
  fs::current_path(folder);
  files();
  fs::current_path(folder.parent_path());
  fs::remove_all(folder);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "interface.cpp: unexpected exception: %s\n", error.what());
  return 1;
}

// What release 0.2 added to the C++ interface, used as a caller would. It runs with or without CUDA or a GPU.
// Define WITH_MPI and link commdet::mpi to check commdet/mpi.hpp too.
#include <algorithm>
#include <cmath>
#include <commdet/commdet.hpp>
#include <commdet/profile.hpp>
#include <commdet/shares.hpp>
#include <cstdio>
#include <cstring>
#include <type_traits>
#ifdef WITH_MPI
#include <commdet/mpi.hpp>
#endif

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define CHECK_THROWS(Type, ...) \
  check(throws<Type>([&] { (void)(__VA_ARGS__); }), #__VA_ARGS__ " throws " #Type, __LINE__)

namespace {

using commdet::Backend;
using commdet::Context;
using commdet::Edge;
using commdet::Graph;
using commdet::GraphView;
using commdet::InvalidInput;
using commdet::Method;
using commdet::Options;
using commdet::Result;
using commdet::Vertex;
using Edges = std::vector<Edge>;
using Labels = std::vector<Vertex>;
using Groups = std::vector<Labels>;

static_assert(std::has_virtual_destructor_v<commdet::Communicator>);

int failures = 0;

void check(bool holds, const char* text, int line) {
  if (holds) return;
  ++failures;
  std::fprintf(stderr, "interface.cpp:%d: failed: %s\n", line, text);
}

template <class Exception, class Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Exception& error) {
    return error.what()[0] != '\0';
  } catch (const std::exception& error) {
    std::fprintf(stderr, "another exception: %s\n", error.what());
  }
  return false;
}

bool near(double value, double expected) { return std::abs(value - expected) < 1e-9; }

// Cliques of 4, 6 and 5 vertices in a ring.
constexpr Vertex kVertices = 15;
const Labels kCliques{2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1};
constexpr double kInside = 31.0 / 34;
constexpr double kExpected = (14.0 * 14 + 32 * 32 + 22 * 22) / (68 * 68);
constexpr double kModularity = kInside - kExpected;
constexpr auto kPotts = commdet::Objective::constant_potts;

/// The given edges, and one between any two vertices with the same label.
Edges with_cliques(const Labels& labels, Edges edges = {}) {
  for (Vertex v = 0; v < std::ssize(labels); ++v) {
    for (Vertex u = 0; u < v; ++u) {
      if (labels[u] == labels[v]) edges.push_back({u, v});
    }
  }
  return edges;
}

Edges ring_edges() { return with_cliques(kCliques, {{3, 4}, {9, 10}, {14, 0}}); }

Graph graph_of(Vertex vertices, const Edges& edges, bool directed = false) {
  return Graph({.vertices = vertices, .edges = edges, .directed = directed});
}

Graph ring() { return graph_of(kVertices, ring_edges()); }

/// It has many partitions of about equal worth.
Edges tangle(Vertex vertices) {
  Edges edges;
  for (Vertex v = 0; v < vertices; ++v)
    edges.insert(edges.end(), {{v, (v + 1) % vertices}, {v, (7 * v + 3) % vertices}});
  return edges;
}

Context cpu() { return Context({.backend = Backend::cpu, .threads = 1}); }

Result solve(const Options& options, const Graph& graph = ring()) {
  Context context = cpu();
  return commdet::cluster(context, graph.view(), options);
}

void defaults_and_order() {
  const Options options;
  CHECK(options.host_labels && !options.bipartite);
  CHECK(!options.max_size && !options.split_above && !options.consensus && !options.coarsen);
  CHECK(options.vertex_weights.empty() && options.fixed.empty() && options.previous.empty());
  CHECK(options.departed.empty() && options.layers.empty() && options.layer_weights.empty());
  const commdet::ProfileOptions range;
  CHECK(range.lowest == 0.1 && range.highest == 10 && range.samples == 17 && range.seeds == 3);

  const Result result = solve({.resolution = 0.5,
                               .device_labels = {},
                               .host_labels = true,
                               .max_size = std::nullopt,
                               .vertex_weights = {},
                               .fixed = {},
                               .previous = {},
                               .departed = {},
                               .split_above = std::nullopt,
                               .bipartite = false,
                               .layers = {},
                               .layer_weights = {},
                               .consensus = std::nullopt,
                               .coarsen = std::nullopt});
  CHECK(result.labels == kCliques && result.resolution == 0.5);
  CHECK(result.changes == commdet::Changes{} && result.confidence.empty());
}

void counts_and_sizes() {
  for (const Vertex count : {2, 5}) {
    const Result result = solve({.communities = count});
    CHECK(result.communities == count && std::ranges::max(result.labels) == count - 1);
    CHECK(count == 2 ? result.resolution < 1 : result.resolution > 1);
    CHECK(near(result.modularity, commdet::modularity(ring().view(), result.labels, result.resolution)));
  }
  CHECK(solve({.max_size = 6}).labels == kCliques);
  CHECK(std::ranges::count(solve({.max_size = 4}).labels, 0) == 4);

  const std::vector<double> twos(kVertices, 2);
  CHECK(std::ranges::count(solve({.max_size = 8.5, .vertex_weights = twos}).labels, 0) == 4);
  const Options potts{.objective = kPotts, .resolution = 0.1, .vertex_weights = twos};
  const Result weighed = solve(potts);
  CHECK(weighed.labels == kCliques && near(weighed.quality, 31 - 0.1 * (28 + 66 + 45)));
  CHECK(near(commdet::quality(ring().view(), kCliques, potts), weighed.quality));

  const std::vector<double> negative(kVertices, -1);
  CHECK_THROWS(InvalidInput, solve({.objective = kPotts, .vertex_weights = negative}));
  CHECK_THROWS(InvalidInput, solve({.objective = kPotts, .vertex_weights = std::span(twos).first(3)}));
  CHECK_THROWS(InvalidInput, solve({.communities = 2, .max_size = 4}));
}

void fixed_and_previous() {
  Labels fixed(kVertices, -1);
  fixed[1] = 40;
  fixed[6] = 7;
  fixed[12] = 0;
  const Result placed = solve({.fixed = fixed});
  CHECK(placed.labels == Labels{40, 40, 40, 40, 7, 7, 7, 7, 7, 7, 0, 0, 0, 0, 0} && placed.communities == 3);
  CHECK(solve({.previous = placed.labels}).labels == placed.labels);
  CHECK(solve({.previous = placed.labels}).changes == commdet::Changes{});
  CHECK_THROWS(InvalidInput, solve({.fixed = std::span(fixed).first(3)}));
  CHECK_THROWS(InvalidInput, solve({.previous = std::span(fixed).first(3)}));

  // 7 splits, 5 merges into 3, a vertex is new, and all of 20 are gone.
  const Labels previous{7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 3, 3, 3, 5, -1};
  const Labels departed{20, 7, 20};
  const Result updated = solve({.previous = previous, .departed = departed});
  const Vertex id = updated.labels.at(0);
  CHECK(id > 20 && updated.labels == Labels{id, id, id, id, 7, 7, 7, 7, 7, 7, 3, 3, 3, 3, 3});
  const commdet::Changes expected{.appeared = {id},
                                  .vanished = {5, 20},
                                  .merged = {commdet::Transfer{.from = 5, .to = 3}},
                                  .split = {{7, id}}};
  CHECK(updated.changes == expected && updated.changes != commdet::Changes{});
  CHECK(expected.merged[0] != expected.split[0]);
}

void hierarchy_and_consensus() {
  // Three pairs of cliques. A pair splits only as a graph of its own.
  Labels fine;
  Labels coarse;
  Edges rungs;
  for (Vertex v = 0; v < 24; ++v) {
    fine.push_back(v / 4);
    coarse.push_back(v / 8);
    if (v % 8 < 4) rungs.push_back({v, v + 4});
  }
  const Graph pairs = graph_of(24, with_cliques(fine, rungs));
  const Result nested = solve({.split_above = 7}, pairs);
  CHECK(nested.labels == coarse && nested.levels == Groups{fine, coarse});
  CHECK(solve({.split_above = 8}, pairs).levels == Groups{coarse});

  const Result sure = solve({.consensus = 3});
  CHECK(sure.labels == kCliques && std::ssize(sure.confidence) == kVertices);
  for (const double firmness : sure.confidence) CHECK(near(firmness, 1));
  const std::vector<double> unsure = solve({.consensus = 4}, graph_of(200, tangle(200))).confidence;
  CHECK(unsure.size() == 200 && std::ranges::min(unsure) >= 0 && std::ranges::min(unsure) < 1);
  CHECK(std::ranges::max(unsure) <= 1);
}

void sides_and_layers() {
  // 0 and 1 buy 4 and 5, 2 and 3 buy 6 and 7, and 1 also buys 6.
  const Graph bought =
      graph_of(8, {{0, 4}, {0, 5}, {1, 4}, {1, 5}, {2, 6}, {2, 7}, {3, 6}, {3, 7}, {1, 6}}, true);
  const Result barber = solve({.bipartite = true}, bought);
  CHECK(barber.labels == Labels{0, 0, 1, 1, 0, 0, 1, 1} && near(barber.modularity, 32.0 / 81));
  CHECK(near(commdet::quality(bought.view(), barber.labels, {.bipartite = true}), 32.0 / 81));
  CHECK_THROWS(InvalidInput, solve({.bipartite = true}));
  CHECK_THROWS(InvalidInput, solve({.bipartite = true}, graph_of(3, {{0, 1}, {1, 2}}, true)));

  const Labels thirds{0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2};
  const Graph other = graph_of(kVertices, with_cliques(thirds));
  const GraphView layers[] = {other.view()};
  const double first[] = {2, 0.01};
  const double second[] = {0.01, 2};
  const double across = commdet::modularity(other.view(), kCliques);
  const Result result = solve({.layers = layers, .layer_weights = first});
  CHECK(result.labels == kCliques && near(result.modularity, 2 * kModularity + 0.01 * across));
  CHECK(solve({.layers = layers, .layer_weights = second}).labels == thirds);
  CHECK(near(commdet::quality(ring().view(), kCliques, {.layers = layers}), kModularity + across));
  CHECK_THROWS(InvalidInput, solve({.layers = layers, .layer_weights = std::span(first).first(1)}));
  CHECK_THROWS(InvalidInput, solve({.layers = layers}, graph_of(2, {{0, 1}})));
}

void coarsening_and_overlap() {
  const Graph large = graph_of(200, tangle(200));
  for (const Method method : {Method::shortest_path, Method::adclust, Method::local_merge, Method::greedy,
                              Method::spectral, Method::divisive}) {
    const Result result = solve({.method = method, .coarsen = 12}, large);
    CHECK(result.labels.size() == 200 && result.modularity > 0.2);
    CHECK(near(result.modularity, commdet::modularity(large.view(), result.labels)));
    // Each group forms at height 0.
    CHECK(std::ranges::count_if(result.dendrogram, [](const auto& merge) { return merge.height > 0; }) < 12);
    CHECK(solve({.method = method, .coarsen = kVertices}).labels == kCliques);
  }

  // Two cliques that share vertex 4.
  Edges edges = with_cliques({0, 0, 0, 0, 0, 1, 1, 1, 1});
  for (Vertex v = 5; v < 9; ++v) edges.push_back({4, v});
  const Groups wings{{0, 1, 2, 3, 4}, {4, 5, 6, 7, 8}};
  for (const Method method : {Method::leiden, Method::greedy}) {
    const Result result = solve({.method = method, .overlap = true}, graph_of(9, edges));
    CHECK(std::ranges::is_permutation(result.overlapping, wings) && result.communities == 2);
  }
}

void scores() {
  const Graph graph = ring();
  CHECK(near(commdet::quality(graph.view(), kCliques, {.resolution = 2}), kInside - 2 * kExpected));
  const Options potts{.objective = kPotts, .resolution = 0.25};
  CHECK(near(commdet::quality(graph.view(), kCliques, potts), 31 - 0.25 * 31));
  CHECK(
      near(commdet::quality(graph_of(kVertices, ring_edges(), true).view(), kCliques, potts), 31 - 0.5 * 31));
  CHECK_THROWS(InvalidInput, commdet::quality(graph.view(), Labels{0, 1}, {}));

  const Groups halves{{0, 1}, {2, 3}};
  CHECK(near(commdet::best_match_f1(halves, Groups{{3, 2, 2}, {}, {0, 1}}), 1));
  CHECK(near(commdet::best_match_f1(halves, Groups{{0, 1, 2}}), (0.6 + 0.8) / 2));
  CHECK_THROWS(InvalidInput, commdet::best_match_f1(halves, Groups{{-1}}));
}

void profiles() {
  const Graph graph = ring();
  Context context = cpu();
  const commdet::Profile found = commdet::profile(context, graph.view());
  double reached = 0.1;
  for (const commdet::ProfileEntry& entry : found.partitions) {
    CHECK(near(entry.lowest, reached) && entry.highest > entry.lowest);
    CHECK(near(entry.resolution, std::sqrt(entry.lowest * entry.highest)) && entry.stability <= 1 + 1e-9);
    CHECK(entry.communities == std::ranges::max(entry.labels) + 1);
    CHECK(near(entry.modularity, commdet::modularity(graph.view(), entry.labels)));
    CHECK(near(entry.quality, commdet::modularity(graph.view(), entry.labels, entry.resolution)));
    reached = entry.highest;
  }
  CHECK(near(reached, 10) && found.partitions.size() > 2);
  const commdet::ProfileEntry& best = found.partitions.at(found.recommended);
  CHECK(best.labels == kCliques && near(best.stability, 1) && best.lowest < 1 && best.highest > 1);
  static_assert(std::is_same_v<decltype(found.notes), std::vector<std::string>>);

  const commdet::ProfileOptions range{.lowest = 0.5, .highest = 2, .samples = 3, .seeds = 2};
  std::stop_source source;
  int reports = 0;
  const commdet::Control control{.stop = source.get_token(),
                                 .progress = [&](const commdet::Progress&) { ++reports; }};
  const auto narrow = commdet::profile(context, graph.view(), {.max_size = 4}, range, control).partitions;
  CHECK(reports > 0 && near(narrow.at(0).lowest, 0.5) && near(narrow.back().highest, 2));
  CHECK(std::ranges::count(narrow.at(0).labels, 0) == 4);
  source.request_stop();
  CHECK_THROWS(commdet::Cancelled, commdet::profile(context, graph.view(), {}, range, control));
  CHECK_THROWS(InvalidInput, commdet::profile(context, graph.view(), {.communities = 2}));
  CHECK_THROWS(InvalidInput, commdet::profile(context, graph.view(), {}, {.lowest = 2, .highest = 1}));
  CHECK_THROWS(InvalidInput, commdet::profile(context, graph.view(), {}, {.samples = 1}));
}

class OneRank final : public commdet::Communicator {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  [[nodiscard]] bool takes_device_memory() const override { return false; }

  void all_gather(std::span<const std::byte> own, std::span<std::byte> all) override {
    CHECK(own.size() == all.size());
    std::ranges::copy(own, all.begin());
  }

  void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
    CHECK(sends.size() == receives.size());
    for (std::size_t i = 0; i < std::min(sends.size(), receives.size()); ++i) {
      CHECK(sends[i].rank == 0 && sends[i].bytes == receives[i].bytes);
      std::memmove(receives[i].data, sends[i].data, static_cast<std::size_t>(receives[i].bytes));
    }
  }
};

void shares() {
  Context context = cpu();
  OneRank rank;
  const Edges edges = tangle(200);
  const commdet::EdgeList share{.vertices = 200, .edges = edges};
  const Graph whole(share);
  const Labels start = solve({.resolution = 2}, whole).labels;
  CHECK(commdet::cluster_shares(context, rank, share).labels == solve({}, whole).labels);
  for (const Options& options : {Options{.seed = 5, .effort = commdet::Effort::fast, .levels = true},
                                 Options{.objective = kPotts, .resolution = 0.05, .initial = start}}) {
    const Result shared = commdet::cluster_shares(context, rank, share, options, commdet::Control{});
    const Result alone = solve(options, whole);
    CHECK(shared.labels == alone.labels && shared.levels == alone.levels &&
          near(shared.quality, alone.quality));
  }
  CHECK_THROWS(InvalidInput, commdet::cluster_shares(context, rank, {.vertices = 2, .edges = edges}));
}

#ifdef WITH_MPI
void on_mpi() {
  MPI_Init(nullptr, nullptr);
  {
    const commdet::mpi::Place place = commdet::mpi::place_on_node(MPI_COMM_SELF);
    CHECK(place.index == 0 && place.count == 1 && place.device() == 0 && place.threads() >= 1);
    Context context = cpu();
    const Edges edges = ring_edges();
    const commdet::EdgeList share{.vertices = kVertices, .edges = edges};
    CHECK(commdet::mpi::cluster(context, MPI_COMM_SELF, share).labels == kCliques);
    CHECK(commdet::mpi::cluster(context, MPI_COMM_SELF, share, {.resolution = 0}, {}).communities == 1);
    commdet::mpi::Communicator ranks(MPI_COMM_SELF);
    CHECK(ranks.rank() == 0 && ranks.size() == 1);
    CHECK(commdet::cluster_shares(context, ranks, share).labels == kCliques);
  }
  MPI_Finalize();
}
#endif

}  // namespace

int main() try {
  defaults_and_order();
  counts_and_sizes();
  fixed_and_previous();
  hierarchy_and_consensus();
  sides_and_layers();
  coarsening_and_overlap();
  scores();
  profiles();
  shares();
#ifdef WITH_MPI
  on_mpi();
#endif
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "interface.cpp: unexpected exception: %s\n", error.what());
  return 1;
}

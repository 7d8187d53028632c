#include "api/method_table.hpp"

#include "methods/agglomerative/agglomerative.hpp"
#include "methods/divisive/divisive.hpp"
#include "methods/shortest_path/shortest_path.hpp"
#include "methods/steering/steering.hpp"

namespace commdet::api {
namespace {

constexpr GraphSize kMillionArcs{.arcs = 1000000};
constexpr GraphSize kNoGraph{kUnbounded, kUnbounded};

constexpr MethodInfo kMethodTable[] = {
    {.method = Method::leiden,
     .name = "leiden",
     .summary = "multilevel vertex moving with refinement, for graphs of any size",
     .run = methods::leiden,
     .memory = methods::leiden_memory,
     .features = {Feature::directed, Feature::initial, Feature::effort, Feature::communities,
                  Feature::steering},
     .step = "level",
     .repays_a_device = kMillionArcs,
     .quick_up_to = {kUnbounded, kUnbounded}},
    {.method = Method::shortest_path,
     .name = "shortest-path",
     .summary = "hierarchical clustering of hop distances, in n^2 memory (Gaul and Klages)",
     .run = methods::uploaded<methods::shortest_path>,
     .memory = methods::shortest_path_memory,
     .features = {Feature::coarsen, Feature::directed, Feature::linkage, Feature::communities,
                  Feature::dendrogram, Feature::steps},
     .step = "merge",
     .repays_a_device = {.vertices = 4000},
     .quick_up_to = {12000, kUnbounded}},
    {.method = Method::adclust,
     .name = "adclust",
     .summary = "merge the best pair, let vertices settle, and keep the best stage (Ye, Hu and Yu)",
     .run = methods::uploaded<methods::adclust>,
     .memory = methods::adclust_memory,
     .features = {Feature::coarsen, Feature::initial, Feature::steps, Feature::forces},
     .step = "stage",
     .repays_a_device = kMillionArcs,
     .quick_up_to = {kUnbounded, 4000000}},
    {.method = Method::local_merge,
     .name = "local-merge",
     .summary = "merge all pairs that choose each other, round by round (Barber)",
     .run = methods::uploaded<methods::local_merge>,
     .memory = methods::local_merge_memory,
     .features = {Feature::coarsen, Feature::dendrogram, Feature::steps},
     .step = "merge",
     .repays_a_device = kMillionArcs,
     .quick_up_to = {kUnbounded, 4000000}},
    {.method = Method::greedy,
     .name = "greedy",
     .summary = "merge the best pair, and keep the best step (Clauset, Newman and Moore)",
     .run = methods::uploaded<methods::greedy>,
     .memory = methods::greedy_memory,
     .features = {Feature::coarsen, Feature::communities, Feature::dendrogram, Feature::steps},
     .step = "merge",
     .repays_a_device = kNoGraph,
     .quick_up_to = {kUnbounded, 400000}},
    {.method = Method::spectral,
     .name = "spectral",
     .summary = "split by the leading eigenvector, again and again (Newman)",
     .run = methods::uploaded<methods::spectral>,
     .memory = methods::spectral_memory,
     .features = {Feature::coarsen, Feature::communities, Feature::tuning, Feature::dendrogram,
                  Feature::steps, Feature::splits, Feature::rounds_by_backend},
     .step = "split",
     .repays_a_device = kMillionArcs,
     .quick_up_to = {kUnbounded, 400000}},
    {.method = Method::divisive,
     .name = "divisive",
     .summary = "give each community the split that is proved best (Cafieri, Hansen and Liberti)",
     .run = methods::uploaded<methods::divisive>,
     .memory = methods::divisive_memory,
     .features = {Feature::coarsen, Feature::communities, Feature::dendrogram, Feature::steps,
                  Feature::splits, Feature::proof, Feature::searches_until_the_limit},
     .step = "split",
     .repays_a_device = kNoGraph,
     .quick_up_to = {100, kUnbounded},
     .default_time_limit = 30},
};

}  // namespace

std::span<const MethodInfo> method_table() { return kMethodTable; }

const MethodInfo& info_of(Method method) {
  const auto* row = std::ranges::find(kMethodTable, method, &MethodInfo::method);
  if (row == std::end(kMethodTable)) throw InvalidInput("the method is unknown");
  return *row;
}

bool gives(const Options& options, Feature result) {
  // These results describe a partition, which overlap replaces; and polish moves the vertices that the
  // forces describe.
  return info_of(options.method).has(result) && !options.overlap &&
         !(result == Feature::forces && options.polish);
}

std::string methods_with(Feature feature) {
  std::vector<std::string> names;
  for (const MethodInfo& row : kMethodTable) {
    if (row.has(feature)) names.emplace_back(row.name);
  }
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i)
    list += (i == 0 ? "" : i + 1 == names.size() ? " and " : ", ") + names[i];
  return list;
}

}  // namespace commdet::api

#include "api/option_table.hpp"

#include <algorithm>

namespace commdet::api {
namespace {

// In the order of Options.
constexpr OptionInfo kOptionTable[] = {
    {.name = "method",
     .field = &Options::method,
     .noun = "a method",
     .uses = {Use::flag, Use::profile, Use::ranks},
     .help = "The default is leiden"},
    {.name = "objective",
     .field = &Options::objective,
     .noun = "an objective",
     .uses = {Use::flag, Use::score, Use::profile, Use::ranks},
     .help = "Modularity (the default), or cpm for the constant Potts model"},
    {.name = "resolution",
     .field = &Options::resolution,
     .noun = "a resolution",
     .uses = {Use::flag, Use::score, Use::profile, Use::ranks},
     .help = "Higher gives smaller communities; default: 1"},
    {.name = "seed",
     .field = &Options::seed,
     .noun = "a seed",
     .uses = {Use::flag, Use::profile, Use::ranks},
     .help = "Default: 0"},
    {.name = "check_symmetry",
     .field = &Options::check_symmetry,
     .noun = "trusting the symmetry",
     .uses = {Use::profile, Use::each_rank},
     .help = "False trusts that an undirected matrix is symmetric"},
    {.name = "polish",
     .field = &Options::polish,
     .noun = "polish",
     .uses = {Use::flag, Use::profile},
     .help = "Improve another method's result with leiden"},
    {.name = "effort",
     .field = &Options::effort,
     .noun = "an effort",
     .uses = {Use::flag, Use::profile, Use::ranks},
     .help = "How hard leiden and polish search"},
    {.name = "time_limit",
     .field = &Options::time_limit,
     .noun = "a time limit",
     .uses = {Use::flag, Use::profile, Use::ranks},
     .help =
         "Seconds until the best so far is returned; the effort best uses them all; divisive's default: 30",
     .value_name = "SECONDS"},
    {.name = "initial",
     .field = &Options::initial,
     .noun = "initial labels",
     .plural = true,
     .needs = Feature::initial,
     .uses = {Use::profile, Use::ranks}},
    {.name = "levels",
     .field = &Options::levels,
     .noun = "levels",
     .plural = true,
     .uses = {Use::each_rank},
     .help = "Return the hierarchy of leiden or polish"},
    {.name = "linkage",
     .field = &Options::linkage,
     .noun = "a linkage",
     .needs = Feature::linkage,
     .uses = {Use::flag, Use::profile},
     .help = "How far apart two clusters are; default: average"},
    {.name = "cuts",
     .field = &Options::cuts,
     .noun = "a number of cuts",
     .needs = Feature::linkage,
     .uses = {Use::flag, Use::profile},
     .help = "How many cuts of the dendrogram to improve; default: 9"},
    {.name = "communities",
     .field = &Options::communities,
     .noun = "a number of communities",
     .needs = Feature::communities,
     .uses = {Use::flag},
     .help = "Return exactly this many"},
    {.name = "overlap",
     .field = &Options::overlap,
     .noun = "overlap",
     .uses = {Use::flag},
     .help = "Let vertices join further communities"},
    {.name = "tuning",
     .field = &Options::tuning,
     .noun = "switching off tuning",
     .needs = Feature::tuning,
     .uses = {Use::flag, Use::profile},
     .help = "Kernighan-Lin moves after each split"},
    {.name = "device_labels",
     .field = &Options::device_labels,
     .noun = "labels in device memory",
     .plural = true,
     .uses = {Use::each_rank}},
    {.name = "host_labels",
     .field = &Options::host_labels,
     .noun = "leaving the labels on the device",
     .uses = {Use::profile, Use::each_rank},
     .help = "False keeps labels that go to device memory from coming back to the host"},
    {.name = "max_size",
     .field = &Options::max_size,
     .noun = "a size limit",
     .needs = Feature::steering,
     .uses = {Use::flag, Use::profile},
     .help = "Most vertices, or vertex weight, in a community",
     .value_name = "N"},
    {.name = "vertex_weights",
     .field = &Options::vertex_weights,
     .noun = "vertex weights",
     .plural = true,
     .needs = Feature::steering,
     .uses = {Use::score, Use::profile}},
    {.name = "fixed",
     .field = &Options::fixed,
     .noun = "fixed labels",
     .plural = true,
     .needs = Feature::steering,
     .uses = {Use::profile}},
    {.name = "previous",
     .field = &Options::previous,
     .noun = "previous labels",
     .plural = true,
     .needs = Feature::steering},
    {.name = "departed",
     .field = &Options::departed,
     .noun = "departed labels",
     .plural = true,
     .needs = Feature::steering},
    {.name = "split_above",
     .field = &Options::split_above,
     .noun = "splitting large communities",
     .needs = Feature::steering,
     .uses = {Use::flag},
     .help = "Cluster each larger community again, and so on, into levels"},
    {.name = "bipartite",
     .field = &Options::bipartite,
     .noun = "bipartite",
     .needs = Feature::steering,
     .uses = {Use::flag, Use::score, Use::profile},
     .help = "Barber's modularity, between sources and targets"},
    {.name = "layers",
     .field = &Options::layers,
     .noun = "layers",
     .plural = true,
     .needs = Feature::steering,
     .uses = {Use::score, Use::profile}},
    {.name = "layer_weights",
     .field = &Options::layer_weights,
     .noun = "layer weights",
     .plural = true,
     .needs = Feature::steering,
     .uses = {Use::score, Use::profile}},
    {.name = "consensus",
     .field = &Options::consensus,
     .noun = "a consensus",
     .needs = Feature::steering,
     .uses = {Use::flag, Use::profile},
     .help = "Make one partition from this many runs"},
    {.name = "coarsen",
     .field = &Options::coarsen,
     .noun = "coarsen",
     .needs = Feature::coarsen,
     .uses = {Use::flag, Use::profile},
     .help = "Run the method on at most this many groups, such as 2000, to take a large graph"},
};

}  // namespace

std::span<const OptionInfo> option_table() { return kOptionTable; }

bool OptionInfo::is_given(const Options& options) const {
  return std::visit(
      [&]<class Field>(Field Options::*member) {
        if constexpr (kIsArray<Field>) {
          return !(options.*member).empty();
        } else {
          return options.*member != Options().*member;
        }
      },
      field);
}

bool OptionInfo::is_array() const {
  return std::visit([]<class Field>(Field Options::*) { return kIsArray<Field>; }, field);
}

std::string OptionInfo::describe() const { return help + (needs ? "; for " + methods_with(*needs) : ""); }

void require_use(const Options& options, std::initializer_list<Use> uses, const std::string& refusal) {
  for (const OptionInfo& row : kOptionTable) {
    const bool serves = std::ranges::any_of(uses, [&](Use use) { return row.uses.has(use); });
    if (!serves && row.is_given(options)) throw InvalidInput(refusal + row.noun);
  }
}

}  // namespace commdet::api

// All that the rest of the project knows of each method. Dispatch, names, allowed options, memory estimates,
// the choice of backend, the tool and the Python package read it from here.
#pragma once

#include <string>

#include "api/enum_set.hpp"
#include "methods/call.hpp"

namespace commdet::api {

/// An option that a method takes, a result that it gives, or a way in which it works.
enum class Feature {
  directed,
  initial,
  /// Options::effort and Options::levels, which other methods take only with Options::polish.
  effort,
  /// Options::linkage and Options::cuts.
  linkage,
  communities,
  coarsen,
  tuning,
  /// The options from Options::max_size to Options::highest_id, but for Options::coarsen; signs and slices.
  steering,

  dendrogram,
  steps,
  forces,
  splits,
  /// Result::proven and Result::gap.
  proof,

  /// It goes on looking for a better answer until its time limit.
  searches_until_the_limit,
  /// Its labels may differ between the backends.
  rounds_by_backend,
};

/// A bound on a graph's vertices and on its arcs.
struct GraphSize {
  std::int64_t vertices = 0;
  std::int64_t arcs = 0;
};
constexpr std::int64_t kUnbounded = INT64_MAX;

struct MethodInfo {
  Method method;
  /// At the command line and in Python.
  const char* name;
  const char* summary;
  methods::Outcome (*run)(const methods::Call&);
  methods::MemoryUse (*memory)(const methods::Dimensions&);
  EnumSet<Feature> features;
  /// The name of one step between entries of Result::quality_by_step, or of Result::levels.
  const char* step;
  /// Backend::automatic takes a GPU from this size on. Below it, launches and waits are expected to outweigh
  /// the device's speed.
  GraphSize repays_a_device;
  /// Up to this size the method ends within seconds, so `commdet-gpu bench` includes it by default.
  GraphSize quick_up_to;
  double default_time_limit = runtime::Monitor::kNever;

  [[nodiscard]] constexpr bool has(Feature feature) const { return features.has(feature); }
};

/// In the order of Method.
std::span<const MethodInfo> method_table();

/// Throws InvalidInput for a value that has no row.
const MethodInfo& info_of(Method method);

/// Whether a call with these options fills in a result, one of Feature::dendrogram to Feature::proof.
bool gives(const Options& options, Feature result);

/// Such as "leiden and adclust".
std::string methods_with(Feature feature);

}  // namespace commdet::api

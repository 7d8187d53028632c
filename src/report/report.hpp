// A clustering as one HTML page or one SVG picture, with no script and nothing to fetch.
#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "commdet/profile.hpp"

namespace commdet::report {

/// One clustering, as it is handed to the report. Texts are UTF-8, and the report escapes them.
struct Run {
  /// What the graph is called.
  std::string title;
  /// In host memory. Under Options::negative, only its positive edges are drawn.
  GraphView graph;
  std::function<std::string(Vertex)> name_of;
  /// The arrays that these borrow are not read.
  const Options& options;
  /// With its labels. For leiden, its levels add a chart.
  const Result& result;
  /// What the search took; nothing for a partition that was given.
  std::optional<double> seconds{};
  /// How the graph was read, if that is known.
  std::string reading{};
  std::stop_token stop{};
  /// What the community with an id is called.
  std::function<std::string(Vertex)> name_of_community = [](Vertex id) { return std::to_string(id); };
  /// With 0, all.
  int threads = 0;
  /// If there are any: the options' slices and identities are read in place of the graph, and `name_of` takes
  /// an identity.
  std::span<const std::string> slice_names{};
};

/// This and the next two throw Cancelled, and InvalidInput for a faulty graph.
std::string page(const Run& run);

/// The page's drawing of the graph or of the flow between slices, which needs no style sheet. Empty for a
/// graph with no vertices.
std::string picture(const Run& run);

/// The same as a file of its own.
std::string figure(const Run& run);

/// The count and the stability against the resolution, and the table of partitions.
std::string profile_page(const std::string& title, const Profile& profile, const std::string& reading = {});

/// A line each for the bound, the test against chance and the description length, if the result has them.
std::vector<std::string> describe_assessment(const Result& result);
/// One line that places the quality between chance, or else 0, and the bound, or else itself.
std::string scale_as_text(const Result& result);

/// A line for each kind of change, such as "merged: 4 into 2".
std::vector<std::string> describe_changes(const Changes& changes,
                                          const std::function<std::string(Vertex)>& name_of);

}  // namespace commdet::report

// What the commands print about a graph and its clustering, for a person or as JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "tool/commands/inputs.hpp"

namespace commdet::cli {

using Json = nlohmann::ordered_json;

struct Timing {
  double seconds = 0;
  /// The part of them in loops that threads share, if that was asked for.
  std::optional<double> parallel_seconds{};
  /// Besides them.
  double for_tables = 0;
};

/// The graph's size, and how it was read.
std::string describe_graph(const Inputs& inputs);
Json graph_as_json(const Inputs& inputs);

std::string describe_result(const Inputs& inputs, const Result& result, const Timing& timing);
Json result_as_json(const Inputs& inputs, const Result& result, const Timing& timing);

/// Such as "1 community".
std::string count_of_communities(std::size_t count);

/// To standard output, or to standard error if one of the files, which may be null, has taken that.
void print_summary(const std::string& text, const std::vector<write::Output*>& files);

}  // namespace commdet::cli

// Parses the command line and runs its subcommand.
#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace commdet::cli {

struct ClusterRequest;

/// With the program's name first.
using Arguments = std::vector<std::string>;

/// Throws InvalidInput for bad usage, and whatever the subcommand throws.
void dispatch(const Arguments& arguments, const std::stop_token& stop);

/// The command line of commdet-mpi. Nothing if it asks for help, which is printed if this rank `speaks`.
std::optional<ClusterRequest> parse_for_ranks(const Arguments& arguments, bool speaks);

}  // namespace commdet::cli

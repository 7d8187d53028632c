// Reads a graph in any of the formats of docs/formats.md.
#pragma once

#include "distributed/shard.hpp"
#include "io/names.hpp"
#include "io/options.hpp"
#include "io/reading.hpp"
#include "io/slices.hpp"

namespace commdet::read {

struct NamedGraph {
  Graph graph;
  Names names;
  /// What a person should be told about how the file was read.
  std::vector<std::string> notes;
  Reading reading{};
  /// If there are any, the names are those of their identities.
  Slices slices{};
};

/// Throws InvalidInput with the file and line, OutOfMemory or Cancelled.
NamedGraph read_graph(const Source& source, const Options& options);

struct NamedShard {
  distributed::Shard shard;
  /// These three are complete only on rank 0.
  Names names;
  std::vector<std::string> notes;
  Reading reading;
};

/// All ranks call this within Ranks::together(). The path may also be a folder of edge lists with one layout.
/// Each rank reads only its part of those, of a plain edge list and of a sparse Matrix Market file; rank 0
/// reads anything else.
NamedShard read_shard(distributed::Ranks& ranks, const std::string& path, const Options& options);

/// Throws InvalidInput for a word that names no format.
Format format_named(std::string_view word);
/// From a character or its name, such as "tab". Throws InvalidInput.
char separator_named(std::string_view word);

}  // namespace commdet::read

// Divides the reading of one graph among ranks: a file by ranges of its lines, and a folder by its files.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "distributed/ranks.hpp"
#include "io/text/bytes.hpp"

namespace commdet::read {

struct Folder {
  /// The files that hold anything, by name. Markers such as _SUCCESS and hidden files are left out.
  std::vector<std::string> files;
  /// The one whose first rows show the layout of all.
  std::string typical;
  /// Several files start with the same line, which must then be a header.
  bool repeats_a_header = false;

  /// Throws InvalidInput if it has no such file, or has folders.
  static Folder at(const std::string& path, const std::string& encoding);
};

/// Whole files, of about equal size for each rank.
std::vector<Part> own_files(const distributed::Ranks& ranks, const Folder& folder);

/// About an equal range of a plain file's lines. Nothing, on all ranks, if a range would start within quotes.
std::optional<Part> own_lines(distributed::Ranks& ranks, const std::string& path,
                              const std::stop_token& stop);

}  // namespace commdet::read

// Keeps Result::highest_id between updates. Labels show it unless the community that had it is gone. Only
// then does it go into a file beside them, whose name is theirs with ".highest-id" and which holds that
// number.
#pragma once

#include "commdet/cluster.hpp"
#include "tool/commands/files.hpp"

namespace commdet::cli {

/// Nothing if there is no such file beside these labels. Throws InvalidInput if it holds no id.
std::optional<Vertex> load_highest_id(const std::string& labels);

/// `written` are the levels that the file `labels` holds. A pipe or a device gets nothing.
void store_highest_id(Outputs& outputs, const write::Output& labels,
                      std::span<const std::vector<Vertex>> written, Vertex highest);

}  // namespace commdet::cli

// Gives communities the ids that a caller asks for: fixed labels, and those of a previous result.
#pragma once

#include "commdet/cluster.hpp"

namespace commdet::graph {

/// Takes a result whose labels and levels are each numbered from 0, and gives them their ids under
/// Options::fixed and Options::previous. With the latter, it fills in what changed.
void choose_ids(Result& result, const Options& options);

}  // namespace commdet::graph

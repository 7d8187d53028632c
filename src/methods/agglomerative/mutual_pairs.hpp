// Rounds of locally optimal merges on the host. A round looks only at the communities that the last one may
// have affected.
//
// Each community stores its best partner and `runner_up_bound`, an upper bound on its gain with any other
// neighbour. It is evaluated again only if it merges, if a merge changes its edge to its partner or gives
// another edge a gain that reaches the bound, or if its partner grows so much that their gain may fall to the
// bound.
#pragma once

#include "methods/agglomerative/community_graph.hpp"
#include "methods/agglomerative/thresholds.hpp"

namespace commdet::methods {

class MutualPairs {
 public:
  explicit MutualPairs(CommunityGraph& graph);

  /// Merges all pairs that are each other's best partner and gain. Empty once there are none.
  std::vector<WeightedMerge> round(const runtime::Monitor& monitor);

 private:
  struct CommunityState {
    double runner_up_bound = 0;
    /// kNone if no merge gains.
    Vertex partner = kNone;
    bool active = false;
    bool hub = false;
    /// Whether it has been the best partner of a hub (a community with many neighbours). Until then it cannot
    /// be in a mutual pair with one, so it need not track which of several hubs is its best.
    bool chosen_by_hub = false;
  };

  void activate(Vertex c);
  void evaluate(Vertex c);
  WeightedMerge merge(Vertex kept, Vertex absorbed);

  CommunityGraph& graph_;
  std::vector<CommunityState> states_;
  std::vector<Vertex> active_;
  Thresholds thresholds_;
};

}  // namespace commdet::methods

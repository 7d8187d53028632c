// What a backend does of local moving where a level's rows are spread over processes; see
// shard_moves.hpp.
#pragma once

#include "engine/moves.hpp"

namespace commdet::distributed {

struct Proposed {
  Offset proposals = 0;
  /// The vertices that sat out their turn, or found no community to leave for.
  std::int64_t waiting = 0;
};

/// The two phases of local moving that read rows, for the vertices of a level's shard.
class OwnMoves {
 public:
  virtual ~OwnMoves() = default;
  /// Writes the sub-round's proposals, and records their flow.
  virtual Proposed propose(const engine::Round& round, engine::Proposal* proposals) = 0;
  /// Judges those, and activates their neighbours.
  virtual void admit(const engine::Round& round, engine::Proposal* proposals, Offset count) = 0;
};

}  // namespace commdet::distributed

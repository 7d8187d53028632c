// Copies between host and device, through a ring of pinned chunks. The bus moves one chunk at its full speed
// while the host's threads fill or empty another.
#pragma once

#include <cuda_runtime_api.h>

#include <array>

#include "runtime/memory.hpp"
#include "runtime/team.hpp"

namespace commdet::gpu {

class Staging {
 public:
  explicit Staging(runtime::Team& team) : team_(team) {}
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging() { release(); }

  /// The source is free as soon as this returns.
  void upload(const runtime::Copy& transfer, cudaStream_t stream);
  /// Waits for the stream, once, even if there is nothing to copy.
  void download(std::span<const runtime::Copy> transfers, cudaStream_t stream);
  /// Waits for the copies, and frees the chunks.
  void release() noexcept;

 private:
  /// Smaller chunks take more calls of the runtime; larger ones take longer to pin and start the bus later.
  static constexpr std::size_t kChunkBytes = std::size_t{4} << 20;

  struct Chunk {
    char* bytes = nullptr;
    /// Follows the chunk's last copy.
    cudaEvent_t copied = nullptr;
    bool in_flight = false;
    /// The downloads that are to go on from here once they have arrived.
    std::vector<runtime::Copy> onward;
  };

  /// Calls queue_part(pinned, done, part) for each part of so many bytes.
  template <class Queue>
  void in_parts(std::size_t bytes, cudaStream_t stream, const Queue& queue_part);
  void copy_on_host(const runtime::Copy& transfer);
  /// For a chunk whose copies have run.
  void arrived(Chunk& chunk);

  runtime::Team& team_;
  std::array<Chunk, 4> chunks_;
  std::size_t current_ = 0;
  std::size_t used_ = 0;
};

}  // namespace commdet::gpu

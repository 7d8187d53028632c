#include "cuda/staging.hpp"

#include <algorithm>
#include <cstring>

#include "cuda/runtime.hpp"
#include "runtime/types.hpp"

namespace commdet::gpu {
namespace {

/// Whether an array needs no staging, and is large enough to be worth asking and a wait of its own.
bool goes_straight(const void* host, std::size_t bytes) {
  constexpr std::size_t kSmallest = std::size_t{1} << 20;
  if (bytes < kSmallest) return false;
  cudaPointerAttributes attributes{};
  check(cudaPointerGetAttributes(&attributes, host), "asking where an array is");
  return attributes.type == cudaMemoryTypeHost;
}

void queue(void* to, const void* from, std::size_t bytes, cudaStream_t stream) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream), "copying between host and device");
}

}  // namespace

template <class Queue>
void Staging::in_parts(std::size_t bytes, cudaStream_t stream, const Queue& queue_part) {
  for (std::size_t done = 0; done < bytes;) {
    if (used_ == kChunkBytes) {
      current_ = (current_ + 1) % chunks_.size();
      used_ = 0;
    }
    Chunk& chunk = chunks_[current_];
    if (chunk.copied == nullptr)
      check(cudaEventCreateWithFlags(&chunk.copied, cudaEventDisableTiming), "creating an event");
    if (chunk.bytes == nullptr) {
      void* pinned = nullptr;
      check(cudaHostAlloc(&pinned, kChunkBytes, cudaHostAllocDefault), "pinning memory");
      chunk.bytes = static_cast<char*>(pinned);
    }
    if (used_ == 0 && chunk.in_flight) {
      check(cudaEventSynchronize(chunk.copied), "waiting for a copy");
      arrived(chunk);
    }
    const std::size_t part = std::min(bytes - done, kChunkBytes - used_);
    queue_part(chunk.bytes + used_, done, part);
    check(cudaEventRecord(chunk.copied, stream), "copying between host and device");
    chunk.in_flight = true;
    used_ += part;
    done += part;
  }
}

void Staging::upload(const runtime::Copy& transfer, cudaStream_t stream) {
  if (goes_straight(transfer.from, transfer.bytes)) {
    queue(transfer.to, transfer.from, transfer.bytes, stream);
    return download({}, stream);
  }
  in_parts(transfer.bytes, stream, [&](char* pinned, std::size_t done, std::size_t part) {
    copy_on_host({pinned, static_cast<const char*>(transfer.from) + done, part});
    queue(static_cast<char*>(transfer.to) + done, pinned, part, stream);
  });
}

void Staging::download(std::span<const runtime::Copy> transfers, cudaStream_t stream) try {
  for (const runtime::Copy& transfer : transfers) {
    if (goes_straight(transfer.to, transfer.bytes)) {
      queue(transfer.to, transfer.from, transfer.bytes, stream);
      continue;
    }
    in_parts(transfer.bytes, stream, [&](char* pinned, std::size_t done, std::size_t part) {
      chunks_[current_].onward.push_back({static_cast<char*>(transfer.to) + done, pinned, part});
      queue(pinned, static_cast<const char*>(transfer.from) + done, part, stream);
    });
  }
  check(cudaStreamSynchronize(stream), "waiting for the device");
  for (Chunk& chunk : chunks_) arrived(chunk);
  current_ = used_ = 0;
} catch (...) {
  // The caller's arrays are about to go.
  cudaStreamSynchronize(stream);
  for (Chunk& chunk : chunks_) chunk.onward.clear();
  throw;
}

void Staging::copy_on_host(const runtime::Copy& transfer) {
  // One thread copies at a third of the bus's speed or less. Each gets enough to repay waking it.
  constexpr std::size_t kPart = std::size_t{256} << 10;
  const std::int64_t parts = divide_up(static_cast<std::int64_t>(transfer.bytes), kPart);
  team_.for_indices(team_.size(), parts, [&](int /*thread*/, std::int64_t part) {
    const std::size_t at = part * kPart;
    std::memcpy(static_cast<char*>(transfer.to) + at, static_cast<const char*>(transfer.from) + at,
                std::min(kPart, transfer.bytes - at));
  });
}

void Staging::arrived(Chunk& chunk) {
  chunk.in_flight = false;
  for (const runtime::Copy& transfer : chunk.onward) copy_on_host(transfer);
  chunk.onward.clear();
}

void Staging::release() noexcept {
  for (Chunk& chunk : chunks_) {
    if (chunk.in_flight) cudaEventSynchronize(chunk.copied);
    if (chunk.copied != nullptr) cudaEventDestroy(chunk.copied);
    if (chunk.bytes != nullptr) cudaFreeHost(chunk.bytes);
    chunk = {};
  }
  current_ = used_ = 0;
}

}  // namespace commdet::gpu

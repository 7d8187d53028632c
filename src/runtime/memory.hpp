// Memory that a backend owns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runtime/pages.hpp"

namespace commdet::runtime {

/// The copy of one array, within a memory space or between it and the host.
struct Copy {
  void* to = nullptr;
  const void* from = nullptr;
  std::size_t bytes = 0;
};

/// Host memory for the CPU backend, device memory for CUDA. Only its backend may dereference it.
class MemorySpace {
 public:
  MemorySpace() = default;
  MemorySpace(const MemorySpace&) = delete;
  MemorySpace& operator=(const MemorySpace&) = delete;
  virtual ~MemorySpace() = default;

  /// Starts a call's accounts, while nothing is allocated. A limit of 0 is none. `reserved` bytes of it are
  /// used outside this space.
  void open_accounts(std::size_t limit, std::size_t reserved);
  /// The most that was allocated at once since then.
  [[nodiscard]] std::size_t peak() const { return peak_; }

  /// Uninitialised. Throws OutOfMemory.
  void* allocate(std::size_t bytes);
  void release(void* pointer, std::size_t bytes) noexcept;
  /// Gives back the end of a block. Returns false if this space cannot.
  bool shrink(void* pointer, std::size_t bytes, std::size_t kept) noexcept;
  /// What could be allocated now, under the limit and on the hardware.
  [[nodiscard]] std::size_t available();
  [[nodiscard]] bool limited() const { return limit_ != 0; }

  /// The source may be reused as soon as this returns.
  virtual void upload(void* to, const void* from_host, std::size_t bytes) = 0;
  /// Waits for the backend's work, once for all the arrays.
  virtual void download_all(std::span<const Copy> copies) = 0;
  void download(void* to_host, const void* from, std::size_t bytes) {
    const Copy one{to_host, from, bytes};
    if (bytes != 0) download_all({&one, 1});
  }
  void wait() { download_all({}); }
  virtual void copy(void* to, const void* from, std::size_t bytes) = 0;
  virtual void fill(void* to, std::uint8_t byte, std::size_t bytes) = 0;

 private:
  /// Null on failure.
  virtual void* acquire(std::size_t bytes) = 0;
  virtual void give_back(void* pointer, std::size_t bytes) noexcept = 0;
  virtual bool trim(void* /*pointer*/, std::size_t /*bytes*/, std::size_t /*kept*/) noexcept { return false; }
  virtual std::size_t free_bytes() = 0;

  std::size_t limit_ = 0;
  std::size_t reserved_ = 0;
  std::size_t peak_ = 0;
  std::size_t in_use_ = 0;
};

/// Such as "1.5 GiB".
std::string describe_bytes(double bytes);

/// An array of trivial values in a MemorySpace. An empty one has a null pointer.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(MemorySpace& space, std::size_t size)
      : space_(&space), data_(static_cast<T*>(space.allocate(size * sizeof(T)))), size_(size) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) space_->release(data_, bytes());
  }

  static Buffer filled(MemorySpace& space, std::size_t size, std::uint8_t byte) {
    Buffer buffer(space, size);
    space.fill(buffer.data_, byte, buffer.bytes());
    return buffer;
  }
  static Buffer zeros(MemorySpace& space, std::size_t size) { return filled(space, size, 0); }
  static Buffer upload(MemorySpace& space, std::span<const T> host) {
    Buffer buffer(space, host.size());
    space.upload(buffer.data_, host.data(), buffer.bytes());
    return buffer;
  }
  static Buffer copy_of(MemorySpace& space, const T* from, std::size_t size) {
    Buffer buffer(space, size);
    space.copy(buffer.data_, from, buffer.bytes());
    return buffer;
  }

  [[nodiscard]] std::vector<T> download() const {
    std::vector<T> host;
    resize_pages(host, size_);
    if (size_ != 0) space_->download(host.data(), data_, bytes());
    return host;
  }

  /// Keeps the first `size` values, which may move.
  void truncate(std::size_t size) {
    if (size == size_) return;
    if (size != 0 && space_->shrink(data_, bytes(), size * sizeof(T))) {
      size_ = size;
    } else {
      *this = copy_of(*space_, data_, size);
    }
  }

  [[nodiscard]] T* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(T); }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(space_, other.space_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  MemorySpace* space_ = nullptr;
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

template <class T>
std::vector<T> download(MemorySpace& space, const T* from, std::size_t size) {
  std::vector<T> host;
  resize_pages(host, size);
  space.download(host.data(), from, size * sizeof(T));
  return host;
}

}  // namespace commdet::runtime

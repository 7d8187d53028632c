// A caller's stream, arrays and allocator.
#pragma once

#include <cuda_runtime_api.h>

#include <map>

#include "support/harness.hpp"

namespace commdet::test {

inline bool simulated() { return hardware().devices.at(0).name.starts_with("gpusim"); }

class CountingAllocator final : public DeviceAllocator {
 public:
  explicit CountingAllocator(cudaStream_t stream) : stream_(stream) {}

  void* allocate(std::size_t bytes, cudaStream_t stream) override {
    EXPECT_EQ(stream, stream_);
    if (++calls_ >= first_failure_) {
      if (first_failure_ % 2 == 0) throw std::bad_alloc();
      return nullptr;
    }
    void* pointer = nullptr;
    EXPECT_EQ(cudaMallocAsync(&pointer, bytes, stream), cudaSuccess);
    live_[pointer] = bytes;
    return pointer;
  }

  void deallocate(void* pointer, std::size_t bytes, cudaStream_t stream) noexcept override {
    EXPECT_EQ(stream, stream_);
    EXPECT_EQ(live_[pointer], bytes);
    live_.erase(pointer);
    EXPECT_EQ(cudaFreeAsync(pointer, stream), cudaSuccess);
  }

  /// Counts afresh. Failures are null pointers or exceptions, by turns of `call`.
  void fail_from(int call) {
    calls_ = 0;
    first_failure_ = call;
  }
  void recover() { fail_from(INT32_MAX); }
  [[nodiscard]] int calls() const { return calls_; }
  [[nodiscard]] std::size_t live() const { return live_.size(); }

 private:
  cudaStream_t stream_;
  std::map<void*, std::size_t> live_;
  int calls_ = 0;
  int first_failure_ = INT32_MAX;
};

class CudaFixture : public testing::Test {
 protected:
  void SetUp() override {
    if (backend() != Backend::cuda) GTEST_SKIP() << "COMMDET_TEST_BACKEND is not cuda";
    ASSERT_EQ(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), cudaSuccess);
  }

  void TearDown() override {
    if (stream_ == nullptr) return;
    EXPECT_EQ(cudaStreamSynchronize(stream_), cudaSuccess);
    for (void* array : arrays_) EXPECT_EQ(cudaFree(array), cudaSuccess);
    EXPECT_EQ(cudaStreamDestroy(stream_), cudaSuccess);
  }

  template <class T>
  std::span<T> room(std::size_t size) {
    const std::span<const T> array = upload(std::vector<T>(size));
    return {const_cast<T*>(array.data()), size};
  }

  template <class T>
  std::vector<T> download(std::span<T> array) {
    std::vector<T> values(array.size());
    EXPECT_EQ(
        cudaMemcpyAsync(values.data(), array.data(), array.size_bytes(), cudaMemcpyDeviceToHost, stream_),
        cudaSuccess);
    EXPECT_EQ(cudaStreamSynchronize(stream_), cudaSuccess);
    return values;
  }

  template <class T>
  std::span<const T> upload(const std::vector<T>& values) {
    if (values.empty()) return {};
    void*& array = arrays_.emplace_back();
    const std::size_t bytes = values.size() * sizeof(T);
    EXPECT_EQ(cudaMalloc(&array, bytes), cudaSuccess);
    EXPECT_EQ(cudaMemcpyAsync(array, values.data(), bytes, cudaMemcpyHostToDevice, stream_), cudaSuccess);
    EXPECT_EQ(cudaStreamSynchronize(stream_), cudaSuccess);
    return {static_cast<const T*>(array), values.size()};
  }

  GraphView upload(const Csr& csr) {
    return {upload(csr.offsets), upload(csr.neighbours), upload(csr.weights), csr.directed, Memory::device};
  }

  static Result on_cpu(const Csr& csr, const Options& options) {
    Context context({.backend = Backend::cpu});
    return cluster(context, csr.view(), options);
  }

  cudaStream_t stream_ = nullptr;
  std::vector<void*> arrays_;
};

}  // namespace commdet::test

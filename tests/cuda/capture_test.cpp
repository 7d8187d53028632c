// Calls while a stream is captured into a CUDA graph.
#include <thread>

#include "cuda/fixture.hpp"

namespace commdet::test {
namespace {

class CudaCapture : public CudaFixture {
 protected:
  /// Runs work on another thread while this one captures its stream, and expects the capture to survive.
  void while_capturing(const std::function<void()>& work) {
    ASSERT_EQ(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeGlobal), cudaSuccess);
    std::jthread(work).join();
    cudaGraph_t graph = nullptr;
    ASSERT_EQ(cudaStreamEndCapture(stream_, &graph), cudaSuccess);
    EXPECT_EQ(cudaGraphDestroy(graph), cudaSuccess);
  }

  const Csr csr_{karate()};
};

TEST_F(CudaCapture, ACallOnAnotherStreamLeavesItAlone) {
  while_capturing([&] {
    Context context({.backend = Backend::cuda});
    expect_same(cluster(context, csr_.view()), on_cpu(csr_, {}));
  });
}

TEST_F(CudaCapture, ACallOnThatStreamIsRefused) {
  Context context({.backend = Backend::cuda, .stream = stream_});
  while_capturing([&] {
    expect_failure<InvalidInput>([&] { (void)cluster(context, csr_.view()); }, "is being captured");
  });
  expect_same(cluster(context, csr_.view()), on_cpu(csr_, {}));
}

}  // namespace
}  // namespace commdet::test

// The few cuBLAS calls that the spectral method needs. Every pointer, scalars included, is to device memory.
#pragma once

#include "cuda/stream.hpp"

namespace commdet::gpu {

/// cuBLAS is hundreds of megabytes, so it is loaded by the first Blas and not with the program.
class Blas {
 public:
  /// Throws DeviceError.
  explicit Blas(Stream& stream);
  Blas(const Blas&) = delete;
  Blas& operator=(const Blas&) = delete;
  ~Blas();

  /// Must come before the calls below.
  void use(cudaStream_t stream);
  void dot(int size, const double* a, const double* b, double* result);
  void norm(int size, const double* vector, double* result);
  /// to = factor * matrix * vector + kept * to, for a matrix that is stored column by column.
  void multiply_add(int rows, int columns, const double* factor, const double* matrix, const double* vector,
                    const double* kept, double* to);

 private:
  struct Library;
  std::unique_ptr<Library> library_;
};

}  // namespace commdet::gpu

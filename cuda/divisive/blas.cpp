#include "cuda/divisive/blas.hpp"

#include <cublas_v2.h>
#include <dlfcn.h>

#include "commdet/errors.hpp"

#include "engine/backends.hpp"

namespace commdet::gpu {
namespace {

/// A copy that the process already has goes first. The library is never unloaded.
template <class Function>
Function* look_up(const char* name) {
  const std::string file = "libcublas.so." + std::to_string(CUBLAS_VER_MAJOR);
  void* found = dlsym(RTLD_DEFAULT, name);
  if (found == nullptr) {
    void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    found = library != nullptr ? dlsym(library, name) : nullptr;
  }
  if (found == nullptr)
    throw MissingLibrary("spectral on CUDA needs " + file + ", which could not be loaded");
  return reinterpret_cast<Function*>(found);
}

template <class Function>
struct Loaded {
  explicit Loaded(const char* name) : call(look_up<Function>(name)) {}
  Function* call;
};

void check(cublasStatus_t status) {
  if (status == CUBLAS_STATUS_ALLOC_FAILED) throw OutOfMemory("cuBLAS could not allocate its memory");
  if (status != CUBLAS_STATUS_SUCCESS)
    throw DeviceError("cuBLAS failed with status " + std::to_string(status));
}

}  // namespace

struct Blas::Library {
  Loaded<decltype(cublasCreate_v2)> create{"cublasCreate_v2"};
  Loaded<decltype(cublasDestroy_v2)> destroy{"cublasDestroy_v2"};
  Loaded<decltype(cublasSetStream_v2)> set_stream{"cublasSetStream_v2"};
  Loaded<decltype(cublasSetPointerMode_v2)> set_pointer_mode{"cublasSetPointerMode_v2"};
  Loaded<decltype(cublasDdot_v2)> dot{"cublasDdot_v2"};
  Loaded<decltype(cublasDnrm2_v2)> norm{"cublasDnrm2_v2"};
  Loaded<decltype(cublasDgemv_v2)> multiply_add{"cublasDgemv_v2"};
  std::unique_ptr<cublasContext, decltype(destroy.call)> handle{nullptr, destroy.call};
  int device = 0;
};

Blas::Blas(Stream& stream) : library_(std::make_unique<Library>()) {
  cublasHandle_t handle = nullptr;
  check(library_->create.call(&handle));
  library_->handle.reset(handle);
  library_->device = stream.index();
  check(library_->set_pointer_mode.call(handle, CUBLAS_POINTER_MODE_DEVICE));
}

Blas::~Blas() {
  const CurrentDevice current(library_->device);
  library_.reset();
}

void Blas::use(cudaStream_t stream) { check(library_->set_stream.call(library_->handle.get(), stream)); }

void Blas::dot(int size, const double* a, const double* b, double* result) {
  check(library_->dot.call(library_->handle.get(), size, a, 1, b, 1, result));
}

void Blas::norm(int size, const double* vector, double* result) {
  check(library_->norm.call(library_->handle.get(), size, vector, 1, result));
}

void Blas::multiply_add(int rows, int columns, const double* factor, const double* matrix,
                        const double* vector, const double* kept, double* to) {
  check(library_->multiply_add.call(library_->handle.get(), CUBLAS_OP_N, rows, columns, factor, matrix, rows,
                                    vector, 1, kept, to, 1));
}

}  // namespace commdet::gpu

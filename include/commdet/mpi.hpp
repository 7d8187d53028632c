// Clusters one graph on the ranks of an MPI communicator. Link commdet::mpi.
//
// All that touches MPI is in this header, so it is compiled against whichever MPI the program uses.
#pragma once

#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "commdet/errors.hpp"
#include "commdet/shares.hpp"

namespace commdet::mpi {

/// Works on a duplicate of the caller's communicator, so its messages meet no others. All ranks make and
/// destroy it together. Only the thread that calls commdet calls MPI.
///
/// An error of MPI itself ends the job, whatever the caller's error handler: MPI offers no way to withdraw
/// the messages that are under way, or to release the ranks that wait for them.
class Communicator final : public commdet::Communicator {
 public:
  explicit Communicator(MPI_Comm ranks) {
    if (MPI_Comm_dup(ranks, &ranks_) != MPI_SUCCESS) throw Error("MPI failed to duplicate the communicator");
    MPI_Comm_set_errhandler(ranks_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(ranks_, &rank_);
    MPI_Comm_size(ranks_, &size_);
    requests_.reserve(2 * static_cast<std::size_t>(size_));
  }
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator() override { MPI_Comm_free(&ranks_); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  /// Only if COMMDET_MPI_DEVICE_MEMORY is 1, and MPI does not deny that it is CUDA-aware.
  [[nodiscard]] bool takes_device_memory() const override {
    const char* wanted = std::getenv("COMMDET_MPI_DEVICE_MEMORY");
    if (wanted == nullptr || std::string_view(wanted) != "1") return false;
#if defined(MPIX_CUDA_AWARE_SUPPORT) || defined(MPIX_GPU_SUPPORT_CUDA)
    return MPIX_Query_cuda_support() != 0;
#else
    return true;
#endif
  }

  void all_gather(std::span<const std::byte> own, std::span<std::byte> all) override {
    const auto bytes = static_cast<int>(own.size());
    check(MPI_Allgather(own.data(), bytes, MPI_BYTE, all.data(), bytes, MPI_BYTE, ranks_));
  }

  void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
    requests_.resize(sends.size() + receives.size());
    MPI_Request* request = requests_.data();
    for (const Message& one : receives)
      check(MPI_Irecv(one.data, one.bytes, MPI_BYTE, one.rank, 0, ranks_, request++));
    for (const Message& one : sends)
      check(MPI_Isend(one.data, one.bytes, MPI_BYTE, one.rank, 0, ranks_, request++));
    check(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  }

 private:
  /// For an error that is returned in spite of the handler.
  void check(int status) const {
    if (status != MPI_SUCCESS) MPI_Comm_call_errhandler(ranks_, status);
  }

  MPI_Comm ranks_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 0;
  std::vector<MPI_Request> requests_;
};

/// A rank's place among those that share its machine, and their number.
struct Place {
  int index = 0;
  int count = 1;

  /// The GPU of this place, for ContextOptions::device. Places beyond the last GPU start again at the first.
  /// Set ContextOptions::select_device too, or each rank also starts CUDA on the first GPU.
  [[nodiscard]] int device() const {
    const auto devices = static_cast<int>(hardware().devices.size());
    return devices == 0 ? 0 : index % devices;
  }
  /// An equal share of the machine's processors, for ContextOptions::threads.
  [[nodiscard]] int threads() const {
    return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / count, 1, hardware().threads);
  }
};

/// All ranks call this together.
inline Place place_on_node(MPI_Comm ranks) {
  MPI_Comm node = MPI_COMM_NULL;
  if (MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node) != MPI_SUCCESS)
    throw Error("MPI failed to find the ranks that share a machine");
  Place place;
  MPI_Comm_rank(node, &place.index);
  MPI_Comm_size(node, &place.count);
  MPI_Comm_free(&node);
  return place;
}

/// See cluster_shares().
[[nodiscard]] inline Result cluster(Context& context, MPI_Comm ranks, const EdgeList& share,
                                    const Options& options = {}, const Control& control = {}) {
  Communicator communicator(ranks);
  return cluster_shares(context, communicator, share, options, control);
}

}  // namespace commdet::mpi

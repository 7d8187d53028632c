// Ranks as threads of this process, so that checks and tests of cluster_shares() need no MPI.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "commdet/shares.hpp"

namespace commdet::distributed {

class ThreadRanks {
 public:
  using Copy = std::function<void(void* to, const void* from, std::size_t bytes)>;

  /// With `device_copy`, the communicators take device memory, and move all bytes with it.
  explicit ThreadRanks(int size, Copy device_copy = {})
      : size_(size),
        device_copy_(std::move(device_copy)),
        posted_(size),
        queues_(static_cast<std::size_t>(size) * size) {}

  /// Calls work(communicator) on every rank at once.
  void run(const std::function<void(Communicator&)>& work) {
    std::vector<std::jthread> threads;
    threads.reserve(size_);
    for (int rank = 0; rank < size_; ++rank) {
      threads.emplace_back([&, rank] {
        Member member(*this, rank);
        work(member);
      });
    }
  }

  [[nodiscard]] int longest_message() const { return longest_message_; }

 private:
  class Member final : public Communicator {
   public:
    Member(ThreadRanks& all, int rank) : all_(all), rank_(rank) {}

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int size() const override { return all_.size_; }
    [[nodiscard]] bool takes_device_memory() const override { return static_cast<bool>(all_.device_copy_); }

    void all_gather(std::span<const std::byte> own, std::span<std::byte> all) override {
      all_.posted_[rank_] = own;
      all_.meet();
      for (int r = 0; r < size(); ++r) std::ranges::copy(all_.posted_[r], all.data() + r * own.size());
      all_.meet();
    }

    void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
      std::unique_lock lock(all_.mutex_);
      for (const Message& one : sends) {
        all_.copy(queue(rank_, one.rank).emplace_back(one.bytes).data(), one.data, one.bytes);
        all_.longest_message_ = std::max(all_.longest_message_, one.bytes);
      }
      all_.arrived_.notify_all();
      for (const Message& one : receives) {
        std::deque<std::vector<char>>& waiting = queue(one.rank, rank_);
        all_.arrived_.wait(lock, [&] { return !waiting.empty(); });
        if (std::ssize(waiting.front()) != one.bytes) std::abort();  // the ranks are out of step
        all_.copy(one.data, waiting.front().data(), one.bytes);
        waiting.pop_front();
      }
    }

   private:
    std::deque<std::vector<char>>& queue(int from, int to) { return all_.queues_[from * size() + to]; }

    ThreadRanks& all_;
    int rank_;
  };

  /// A barrier. GCC 12's std::barrier loses wake-ups on Windows.
  void meet() {
    std::unique_lock lock(mutex_);
    const std::int64_t all = (arrivals_++ / size_ + 1) * size_;
    if (arrivals_ == all) arrived_.notify_all();
    arrived_.wait(lock, [&] { return arrivals_ >= all; });
  }

  void copy(void* to, const void* from, std::size_t bytes) const {
    device_copy_ ? device_copy_(to, from, bytes) : static_cast<void>(std::memcpy(to, from, bytes));
  }

  int size_;
  Copy device_copy_;
  std::vector<std::span<const std::byte>> posted_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::vector<std::deque<std::vector<char>>> queues_;
  std::int64_t arrivals_ = 0;
  int longest_message_ = 0;
};

}  // namespace commdet::distributed

#include "distributed/ranks.hpp"

#include <cstdlib>

namespace commdet::distributed {
namespace {

/// MPI counts in an int, so longer messages go in pieces. Tests lower the bound.
std::size_t longest_message() {
  constexpr std::int64_t kLongest = 1 << 30;
  const char* lowered = std::getenv("COMMDET_MESSAGE_BYTES");
  return lowered == nullptr ? kLongest : std::clamp<std::int64_t>(std::atoll(lowered), 1, kLongest);
}

}  // namespace

Ranges in_a_row(std::span<const Offset> sizes) {
  Ranges ranges;
  Offset at = 0;
  for (const Offset size : sizes) {
    ranges.push_back({at, at + size});
    at += size;
  }
  return ranges;
}

Ranks::Ranks(Communicator& communicator)
    : communicator_(&communicator),
      rank_(communicator.rank()),
      notices_(communicator.size()),
      longest_message_(longest_message()) {
  sends_.reserve(notices_.size());
  receives_.reserve(notices_.size());
}

void Ranks::together(const std::function<void()>& work) try {
  work();
  share({});
} catch (...) {
  if (!ended_ && size() > 1) announce_failure();
  throw;
}

void Ranks::announce_failure() {
  const auto announce = [&](Health health, const char* message) {
    const std::size_t length = std::string_view(message).copy(message_.data(), message_.size());
    share({health, {static_cast<std::int64_t>(length)}});
  };
  try {
    throw;
  } catch (const InvalidInput& error) {
    announce(Health::invalid_input, error.what());
  } catch (const OutOfMemory& error) {
    announce(Health::out_of_memory, error.what());
  } catch (const std::bad_alloc&) {
    announce(Health::out_of_memory, "the host has run out of memory");
  } catch (const DeviceError& error) {
    announce(Health::device, error.what());
  } catch (const TimedOut& error) {
    announce(Health::timed_out, error.what());
  } catch (const Cancelled& error) {
    announce(Health::cancelled, error.what());
  } catch (const std::exception& error) {
    announce(Health::other, error.what());
  } catch (...) {
    announce(Health::other, "an exception of an unknown type");
  }
}

void Ranks::share(const Notice& own) {
  if (size() == 1) {
    notices_.front() = own;
    return;
  }
  ended_ = true;  // until the communicator has answered, and all are well
  communicator_->all_gather(std::as_bytes(std::span(&own, 1)), std::as_writable_bytes(std::span(notices_)));
  ++traffic_.collectives;
  traffic_.bytes += (size() - 1) * static_cast<std::int64_t>(sizeof own);
  const auto failed =
      std::ranges::find_if(notices_, [](const Notice& one) { return one.health != Health::well; });
  if (failed == notices_.end()) {
    ended_ = false;
    return;
  }

  const auto culprit = static_cast<int>(failed - notices_.begin());
  const Offset length = failed->value[0];
  transfer(message_.data(), Ranges(size(), {0, culprit == rank_ ? length : 0}), message_.data(),
           only(culprit, length), 1);
  const std::string message(message_.data(), length);
  const std::string placed = "on rank " + std::to_string(culprit) + ", " + message;
  if (failed->health == Health::invalid_input) throw InvalidInput(message);
  if (failed->health == Health::out_of_memory) throw OutOfMemory(placed);
  if (failed->health == Health::device) throw DeviceError(placed);
  if (failed->health == Health::timed_out) throw TimedOut(message);
  if (failed->health == Health::cancelled) throw Cancelled();
  // A foreign exception, such as one from the caller's callback, goes on as it is on its own rank.
  if (culprit != rank_) throw Error(placed);
}

void Ranks::exchange(const void* from, const Ranges& sent, void* to, const Ranges& received,
                     std::size_t width) {
  if (size() == 1) return;
  share({});
  ended_ = true;
  transfer(from, sent, to, received, width);
  ended_ = false;
  ++traffic_.collectives;
}

void Ranks::transfer(const void* from, const Ranges& sent, void* to, const Ranges& received,
                     std::size_t width) {
  for (std::size_t done = 0;; done += longest_message_) {
    const auto list_pieces = [&](const void* array, const Ranges& ranges,
                                 std::vector<Communicator::Message>& pieces) {
      pieces.clear();
      // Each rank starts with its neighbour, so that not all turn to the same one first.
      for (int step = 1; step < size(); ++step) {
        const Range range = ranges[neighbour(step)];
        if (range.size() * width <= done) continue;
        pieces.push_back(
            {neighbour(step), static_cast<char*>(const_cast<void*>(array)) + range.first * width + done,
             static_cast<int>(std::min<std::int64_t>(range.size() * width - done, longest_message_))});
      }
    };
    list_pieces(from, sent, sends_);
    list_pieces(to, received, receives_);
    if (sends_.empty() && receives_.empty()) return;
    communicator_->transfer(sends_, receives_);
    for (const Communicator::Message& piece : receives_) traffic_.bytes += piece.bytes;
  }
}

std::int64_t Ranks::sum(std::int64_t own) {
  std::uint64_t total = 0;
  for (const std::int64_t one : gather(own)) total += static_cast<std::uint64_t>(one);
  return static_cast<std::int64_t>(total);
}

std::vector<Offset> Ranks::sum(std::vector<Offset> own) {
  // Each rank sums one range, and then all gather the sums.
  const Ranges ranges = evenly(std::ssize(own));
  const Range mine = ranges[rank_];
  std::vector<Offset> terms(mine.size() * size());
  exchange(own.data(), ranges, terms.data(), evenly(std::ssize(terms)), sizeof(Offset));
  for (int r = 0; r < size(); ++r) {
    for (Offset i = 0; i < mine.size(); ++i) own[mine.first + i] += terms[r * mine.size() + i];
  }
  exchange(own.data(), Ranges(size(), mine), own.data(), ranges, sizeof(Offset));
  return own;
}

std::vector<Offset> Ranks::all_to_all(std::span<const Offset> values) {
  std::vector<Offset> received(size(), values[rank_]);
  exchange(values.data(), evenly(size()), received.data(), evenly(size()), sizeof(Offset));
  return received;
}

Ranges Ranks::only(int rank, Offset count) const {
  Ranges ranges(size());
  ranges[rank] = {0, count};
  return ranges;
}

Ranges Ranks::evenly(Offset count) const {
  Ranges ranges;
  for (int r = 0; r < size(); ++r) ranges.push_back({count * r / size(), count * (r + 1) / size()});
  return ranges;
}

void Ranks::set_deadline(const runtime::Monitor& monitor, double seconds) {
  monitor_ = &monitor;
  deadline_ = seconds;
}

void Ranks::check_time() {
  monitor_->check_stop();
  if (deadline_ != runtime::Monitor::kNever && !monitor_->timed_out() &&
      any(monitor_->seconds() >= deadline_))
    throw runtime::TimeUp();
}

}  // namespace commdet::distributed

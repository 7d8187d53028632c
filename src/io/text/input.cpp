#include "io/text/input.hpp"

#include <cstring>
#include <utility>

namespace commdet::read {

Input::Input(const Source& source, std::string encoding, std::stop_token stop)
    : is_copy_(!source.stands_for.empty()),
      encoding_(is_copy_ ? "UTF-8" : std::move(encoding)),
      stop_(std::move(stop)) {
  if (is_copy_) allow_long_lines();
  open({.path = source.path, .name = source.stands_for});
}

void Input::open(const Part& part) {
  bytes_ = std::make_unique<Bytes>(part, stop_);
  decoder_ = std::make_unique<Decoder>(*bytes_, encoding_);
  begin_ = end_ = 0;
  fetched_end_ = kHeadroom;
  exhausted_ = false;
  line_ = part.lines_before;
  constexpr std::size_t kEnoughToDetect = std::size_t{1} << 18;
  while (!exhausted_ && end_ < kEnoughToDetect) refill();
  while (ahead().starts_with(kByteOrderMark)) begin_ += kByteOrderMark.size();
}

void Input::fetch(std::size_t bytes) {
  while (fetched_end_ < kHeadroom + bytes) {
    const std::string_view more = decoder_->next();
    if (more.empty()) return;
    fetched_.resize(std::max(fetched_.size(), fetched_end_ + more.size() + kPadding));
    std::memcpy(fetched_.data() + fetched_end_, more.data(), more.size());
    fetched_end_ += more.size();
  }
}

bool Input::take_fetched() {
  const std::size_t end = std::exchange(fetched_end_, kHeadroom);
  if (end == kHeadroom) return false;
  const std::string_view rest = ahead();
  if (rest.size() > kHeadroom) {
    append({fetched_.data() + kHeadroom, end - kHeadroom});
    return true;
  }
  begin_ = kHeadroom - rest.size();
  end_ = end;
  rest.copy(fetched_.data() + begin_, rest.size());
  buffer_.swap(fetched_);
  buffer_[end_] = '\n';
  return true;
}

void Input::refill() {
  if (take_fetched()) return;
  const std::string_view more = decoder_->next();
  if (more.empty() && !decoder_->fault().empty()) {
    const std::string_view text = ahead();
    throw error_at(line_ + 1 + std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r')),
                   decoder_->fault());
  }
  append(more);
}

void Input::append(std::string_view more) {
  if (begin_ != 0) std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  buffer_.resize(std::max(buffer_.size(), end_ + more.size() + kPadding));
  std::ranges::copy(more, buffer_.data() + end_);
  end_ += more.size();
  exhausted_ = more.empty();
  // DOS ended a file with Ctrl-Z.
  if (exhausted_ && ahead().ends_with('\x1a')) --end_;
  buffer_[end_] = '\n';
}

std::optional<std::string_view> Input::next_line() {
  for (std::size_t length = 0; !exhausted_ || begin_ < end_; refill()) {
    const char* start = buffer_.data() + begin_;
    length = std::min(length, end_ - begin_);
    while (start[length] != '\n' && start[length] != '\r') ++length;
    if (length > longest_line_)
      throw error_at(line_ + 1, "the line is longer than the limit of ", longest_line_ >> 20, " MiB");
    // A CR may be followed by an LF that has not been read yet.
    if (begin_ + length + 1 >= end_ && !exhausted_) continue;
    begin_ = std::min(end_, begin_ + length + (start[length] == '\r' && start[length + 1] == '\n' ? 2 : 1));
    ++line_;
    return std::string_view(start, length);
  }
  return std::nullopt;
}

std::string_view Input::next_block() {
  if (begin_ == end_ && !exhausted_) refill();
  const std::string_view block = ahead();
  begin_ = end_;
  line_ += std::ranges::count(block, '\n');
  return block;
}

std::vector<std::string> Input::take_notes() {
  if (decoder_->guessed_code_page())
    note("the text is not UTF-8, and was read as Windows-1252; --encoding names another encoding");
  return std::move(notes_);
}

}  // namespace commdet::read

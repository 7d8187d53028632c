// A text file as lines or as blocks of UTF-8, with the errors and notes that refer to it.
#pragma once

#include <cstdint>
#include <optional>

#include "commdet/errors.hpp"
#include "io/text/decoder.hpp"
#include "io/text/text.hpp"

namespace commdet::read {

class Input {
 public:
  /// This many bytes after the end of any text may be read. The first is an LF.
  static constexpr std::size_t kPadding = 32;

  /// Throws InvalidInput, and Cancelled once `stop` is set.
  explicit Input(const Source& source, std::string encoding = {}, std::stop_token stop = {});
  /// Goes on with another part, and keeps the notes.
  void open(const Part& part);
  /// Whether this is the copy of a binary table, whose layout and names are then beyond doubt.
  [[nodiscard]] bool is_copy() const { return is_copy_; }
  /// Whether other processes could each read some of the lines.
  [[nodiscard]] bool is_divisible() const { return file_bytes() != 0 && !decoder_->converts(); }

  /// Without its end, which may be LF, CRLF or CR. It lasts until more is read.
  std::optional<std::string_view> next_line();
  /// Any amount of text, for a format without lines; empty at the end. It lasts until more is read.
  std::string_view next_block();

  /// The text that is at hand: at first, the start of the file. It may end within a line.
  [[nodiscard]] std::string_view ahead() const { return {buffer_.data() + begin_, end_ - begin_}; }
  /// Whether ahead() is all that is left.
  [[nodiscard]] bool exhausted() const { return exhausted_; }
  /// Passes over whole lines of ahead().
  void skip(std::size_t bytes, std::int64_t lines) {
    begin_ += bytes;
    line_ += lines;
  }
  /// Decodes about so many further bytes, and keeps them aside. Other threads may read ahead() meanwhile.
  void fetch(std::size_t bytes);
  /// Adds them to ahead(), and returns whether there were any.
  bool take_fetched();
  /// 0 if it is not known.
  [[nodiscard]] std::size_t file_bytes() const { return bytes_->size(); }

  /// Before anything is read: throws InvalidInput if there are only blanks.
  void refuse_if_empty() const {
    if (exhausted_ && trimmed(ahead()).empty())
      throw InvalidInput(name() + ": the file is empty; check the step that was to write it");
  }

  /// For formats in which a line holds all of a vertex's neighbours.
  void allow_long_lines() { longest_line_ = std::size_t{1} << 28; }

  [[nodiscard]] const std::string& name() const { return bytes_->name(); }
  /// Of the last line read, from 1.
  [[nodiscard]] std::int64_t line() const { return line_; }

  template <class... Parts>
  [[nodiscard]] InvalidInput error_at(std::int64_t line, const Parts&... parts) const {
    return InvalidInput{concat(name(), ":", line, ": ", parts...)};
  }
  template <class... Parts>
  [[nodiscard]] InvalidInput error(const Parts&... parts) const {
    return error_at(line_, parts...);
  }

  /// Tells a person of a guess, or of something that was left out.
  template <class... Parts>
  void note(const Parts&... parts) {
    notes_.push_back(concat(name(), ": ", parts...));
  }
  std::vector<std::string> take_notes();

 private:
  /// Fetched text starts this far into its buffer, so that the rest of a line can be put before it.
  static constexpr std::size_t kHeadroom = 4096;

  void refill();
  void append(std::string_view more);

  bool is_copy_;
  std::string encoding_;
  std::stop_token stop_;
  std::unique_ptr<Bytes> bytes_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::vector<char> fetched_;
  std::size_t fetched_end_ = kHeadroom;
  bool exhausted_ = false;
  std::size_t longest_line_ = std::size_t{1} << 20;
  std::int64_t line_ = 0;
  std::vector<std::string> notes_;
};

}  // namespace commdet::read

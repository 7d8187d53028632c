// The bytes of a file or of standard input, gzipped or not.
#pragma once

#include <cstdint>
#include <memory>
#include <stop_token>
#include <string>

struct gzFile_s;  // NOLINT(readability-identifier-naming)

namespace commdet::read {

/// A file to read; "-" is standard input.
struct Source {
  Source(std::string file, std::string original = {})
      : path(std::move(file)), stands_for(std::move(original)) {}

  std::string path;
  /// If the file is a binary table's copy, as CSV in UTF-8 with a header: that table's name, for messages.
  std::string stands_for;
};

/// A file, or some whole lines of one that is not gzipped.
struct Part {
  std::string path;
  std::size_t begin = 0;
  std::size_t end = SIZE_MAX;
  std::int64_t lines_before = 0;
  /// For messages, if it is not the path.
  std::string name{};
};

class Bytes {
 public:
  /// "-" is standard input. Throws InvalidInput, and Cancelled once `stop` is set.
  Bytes(const Part& part, std::stop_token stop);

  /// Returns fewer than `count` only at the end.
  std::size_t read(char* to, std::size_t count);
  /// The size of the part, if it is of a regular file that is not gzipped, or else 0.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  struct Close {
    void operator()(gzFile_s* file) const;
  };

  std::string path_;
  std::string name_;
  std::size_t begin_;
  std::size_t end_;
  std::size_t left_;
  std::stop_token stop_;
  std::unique_ptr<gzFile_s, Close> file_;
};

}  // namespace commdet::read

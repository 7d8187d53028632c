// Turns a file's bytes into valid UTF-8 without zero bytes.
#pragma once

#include <iconv.h>

#include <string_view>
#include <vector>

#include "io/text/bytes.hpp"

namespace commdet::read {

/// The longest start of the bytes that is UTF-8.
std::string_view valid_utf8(std::string_view bytes);

class Decoder {
 public:
  /// With an empty `encoding`, the bytes decide.
  Decoder(Bytes& bytes, std::string encoding);

  /// The next whole characters, which last until the next call. Empty at the end, and at a fault.
  std::string_view next();
  /// Why the text ended before the file did, or empty.
  [[nodiscard]] const std::string& fault() const { return fault_; }
  [[nodiscard]] bool converts() const { return converter_ != nullptr; }
  /// The file is not UTF-8, and nothing in it said what it is.
  [[nodiscard]] bool guessed_code_page() const { return guessed_; }

 private:
  struct Close {
    void operator()(iconv_t converter) const { iconv_close(converter); }
  };

  void fetch();
  void convert_from(const std::string& encoding);
  std::string_view take_utf8();
  std::string_view take_converted();

  Bytes& bytes_;
  std::string encoding_;
  /// Null for UTF-8.
  std::unique_ptr<std::remove_pointer_t<iconv_t>, Close> converter_;
  std::vector<char> block_;
  std::string_view pending_;
  std::vector<char> converted_;
  bool exhausted_ = false;
  bool guessed_ = false;
  std::string fault_;
};

}  // namespace commdet::read

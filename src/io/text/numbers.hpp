// Reads numbers, and weights with either decimal mark.
#pragma once

#include <bit>
#include <cstring>

#include "commdet/graph.hpp"
#include "io/text/input.hpp"

namespace commdet::read {

/// Takes a decimal comma too. "inf" and "nan" are numbers.
std::optional<double> to_number(std::string_view text);
std::optional<std::int64_t> to_integer(std::string_view text);
/// Digits of any number, perhaps after a minus sign.
bool is_integer(std::string_view text);
/// The digits of a whole number that is written as a real one, as 7.0 and 1e+05 are. Else nothing.
std::optional<std::string> plain_spelling(std::string_view text);

/// A count in a header. `what` is such as "vertices".
std::int64_t count_of(const Input& input, std::string_view word, std::string_view what);
/// A vertex that is numbered from 1 in the file, and from 0 in the result.
Vertex index_of(const Input& input, std::string_view word, Vertex vertices);

constexpr int kMostPlainDigits = 9;

/// Reads a number of up to nine digits with no sign or leading zero, and moves past it. Nine bytes must be
/// readable.
inline bool take_plain_number(const char*& at, Vertex& value) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t digits = 0;
  std::memcpy(&digits, at, sizeof digits);
  digits ^= '0' * kOnes;
  // The top bit of a byte is set if it is above 9. A carry can spoil only the bytes after such a one.
  const int length = std::countr_zero(((digits + (0x80 - 10) * kOnes) | digits) & 0x80 * kOnes) / 8;
  if (length == 0 || (*at == '0' && length > 1)) return false;
  digits <<= 64 - 8 * length;
  digits = (10 * digits + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (100 * digits + (digits >> 16)) & 0x0000ffff0000ffff;
  value = static_cast<Vertex>((10000 * digits + (digits >> 32)) & 0xffffffff);
  at += length;
  if (length == 8 && is_digit(*at)) value = 10 * value + (*at++ - '0');
  return true;
}

/// Whether the number is like 1,250 or 1.250, with this mark.
bool may_mark_thousands(std::string_view text, char mark);

/// Reads the weights of one file. "1,234" could be a thousand or one, so it passes only if another weight
/// shows that the comma is decimal.
class WeightReader {
 public:
  enum class Negatives { refused, need_the_option, accepted };

  /// `remedy` ends the message about a weight that cannot be read.
  WeightReader(const Input& input, bool decimal_comma, const char* remedy,
               Negatives negatives = Negatives::refused)
      : input_(input), remedy_(remedy), negatives_(negatives), comma_is_decimal_(decimal_comma) {}

  double operator()(std::string_view text, std::int64_t line);
  /// Throws InvalidInput if a doubt remains.
  void finish() const;
  /// For the readers of one file's parts to tell each other.
  [[nodiscard]] bool& comma_is_decimal() { return comma_is_decimal_; }

 private:
  struct Sighting {
    std::string text;
    std::int64_t line = 0;
  };

  const Input& input_;
  const char* remedy_;
  Negatives negatives_;
  bool comma_is_decimal_;
  Sighting comma_;
  /// A point before three digits, which marks thousands where commas are decimal.
  Sighting point_;
};

}  // namespace commdet::read

#include "io/text/decoder.hpp"

#include <cerrno>
#include <cstdint>
#include <cstring>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"

namespace commdet::read {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 17;
/// No encoding needs more bytes for a character.
constexpr std::size_t kLongestCharacter = 16;

void refuse_archives(const std::string& name, std::string_view start) {
  const char* kind = nullptr;
  if (start.starts_with("PK\3\4")) kind = "a zip archive or a spreadsheet";
  if (start.starts_with("\xd0\xcf\x11\xe0")) kind = "a spreadsheet";
  if (start.starts_with("\xfd\x37zXZ")) kind = "xz data";
  if (start.starts_with("\x28\xb5\x2f\xfd")) kind = "zstd data";
  if (start.starts_with("BZh") && start.size() > 10 && start.substr(4, 6) == "1AY&SY") kind = "bzip2 data";
  if (start.starts_with("PAR1") && start.find('\0') != std::string_view::npos)
    kind = "Parquet, which commdet-gpu and Python read from a file or a folder";
  if (start.starts_with("ARROW1\0"sv) || start.starts_with("FEA1\0"sv))
    kind = "Feather, which commdet reads from Python";
  if (start.starts_with("\x93NUMPY")) kind = "a NumPy array";
  if (start.starts_with("\x89HDF")) kind = "HDF5";
  if (start.starts_with("X\n\0\0\0"sv) || start.starts_with("RDX3\nX\n")) kind = "R data";
  if (kind != nullptr)
    throw InvalidInput(concat(name, ": this is ", kind, "; only text can be read, plain or gzipped"));
}

/// By the byte-order mark, or by the zero bytes of ASCII in UTF-16. Empty if neither tells.
std::string evident_encoding(std::string_view start) {
  if (start.starts_with("\xef\xbb\xbf")) return "UTF-8";
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::size_t pairs = std::min<std::size_t>(start.size() / 2, 256);
  std::size_t zeros[2] = {};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += start[i] == 0 ? 1 : 0;
  if (4 * zeros[1] > pairs && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > pairs && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return {};
}

/// From an XML declaration. One that can be read byte by byte is not in UTF-16, whatever it says.
std::string declared_encoding(std::string_view start) {
  if (!start.starts_with("<?xml")) return {};
  start = start.substr(0, start.find("?>"));
  const std::size_t open = start.find_first_of("\"'", start.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string_view name = start.substr(open + 1, start.find(start[open], open + 1) - open - 1);
  const std::string lower = lower_case(name);
  const bool plain = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789._-") == std::string::npos;
  return plain && !lower.starts_with("utf") ? std::string(name) : std::string();
}

/// The length of the valid sequence of two bytes or more at the start, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7fU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3f);
  }
  const std::uint32_t least = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
  return code < least || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

bool is_ascii(std::string_view text) {
  char bits = 0;
  for (const char c : text) bits = static_cast<char>(bits | c);
  return (bits & 0x80) == 0;
}

}  // namespace

Decoder::Decoder(Bytes& bytes, std::string encoding)
    : bytes_(bytes), encoding_(std::move(encoding)), block_(kBlockBytes + kLongestCharacter) {
  fetch();
  refuse_archives(bytes.name(), pending_);
  if (encoding_.empty()) encoding_ = evident_encoding(pending_);
  if (encoding_.empty()) encoding_ = declared_encoding(pending_);
  if (!is_one_of(lower_case(encoding_), {"", "utf-8", "utf8"})) convert_from(encoding_);
}

void Decoder::fetch() {
  const std::size_t kept = pending_.size();
  if (kept != 0) std::memmove(block_.data(), pending_.data(), kept);
  const std::size_t read = bytes_.read(block_.data() + kept, kBlockBytes);
  exhausted_ = read < kBlockBytes;
  pending_ = {block_.data(), kept + read};
}

void Decoder::convert_from(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InvalidInput(concat(bytes_.name(), ": the encoding ", excerpt(encoding), " is unknown"));
  converter_.reset(converter);
  converted_.resize(kBlockBytes);
}

std::string_view valid_utf8(std::string_view bytes) {
  std::size_t valid = 0;
  while (valid < bytes.size()) {
    const std::size_t length = (bytes[valid] & 0x80) == 0 ? 1 : sequence_length(bytes.substr(valid));
    if (length == 0) break;
    valid += length;
  }
  return bytes.substr(0, valid);
}

std::string_view Decoder::take_utf8() {
  const bool plain = is_ascii(pending_);
  const std::string_view text = plain ? pending_ : valid_utf8(pending_);
  if (!plain && encoding_.empty() && !is_ascii(text)) encoding_ = "UTF-8";
  pending_.remove_prefix(text.size());
  return text;
}

std::string_view Decoder::take_converted() {
  char* from = const_cast<char*>(pending_.data());
  std::size_t left = pending_.size();
  char* to = converted_.data();
  std::size_t room = converted_.size();
  // Whatever stops the conversion is met again by the next call, which then takes nothing.
  iconv(converter_.get(), &from, &left, &to, &room);
  pending_ = {from, left};
  return {converted_.data(), to};
}

std::string_view Decoder::next() {
  while (fault_.empty()) {
    if (pending_.size() < kLongestCharacter && !exhausted_) fetch();
    const std::size_t before = pending_.size();
    if (before == 0) break;
    const std::string_view text = converter_ ? take_converted() : take_utf8();
    const std::size_t zero = text.find('\0');
    if (zero != std::string_view::npos) fault_ = "a zero byte: this is binary data, not text";
    if (!text.empty()) return text.substr(0, zero);
    if (pending_.size() != before) continue;
    if (encoding_.empty()) {
      guessed_ = true;
      convert_from(encoding_ = "Windows-1252");
    } else {
      fault_ = concat("the text is not valid ", encoding_, "; --encoding names another encoding");
    }
  }
  return {};
}

}  // namespace commdet::read

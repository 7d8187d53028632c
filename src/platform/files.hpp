// Files, by their descriptors. A path is UTF-8 on Windows, and any bytes elsewhere. Nothing translates line
// ends. A failure throws std::system_error with a code of errno's.
#pragma once

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace commdet::platform {

/// For std::filesystem and streams, which on Windows would take a string to be in some code page.
std::filesystem::path path_of(std::string_view text);
std::string text_of(const std::filesystem::path& path);

/// Without its folders.
inline std::string_view file_name_of(std::string_view path) {
  return path.substr(path.find_last_of(std::filesystem::path::preferred_separator == '/' ? "/" : "/\\") + 1);
}

[[noreturn]] inline void throw_errno(int code = errno) {
  throw std::system_error(code, std::generic_category());
}

constexpr int kStandardInput = 0;
constexpr int kStandardOutput = 1;
constexpr int kStandardError = 2;

bool is_writable(int descriptor);

/// Owns a descriptor.
class File {
 public:
  File() = default;
  /// Takes what a call has returned, and throws if that is negative.
  explicit File(int descriptor) : descriptor_(descriptor) {
    if (descriptor < 0) throw_errno();
  }
  File(File&& other) noexcept : descriptor_(other.release()) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~File();

  /// "-" is standard input.
  static File to_read(const std::string& path);

  [[nodiscard]] int descriptor() const { return descriptor_; }
  int release() { return std::exchange(descriptor_, -1); }

  void seek(std::int64_t offset) const;
  /// Returns how many bytes were written: none, if a signal came first.
  [[nodiscard]] std::size_t write_some(std::string_view bytes) const;
  /// Waits until they are on the disk.
  void sync() const;

 private:
  int descriptor_ = -1;
};

/// An empty file that goes with the object, or with the process.
struct ScratchFile {
  explicit ScratchFile(const std::filesystem::path& folder);

  File file;
  /// For File::to_read, after file.seek(0).
  std::string path;
};

/// What is written to a path. A regular file appears there, or is replaced, only by commit().
class Destination {
 public:
  /// "-" is standard output.
  explicit Destination(const std::string& path);
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;
  ~Destination() {
    std::error_code ignored;
    file_ = {};
    if (named_) std::filesystem::remove(temporary_, ignored);
  }

  [[nodiscard]] const File& file() const { return file_; }
  /// False for a pipe, a device or a descriptor of this process.
  [[nodiscard]] bool is_regular() const { return !target_.empty(); }
  void commit();

 private:
  /// Chooses the name of the temporary file.
  void aim_at(std::filesystem::path target);

  File file_;
  /// The path with symbolic links resolved, and the temporary file beside it.
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  /// Whether that exists. Where it can, the file has no name until it is whole, so that not even a killed
  /// process leaves it behind.
  bool named_ = false;
};

}  // namespace commdet::platform

#include "platform/files.hpp"

#include <fcntl.h>

#include <random>

#include "platform/windows/win32.hpp"

namespace commdet::platform {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throw_last_error() {
  switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
      throw_errno(ENOENT);
    case ERROR_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT:
      throw_errno(EACCES);
    // As when a spreadsheet has the file open.
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
      throw_errno(EBUSY);
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      throw_errno(ENOSPC);
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
      throw_errno(EPIPE);
    case ERROR_FILENAME_EXCED_RANGE:
      throw_errno(ENAMETOOLONG);
    case ERROR_INVALID_NAME:
      throw_errno(EINVAL);
    case ERROR_INVALID_HANDLE:
      throw_errno(EBADF);
    default:
      throw_errno(EIO);
  }
}

/// Others may still read, write, rename and remove it, as on POSIX.
File open_shared(const fs::path& path, DWORD access, DWORD disposition, DWORD flags = FILE_ATTRIBUTE_NORMAL) {
  if (std::error_code ignored; fs::is_directory(path, ignored)) throw_errno(EISDIR);
  HANDLE handle = CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                              nullptr, disposition, flags, nullptr);
  if (handle == INVALID_HANDLE_VALUE) throw_last_error();
  Handle owner(handle);
  File file(_open_osfhandle(reinterpret_cast<std::intptr_t>(handle), _O_BINARY | _O_NOINHERIT));
  static_cast<void>(owner.release());  // NOLINT(bugprone-unused-return-value): the descriptor owns it now
  return file;
}

File copy_of_stream(int stream) {
  File file(_dup(stream));
  _setmode(file.descriptor(), _O_BINARY);
  return file;
}

/// With symbolic links resolved.
fs::path final_path_of(const File& file, const fs::path& given) {
  constexpr DWORD kLongestPath = 1 << 15;
  std::wstring path(kLongestPath, 0);
  path.resize(GetFinalPathNameByHandleW(handle_of(file.descriptor()), path.data(), kLongestPath, 0));
  // std::filesystem takes the prefix of such a path for folders.
  if (path.starts_with(LR"(\\?\UNC\)")) path.erase(2, 6);
  if (path.starts_with(LR"(\\?\)")) path.erase(0, 4);
  return path.empty() ? given : fs::path(path);
}

}  // namespace

fs::path path_of(std::string_view text) {
  const auto size = static_cast<int>(text.size());
  std::wstring wide(size, 0);
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string text_of(const fs::path& path) {
  const auto size = static_cast<int>(path.native().size());
  std::string text(3 * path.native().size(), 0);
  text.resize(WideCharToMultiByte(CP_UTF8, 0, path.c_str(), size, text.data(), 3 * size, nullptr, nullptr));
  return text;
}

bool is_writable(int descriptor) { return _get_osfhandle(descriptor) >= 0; }

File::~File() {
  if (descriptor_ >= 0) _close(descriptor_);
}

File File::to_read(const std::string& path) {
  return path == "-" ? copy_of_stream(kStandardInput)
                     : open_shared(path_of(path), GENERIC_READ, OPEN_EXISTING);
}

void File::seek(std::int64_t offset) const {
  if (_lseeki64(descriptor_, offset, SEEK_SET) < 0) throw_errno();
}

std::size_t File::write_some(std::string_view bytes) const {
  DWORD written = 0;
  const auto count = static_cast<DWORD>(std::min<std::size_t>(bytes.size(), 1 << 30));
  if (WriteFile(handle_of(descriptor_), bytes.data(), count, &written, nullptr) == 0 &&
      GetLastError() != ERROR_OPERATION_ABORTED)
    throw_last_error();
  return written;
}

void File::sync() const {
  if (FlushFileBuffers(handle_of(descriptor_)) == 0) throw_last_error();
}

ScratchFile::ScratchFile(const fs::path& folder) {
  const fs::path name = folder / ("commdet-" + std::to_string(std::random_device()()));
  file = open_shared(name, GENERIC_READ | GENERIC_WRITE, CREATE_NEW,
                     FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
  path = text_of(name);
}

Destination::Destination(const std::string& path) {
  if (path == "-") {
    file_ = copy_of_stream(kStandardOutput);
    return;
  }
  constexpr std::size_t kLongestName = 255;
  fs::path target = path_of(path);
  if (target.filename().native().size() > kLongestName) throw_errno(ENAMETOOLONG);
  try {
    // Only opening it tells a device such as NUL or a pipe, and whether a file may be written.
    file_ = open_shared(target, GENERIC_WRITE, OPEN_EXISTING);
    if (GetFileType(handle_of(file_.descriptor())) != FILE_TYPE_DISK) return;
    target = final_path_of(file_, target);
  } catch (const std::system_error& error) {
    if (error.code().value() != ENOENT || path.empty()) throw;
  }
  aim_at(fs::absolute(target));
  file_ = open_shared(temporary_, GENERIC_WRITE, CREATE_NEW);
  named_ = true;
}

void Destination::commit() {
  if (!is_regular()) return;
  file_ = {};
  named_ = MoveFileExW(temporary_.c_str(), target_.c_str(), MOVEFILE_REPLACE_EXISTING) == 0;
  if (named_) throw_last_error();
}

}  // namespace commdet::platform

#include "platform/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "platform/posix/posix.hpp"

namespace commdet::platform {
namespace {

namespace fs = std::filesystem;

/// The end of a chain of symbolic links, which need not exist; or the descriptor that one of them names, as
/// /dev/stdout does. Opening that anew would lose its position, and wipe a file that is being appended to.
struct LinkEnd {
  fs::path path;
  int descriptor = -1;
};

LinkEnd follow_links(const std::string& name) {
  constexpr int kMostLinks = 40;
  if (name == "-") return {.descriptor = kStandardOutput};
  std::error_code ignored;
  fs::path path = fs::absolute(name, ignored);
  const auto is_descriptor = [&] {
    const auto lies_in = [&](const char* folder) {
      return fs::equivalent(path.parent_path(), folder, ignored);
    };
    const std::string number = path.filename();
    return !number.empty() && number.find_first_not_of("0123456789") == std::string::npos &&
           (lies_in("/dev/fd") || lies_in("/proc/self/fd")) && fs::exists(fs::symlink_status(path, ignored));
  };
  for (int links = 0; links < kMostLinks; ++links) {
    if (is_descriptor()) return {.descriptor = std::stoi(path.filename())};
    if (!fs::is_symlink(path, ignored)) break;
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return {path};
}

}  // namespace

fs::path path_of(std::string_view text) { return text; }
std::string text_of(const fs::path& path) { return path; }

bool is_writable(int descriptor) {
  const int flags = fcntl(descriptor, F_GETFL);
  return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

File File::to_read(const std::string& path) {
  return File(path == "-" ? dup(kStandardInput) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

void File::seek(std::int64_t offset) const {
  if (lseek(descriptor_, offset, SEEK_SET) < 0) throw_errno();
}

std::size_t File::write_some(std::string_view bytes) const {
  const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
  if (written < 0 && errno != EINTR) throw_errno();
  return std::max<ssize_t>(written, 0);
}

void File::sync() const {
  if (fsync(descriptor_) != 0) throw_errno();
}

ScratchFile::ScratchFile(const fs::path& folder) {
  std::string name = folder / "commdet-XXXXXX";
  file = File(mkostemp(name.data(), O_CLOEXEC));
  unlink(name.c_str());
  path = "/dev/fd/" + std::to_string(file.descriptor());
}

Destination::Destination(const std::string& path) {
  const LinkEnd end = follow_links(path);
  if (end.descriptor >= 0) {
    if (!is_writable(end.descriptor)) throw_errno(EBADF);
    file_ = File(fcntl(end.descriptor, F_DUPFD_CLOEXEC, 0));
    return;
  }
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (path.empty() || (exists && !S_ISREG(old.st_mode))) {
    file_ = File(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    return;
  }
  if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT) throw_errno();
  aim_at(end.path);
  const int unnamed = open_unnamed(target_.parent_path());
  named_ = unnamed < 0;
  file_ = File(named_ ? open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : unnamed);
  if (exists) fchmod(file_.descriptor(), old.st_mode & 0777);
}

void Destination::commit() {
  if (!is_regular()) return;
  if (!named_) name_file(file_.descriptor(), temporary_);
  named_ = std::rename(temporary_.c_str(), target_.c_str()) != 0;
  if (named_) throw_errno();
}

}  // namespace commdet::platform

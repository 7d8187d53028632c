#include "io/text/bytes.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"

namespace commdet::read {

void Bytes::Close::operator()(gzFile_s* file) const { gzclose(file); }

Bytes::Bytes(const Part& part, std::stop_token stop)
    : path_(part.path),
      name_(!part.name.empty() ? part.name
            : part.path == "-" ? "standard input"
                               : part.path),
      begin_(part.begin),
      end_(part.end),
      left_(end_ - begin_),
      stop_(std::move(stop)) {
  const int descriptor = part.path == "-" ? dup(STDIN_FILENO) : open(part.path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor >= 0 && (begin_ == 0 || lseek(descriptor, static_cast<off_t>(begin_), SEEK_SET) >= 0))
    file_.reset(gzdopen(descriptor, "rb"));
  if (!file_) {
    const int cause = errno;
    if (descriptor >= 0) close(descriptor);
    throw InvalidInput(concat("cannot open ", name_, ": ", std::strerror(cause)));
  }
  // zlib passes larger reads straight through.
  gzbuffer(file_.get(), 1 << 15);
}

std::size_t Bytes::size() const {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path_, error);
  return error || path_ == "-" || gzdirect(file_.get()) == 0 ? 0 : std::min<std::size_t>(size, end_) - begin_;
}

std::size_t Bytes::read(char* to, std::size_t count) {
  if (stop_.stop_requested()) throw Cancelled();
  const int read = gzread(file_.get(), to, static_cast<unsigned>(std::min(count, left_)));
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (stop_.stop_requested()) throw Cancelled();
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status == Z_ERRNO) throw InvalidInput(concat("cannot read ", name_, ": ", std::strerror(errno)));
  if (status == Z_BUF_ERROR) throw InvalidInput(name_ + ": the gzip data is cut short");
  if (status != Z_OK || read < 0) throw InvalidInput(name_ + ": the gzip data is damaged");
  left_ -= read;
  return read;
}

}  // namespace commdet::read

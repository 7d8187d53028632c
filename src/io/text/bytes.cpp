#include "io/text/bytes.hpp"

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"
#include "platform/files.hpp"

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
  try {
    platform::File file = platform::File::to_read(part.path);
    if (begin_ != 0) file.seek(static_cast<std::int64_t>(begin_));
    file_.reset(gzdopen(file.descriptor(), "rb"));
    if (!file_) throw std::bad_alloc();
    file.release();
  } catch (const std::system_error& error) {
    throw InvalidInput(concat("cannot open ", name_, ": ", error.code().message()));
  }
  // zlib passes larger reads straight through.
  gzbuffer(file_.get(), 1 << 15);
}

std::size_t Bytes::size() const {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(platform::path_of(path_), error);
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

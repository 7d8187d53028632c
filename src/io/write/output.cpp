#include "io/write/output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>
#include <utility>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"

namespace commdet::write {
namespace {

namespace fs = std::filesystem;

/// Extensions that promise a format. Any other name, such as labels.out, may hold anything.
constexpr std::string_view kKnownExtensions =
    ".7z .arrow .avro .bmp .bz2 .clu .csv .db .doc .docx .dot .eps .feather .gdf .gexf .gif .gml .graph "
    ".graphml .gv .h5 .h5ad .hdf5 .htm .html .jpeg .jpg .json .jsonl .lz4 .mat .md .metis .mtx .ndjson .net "
    ".newick .npy .npz .nwk .ods .orc .paj .parquet .pdf .pickle .pkl .png .pptx .pq .ps .rdata .rds .sif "
    ".sqlite .svg .tar .tex .tgz .tif .tiff .tsv .txt .webp .xls .xlsm .xlsx .xml .xz .yaml .yml .zip .zst ";

template <class Kind>
struct WriteFailure : Kind, SystemFailure {
  explicit WriteFailure(const std::string& path, int cause = errno)
      : Kind(
            fmt::format("cannot write {}: {}", path == "-" ? "standard output" : path, std::strerror(cause))),
        SystemFailure{cause} {}
};

/// The end of a chain of symbolic links, which need not exist; or the descriptor that one of them names, as
/// /dev/stdout does. Opening that anew would lose its position, and wipe a file that is being appended to.
struct Destination {
  fs::path path;
  int descriptor = -1;
};

Destination follow_links(const std::string& name) {
  constexpr int kMostLinks = 40;
  if (name == "-") return {.descriptor = STDOUT_FILENO};
  std::error_code ignored;
  fs::path path = fs::absolute(name, ignored);
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, ignored); ++links) {
    if (fs::equivalent(path.parent_path(), "/proc/self/fd", ignored))
      return {.descriptor = std::stoi(path.filename())};
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return {path};
}

}  // namespace

void require_form(const std::string& path, const Forms& forms) {
  const std::string extension = "." + read::extension_of(path);
  if (kKnownExtensions.find(extension + " ") != std::string_view::npos &&
      std::ranges::count(forms.extensions, extension) == 0)
    throw InvalidInput(fmt::format("{} would be misnamed: it can be written as {}", path, forms.description));
}

ScratchFile::ScratchFile() {
  std::error_code unusable;
  std::string name = fs::temp_directory_path(unusable) / "commdet-XXXXXX";
  descriptor_ = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor_ < 0) throw WriteFailure<Error>("a temporary file, " + name);
  unlink(name.c_str());
}

ScratchFile::~ScratchFile() { close(descriptor_); }

Output::Output(const std::string& path, std::stop_token stop) : path_(path), stop_(std::move(stop)) {
  if (read::lower_case(path).ends_with(".gz")) {
    constexpr int kWindowWithGzipHeader = 15 + 16;
    constexpr int kUsualMemory = 8;
    gzip_.reset(new z_stream{});
    if (deflateInit2(gzip_.get(), Z_DEFAULT_COMPRESSION, Z_DEFLATED, kWindowWithGzipHeader, kUsualMemory,
                     Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
  }
  const Destination destination = follow_links(path);
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (destination.descriptor >= 0) {
    errno = EBADF;
    if (is_writable(destination.descriptor)) descriptor_ = fcntl(destination.descriptor, F_DUPFD_CLOEXEC, 0);
  } else if (path.empty() || (exists && !S_ISREG(old.st_mode))) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT) {
    open_beside(destination.path);
    if (descriptor_ >= 0 && exists) fchmod(descriptor_, old.st_mode & 0777);
  }
  if (descriptor_ < 0) throw WriteFailure<InvalidInput>(path);
}

void Output::open_beside(const std::string& target) {
  const fs::path folder = fs::path(target).parent_path();
  target_ = target;
  temporary_ = folder / fmt::format(".commdet-{:08x}.part", std::random_device()());
  if (access("/proc/self/fd", X_OK) == 0)
    descriptor_ = open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
  if (descriptor_ >= 0) return;
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  named_ = descriptor_ >= 0;
}

Output::~Output() {
  if (descriptor_ >= 0) close(descriptor_);
  if (named_) unlink(temporary_.c_str());
}

void Output::EndGzip::operator()(z_stream_s* stream) const {
  deflateEnd(stream);
  delete stream;
}

bool Output::is_writable(int descriptor) {
  const int flags = fcntl(descriptor, F_GETFL);
  return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

std::string Output::extension() const { return "." + read::extension_of(path_); }

void Output::convert_with(Converter converter) {
  if (gzip_) throw InvalidInput(path_ + " would be compressed twice; leave out the .gz");
  converter_ = std::move(converter);
  scratch_ = std::make_unique<ScratchFile>();
}

void Output::write_all(std::string_view bytes) {
  while (!bytes.empty()) {
    if (stop_.stop_requested()) throw Cancelled();
    const ssize_t written =
        ::write(scratch_ ? scratch_->descriptor() : descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw WriteFailure<Error>(path_);
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void Output::flush(bool last) {
  if (!gzip_) {
    write_all({pending_.data(), pending_.size()});
  } else {
    std::string packed(kBlock, '\0');
    gzip_->next_in = reinterpret_cast<Bytef*>(pending_.data());
    gzip_->avail_in = static_cast<uInt>(pending_.size());
    do {
      gzip_->next_out = reinterpret_cast<Bytef*>(packed.data());
      gzip_->avail_out = kBlock;
      deflate(gzip_.get(), last ? Z_FINISH : Z_NO_FLUSH);
      write_all({packed.data(), kBlock - gzip_->avail_out});
    } while (gzip_->avail_out == 0);
  }
  pending_.clear();
}

void Output::seal() {
  if (std::exchange(sealed_, true)) return;
  flush(true);
  if (scratch_) {
    lseek(scratch_->descriptor(), 0, SEEK_SET);
    converter_(scratch_->descriptor(), descriptor_, column_types);
  }
  if (!target_.empty() && fsync(descriptor_) != 0) throw WriteFailure<Error>(path_);
}

void Output::commit() {
  seal();
  if (target_.empty()) return;
  const std::string unnamed = fmt::format("/proc/self/fd/{}", descriptor_);
  named_ = named_ || linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) == 0;
  if (!named_ || rename(temporary_.c_str(), target_.c_str()) != 0) throw WriteFailure<Error>(path_);
  named_ = false;
}

}  // namespace commdet::write

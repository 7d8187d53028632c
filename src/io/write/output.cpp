#include "io/write/output.hpp"

#include <zlib.h>

#include <utility>

#include "commdet/errors.hpp"
#include "io/text/text.hpp"

namespace commdet::write {
namespace {

/// Extensions that promise a format. Any other name, such as labels.out, may hold anything.
constexpr std::string_view kKnownExtensions =
    ".7z .arrow .avro .bmp .bz2 .clu .csv .db .doc .docx .dot .eps .feather .gdf .gexf .gif .gml .graph "
    ".graphml .gv .h5 .h5ad .hdf5 .htm .html .jpeg .jpg .json .jsonl .lz4 .mat .md .metis .mtx .ndjson .net "
    ".newick .npy .npz .nwk .ods .orc .paj .parquet .pdf .pickle .pkl .png .pptx .pq .ps .rdata .rds .sif "
    ".sqlite .svg .tar .tex .tgz .tif .tiff .tsv .txt .webp .xls .xlsm .xlsx .xml .xz .yaml .yml .zip .zst ";

template <class Kind>
struct WriteFailure : Kind, SystemFailure {
  WriteFailure(const std::string& path, std::error_code cause)
      : Kind(fmt::format("cannot write {}: {}", path == "-" ? "standard output" : path, cause.message())),
        SystemFailure{cause.value()} {}
};

/// Returns call(), and throws a failure of the system as a Kind that names the path.
template <class Kind, class Call>
auto writing(const std::string& path, const Call& call) try {
  return call();
} catch (const std::system_error& error) {
  throw WriteFailure<Kind>(path, error.code());
}

}  // namespace

void require_form(const std::string& path, const Forms& forms) {
  const std::string extension = "." + read::extension_of(path);
  if (kKnownExtensions.find(extension + " ") != std::string_view::npos &&
      std::ranges::count(forms.extensions, extension) == 0)
    throw InvalidInput(fmt::format("{} would be misnamed: it can be written as {}", path, forms.description));
}

platform::ScratchFile scratch_file() {
  std::error_code unusable;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
  return writing<Error>(
      "a temporary file in " + (folder.empty() ? "the current folder" : platform::text_of(folder)),
      [&] { return platform::ScratchFile(folder); });
}

Output::Output(const std::string& path, std::stop_token stop)
    : path_(path),
      stop_(std::move(stop)),
      destination_(writing<InvalidInput>(path, [&] { return platform::Destination(path); })) {
  if (read::lower_case(path).ends_with(".gz")) {
    constexpr int kWindowWithGzipHeader = 15 + 16;
    constexpr int kUsualMemory = 8;
    gzip_.reset(new z_stream{});
    if (deflateInit2(gzip_.get(), Z_DEFAULT_COMPRESSION, Z_DEFLATED, kWindowWithGzipHeader, kUsualMemory,
                     Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
  }
}

void Output::EndGzip::operator()(z_stream_s* stream) const {
  deflateEnd(stream);
  delete stream;
}

std::string Output::extension() const { return "." + read::extension_of(path_); }

void Output::convert_with(Converter converter) {
  if (gzip_) throw InvalidInput(path_ + " would be compressed twice; leave out the .gz");
  converter_ = std::move(converter);
  scratch_ = scratch_file();
}

void Output::write_all(std::string_view bytes) {
  while (!bytes.empty()) {
    if (stop_.stop_requested()) throw Cancelled();
    const platform::File& file = scratch_ ? scratch_->file : destination_.file();
    bytes.remove_prefix(writing<Error>(path_, [&] { return file.write_some(bytes); }));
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
    scratch_->file.seek(0);
    converter_(scratch_->file, destination_.file(), column_types);
  }
  if (is_file()) writing<Error>(path_, [&] { destination_.file().sync(); });
}

void Output::commit() {
  seal();
  writing<Error>(path_, [&] { destination_.commit(); });
}

}  // namespace commdet::write

// Reads and writes Parquet through pyarrow, in a child process that converts from and to CSV. Linking Arrow
// would make every installation ten times as large.
#pragma once

#include "io/text/bytes.hpp"
#include "io/write/output.hpp"

namespace commdet::cli {

/// A file to read, or its copy as CSV if it is Parquet or a folder of that.
class Readable {
 public:
  /// Throws InvalidInput, which says how to get pyarrow if that is the cause, Error or Cancelled.
  Readable(const std::string& path, const std::stop_token& stop);

  [[nodiscard]] const read::Source& source() const { return source_; }

 private:
  std::optional<platform::ScratchFile> copy_;
  read::Source source_;
};

/// By its first bytes, or for a folder those of its first part file.
bool holds_parquet(const std::string& path);

/// The column of a Parquet file whose type the vertices are to have. Without one, they are integers if all
/// can be, and else text.
struct IdColumn {
  std::string path;
  std::string heading;
};

/// Makes the output Parquet, or throws InvalidInput at once without pyarrow. `ids` is read when it is sealed.
void write_as_parquet(write::Output& output, const IdColumn& ids, const std::stop_token& stop);

}  // namespace commdet::cli

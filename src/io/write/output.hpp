// Writes a file so that it appears whole or not at all.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "platform/files.hpp"

struct z_stream_s;  // NOLINT(readability-identifier-naming)

namespace commdet::write {

/// The formats in which some result can be written.
struct Forms {
  /// Such as "HTML".
  const char* description;
  std::vector<std::string_view> extensions;
  /// It is a Table with a header, which a Converter can take.
  bool tabular = false;
};

inline const Forms kTableForms{"TSV, CSV or JSON", {".tsv", ".csv", ".json", ".txt"}, true};
inline const Forms kLabelForms{
    "TSV, CSV, JSON or GraphML", {".tsv", ".csv", ".json", ".txt", ".graphml"}, true};
inline const Forms kDendrogramForms{"TSV, CSV, JSON or Newick",
                                    {".tsv", ".csv", ".json", ".txt", ".nwk", ".newick"}};
inline const Forms kEdgeListForms{"a plain edge list", {".tsv", ".csv", ".txt"}};
inline const Forms kPageForms{"HTML", {".html", ".htm"}};
inline const Forms kFigureForms{"SVG", {".svg"}};

/// Throws InvalidInput if the name promises a well-known format that is none of these.
void require_form(const std::string& path, const Forms& forms);

/// A base of the errors that Output throws because a system call failed.
struct SystemFailure {
  /// As errno.
  int code = 0;
};

/// What a table's column holds. The letters are those by which a Converter is told.
enum class ColumnType : char {
  text = 't',
  whole = 'w',
  real = 'r',
  truth = 'b',
  vertex = 'v',
  vertices = 'l'
};

/// Makes a binary table of CSV with a header. It is given the two files and the columns' types.
using Converter =
    std::function<void(const platform::File& from, const platform::File& to, const std::string& types)>;

/// Throws Error.
platform::ScratchFile scratch_file();

class Output {
 public:
  /// "-" is standard output. A name that ends in .gz is gzipped. Throws InvalidInput at once if the file
  /// cannot be made. Without commit(), an existing file stays as it was.
  explicit Output(const std::string& path, std::stop_token stop = {});

  /// This and the following throw Error if the text cannot be written, and Cancelled once `stop` is set.
  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(fmt::appender(pending_), format, std::forward<Values>(values)...);
    if (pending_.size() >= kBlock) flush();
  }
  void put(std::string_view text) {
    pending_.append(text);
    if (pending_.size() >= kBlock) flush();
  }
  /// Before anything is written: the text is only the way to a binary table, which seal() makes.
  void convert_with(Converter converter);
  [[nodiscard]] bool is_converted() const { return scratch_.has_value(); }
  /// Ends the text and flushes it to the disk, in a file that is still unnamed or has a temporary name.
  void seal();
  /// Seals the file if that is not done, and gives it its name.
  void commit();

  /// False for a pipe, a device or a descriptor.
  [[nodiscard]] bool is_file() const { return destination_.is_regular(); }
  [[nodiscard]] const std::string& path() const { return path_; }
  /// In lower case, with its dot, and before any .gz.
  [[nodiscard]] std::string extension() const;

  /// In CSV, an apostrophe goes before each cell that a spreadsheet would run as a formula.
  struct FormulaGuard {
    bool on = true;
    std::int64_t cells = 0;
    std::string first_cell{};
  } formula_guard;
  /// For the Converter, a ColumnType for each column.
  std::string column_types;

 private:
  static constexpr std::size_t kBlock = std::size_t{1} << 16;

  struct EndGzip {
    void operator()(z_stream_s* stream) const;
  };

  void flush(bool last = false);
  void write_all(std::string_view bytes);

  std::string path_;
  std::stop_token stop_;
  platform::Destination destination_;
  bool sealed_ = false;
  fmt::memory_buffer pending_;
  std::unique_ptr<z_stream_s, EndGzip> gzip_;
  Converter converter_;
  std::optional<platform::ScratchFile> scratch_;
};

}  // namespace commdet::write

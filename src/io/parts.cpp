#include "io/parts.hpp"

#include <filesystem>

#include "io/text/fields.hpp"

namespace commdet::read {
namespace {

constexpr std::size_t kScanBytes = std::size_t{1} << 18;

/// The start of the first line that does not start before `position`.
std::size_t line_start_from(const std::string& path, std::size_t position, std::size_t size,
                            const std::stop_token& stop) {
  if (position == 0 || position == size) return position;
  Bytes bytes({path, --position, size}, stop);
  std::string block(kScanBytes, '\0');
  for (std::size_t count = 0; (count = bytes.read(block.data(), block.size())) != 0; position += count) {
    const std::size_t end = std::string_view(block.data(), count).find('\n');
    if (end != std::string_view::npos) return position + end + 1;
  }
  return size;
}

struct Marks {
  std::int64_t line_ends = 0;
  std::int64_t quotes = 0;
};

Marks count_marks(const Part& part, const std::stop_token& stop) {
  Marks marks;
  Bytes bytes(part, stop);
  // Each block follows the last byte of the one before, so that CRLF is seen as one line end.
  std::vector<char> block(1 + kScanBytes);
  for (std::size_t count = 0; (count = bytes.read(block.data() + 1, kScanBytes)) != 0;
       block[0] = block[count]) {
    const char* const text = block.data();
    int line_ends = 0;
    int quotes = 0;
    for (std::size_t i = 1; i <= count; ++i) {
      line_ends += static_cast<int>(text[i] == '\r') |
                   (static_cast<int>(text[i] == '\n') & static_cast<int>(text[i - 1] != '\r'));
      quotes += static_cast<int>(text[i] == '"');
    }
    marks = {marks.line_ends + line_ends, marks.quotes + quotes};
  }
  return marks;
}

}  // namespace

Folder Folder::at(const std::string& path, const std::string& encoding) {
  namespace fs = std::filesystem;
  Folder folder;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, error)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with('_') || name.starts_with('.') || name.ends_with(".crc")) continue;
    if (entry.is_directory())
      throw InvalidInput(concat(path, " holds the folder ", name, "; part files must lie side by side"));
    folder.files.push_back(entry.path().string());
  }
  if (error) throw InvalidInput(concat("cannot open ", path, ": ", error.message()));
  std::ranges::sort(folder.files);
  std::erase_if(folder.files, [&](const std::string& file) { return fs::file_size(file, error) == 0; });

  // The first file may be the only one with a header, and else may hold nothing but that.
  std::optional<std::string> first_line;
  constexpr int kFilesCompared = 8;
  for (int i = 0, compared = 0; i < std::ssize(folder.files) && compared < kFilesCompared; ++i) {
    const std::string& file = folder.files[i];
    Input input(file, encoding);
    const std::optional<std::string_view> line = input.next_line();
    if (!line) continue;
    if (compared++ == 0) {
      first_line = *line;
      folder.typical = file;
    } else if (*line != first_line) {
      folder.repeats_a_header = false;
      break;
    } else {
      folder.repeats_a_header = !is_comment(*line);
      if (fs::file_size(file) > fs::file_size(folder.typical)) folder.typical = file;
    }
  }
  if (!first_line) throw InvalidInput(path + " is a folder without part files");
  return folder;
}

std::vector<Part> own_files(const distributed::Ranks& ranks, const Folder& folder) {
  std::vector<double> before{0};
  for (const std::string& file : folder.files)
    before.push_back(before.back() + static_cast<double>(std::filesystem::file_size(file)));
  std::vector<Part> parts;
  for (std::size_t i = 0; i < folder.files.size(); ++i) {
    const double middle = (before[i] + before[i + 1]) / 2;
    if (static_cast<int>(middle / before.back() * ranks.size()) == ranks.rank())
      parts.push_back({folder.files[i]});
  }
  return parts;
}

std::optional<Part> own_lines(distributed::Ranks& ranks, const std::string& path,
                              const std::stop_token& stop) {
  const std::size_t size = std::filesystem::file_size(path);
  const distributed::Range bytes = ranks.evenly(static_cast<Offset>(size))[ranks.rank()];
  Part part{path, line_start_from(path, bytes.first, size, stop),
            line_start_from(path, bytes.last, size, stop)};
  const std::vector<Marks> marks =
      ranks.gather(ranks.rank() + 1 < ranks.size() ? count_marks(part, stop) : Marks{});
  if (std::ranges::any_of(marks, [](const Marks& one) { return one.quotes % 2 != 0; })) return std::nullopt;
  for (int r = 0; r < ranks.rank(); ++r) part.lines_before += marks[r].line_ends;
  return part;
}

}  // namespace commdet::read

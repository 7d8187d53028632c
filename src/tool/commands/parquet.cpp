#include "tool/commands/parquet.hpp"

#include <filesystem>
#include <fstream>

#include "commdet/errors.hpp"
#include "io/text/input.hpp"
#include "parquet_script.hpp"
#include "platform/program.hpp"

namespace commdet::cli {
namespace {

namespace fs = std::filesystem;

std::string absolute_path(const std::string& path) {
  return platform::text_of(fs::absolute(platform::path_of(path)));
}

std::string last_line_of(const platform::ScratchFile& messages) {
  messages.file.seek(0);
  read::Input input(messages.path);
  std::string last = "pyarrow ended without a message";
  while (const auto line = input.next_line()) last = line->empty() ? last : *line;
  return last;
}

/// Runs parquet.py for the file `path`, with these as its standard input and output.
void run_script(const std::string& path, std::vector<std::string> arguments, const platform::File* from,
                const platform::File* to, const std::stop_token& stop) {
  constexpr int kBadInput = 2;
  constexpr int kNoArrow = 3;
  std::string python = platform::environment_variable("COMMDET_PYTHON").value_or("");
  if (python.empty()) python = platform::nearest_python();
  arguments.insert(arguments.begin(), {python, "-c", kParquetScript});
  const platform::ScratchFile messages = write::scratch_file();
  const std::optional<int> status = platform::run_child(arguments, from, to, messages.file, stop);
  if (stop.stop_requested()) throw Cancelled();
  if (status == 0) return;
  if (!status || status == kNoArrow) {
    throw InvalidInput(
        fmt::format("{}: Parquet needs pyarrow, and {} {}; run 'pip install pyarrow', or set COMMDET_PYTHON "
                    "to a Python that has it",
                    path, python, status ? "lacks it" : "cannot be run"));
  }
  const std::string cause = last_line_of(messages);
  if (status == kBadInput)
    throw InvalidInput(fmt::format("{}: this Parquet cannot be read: {}", path, cause));
  throw Error(fmt::format("{}: {}", path, cause));
}

}  // namespace

bool holds_parquet(const std::string& path) {
  std::error_code ignored;
  const fs::path place = platform::path_of(path);
  if (path != "-" && fs::is_directory(place, ignored)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(place, ignored)) {
      const std::string name = platform::text_of(entry.path().filename());
      if (!name.starts_with('_') && !name.starts_with('.') && holds_parquet(platform::text_of(entry.path())))
        return true;
    }
  }
  if (path == "-" || !fs::is_regular_file(place, ignored)) return false;
  // Thrift's first field follows the mark, and is no text.
  std::string start(5, ' ');
  std::ifstream(place, std::ios::binary).read(start.data(), std::ssize(start));
  return start == "PAR1\x15";
}

Readable::Readable(const std::string& path, const std::stop_token& stop) : source_(path) {
  if (!holds_parquet(path)) return;
  copy_ = write::scratch_file();
  // pyarrow would take a name with a colon for the address of another machine.
  run_script(path, {"read", absolute_path(path)}, nullptr, &copy_->file, stop);
  copy_->file.seek(0);
  source_ = {copy_->path, path};
}

void write_as_parquet(write::Output& output, const IdColumn& ids, const std::stop_token& stop) {
  run_script(output.path(), {"check"}, nullptr, nullptr, stop);
  output.convert_with([&ids, stop, path = output.path()](const platform::File& from, const platform::File& to,
                                                         const std::string& types) {
    std::vector<std::string> arguments{"write", types};
    if (holds_parquet(ids.path)) arguments.insert(arguments.end(), {absolute_path(ids.path), ids.heading});
    run_script(path, std::move(arguments), &from, &to, stop);
  });
}

}  // namespace commdet::cli

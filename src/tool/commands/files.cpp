#include "tool/commands/files.hpp"

#include <filesystem>

#include "io/vertex_sets.hpp"
#include "platform/system.hpp"

namespace commdet::cli {

void tell(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) fmt::print(stderr, "note: {}\n", note);
}

void print(const std::string& text) {
  write::Output output("-");
  output.print("{}\n", text);
  output.commit();
}

read::NamedGraph load_graph(const GraphFile& file, const Path& vertices) {
  read::NamedGraph input = read::read_graph(Readable(file.path, file.options.stop).source(), file.options);
  if (vertices) read::add_vertices(input, Readable(*vertices, file.options.stop).source(), file.options);
  tell(input.notes);
  platform::trim_heap();  // clustering maps memory of its own, and would not reuse what the reader has freed
  return input;
}

namespace {

/// Reads a file about the graph's vertices with `reader`, and prints its notes.
template <class Reader, class... Rest>
auto load_beside(const GraphFile& file, const Reader& reader, const std::string& path,
                 const read::Names& names, const Rest&... rest) {
  if (path == "-" && file.path == "-") throw InvalidInput("only one file can come from standard input");
  auto found = reader(Readable(path, file.options.stop).source(), names, rest...);
  tell(found.notes);
  return found;
}

/// The canonical path, to tell whether two paths name one file. Empty for no path or a character device.
std::string canonical_path(const std::string& path) {
  std::error_code ignored;
  const std::filesystem::path place = platform::path_of(path);
  if (path.empty() || std::filesystem::is_character_file(place, ignored)) return {};
  return platform::text_of(std::filesystem::weakly_canonical(std::filesystem::absolute(place), ignored));
}

}  // namespace

std::vector<Vertex> load_labels(const std::string& path, const read::Names& names, const GraphFile& file) {
  return load_beside(file, read::read_labels, path, names, file.options.stop).labels;
}

std::vector<Vertex> load_slice_labels(const std::string& path, const read::Names& names,
                                      const read::Slices& slices, const GraphFile& file) {
  return load_beside(file, read::read_slice_labels, path, names, slices, file.options.stop).labels;
}

read::PartialLabels load_partial_labels(const std::string& path, const read::Names& names,
                                        const GraphFile& file) {
  return load_beside(file, read::read_partial_labels, path, names, file.options.stop, std::string());
}

read::Memberships load_memberships(const std::string& path, const read::Names& names, const GraphFile& file,
                                   const std::string& attribute) {
  const bool names_are_ids = path == file.path && file.options.naming == read::Naming::id;
  return load_beside(file, read::read_memberships, path, names, file.options.stop, attribute, names_are_ids);
}

std::vector<double> load_vertex_numbers(const std::string& path, const read::Names& names,
                                        const GraphFile& file) {
  return load_beside(file, read::read_vertex_numbers, path, names, file.options).numbers;
}

void Outputs::keep_input(const std::string& path) {
  if (path != "-") places_.push_back(canonical_path(path));
}

void Outputs::protect(const std::string& path) {
  const std::string place = canonical_path(path);
  if (!place.empty() && std::ranges::find(places_, place) != places_.end()) {
    throw InvalidInput(path == "-" ? "only one result can go to standard output; write the others to files"
                                   : path + " is named twice, and one use would overwrite the other");
  }
  places_.push_back(place);
}

write::Output* Outputs::open(const Path& path) {
  if (!path) return nullptr;
  protect(*path);
  write::Output& output = outputs_.emplace_back(*path, stop_);
  output.formula_guard.on = guard_formulas_;
  return &output;
}

write::Output* Outputs::open(const Path& path, const write::Forms& forms) {
  if (!path) return nullptr;
  const bool parquet = forms.tabular && read::is_one_of(read::extension_of(*path), {"parquet", "pq"});
  const std::string description = read::concat(forms.description, forms.tabular ? ", and as Parquet" : "");
  if (!parquet) write::require_form(*path, {description.c_str(), forms.extensions});
  write::Output* output = open(path);
  if (parquet) write_as_parquet(*output, ids_, stop_);
  return output;
}

void Outputs::commit() {
  for (write::Output& output : outputs_) output.seal();
  if (stop_.stop_requested()) throw Cancelled();
  for (write::Output& output : outputs_) output.commit();
  for (const write::Output& output : outputs_) {
    if (output.formula_guard.cells == 0) continue;
    tell({fmt::format(
        "{}: names such as {} got an apostrophe ({}), lest a spreadsheet run them as formulas; "
        "--no-formula-guard leaves them as they are",
        output.path(), read::excerpt(output.formula_guard.first_cell), output.formula_guard.cells)});
  }
}

}  // namespace commdet::cli

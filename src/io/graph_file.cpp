#include "io/graph_file.hpp"

#include <filesystem>

#include "io/formats/formats.hpp"
#include "io/parts.hpp"
#include "io/table/foreign.hpp"

namespace commdet::read {
namespace {

struct FormatEntry {
  Format format;
  /// For --format.
  std::string_view word;
  Names (*read)(Draft&);
};

constexpr FormatEntry kFormats[] = {{Format::edge_list, "edges", read_table},
                                    {Format::ncol, "ncol", read_table},
                                    {Format::matrix, "matrix", read_table},
                                    {Format::sif, "sif", read_sif},
                                    {Format::matrix_market, "mtx", read_matrix_market},
                                    {Format::metis, "metis", read_metis},
                                    {Format::gml, "gml", read_gml},
                                    {Format::graphml, "graphml", read_graphml},
                                    {Format::gexf, "gexf", read_gexf},
                                    {Format::json, "json", read_node_link},
                                    {Format::pajek, "pajek", read_pajek}};

Format by_content(const Input& input, std::span<const std::string> lines) {
  const std::string banner = lower_case(trimmed(input.ahead()).substr(0, 14));
  if (banner == "%%matrixmarket" || banner.starts_with("%matrixmarket")) return Format::matrix_market;
  if (lines.empty()) return Format::detect;
  const auto starts = [&](Words words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return lines[0].starts_with(word); });
  };
  if (starts({"<?xml", "<graphml", "<!", "<gexf", "<html"}))
    return input.ahead().find("<gexf") < input.ahead().find("<graphml") ? Format::gexf : Format::graphml;
  if (starts({"*vertices", "*nodes", "*links", "*network", "*description", "*partition", "*vector",
              "*permutation", "*cluster"}))
    return Format::pajek;
  if (starts({"{\"", "{ \""}) || lines[0] == "{") return Format::json;
  return opens_graph(lines, "graph", '[') ? Format::gml : Format::detect;
}

bool describes_a_table(const Options& options) {
  return !options.source_column.empty() || !options.target_column.empty() || options.separator ||
         options.header || !options.comments || !options.time_column.empty();
}

/// Format::detect is left for a table, which its reader tells to be an edge list or a matrix.
Format detect(Input& input, const Options& options) {
  const std::vector<std::string> lines = first_lines(input.ahead());
  if (const Format format = by_content(input, lines); format != Format::detect) return format;
  const std::string extension = extension_of(input.name());
  refuse_foreign_formats(input, lines, options.chooses_columns() ? "" : extension);
  if (extension == "ncol") return Format::ncol;
  if (describes_a_table(options)) return Format::detect;
  if (extension == "mtx") return Format::matrix_market;
  if (extension == "graph" || extension == "metis") return Format::metis;
  if (extension == "gml") return Format::gml;
  if (extension == "graphml") return Format::graphml;
  if (extension == "gexf") return Format::gexf;
  if (extension == "sif" && looks_like_sif(input)) return Format::sif;
  if (!looks_like_metis(input)) return Format::detect;
  input.note("this looks like METIS, and was read as such; --format edges reads it as an edge list");
  return Format::metis;
}

void check_options(const Input& input, const Options& options) {
  const auto require = [&](bool holds, const char* message) {
    if (!holds) throw InvalidInput(concat(input.name(), ": ", message));
  };
  const Format format = options.format;
  const bool edges = format == Format::detect || format == Format::edge_list || format == Format::ncol;
  const bool attributes =
      format == Format::gml || format == Format::graphml || format == Format::gexf || format == Format::json;
  require(edges || options.time_column.empty(), "--time applies only to edge lists");
  require(options.window.empty() || !options.time_column.empty(), "--window needs --time");
  require(edges || (format == Format::matrix ? !options.chooses_columns() : !describes_a_table(options)),
          "this is no edge list, so it has no columns, separator, header or comments to choose");
  require(edges || attributes || options.weight_column.empty(),
          "--weight-column applies only to edge lists, GML, GraphML, GEXF and JSON");
  require(!options.unweighted || options.weight_column.empty(), "--unweighted contradicts --weight-column");
  require(attributes || format == Format::pajek || options.naming == Naming::usual,
          "--names applies only to GML, GraphML, GEXF, JSON and Pajek");
}

/// The options with the file's format.
Options settle(Input& input, Options options) {
  if (input.is_copy()) {
    if (options.separator || options.header == false ||
        (options.format != Format::detect && options.format != Format::edge_list &&
         options.format != Format::matrix))
      throw InvalidInput(
          input.name() +
          ": this is a table with named columns, so it has no other format, separator or header to choose");
    options.separator = ',';
    options.header = true;
    options.comments = false;
  } else if (options.format == Format::detect) {
    options.format = detect(input, options);
  }
  check_options(input, options);
  return options;
}

Names read_into(Draft& draft) {
  const Format format = draft.options().format;
  const FormatEntry& entry = *std::ranges::find(
      kFormats, format == Format::detect ? Format::edge_list : format, &FormatEntry::format);
  if (entry.read != read_table && entry.read != read_sif) draft.input().refuse_if_empty();
  draft.reading().format = entry.word;
  return entry.read(draft);
}

/// The own parts of a file, or nothing if it cannot be divided.
std::optional<std::vector<Part>> divide_file(distributed::Ranks& ranks, const std::string& path,
                                             const Options& options) {
  std::error_code ignored;
  bool divisible =
      ranks.rank() == 0 && ranks.size() > 1 && path != "-" && std::filesystem::is_regular_file(path, ignored);
  if (divisible) {
    Input input(path, options.encoding, options.stop);
    const Options settled = settle(input, options);
    divisible =
        input.is_divisible() && (is_coordinate_matrix(input, settled) || is_edge_list(input, settled));
  }
  if (!ranks.any(divisible)) return std::nullopt;
  const std::optional<Part> part = own_lines(ranks, path, options.stop);
  return part ? std::optional(std::vector{*part}) : std::nullopt;
}

}  // namespace

NamedGraph read_graph(const Source& source, const Options& options) try {
  Input input(source, options.encoding, options.stop);
  const Options settled = settle(input, options);
  Draft draft(input, settled);
  Names names = read_into(draft);
  Slices slices = draft.take_slices(names.size());
  Graph graph =
      draft.build(slices.names.empty() ? names.size() : static_cast<Vertex>(slices.identity.size()));
  return {std::move(graph), std::move(names), input.take_notes(), std::move(draft.reading()),
          std::move(slices)};
} catch (const std::bad_alloc&) {
  throw OutOfMemory("there is not enough memory to read " +
                    (source.stands_for.empty() ? source.path : source.stands_for));
}

NamedShard read_shard(distributed::Ranks& ranks, const std::string& path, const Options& options) try {
  std::error_code ignored;
  std::optional<Folder> folder;
  if (ranks.gather(std::filesystem::is_directory(path, ignored) ? 1 : 0).front() != 0)
    folder = Folder::at(path, options.encoding);
  std::optional<std::vector<Part>> parts =
      folder ? own_files(ranks, *folder) : divide_file(ranks, path, options);
  if (!parts && ranks.rank() != 0)
    return {{ranks,
             {.vertices = ranks.gather(Vertex{0}).front(), .directed = options.directed},
             options.threads,
             options.stop}};

  Input input(folder ? folder->typical : path, options.encoding, options.stop);
  Options settled = settle(input, options);
  if (folder) {
    if (Input again(folder->typical, options.encoding); !is_edge_list(again, settled))
      throw InvalidInput(folder->typical + " is no edge list, and a folder may hold only those");
    if (folder->repeats_a_header && !settled.header) settled.header = true;
  }
  Draft draft(input, settled);
  if (parts) {
    draft.divide(ranks, std::move(*parts));
  } else if (ranks.size() > 1) {
    input.note(
        "rank 0 read all of this; the ranks share the reading of a plain edge list or a sparse Matrix Market "
        "file, and of a folder of edge lists");
  }
  Names names = read_into(draft);
  distributed::Shard shard = draft.build(ranks, ranks.gather(names.size()).front());
  return {std::move(shard), std::move(names), input.take_notes(), std::move(draft.reading())};
} catch (const std::bad_alloc&) {
  throw OutOfMemory("there is not enough memory to read " + path);
}

Format format_named(std::string_view word) {
  const std::string lower = lower_case(word);
  if (lower == "auto") return Format::detect;
  if (is_one_of(lower, {"edgelist", "csv", "tsv", "snap", "konect"})) return Format::edge_list;
  std::string words = "auto";
  for (const FormatEntry& entry : kFormats) {
    if (lower == entry.word) return entry.format;
    words += concat(&entry == std::end(kFormats) - 1 ? " or " : ", ", entry.word);
  }
  throw InvalidInput(concat("--format needs ", words, ", not ", excerpt(word)));
}

char separator_named(std::string_view word) {
  if (word == "space") return kBlanks;
  if (word == "tab" || word == "\\t") return '\t';
  if (word == "comma") return ',';
  if (word == "semicolon") return ';';
  if (word.size() == 1 && word.find_first_of("\"\r\n0123456789") == std::string_view::npos) return word[0];
  throw InvalidInput("--separator needs space, tab, comma, semicolon or one character, not " + excerpt(word));
}

}  // namespace commdet::read

// commdet/io.hpp, over the readers and writers of src/io.
#include <algorithm>

#include "api/guard.hpp"
#include "api/words.hpp"
#include "commdet/io.hpp"
#include "io/graph_file.hpp"
#include "io/labels.hpp"
#include "io/text/decoder.hpp"
#include "io/vertex_sets.hpp"
#include "io/write/communities.hpp"
#include "io/write/dendrogram.hpp"
#include "io/write/graphs.hpp"
#include "io/write/vertices.hpp"
#include "runtime/limits.hpp"

namespace commdet {

struct VertexNamesAccess {
  /// No names, for an object that was moved from.
  static const read::Names& inside(const VertexNames& names) {
    static const read::Names none;
    return names.names_ ? *names.names_ : none;
  }
  static VertexNames around(read::Names names) {
    VertexNames wrapped;
    wrapped.names_ = std::make_shared<const read::Names>(std::move(names));
    return wrapped;
  }
};

namespace {

read::Options options_for_reader(const ReadOptions& given) {
  runtime::check_threads(given.threads);
  return {.format = given.format.empty() ? read::Format::detect : read::format_named(given.format),
          .directed = given.directed || given.bipartite,
          .unweighted = given.unweighted,
          .bipartite = given.bipartite,
          .negative = given.negative,
          .encoding = given.encoding,
          .decimal_comma = given.decimal_comma,
          .naming = given.names.empty() ? read::Naming::usual
                                        : api::value_for(read::kNamings, given.names, "names"),
          .source_column = given.source_column,
          .target_column = given.target_column,
          .weight_column = given.weight_column,
          .separator = given.separator
                           ? std::optional(read::separator_named(std::string(1, *given.separator)))
                           : std::nullopt,
          .header = given.header,
          .comments = given.comments,
          .threads = given.threads,
          .memory_limit = given.memory_limit,
          .stop = given.stop};
}

bool is_fit(std::string_view name) {
  return read::is_fit_name(name) && read::valid_utf8(name).size() == name.size();
}

void require_as_many(std::int64_t count, const char* what, const VertexNames& names) {
  if (count != names.size())
    throw InvalidInput(fmt::format("there are {} {} for {} names", count, what, names.size()));
}

/// The writers index the names by what a result holds, and a caller may have changed that.
void require_result_of(const VertexNames& names, const Result& result) {
  require_as_many(std::ssize(result.labels), "labels", names);
  for (const std::vector<Vertex>& level : result.levels)
    require_as_many(std::ssize(level), "labels in a level", names);
  for (const std::vector<Vertex>& members : result.overlapping) {
    if (std::ranges::any_of(members, [&](Vertex v) { return v < 0 || v >= names.size(); }))
      throw InvalidInput("an overlapping community has a member without a name");
  }
}

void require_tables_of(const VertexNames& names, const Result& result, const Tables& tables) {
  require_result_of(names, result);
  require_as_many(std::ssize(tables.vertices), "rows of vertices", names);
  for (const CommunityRow& row : tables.communities) {
    if (std::ranges::any_of(row.central, [&](Vertex v) { return v < 0 || v >= names.size(); }))
      throw InvalidInput("a community has a central member without a name");
  }
}

void require_dendrogram_of(const VertexNames& names, std::span<const Merge> merges) {
  if (std::ssize(merges) != std::max(names.size() - 1, 0))
    throw InvalidInput(fmt::format("the result has no dendrogram of {} vertices", names.size()));
  std::vector<bool> merged(2 * merges.size() + 1);
  for (std::int64_t i = 0; i < std::ssize(merges); ++i) {
    for (const std::int64_t part : {merges[i].first, merges[i].second}) {
      if (part < 0 || part >= names.size() + i || merged[part])
        throw InvalidInput(fmt::format("merge {} joins the cluster {}, which does not exist then", i, part));
      merged[part] = true;
    }
  }
}

template <class Write>
void write_file(const std::string& path, const write::Forms& forms, const WriteOptions& options,
                const Write& write) {
  api::guarded([&] {
    write::require_form(path, forms);
    write::Output output(path);
    output.formula_guard.on = options.formula_guard;
    write(output);
    output.commit();
  });
}

}  // namespace

VertexNames::VertexNames(Vertex count) {
  if (count < 0) throw InvalidInput("the number of vertices must not be negative");
  names_ = api::guarded([&] { return std::make_shared<const read::Names>(read::Names::counting(0, count)); });
}

VertexNames::VertexNames(std::vector<std::string> names) {
  if (const auto unfit = std::ranges::find_if_not(names, is_fit); unfit != names.end())
    throw InvalidInput(fmt::format("the name of vertex {} is empty, has a control character or is not UTF-8",
                                   unfit - names.begin()));
  api::guarded([&] {
    std::optional<read::Names> listed = read::Names::listed(std::move(names));
    if (!listed) throw InvalidInput("two vertices have the same name");
    names_ = std::make_shared<const read::Names>(std::move(*listed));
  });
}

Vertex VertexNames::size() const { return VertexNamesAccess::inside(*this).size(); }

std::string VertexNames::operator[](Vertex vertex) const {
  if (vertex < 0 || vertex >= size())
    throw InvalidInput(fmt::format("there is no vertex {} among {}", vertex, size()));
  return (*names_)[vertex];
}

std::optional<Vertex> VertexNames::find(std::string_view name) const {
  return VertexNamesAccess::inside(*this).find(name);
}

NamedGraph read_graph(const std::string& path, const ReadOptions& options) {
  return api::guarded([&] {
    const read::Options settings = options_for_reader(options);
    read::NamedGraph found = read::read_graph(path, settings);
    if (!options.vertices.empty()) read::add_vertices(found, options.vertices, settings);
    return NamedGraph{std::move(found.graph), VertexNamesAccess::around(std::move(found.names)),
                      std::move(found.notes)};
  });
}

LabelsFile read_labels(const std::string& path, const VertexNames& names, const std::stop_token& stop) {
  return api::guarded([&] {
    read::Labels found = read::read_labels(path, VertexNamesAccess::inside(names), stop);
    return LabelsFile{std::move(found.labels), std::move(found.notes)};
  });
}

void write_labels(const std::string& path, const VertexNames& names, const Result& result,
                  const WriteOptions& options) {
  require_result_of(names, result);
  write_file(path, write::kTableForms, options, [&](write::Output& output) {
    const write::Style style = write::style_of(output);
    result.overlapping.empty()
        ? write::write_labels(output, style, VertexNamesAccess::inside(names), result.labels)
        : write::write_memberships(output, style, VertexNamesAccess::inside(names), result.overlapping);
  });
}

void write_levels(const std::string& path, const VertexNames& names, const Result& result,
                  const WriteOptions& options) {
  require_result_of(names, result);
  if (result.levels.empty()) throw InvalidInput("the result has no levels; set Options::levels");
  write_file(path, write::kTableForms, options, [&](write::Output& output) {
    write::write_levels(output, VertexNamesAccess::inside(names), result.levels, {});
  });
}

void write_community_table(const std::string& path, const VertexNames& names, const Result& result,
                           const Tables& tables, const WriteOptions& options) {
  require_tables_of(names, result, tables);
  write_file(path, write::kTableForms, options, [&](write::Output& output) {
    write::write_community_table(output, VertexNamesAccess::inside(names), result, tables, {});
  });
}

void write_vertex_table(const std::string& path, const VertexNames& names, const Result& result,
                        const Tables& tables, const WriteOptions& options) {
  require_tables_of(names, result, tables);
  write_file(path, write::kTableForms, options, [&](write::Output& output) {
    write::write_vertex_table(output, VertexNamesAccess::inside(names), result.labels, tables, {});
  });
}

void write_community_graph(const std::string& path, const Tables& tables) {
  if (tables.graph.vertices() > std::ssize(tables.communities))
    throw InvalidInput("the graph of communities has a vertex without a row");
  write_file(path, write::kLabelForms, {},
             [&](write::Output& output) { write::write_community_graph(output, tables, {}); });
}

void write_dendrogram(const std::string& path, const VertexNames& names, const Result& result) {
  require_dendrogram_of(names, result.dendrogram);
  write_file(path, write::kDendrogramForms, {}, [&](write::Output& output) {
    write::write_dendrogram(output, VertexNamesAccess::inside(names), result.dendrogram);
  });
}

void write_graphml(const std::string& path, const Graph& graph, const VertexNames& names,
                   const Result& result) {
  require_as_many(graph.vertices(), "vertices", names);
  require_result_of(names, result);
  write_file(path, {"GraphML", {".graphml", ".xml"}}, {}, [&](write::Output& output) {
    write::write_graphml(output, graph, VertexNamesAccess::inside(names), result, {});
  });
}

}  // namespace commdet

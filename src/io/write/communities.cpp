#include "io/write/communities.hpp"

#include "io/write/escape.hpp"

namespace commdet::write {
namespace {

/// Tables::graph, with the rows of its vertices.
struct CommunityGraph {
  GraphView graph;
  std::span<const CommunityRow> rows;

  explicit CommunityGraph(const Tables& tables)
      : graph(tables.graph.view()), rows(std::span(tables.communities).last(tables.graph.vertices())) {}

  /// Calls f(source, target, weight) with the ids. A loop of weight 0 keeps a community without edges in a
  /// list.
  template <class F>
  void for_each_edge(const F& f) const {
    const auto offsets = std::get<0>(graph.offsets);
    const auto weights = std::get<0>(graph.weights);
    for (Vertex c = 0; c < std::ssize(rows); ++c) {
      f(rows[c].community, rows[c].community, rows[c].inside_weight);
      for (std::int64_t arc = offsets[c]; arc < offsets[c + 1]; ++arc) {
        const Vertex other = graph.neighbours[arc];
        if (other > c || (graph.directed && other != c))
          f(rows[c].community, rows[other].community, weights.empty() ? 1 : weights[arc]);
      }
    }
  }
};

void write_as_graphml(Output& output, const CommunityGraph& found, const CommunityNames& name) {
  output.print(R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="size" for="node" attr.name="size" attr.type="int"/>
<key id="weight" for="edge" attr.name="weight" attr.type="double"/>
<graph edgedefault="{}">
)",
               found.graph.directed ? "directed" : "undirected");
  for (const CommunityRow& row : found.rows)
    output.print("<node id=\"{}\"><data key=\"size\">{}</data></node>\n", as_xml(name(row.community)),
                 row.size);
  found.for_each_edge([&](Vertex source, Vertex target, double weight) {
    output.print("<edge source=\"{}\" target=\"{}\"><data key=\"weight\">{}</data></edge>\n",
                 as_xml(name(source)), as_xml(name(target)), weight);
  });
  output.put("</graph>\n</graphml>\n");
}

void write_as_edges(Output& output, const CommunityGraph& found, const CommunityNames& names) {
  Table table(output, style_of(output), {"source", "target", "weight"});
  found.for_each_edge([&](Vertex source, Vertex target, double weight) {
    table.community_cell(names, source);
    table.community_cell(names, target);
    table.row(weight);
  });
  table.finish();
}

void write_as_node_link(Output& output, const CommunityGraph& found, const CommunityNames& names) {
  output.print(R"({{"directed": {}, "multigraph": false, "graph": {{}}, "nodes": )", found.graph.directed);
  Table nodes(output, Style::json, {"id", "size"});
  for (const CommunityRow& row : found.rows) {
    nodes.community_cell(names, row.community);
    nodes.row(row.size);
  }
  nodes.finish();
  output.put(R"(, "edges": )");
  write_as_edges(output, found, names);
  output.put("}\n");
}

}  // namespace

void write_community_table(Output& output, const read::Names& names, const Result& result,
                           const Tables& tables, const CommunityNames& communities) {
  std::vector<std::string> header{"community",   "size",       "volume",  "inside_weight", "cut_weight",
                                  "conductance", "modularity", "nearest", "central"};
  if (!result.levels.empty()) header.insert(header.end(), {"level", "parent", "depth"});
  if (!result.stability.empty()) header.emplace_back("stability");
  if (!result.changed.empty()) header.emplace_back("changed");
  Table table(output, style_of(output), std::move(header));
  const int top = std::max(static_cast<int>(result.levels.size()) - 1, 0);
  // A column has one type, so beside names the numbers of finer levels are text too.
  const auto id_cell = [&](int level, std::optional<Vertex> id) {
    if (level >= top || !id) return table.community_cell(communities, id);
    communities.number(0) ? table.cell(*id) : table.cell(std::to_string(*id));
  };
  std::vector<std::string> central;
  for (const CommunityRow& row : tables.communities) {
    id_cell(row.level, row.community);
    table.cell(row.size);
    for (const double value :
         {row.volume, row.inside_weight, row.cut_weight, row.conductance, row.modularity})
      table.cell(value);
    id_cell(row.level, row.nearest);
    central.clear();
    for (const Vertex v : row.central) central.push_back(names[v]);
    table.vertices_cell(central);
    if (!result.levels.empty()) {
      table.cell(row.level);
      id_cell(row.level + 1, row.parent);
      table.cell(top - row.level);
    }
    if (!result.stability.empty()) table.cell(row.stability);
    if (!result.changed.empty()) table.cell(row.changed);
    table.end_row();
  }
  table.finish();
}

void write_community_graph(Output& output, const Tables& tables, const CommunityNames& communities) {
  const Style style = style_of(output);
  const auto write = style == Style::graphml ? write_as_graphml
                     : style == Style::json  ? write_as_node_link
                                             : write_as_edges;
  write(output, CommunityGraph(tables), communities);
}

}  // namespace commdet::write

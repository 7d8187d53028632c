#include "io/write/graphs.hpp"

#include <fmt/ranges.h>

#include <utility>

#include "io/write/escape.hpp"

namespace commdet::write {

void write_edge_list(Output& output, std::span<const Edge> edges, std::span<const double> weights) {
  const char separator = output.extension() == ".csv" ? ',' : output.extension() == ".tsv" ? '\t' : ' ';
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const auto [source, target] = edges[i];
    weights.empty()
        ? output.print("{1}{0}{2}\n", separator, source, target)
        : output.print("{1}{0}{2}{0}{3}\n", separator, source, target, static_cast<float>(weights[i]));
  }
}

void write_graphml(Output& output, const Graph& graph, const read::Names& names, const Result& result,
                   const CommunityNames& communities) {
  const GraphView view = graph.view();
  const auto offsets = std::get<0>(view.offsets);
  const auto weights = std::get<0>(view.weights);
  std::vector<std::vector<Vertex>> memberships(result.overlapping.empty() ? 0 : names.size());
  for (Vertex community = 0; community < std::ssize(result.overlapping); ++community) {
    for (const Vertex v : result.overlapping[community]) memberships[v].push_back(community);
  }
  const auto declare = [&](const char* name, const char* domain, const char* type) {
    output.print("<key id=\"{0}\" for=\"{1}\" attr.name=\"{0}\" attr.type=\"{2}\"/>\n", name, domain, type);
  };
  output.put(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml "
      "xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
  declare("label", "node", "string");
  const bool fit_int = std::ranges::all_of(result.labels, [&](Vertex id) {
    return std::in_range<std::int32_t>(communities.number(id).value_or(0));
  });
  declare("community", "node", !communities.number(0) ? "string" : fit_int ? "int" : "long");
  if (!memberships.empty()) declare("communities", "node", "string");
  if (!weights.empty()) declare("weight", "edge", "double");
  output.print("<graph edgedefault=\"{}\">\n", view.directed ? "directed" : "undirected");
  std::vector<std::string> ids;
  for (Vertex v = 0; v < names.size(); ++v) {
    output.print(R"(<node id="{0}"><data key="label">{0}</data><data key="community">{1}</data>)",
                 ids.emplace_back(as_xml(names[v])), as_xml(communities(result.labels[v])));
    if (!memberships.empty())
      output.print(R"(<data key="communities">{}</data>)", fmt::join(memberships[v], " "));
    output.put("</node>\n");
  }
  for (Vertex v = 0; v < names.size(); ++v) {
    for (std::int64_t arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      if (!view.directed && view.neighbours[arc] < v) continue;
      output.print(R"(<edge source="{}" target="{}")", ids[v], ids[view.neighbours[arc]]);
      weights.empty() ? output.put("/>\n")
                      : output.print("><data key=\"weight\">{}</data></edge>\n", weights[arc]);
    }
  }
  output.put("</graph>\n</graphml>\n");
}

}  // namespace commdet::write

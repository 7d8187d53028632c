// commdet-gpu local
#include <fmt/ranges.h>

#include "tool/commands/commands.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {

void run_local(LocalRequest request, const std::stop_token& stop) {
  if (request.graph.options.directed) throw InvalidInput("a local community needs an undirected graph");
  Outputs outputs(stop, request.guard_formulas);
  outputs.keep_input(request.graph.path);
  if (request.json) outputs.protect("-");
  write::Output* output = outputs.open(request.output, write::kTableForms);
  request.graph.options.stop = stop;
  const read::NamedGraph input = load_graph(request.graph);
  outputs.keep_id_type(request.graph.path, input.reading);
  std::vector<Vertex> start;
  for (const std::string& name : request.start) {
    const std::optional<Vertex> vertex = input.names.find(name);
    if (!vertex) throw InvalidInput(request.graph.path + " has no vertex " + read::excerpt(name));
    start.push_back(*vertex);
  }

  std::vector<std::string> members;
  for (const Vertex v : local_community(input.graph.view(), start, request.options))
    members.push_back(input.names[v]);
  if (output != nullptr) {
    write::Table table(*output, write::style_of(*output), {"vertex"});
    for (const std::string& name : members) {
      table.vertex_cell(name);
      table.end_row();
    }
    table.finish();
  }
  outputs.commit();
  const std::string count = fmt::format("{} of {} vertices", members.size(), input.names.size());
  print_summary(request.json        ? Json{{"size", members.size()}, {"members", members}}.dump()
                : output != nullptr ? count
                                    : fmt::format("{}:\n{}", count, fmt::join(members, "\n")),
                {output});
}

}  // namespace commdet::cli

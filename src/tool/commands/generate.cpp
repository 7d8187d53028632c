// commdet-gpu generate
#include "tool/commands/commands.hpp"

#include "io/write/graphs.hpp"
#include "io/write/vertices.hpp"

namespace commdet::cli {
namespace {

generate::Planted generated(const GenerateRequest& request) {
  using Model = GenerateRequest::Model;
  switch (request.model) {
    case Model::planted:
      return generate::planted(request.parameters, request.groups.value_or(4));
    case Model::knn:
      return generate::knn(request.parameters, request.neighbours,
                           request.groups.value_or(std::min(30, request.parameters.vertices)));
    case Model::rmat:
      return generate::rmat(request.parameters);
    case Model::lfr:
      break;
  }
  return generate::lfr(request.parameters, request.shape);
}

}  // namespace

void run_generate(GenerateRequest request, const std::stop_token& stop) {
  Outputs outputs(stop);
  write::Output* edges = outputs.open(request.output, write::kEdgeListForms);
  write::Output* truth = outputs.open(request.truth, write::kTableForms);
  request.parameters.stop = stop;
  const generate::Planted graph = generated(request);
  write::write_edge_list(*edges, graph.edges, graph.weights);
  const read::Names names = read::Names::counting(0, request.parameters.vertices);
  if (truth != nullptr && graph.cover.empty()) {
    write::write_labels(*truth, write::style_of(*truth), names, graph.truth);
  } else if (truth != nullptr) {
    write::write_memberships(*truth, write::style_of(*truth), names, graph.cover);
  }
  outputs.commit();
  if (graph.truth.empty())
    return fmt::print(stderr, "{} vertices, {} edges\n", names.size(), graph.edges.size());
  if (!graph.cover.empty()) {
    return fmt::print(stderr, "{} vertices in {} overlapping groups, {} edges\n", names.size(),
                      graph.cover.size(), graph.edges.size());
  }
  const auto between = std::ranges::count_if(
      graph.edges, [&](Edge edge) { return graph.truth[edge.source] != graph.truth[edge.target]; });
  fmt::print(stderr, "{} vertices in {} groups, {} edges, {} of them between groups\n", graph.truth.size(),
             std::ranges::max(graph.truth) + 1, graph.edges.size(), between);
}

}  // namespace commdet::cli

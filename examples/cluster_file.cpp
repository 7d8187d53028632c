// Clusters any file that commdet-gpu can read: cluster_file GRAPH LABELS
#include <commdet/commdet.hpp>
#include <commdet/io.hpp>
#include <iostream>

int main(int count, char** arguments) try {
  if (count != 3) throw commdet::InvalidInput("usage: cluster_file GRAPH LABELS");
  const commdet::NamedGraph input = commdet::read_graph(arguments[1]);
  for (const std::string& note : input.notes) std::cerr << "note: " << note << '\n';

  commdet::Context context;
  const commdet::Result result = commdet::cluster(context, input.graph.view());
  commdet::write_labels(arguments[2], input.names, result);
} catch (const commdet::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

// Each rank of an MPI job makes one clique of a ring, and all find the communities together.
#include <commdet/mpi.hpp>
#include <iostream>

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int count, char** arguments) {
  int provided = 0;
  MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  constexpr int kSize = 10;
  const int first = rank * kSize;
  std::vector<commdet::Edge> edges{{first, (first + kSize + 1) % (ranks * kSize)}};
  for (int u = first; u < first + kSize; ++u) {
    for (int v = first; v < u; ++v) edges.push_back({u, v});
  }

  const commdet::mpi::Place place = commdet::mpi::place_on_node(MPI_COMM_WORLD);
  commdet::Context context({.threads = place.threads(), .device = place.device(), .select_device = true});
  const commdet::Result result =
      commdet::mpi::cluster(context, MPI_COMM_WORLD, {.vertices = ranks * kSize, .edges = edges});
  if (rank == 0) std::cout << result.communities << " communities, modularity " << result.modularity << '\n';
  MPI_Finalize();
}

// commdet-mpi: every rank runs the same command, and rank 0 speaks for all.
#include "commdet/mpi.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/flags.hpp"
#include "tool/commands/program.hpp"

namespace commdet::cli {
namespace {

int run_rank(int count, char** arguments) {
  mpi::Communicator communicator(MPI_COMM_WORLD);
  const mpi::Place place = mpi::place_on_node(MPI_COMM_WORLD);
  distributed::Ranks ranks(communicator);
  return run_program(ranks.rank() == 0 ? "commdet-mpi" : nullptr, [&](const std::stop_token& stop) {
    ranks.together([&] {
      std::optional<ClusterRequest> request =
          parse_for_ranks({arguments, arguments + count}, ranks.rank() == 0);
      if (!request) return;
      ContextOptions& context = request->task.context;
      if (context.threads == 0) context.threads = place.threads();
      if (context.backend != Backend::cpu && place.index != 0) context.device = place.device();
      context.select_device = true;
      run_cluster_on(ranks, std::move(*request), stop);
    });
  });
}

}  // namespace
}  // namespace commdet::cli

// NOLINTNEXTLINE(bugprone-exception-escape): by default, MPI ends the job on an error instead of returning it
int main(int count, char** arguments) {
  int provided = 0;
  MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
  const int status = commdet::cli::run_rank(count, arguments);
  MPI_Finalize();
  return status;
}

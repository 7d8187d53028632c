// The functions that R calls. Each takes one list of named arguments, and throws the library's exceptions.
#pragma once

#include <chrono>
#include <future>
#include <thread>

#include "values.hpp"

namespace commdet::r {

using Arguments = const cpp11::list&;

// In graphs.cpp.
cpp11::sexp graph_of_edges(Arguments given);
cpp11::sexp is_symmetric(Arguments given);
cpp11::sexp evened_weights(Arguments given);
cpp11::sexp undirected_graph(Arguments given);
cpp11::sexp match_matrix_names(Arguments given);
cpp11::sexp note_on_diagonal(Arguments given);
cpp11::sexp note_on_weights(Arguments given);
cpp11::sexp touched(Arguments given);

// In files.cpp.
cpp11::sexp write_table(Arguments given);
cpp11::sexp read_graph_file(Arguments given);
cpp11::sexp read_labels_file(Arguments given);
cpp11::sexp read_vertices_file(Arguments given);

// In cluster.cpp.
cpp11::sexp option_names(Arguments given);
cpp11::sexp cluster_graph(Arguments given);

/// Returns work(stop token), which runs on another thread and must not touch R. Meanwhile this thread looks
/// for Ctrl-C and calls meanwhile(). If either makes R jump away, the work is stopped and awaited first.
template <class Work, class Meanwhile = void (*)()>
auto interruptibly(
    const Work& work, const Meanwhile& meanwhile = [] {}) {
  std::packaged_task<decltype(work(std::stop_token()))(std::stop_token)> task(work);
  auto result = task.get_future();
  const std::jthread worker(std::move(task));
  while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    cpp11::check_user_interrupt();
    meanwhile();
  }
  return result.get();
}

}  // namespace commdet::r

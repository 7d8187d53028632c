// commdet-gpu bench, with its suites papers and compare. Each throws on failure.
#pragma once

#include "tool/bench/plan.hpp"
#include "tool/commands/files.hpp"

namespace commdet::cli {

/// Where a suite's results go. With neither flag, standard output gets a table.
struct BenchOutput {
  bool json = false;
  bool csv = false;
  Path file;
};

struct BenchRequest {
  std::vector<std::string> files;
  read::Options reading;
  /// None, or one for each file.
  std::vector<std::string> truths;
  /// Without files: the sizes of the graphs to generate, instead of the usual ones.
  std::vector<std::int64_t> edges;
  bench::Plan plan;
  /// For papers.
  int samples = 10;
  ContextOptions context{.backend = Backend::cpu};
  BenchOutput output;
};

void run_timings(const BenchRequest& request, const std::stop_token& stop);
void run_papers(const BenchRequest& request, const std::stop_token& stop);
/// Of the request's two files.
void run_comparison(const BenchRequest& request, const std::stop_token& stop);

}  // namespace commdet::cli

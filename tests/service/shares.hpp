// Deals a graph's edges out to ranks, and compares what they find with what one process does.
#pragma once

#include <random>

#include "distributed/thread_ranks.hpp"
#include "support/harness.hpp"

namespace commdet::test {

using distributed::ThreadRanks;

struct Share {
  std::vector<Edge> edges;
  std::vector<double> weights;

  [[nodiscard]] EdgeList list(const Network& whole) const {
    return {whole.vertices, edges, weights, whole.directed};
  }
};

/// At random, to the first `holders` of the ranks.
inline std::vector<Share> deal(const Network& network, int ranks, int holders) {
  const bool weighted =
      std::ranges::any_of(network.links, [](const reference::Link& link) { return link.weight != 1; });
  std::vector<Share> shares(ranks);
  std::mt19937 random(ranks);
  for (const reference::Link& link : network.links) {
    Share& share = shares[random() % holders];
    share.edges.push_back({link.source, link.target});
    if (weighted) share.weights.push_back(link.weight);
  }
  return shares;
}

struct Job {
  int ranks = 2;
  /// By default, all.
  int holders = 0;
  int threads = 1;
  ThreadRanks::Copy device_copy{};
};

/// Returns the longest message.
inline int expect_as_in_one_process(const Network& network, const Options& options, const Job& job) {
  Context alone({.backend = Backend::cpu, .threads = 1});
  const Result expected = cluster(alone, Graph(deal(network, 1, 1).front().list(network)).view(), options);
  const std::vector<Share> shares = deal(network, job.ranks, job.holders != 0 ? job.holders : job.ranks);
  std::vector<Result> results(job.ranks);
  ThreadRanks ranks(job.ranks, job.device_copy);
  ranks.run([&](Communicator& communicator) {
    Context context({.backend = backend(), .threads = job.threads});
    results[communicator.rank()] =
        cluster_shares(context, communicator, shares[communicator.rank()].list(network), options);
  });
  for (const Result& result : results) expect_same(result, expected);
  return ranks.longest_message();
}

}  // namespace commdet::test

#include "cpu/rounds.hpp"

namespace commdet::cpu {

Candidate Rounds::choose_for_hub(std::span<Worker> workers, Vertex v, const Question& question) {
  const int threads = static_cast<int>(workers.size());
  const Weight inside = hub_links_.sum(
      workers, question.partition.labels, level_.degree(v),
      [&](Offset begin, Offset end, const auto& add) { add(v, level_.begin[v] + begin, end - begin); });
  const bool interior =
      std::ranges::all_of(workers, [](const Worker& worker) { return worker.labels.empty(); });
  if (question.states != nullptr) question.states[v] = interior ? engine::kInterior : 0;
  std::vector<Candidate> candidates(threads,
                                    Candidate::of(question, v, question.partition.labels[v], inside));
  device_.team().for_parts(threads, [&](int part) {
    Candidate candidate = candidates[part];
    for (const Vertex label : workers[part].labels) {
      const Weight link = hub_links_.take(label);
      if (candidate.evaluator.may_gain(question.level, link)) candidate.consider(question, label, link);
    }
    candidates[part] = candidate;
  });
  return std::ranges::max(candidates, {}, &Candidate::best);
}

}  // namespace commdet::cpu

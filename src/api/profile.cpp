// The resolution profile, after W. H. Weir, S. Emmons, R. Gibson, D. Taylor and P. J. Mucha, "Post-processing
// partitions to identify domains of modularity optimization", Algorithms 10, 93 (2017), known as CHAMP.
//
// A partition's quality is a straight line over the resolution. The upper envelope of all runs' lines shows
// which partitions are best somewhere, and between exactly which resolutions.
#include "api/profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "api/guard.hpp"
#include "api/option_table.hpp"
#include "api/score.hpp"
#include "commdet/score.hpp"
#include "graph/agreement.hpp"
#include "graph/labels.hpp"
#include "graph/modularity.hpp"

namespace commdet {
namespace {

void check_profile(const Options& options, const ProfileOptions& range) {
  constexpr int kMost = 1000;
  if (!(range.lowest > 0 && range.lowest < range.highest && std::isfinite(range.highest)))
    throw InvalidInput("a profile needs finite resolutions, the lowest above 0 and below the highest");
  if (std::min(range.samples, range.seeds) < 2 || std::max(range.samples, range.seeds) > kMost)
    throw InvalidInput("a profile needs from 2 to 1000 samples of the resolution, and as many seeds");
  api::require_use(options, {api::Use::profile}, "a profile cannot be made with ");
}

double sampled_resolution(const ProfileOptions& range, int sample) {
  const double share = static_cast<double>(sample) / (range.samples - 1);
  return std::pow(range.lowest, 1 - share) * std::pow(range.highest, share);
}

/// A piece of the envelope: one run's line.
struct Segment {
  std::size_t run;
  double lowest;
  double highest;
};

class Profiler {
 public:
  Profiler(const GraphView& graph, const Options& options, const ProfileOptions& range,
           std::span<const std::vector<Vertex>> labels, const Control& control)
      : range_(range), labels_(labels), control_(control) {
    for (const std::vector<Vertex>& run : labels) {
      check_stop();
      const graph::DenseLabels dense = graph::densify(run);
      counts_.push_back(dense.count);
      lines_.push_back(graph::quality_lines(graph, dense.labels, dense.count, options));
    }
  }

  [[nodiscard]] Profile run() const {
    Profile profile;
    double best_merit = 0;
    for (const Segment& segment : envelope()) {
      const double middle = std::sqrt(segment.lowest) * std::sqrt(segment.highest);
      const ProfileEntry& entry = profile.partitions.emplace_back(ProfileEntry{
          segment.lowest, segment.highest, middle, counts_[segment.run], stability(segment, middle),
          lines_[segment.run].modularity.at(1), line(segment.run).at(middle), labels_[segment.run]});
      // One community is stable and persists too, and its modularity of 0 rules it out.
      const double merit = entry.modularity * std::max(entry.stability, 0.0) * persistence(segment.run);
      if (merit <= best_merit) continue;
      best_merit = merit;
      profile.recommended = profile.partitions.size() - 1;
    }
    return profile;
  }

 private:
  void check_stop() const {
    if (control_.stop.stop_requested()) throw Cancelled();
  }

  [[nodiscard]] const graph::QualityLine& line(std::size_t run) const { return lines_[run].objective; }

  /// Takes the lines from the steepest on. Each ends the range of the one before, or hides it altogether.
  [[nodiscard]] std::vector<Segment> envelope() const {
    // A shorter range is the rounding error of lines that meet in one point.
    constexpr double kLeastRatio = 1 + 1e-9;
    std::vector<std::size_t> order(lines_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{},
                             [&](std::size_t run) { return std::pair(line(run).charge, line(run).reward); });
    std::vector<Segment> segments;
    for (const std::size_t run : order) {
      double from = range_.lowest;
      while (!segments.empty()) {
        const graph::QualityLine& last = line(segments.back().run);
        const long double flatter = last.charge - line(run).charge;
        from = flatter == 0 ? HUGE_VAL : static_cast<double>((last.reward - line(run).reward) / flatter);
        if (from > segments.back().lowest * kLeastRatio) break;
        segments.pop_back();
        from = range_.lowest;
      }
      if (!segments.empty() && from * kLeastRatio >= range_.highest) continue;
      segments.push_back({run, from, range_.highest});
    }
    for (std::size_t i = 1; i < segments.size(); ++i) segments[i - 1].highest = segments[i].lowest;
    return segments;
  }

  [[nodiscard]] double likeness(std::size_t first, std::size_t second) const {
    check_stop();
    return graph::agreement_of(labels_[first], labels_[second], false).adjusted_rand;
  }

  [[nodiscard]] double stability(const Segment& segment, double middle) const {
    const double share =
        (std::log(middle) - std::log(range_.lowest)) / (std::log(range_.highest) - std::log(range_.lowest));
    const auto nearest = std::lround(share * (range_.samples - 1));
    double sum = 0;
    int count = 0;
    for (std::size_t run = 0; run < labels_.size(); ++run) {
      const auto sample = static_cast<int>(run / range_.seeds);
      const double resolution = sampled_resolution(range_, sample);
      const bool within = resolution >= segment.lowest && resolution <= segment.highest;
      if (run == segment.run || (!within && sample != nearest)) continue;
      sum += likeness(run, segment.run);
      ++count;
    }
    return sum / count;
  }

  /// At about how many of the resolutions the best run is like this one. Unlike the width of its range, that
  /// does not shrink when a few vertices change sides within a plateau.
  [[nodiscard]] double persistence(std::size_t run) const {
    double sum = 0;
    for (int sample = 0; sample < range_.samples; ++sample) {
      const double resolution = sampled_resolution(range_, sample);
      const auto first = lines_.begin() + std::ptrdiff_t{sample} * range_.seeds;
      const auto best = std::ranges::max_element(
          first, first + range_.seeds, {}, [&](const auto& lines) { return lines.objective.at(resolution); });
      const double index = likeness(run, best - lines_.begin());
      sum += index * index;
    }
    return sum;
  }

  const ProfileOptions& range_;
  std::span<const std::vector<Vertex>> labels_;
  const Control& control_;
  std::vector<Vertex> counts_;
  std::vector<graph::QualityLines> lines_;
};

}  // namespace

std::vector<api::ProfileRun> api::plan_profile(const GraphView& graph, const Options& options,
                                               const ProfileOptions& range) {
  check_profile(options, range);
  check_for_scoring(graph, options);
  std::vector<ProfileRun> runs;
  for (int sample = 0; sample < range.samples; ++sample) {
    for (int seed = 0; seed < range.seeds; ++seed)
      runs.push_back({sampled_resolution(range, sample), options.seed + runs.size()});
  }
  return runs;
}

Profile api::profile_of(const GraphView& graph, const Options& options, const ProfileOptions& range,
                        std::span<const std::vector<Vertex>> labels, const Control& control) {
  const auto fits = [&](const std::vector<Vertex>& run) { return std::ssize(run) == graph.vertices(); };
  if (labels.size() != plan_profile(graph, options, range).size() || !std::ranges::all_of(labels, fits))
    throw InvalidInput("a profile needs a label for each vertex from each of its runs");
  return Profiler(graph, options, range, labels, control).run();
}

Profile profile(Context& context, const GraphView& graph, const Options& options, const ProfileOptions& range,
                const Control& control) try {
  const std::vector<api::ProfileRun> runs = api::plan_profile(graph, options, range);
  std::vector<std::vector<Vertex>> labels;
  std::vector<std::string> notes;
  Options one = options;
  one.check_symmetry = false;
  for (const api::ProfileRun& run : runs) {
    if (control.progress)
      control.progress({"profile", static_cast<double>(labels.size()) / static_cast<double>(runs.size())});
    one.resolution = run.resolution;
    one.seed = run.seed;
    Result result = cluster(context, graph, one, {control.stop});
    labels.push_back(std::move(result.labels));
    for (const std::string& note : result.notes) {
      if (std::ranges::count(notes, note) == 0) notes.push_back(note);
    }
  }
  Profile found = Profiler(graph, options, range, labels, control).run();
  found.notes = std::move(notes);
  return found;
} catch (const std::bad_alloc&) {
  api::refuse_for_memory();
}

}  // namespace commdet

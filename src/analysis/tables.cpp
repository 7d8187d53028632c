// The backend sums the cut arcs, for each vertex and for each pair of communities. All else follows from
// those sums and the degrees, on the host.
#include "analysis/tables.hpp"

#include <numeric>

#include "analysis/kernels.hpp"
#include "engine/on_device.hpp"
#include "graph/labels.hpp"

namespace commdet::analysis {
namespace {

/// An array of the engine's where the host can read it.
class OnHost {
 public:
  OnHost(engine::Engine& engine, const Buffer<Weight>& buffer)
      : copy_(engine.backend() == Backend::cpu ? std::vector<Weight>() : buffer.download()),
        values_(copy_.empty() ? buffer.data() : copy_.data()) {}
  /// 0 if the array is empty.
  Weight operator[](Offset i) const { return values_ != nullptr ? values_[i] : 0; }

 private:
  std::vector<Weight> copy_;
  const Weight* values_;
};

/// One link for each pair, by rising source and then target.
std::vector<CommunityLink> merged(std::vector<CommunityLink> links, Vertex communities) {
  // A radix sort with two digits.
  std::vector<CommunityLink> spare;
  runtime::resize_pages(spare, links.size());
  for (const auto end : {&CommunityLink::target, &CommunityLink::source}) {
    std::vector<Offset> next(communities + std::size_t{1});
    for (const CommunityLink& link : links) ++next[link.*end + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const CommunityLink& link : links) spare[next[link.*end]++] = link;
    links.swap(spare);
  }
  std::size_t kept = 0;
  for (const CommunityLink link : links) {
    if (kept != 0 && links[kept - 1].source == link.source && links[kept - 1].target == link.target) {
      links[kept - 1].weight += link.weight;
    } else {
      links[kept++] = link;
    }
  }
  links.resize(kept);
  return links;
}

/// What the members of one community add up to.
struct Totals {
  static constexpr int kCentral = 5;

  Weight out_volume = 0;
  Weight in_volume = 0;
  Weight cut = 0;
  Vertex size = 0;
  /// The members with the most weight inside, as a sorted list.
  std::pair<Weight, Vertex> central[kCentral];
  /// The members' inside weights less the first one's, so that equal weights have no variance at all.
  Weight origin = 0;
  double sum = 0;
  double sum_of_squares = 0;

  void add(Vertex v, Weight inside) {
    if (size == 0) origin = inside;
    const auto offset = static_cast<double>(inside - origin);
    sum += offset;
    sum_of_squares += offset * offset;
    int place = std::min(size++, kCentral);
    for (; place > 0 && central[place - 1].first < inside; --place) {
      if (place < kCentral) central[place] = central[place - 1];
    }
    if (place < kCentral) central[place] = {inside, v};
  }

  [[nodiscard]] Weight volume() const { return out_volume + in_volume; }
  [[nodiscard]] double z_score(Weight inside) const {
    const double mean = sum / size;
    const double variance = sum_of_squares / size - mean * mean;
    return variance > 0 ? (static_cast<double>(inside - origin) - mean) / std::sqrt(variance) : 0;
  }
};

/// The sums for one partition, and the rows that follow from them.
class Tabulation {
 public:
  Tabulation(engine::Engine& engine, const Rows& rows, const OnHost& out_degrees, const OnHost& in_degrees,
             std::span<const Vertex> labels)
      : engine_(engine),
        rows_(rows),
        out_degrees_(out_degrees),
        in_degrees_(in_degrees),
        partition_(graph::rank_by_id(labels)),
        count_(static_cast<Vertex>(partition_.ids.size())),
        sums_(sum_cuts()),
        cut_(engine, sums_.cut),
        links_(merged(std::exchange(sums_.links, {}), count_)),
        totals_(count_) {
    for (Vertex v = 0; v < std::ssize(labels); ++v) {
      Totals& totals = totals_[partition_.labels[v]];
      totals.out_volume += out_degrees[v];
      totals.in_volume += in_degrees[v];
      totals.cut += cut_[v];
      totals.add(v, degree(v) - cut_[v]);
    }
  }

  [[nodiscard]] std::vector<CommunityRow> community_rows(double resolution) const {
    Weight whole = 0;
    for (const Totals& totals : totals_) whole += totals.volume();
    const auto share = [&](Weight part) {
      return static_cast<double>(part) / static_cast<double>(std::max<Weight>(whole, 1));
    };
    const std::vector<Vertex> nearest = nearest_communities();
    std::vector<CommunityRow> table(count_);
    for (Vertex c = 0; c < count_; ++c) {
      const Totals& totals = totals_[c];
      const Weight smaller_side = std::min(totals.volume(), whole - totals.volume());
      const double expected = rows_.directed ? 4 * share(totals.out_volume) * share(totals.in_volume)
                                             : share(totals.volume()) * share(totals.volume());
      CommunityRow& row = table[c] = {
          .community = partition_.ids[c],
          .size = totals.size,
          .volume = as_given(totals.volume()),
          .inside_weight = inside_weight(c),
          .cut_weight = as_given(totals.cut),
          .conductance =
              totals.cut == 0 ? 0 : static_cast<double>(totals.cut) / static_cast<double>(smaller_side),
          .modularity = share(totals.volume() - totals.cut) - resolution * expected};
      if (nearest[c] != kNone) row.nearest = partition_.ids[nearest[c]];
      for (const auto& [inside, v] : std::span(totals.central).first(std::min(totals.size, Totals::kCentral)))
        row.central.push_back(v);
    }
    return table;
  }

  [[nodiscard]] std::vector<VertexRow> vertex_rows() const {
    const OnHost squares(engine_, sums_.squares);
    const Offset n = std::ssize(partition_.labels);
    std::vector<VertexRow> table;
    runtime::resize_pages(table, n);
    runtime::Team& team = engine_.team();
    const int threads = team.threads_for(n);
    team.for_chunks(
        threads, n, runtime::Team::chunk_for(n, n, threads), [&](int /*thread*/, Offset begin, Offset end) {
          for (auto v = static_cast<Vertex>(begin); v < end; ++v) {
            const Weight inside = degree(v) - cut_[v];
            table[v].within_z = totals_[partition_.labels[v]].z_score(inside);
            if (cut_[v] == 0) continue;
            const double stays = table[v].inside_share =
                static_cast<double>(inside) / static_cast<double>(degree(v));
            const double leaves = static_cast<double>(cut_[v]) / static_cast<double>(degree(v));
            table[v].participation = std::max(
                0.0, 1 - stays * stays - leaves * leaves * static_cast<double>(squares[v]) / kWholeShare);
          }
        });
    return table;
  }

  /// A weight beyond the range of a double becomes the largest.
  [[nodiscard]] Graph community_graph() const {
    std::vector<Edge> edges;
    std::vector<double> weights;
    runtime::reserve_pages(edges, links_.size() + count_);
    runtime::reserve_pages(weights, links_.size() + count_);
    const auto add = [&](Edge edge, double weight) {
      edges.push_back(edge);
      weights.push_back(std::min(weight, DBL_MAX));
    };
    // In this order, the rows come out sorted.
    auto link = links_.begin();
    for (Vertex c = 0; c < count_; ++c) {
      add({c, c}, inside_weight(c));
      for (; link != links_.end() && link->source == c; ++link)
        add({c, link->target}, as_given(link->weight));
    }
    return Graph({count_, edges, weights, rows_.directed}, engine_.team().size());
  }

 private:
  /// A directed graph gives its links as it is, and its vertices' sums with each arc at both ends.
  [[nodiscard]] CutSums sum_cuts() const {
    const auto labels = Buffer<Vertex>::upload(engine_.memory(), partition_.labels);
    const auto sum = [&](const engine::LevelView& level, CutQuery::Links links) {
      const CutQuery query{level, rows_.weights, labels.data(), count_, links};
      return engine::on_device(engine_, [&](auto& device) { return sum_cut_arcs(device, query); });
    };
    if (!rows_.directed) return sum(rows_.level, CutQuery::Links::rising);
    CutSums sums = sum(rows_.mirrored, CutQuery::Links::none);
    sums.links = sum(rows_.level, CutQuery::Links::all).links;
    return sums;
  }

  [[nodiscard]] std::vector<Vertex> nearest_communities() const {
    std::vector<CommunityLink> both_ways;
    if (rows_.directed) {
      for (const auto& [source, target, weight] : links_)
        both_ways.push_back({std::min(source, target), std::max(source, target), weight});
      both_ways = merged(std::move(both_ways), count_);
    }
    std::vector<Vertex> nearest(count_, kNone);
    std::vector<Weight> heaviest(count_);
    const auto offer = [&](Vertex c, Vertex other, Weight weight) {
      if (weight < heaviest[c] || (weight == heaviest[c] && other > nearest[c])) return;
      nearest[c] = other;
      heaviest[c] = weight;
    };
    for (const auto& [source, target, weight] : rows_.directed ? both_ways : links_) {
      offer(source, target, weight);
      offer(target, source, weight);
    }
    return nearest;
  }

  [[nodiscard]] Weight degree(Vertex v) const { return out_degrees_[v] + in_degrees_[v]; }
  [[nodiscard]] double as_given(Weight weight) const {
    return std::ldexp(static_cast<double>(weight), -rows_.exponent);
  }
  [[nodiscard]] double inside_weight(Vertex c) const {
    return std::ldexp(static_cast<double>(totals_[c].volume() - totals_[c].cut), -rows_.exponent - 1);
  }

  engine::Engine& engine_;
  const Rows& rows_;
  const OnHost& out_degrees_;
  const OnHost& in_degrees_;
  graph::RankedLabels partition_;
  Vertex count_;
  CutSums sums_;
  OnHost cut_;
  std::vector<CommunityLink> links_;
  std::vector<Totals> totals_;
};

}  // namespace

Tables tabulate(engine::Engine& engine, const GraphView& graph, const Result& result,
                const Options& options) {
  const Rows rows =
      engine::on_device(engine, [&](auto& device) { return checked(device, graph, options.check_symmetry); });
  const OnHost out_degrees(engine, rows.level.vertex_weight_storage);
  const OnHost in_degrees(engine, rows.level.extra_weight_storage);
  const double resolution = options.objective == Objective::constant_potts ? 1 : result.resolution;
  const int last = std::max(static_cast<int>(result.levels.size()) - 1, 0);
  Tables tables;
  for (int level = 0; level <= last; ++level) {
    const Tabulation found(engine, rows, out_degrees, in_degrees,
                           level == last ? result.labels : result.levels[level]);
    std::vector<CommunityRow> table = found.community_rows(resolution);
    for (std::size_t c = 0; c < table.size(); ++c) {
      CommunityRow& row = table[c];
      row.level = level;
      if (level != last) row.parent = result.levels[level + 1][row.central[0]];
      if (level == last && result.stability.size() == table.size()) row.stability = result.stability[c];
      if (std::ssize(result.changed) == last + 1)
        row.changed = std::ranges::binary_search(result.changed[level], row.community);
    }
    std::ranges::move(table, std::back_inserter(tables.communities));
    if (level != last) continue;
    tables.vertices = found.vertex_rows();
    tables.graph = found.community_graph();
  }
  return tables;
}

}  // namespace commdet::analysis

// Each pair of vertices s, t has the demand resolution * out[s] * in[t], which modularity charges if they
// share a community. Route any part of the demands along paths, with the edges' weights as capacities. A pair
// that is apart has a cut edge on each of its paths, so what it has routed is paid for by the cut, up to the
// overloads:
//
//   Q <= plain_bound() - (the demand that is routed) + (the sum over edges of max(0, load - weight))
//
// That is the dual of the linear relaxation with triangle inequalities, and it holds however poor the routing
// is. A good one is found by multiplicative weights: an edge gets longer while it is overloaded, each vertex
// in turn sends its demands along shortest paths to those that are near, and the loads are averaged over such
// epochs. Loads are exact integers, so no backend and no order of the threads changes them.
#include "analysis/bound/flow.hpp"

#include <numeric>

#include "analysis/bound/kernels.hpp"
#include "engine/on_device.hpp"
#include "runtime/hash.hpp"

namespace commdet::analysis {
namespace {

using runtime::Buffer;

/// Shares become multiples of 1 over this, rounded down, so that no more is routed than is demanded.
constexpr double kShareUnits = 0x1p30;

/// The arrays of a Network.
class ResidentNetwork {
 public:
  ResidentNetwork(engine::Engine& engine, const Shares& shares)
      : ends_(Buffer<Edge>::upload(engine.memory(), shares.edges)),
        out_(whole(engine, shares.out)),
        in_(whole(engine, shares.in)) {
    if (engine.backend() != Backend::cpu) return;
    // Row v is counted in slot v + 2. After the sum, slot v + 1 is its cursor, and ends as the next row's
    // start.
    begin_.resize(shares.vertices() + std::size_t{2});
    for (const Edge edge : shares.edges) {
      ++begin_[edge.source + 2];
      ++begin_[edge.target + 2];
    }
    std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
    arcs_.resize(2 * shares.edges.size());
    for (std::uint32_t e = 0; e < shares.edges.size(); ++e) {
      const auto [source, target] = shares.edges[e];
      arcs_[begin_[source + 1]++] = {target, e};
      arcs_[begin_[target + 1]++] = {source, e};
    }
  }

  [[nodiscard]] Network view() const {
    return {static_cast<Vertex>(out_.size()),
            static_cast<Offset>(ends_.size()),
            ends_.data(),
            begin_.data(),
            arcs_.data(),
            out_.data(),
            in_.data()};
  }

 private:
  static Buffer<Weight> whole(engine::Engine& engine, std::span<const double> shares) {
    std::vector<Weight> units(shares.size());
    std::ranges::transform(shares, units.begin(),
                           [](double share) { return static_cast<Weight>(share * kShareUnits); });
    return Buffer<Weight>::upload(engine.memory(), units);
  }

  Buffer<Edge> ends_;
  Buffer<Weight> out_;
  Buffer<Weight> in_;
  std::vector<Offset> begin_;
  std::vector<Network::Arc> arcs_;
};

/// Rises from 0 to 1 as the logistic function does, but from operations that every machine rounds alike.
double squashed(double x) {
  double power = 1 + std::abs(x) / 64;
  for (int i = 0; i < 6; ++i) power *= power;
  return (x < 0 ? 1 : power) / (1 + power);
}

class FlowSearch {
 public:
  FlowSearch(engine::Engine& engine, const Shares& shares, std::uint64_t seed, Allowance& allowance)
      : engine_(engine),
        shares_(shares),
        allowance_(allowance),
        network_(engine, shares),
        seeds_(seed),
        demand_of_unit_(shares.resolution / (kShareUnits * kShareUnits)),
        order_(shares.vertices()),
        pressures_(shares.edges.size()),
        swings_(pressures_.size()),
        of_epoch_(shares.edges.size() + 1),
        weighted_sum_(of_epoch_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  /// Every vertex routes its demands once. The lengths are updated after each of some batches of them.
  void run_epoch() {
    constexpr std::size_t kBatches = 16;
    ++epochs_;
    for (std::size_t i = order_.size(); i > 1; --i) std::swap(order_[i - 1], order_[seeds_.next() % i]);
    const std::size_t batches = std::min(kBatches, order_.size());
    for (std::size_t batch = 0; batch < batches; ++batch) {
      const std::size_t begin = order_.size() * batch / batches;
      const std::span sources =
          std::span(order_).subspan(begin, order_.size() * (batch + 1) / batches - begin);
      press(route_batch(sources), sources);
      allowance_.report();
    }
  }

  /// Adds the epoch to the average, in which later ones count for more, and returns the bound of that. An
  /// epoch that was cut short is a routing too.
  double close_epoch() {
    const double weight = epochs_ * epochs_;
    total_weight_ += weight;
    for (std::size_t e = 0; e < of_epoch_.size(); ++e)
      weighted_sum_[e] += weight * static_cast<double>(std::exchange(of_epoch_[e], 0));
    const double scale = demand_of_unit_ / total_weight_;
    double overload = 0;
    double all_loads = 0;
    for (std::size_t e = 0; e < shares_.weights.size(); ++e) {
      overload += std::max(0.0, scale * weighted_sum_[e] - shares_.weights[e]);
      all_loads += scale * weighted_sum_[e];
    }
    const double margin = (shares_.rounding() + 0x1p-50 * epochs_) * (1 + shares_.resolution + all_loads);
    return shares_.plain_bound() - scale * weighted_sum_.back() + overload + margin;
  }

 private:
  /// Returns the loads. It goes in slices, between which the allowance can end.
  std::vector<Weight> route_batch(std::span<const Vertex> sources) {
    constexpr Offset kEdgesASlice = 1 << 28;
    const Network network = network_.view();
    std::vector<std::uint16_t> lengths(pressures_.size());
    std::ranges::transform(pressures_, lengths.begin(), [](double pressure) {
      return static_cast<std::uint16_t>(1.5 + (kApart - 1) * squashed(pressure));
    });
    const auto resident_lengths = Buffer<std::uint16_t>::upload(engine_.memory(), lengths);
    const auto resident_sources = Buffer<Vertex>::upload(engine_.memory(), sources);
    const auto loads = Buffer<Weight>::zeros(engine_.memory(), of_epoch_.size());
    const Offset slice = kEdgesASlice / network.edges + 1;
    for (Offset first = 0; first < std::ssize(sources); first += slice) {
      const Routing routing{network, resident_lengths.data(), resident_sources.data() + first,
                            std::min(slice, std::ssize(sources) - first), loads.data()};
      allowance_.spend(2.0 * static_cast<double>(routing.count * (network.edges + network.vertices)));
      engine::on_device(engine_, [&](auto& device) { route(device, routing, allowance_.monitor()); });
    }
    return loads.download();
  }

  /// Compares each edge's load with the part of its weight that these sources may use.
  void press(std::span<const Weight> loads, std::span<const Vertex> sources) {
    // An edge whose load swings, as beside a hub, takes shorter steps (AdaGrad). The limit on its pressure
    // lets it come back from either extreme within a few epochs.
    constexpr double kStep = 2;
    constexpr double kWeightOfSwings = 4;
    constexpr double kMostPressure = 8;
    double share = 0;
    for (const Vertex v : sources) share += shares_.out[v];
    for (std::size_t e = 0; e < pressures_.size(); ++e) {
      const double excess = demand_of_unit_ * static_cast<double>(loads[e]) / shares_.weights[e] - share;
      swings_[e] += std::min(excess * excess, 1e100);
      const double step = kStep / std::sqrt(epochs_ + kWeightOfSwings * swings_[e]);
      pressures_[e] = std::clamp(pressures_[e] + step * excess, -kMostPressure, kMostPressure);
    }
    for (std::size_t e = 0; e < of_epoch_.size(); ++e) of_epoch_[e] += loads[e];
  }

  engine::Engine& engine_;
  const Shares& shares_;
  Allowance& allowance_;
  ResidentNetwork network_;
  Seeds seeds_;
  double demand_of_unit_;
  std::vector<Vertex> order_;
  /// For each edge, its overloads so far, of which its length is a rising function.
  std::vector<double> pressures_;
  /// The sum of their squares.
  std::vector<double> swings_;
  /// As Routing::loads: of the present epoch, and summed over the earlier ones with their weights.
  std::vector<Weight> of_epoch_;
  std::vector<double> weighted_sum_;
  double total_weight_ = 0;
  double epochs_ = 0;
};

}  // namespace

bool bound_by_flow(engine::Engine& engine, const Shares& shares, std::uint64_t seed, double precision,
                   Allowance& allowance) {
  if (shares.edges.empty()) return true;
  if (shares.edges.size() > INT32_MAX) return false;
  FlowSearch search(engine, shares, seed, allowance);
  double earlier = HUGE_VAL;
  for (unsigned epoch = 1, calm = 0; !allowance.satisfied(); ++epoch) {
    try {
      search.run_epoch();
    } catch (const runtime::TimeUp&) {
      allowance.offer(search.close_epoch());
      return false;
    }
    const double bound = search.close_epoch();
    allowance.offer(bound);
    if (!std::has_single_bit(epoch)) continue;
    // The bound does not fall steadily, so one small change is not yet the end.
    calm = std::abs(std::exchange(earlier, bound) - bound) < precision ? calm + 1 : 0;
    if (calm == 2) break;
  }
  return true;
}

}  // namespace commdet::analysis

// What clustering and scoring share about layers, signs and bipartite graphs.
#pragma once

#include <cfloat>
#include <cmath>

#include "commdet/cluster.hpp"
#include "runtime/vertex_error.hpp"

namespace commdet::graph {

enum class Sign { negative = -1, either = 0, positive = 1 };

/// Signed modularity is a weighted sum of that of the positive edges, and that of the negative ones taken by
/// their magnitudes. This gives the weight of one, from the totals of both.
inline long double sign_weight(Negative objective, Sign sign, long double positive, long double negative) {
  if (negative == 0 || (sign == Sign::positive && objective == Negative::asymmetric))
    return sign == Sign::positive ? 1 : 0;
  return (sign == Sign::positive ? positive : -negative) / (positive + negative);
}

/// The end of a message on a weight that is refused.
inline std::string why_unfit(double weight) {
  return std::string("; weights must be finite and not negative") +
         (weight < 0 && std::isfinite(weight) ? ", unless the option `negative` is given" : "");
}

/// Totals of weights are kept as long doubles, whose range holds any. But on Apple's processors those are
/// only doubles, and this then throws InvalidInput for a total that is too near their limits.
inline long double checked_total(long double total) {
  if (LDBL_MAX_EXP == DBL_MAX_EXP && total != 0 && (total < 1e-304 || total > 1e304))
    throw InvalidInput("on this system the weights must sum to between 1e-304 and 1e304; scale them");
  return total;
}

/// The weighted degrees of all vertices.
struct Degrees {
  std::vector<long double> out;
  /// Empty for an undirected graph.
  std::vector<long double> in;

  [[nodiscard]] const std::vector<long double>& arriving() const { return in.empty() ? out : in; }
};

/// Layer 0 is the graph itself.
inline double layer_weight(const Options& options, std::size_t layer) {
  return options.layer_weights.empty() ? 1 : options.layer_weights[layer];
}

/// Returns f(), and names a further layer in its error.
template <class F>
auto in_layer(std::size_t layer, const F& f) try {
  return f();
} catch (const runtime::VertexError&) {
  throw;
} catch (const InvalidInput& error) {
  if (layer == 0) throw;
  throw InvalidInput("layers[" + std::to_string(layer - 1) + "]: " + error.what());
}

[[noreturn]] inline void refuse_both_sides(Vertex v) {
  throw runtime::VertexError(v,
                             "is both a source and a target; in a bipartite graph the sources are one side "
                             "and the targets the other, so give the two sides different names");
}

}  // namespace commdet::graph

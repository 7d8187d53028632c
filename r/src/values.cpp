#include "values.hpp"

#include <algorithm>

namespace commdet::r {

std::span<const Vertex> integers_in(SEXP values) {
  if (values == R_NilValue) return {};
  return {cpp11::safe[INTEGER_RO](values), static_cast<std::size_t>(Rf_xlength(values))};
}

std::span<const double> reals_in(SEXP values) {
  if (values == R_NilValue) return {};
  return {cpp11::safe[REAL_RO](values), static_cast<std::size_t>(Rf_xlength(values))};
}

Texts texts_in(SEXP values) {
  std::vector<const char*> texts(Rf_xlength(values));
  cpp11::unwind_protect([&] {
    for (R_xlen_t i = 0; i < std::ssize(texts); ++i) texts[i] = Rf_translateCharUTF8(STRING_ELT(values, i));
  });
  return {texts.begin(), texts.end()};
}

cpp11::sexp to_r(std::span<const Vertex> values) {
  const cpp11::sexp vector = cpp11::safe[Rf_allocVector](INTSXP, std::ssize(values));
  std::ranges::copy(values, INTEGER(vector));
  return vector;
}

cpp11::sexp to_r(std::span<const double> values) {
  const cpp11::sexp vector = cpp11::safe[Rf_allocVector](REALSXP, std::ssize(values));
  std::ranges::copy(values, REAL(vector));
  return vector;
}

cpp11::sexp to_r(std::span<const std::string> values) {
  const cpp11::sexp vector = cpp11::safe[Rf_allocVector](STRSXP, std::ssize(values));
  cpp11::unwind_protect([&] {
    for (R_xlen_t i = 0; i < std::ssize(values); ++i)
      SET_STRING_ELT(vector, i, Rf_mkCharCE(values[i].c_str(), CE_UTF8));
  });
  return vector;
}

cpp11::sexp to_r(std::span<const std::vector<Vertex>> arrays) {
  const cpp11::sexp list = cpp11::safe[Rf_allocVector](VECSXP, std::ssize(arrays));
  for (R_xlen_t i = 0; i < std::ssize(arrays); ++i) SET_VECTOR_ELT(list, i, to_r(arrays[i]));
  return list;
}

GraphView rows_in(const cpp11::list& graph) {
  const std::span<const Vertex> offsets = integers_in(graph["offsets"]);
  const std::span<const Vertex> neighbours = integers_in(graph["neighbours"]);
  const std::span<const double> weights = reals_in(graph["weights"]);
  const auto is_vertex = [&](Vertex v) { return v >= 0 && v < std::ssize(offsets) - 1; };
  // A matrix whose slots were set by hand has not been validated.
  if (offsets.empty() || offsets.front() != 0 || offsets.back() != std::ssize(neighbours) ||
      !std::ranges::is_sorted(offsets) || !std::ranges::all_of(neighbours, is_vertex) ||
      (!weights.empty() && weights.size() != neighbours.size()))
    throw InvalidInput("the slots of the sparse matrix do not fit together; see validObject()");
  return {offsets, neighbours, weights, cpp11::as_cpp<bool>(graph["directed"])};
}

cpp11::writable::list to_r(const Graph& graph) {
  const GraphView view = graph.view();
  if (view.neighbours.size() > INT32_MAX) throw InvalidInput("in R, a graph must have fewer than 2^31 arcs");
  const auto wide_offsets = std::get<0>(view.offsets);
  std::vector<Vertex> offsets(wide_offsets.begin(), wide_offsets.end());
  if (offsets.empty()) offsets.push_back(0);
  const auto weights = std::get<0>(view.weights);
  return cpp11::writable::list({"offsets"_nm = to_r(offsets), "neighbours"_nm = to_r(view.neighbours),
                                "weights"_nm = weights.empty() ? cpp11::sexp() : to_r(weights),
                                "directed"_nm = view.directed});
}

}  // namespace commdet::r

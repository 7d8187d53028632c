// The one routine that R knows, which passes a call on by its name. The library's exceptions come back as
// values, of which R/native.R makes conditions.
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include <map>

#include "calls.hpp"
#include "runtime/vertex_error.hpp"
// This one needs the others of cpp11 before it.
#include <cpp11/declarations.hpp>

namespace commdet::r {
namespace {

cpp11::sexp failure(const char* kind, const std::string& message) {
  cpp11::writable::list fields({"kind"_nm = kind, "message"_nm = message});
  fields.attr("class") = "commdet_failure";
  return static_cast<SEXP>(fields);
}

/// With the name that the call's `names` give the vertex, or else with its number from 1.
std::string restated(const runtime::VertexError& error, Arguments given) {
  const Texts names = texts_in(given["names"]);
  return error.with_name(error.vertex() < std::ssize(names) ? "'" + names[error.vertex()] + "'"
                                                            : std::to_string(error.vertex() + 1));
}

cpp11::sexp call_by_name(const std::string& name, Arguments given) try {
  static const std::map<std::string, cpp11::sexp (*)(Arguments)> calls{
      {"graph_of_edges", graph_of_edges},
      {"is_symmetric", is_symmetric},
      {"evened_weights", evened_weights},
      {"undirected_graph", undirected_graph},
      {"match_matrix_names", match_matrix_names},
      {"note_on_diagonal", note_on_diagonal},
      {"note_on_weights", note_on_weights},
      {"touched", touched},
      {"write_table", write_table},
      {"read_graph_file", read_graph_file},
      {"read_labels_file", read_labels_file},
      {"read_vertices_file", read_vertices_file},
      {"option_names", option_names},
      {"cluster_graph", cluster_graph}};
  return calls.at(name)(given);
} catch (const runtime::VertexError& error) {
  return failure("invalid_input", restated(error, given));
} catch (const InvalidInput& error) {
  return failure("invalid_input", error.what());
} catch (const OutOfMemory& error) {
  return failure("out_of_memory", error.what());
} catch (const std::bad_alloc&) {
  return failure("out_of_memory", "out of memory");
} catch (const DeviceError& error) {
  return failure("device_error", error.what());
} catch (const TimedOut& error) {
  return failure("timed_out", error.what());
} catch (const Error& error) {
  return failure("failed", error.what());
}

SEXP native(SEXP name, SEXP arguments) {
  BEGIN_CPP11
  return call_by_name(cpp11::as_cpp<std::string>(name), arguments);
  END_CPP11
}

}  // namespace
}  // namespace commdet::r

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" attribute_visible void R_init_commdet(DllInfo* library) {
  static const R_CallMethodDef routines[] = {{"native", reinterpret_cast<DL_FUNC>(commdet::r::native), 2},
                                             {}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  R_forceSymbols(library, TRUE);
}

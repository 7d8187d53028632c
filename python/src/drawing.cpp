#include "drawing.hpp"

#if COMMDET_HAS_REPORT
#include "api/words.hpp"
#include "io/write/output.hpp"
#include "report/report.hpp"

namespace commdet::python {
namespace {

template <class T>
std::vector<T> copy_of(nb::handle array) {
  if (array.is_none()) return {};
  const auto given = nb::cast<Given<T>>(array);
  return {given.data(), given.data() + given.size()};
}

std::vector<Transfer> transfers_of(nb::handle pairs) {
  std::vector<Transfer> transfers;
  for (const auto& [from, to] : nb::cast<std::vector<std::tuple<Vertex, Vertex>>>(pairs))
    transfers.push_back({from, to});
  return transfers;
}

/// What the report shows of a Python Result.
Result result_of(nb::handle given) {
  const auto get = [&](const char* name) { return nb::getattr(given, name); };
  Result result;
  result.labels = copy_of<Vertex>(get("labels"));
  result.communities = nb::cast<Vertex>(get("communities"));
  result.modularity = nb::cast<double>(get("modularity"));
  result.quality = nb::cast<double>(get("quality"));
  result.resolution = nb::cast<double>(get("resolution"));
  const bool on_cpu = nb::cast<std::string>(get("backend")) == api::word_for(api::kBackends, Backend::cpu);
  result.backend = on_cpu ? Backend::cpu : Backend::cuda;
  result.timed_out = nb::cast<bool>(get("timed_out"));
  result.proven = get("proven").is(Py_True);
  result.notes = nb::cast<std::vector<std::string>>(get("notes"));
  result.quality_by_step = copy_of<double>(get("quality_by_step"));
  result.confidence = copy_of<double>(get("confidence"));
  if (!get("levels").is_none()) result.levels = to_vectors(get("levels"));
  if (!get("overlapping").is_none()) result.overlapping = to_vectors(get("overlapping"));
  const std::vector<double> cells = copy_of<double>(get("dendrogram"));
  for (std::size_t at = 0; at + 4 <= cells.size(); at += 4) {
    result.dendrogram.push_back({static_cast<std::int64_t>(cells[at]),
                                 static_cast<std::int64_t>(cells[at + 1]), cells[at + 2],
                                 static_cast<Vertex>(cells[at + 3])});
  }
  if (const nb::object changes = get("changes"); !changes.is_none()) {
    result.changes = {nb::cast<std::vector<Vertex>>(changes.attr("appeared")),
                      nb::cast<std::vector<Vertex>>(changes.attr("vanished")),
                      transfers_of(changes.attr("merged")), transfers_of(changes.attr("split"))};
  }
  return result;
}

std::function<std::string(Vertex)> namer_of(nb::handle function) {
  return [function](Vertex number) {
    std::string name;
    with_gil([&] { name = nb::cast<std::string>(function(number)); });
    return name;
  };
}

/// `texts` holds the title, the sentence on how the graph was read, and the names of a vertex and a community
/// as functions.
nb::object draw_result(nb::handle graph, const nb::dict& settings, nb::handle found, const nb::tuple& texts,
                       bool whole_page, const std::stop_source& stop) {
  GivenOptions given(settings);
  const Result result = result_of(found);
  // The report only asks whether there were previous labels.
  if (!found.attr("changes").is_none()) given.options.previous = result.labels;
  double seconds = 0;
  for (const auto [stage, time] : nb::cast<nb::dict>(found.attr("seconds")))
    seconds += nb::cast<double>(time);
  const report::Run run{.title = nb::cast<std::string>(texts[0]),
                        .graph = view_of(graph),
                        .name_of = namer_of(texts[2]),
                        .options = given.options,
                        .result = result,
                        .seconds = seconds,
                        .reading = nb::cast<std::string>(texts[1]),
                        .stop = stop.get_token(),
                        .name_of_community = namer_of(texts[3])};
  return to_text(without_gil([&] {
    // The report trusts its graph, whose arrays are the caller's and may have changed since the call.
    GraphView arcs = run.graph;
    arcs.directed = true;
    static_cast<void>(modularity(arcs, result.labels));
    return whole_page ? report::page(run) : report::picture(run);
  }));
}

nb::object draw_profile(nb::handle entries, std::size_t recommended, const std::vector<std::string>& notes,
                        const std::string& title, const std::string& reading) {
  Profile profile{.recommended = recommended, .notes = notes};
  for (const nb::handle entry : entries) {
    const auto number = [&](const char* name) { return nb::cast<double>(entry.attr(name)); };
    profile.partitions.push_back({.lowest = number("lowest"),
                                  .highest = number("highest"),
                                  .resolution = number("resolution"),
                                  .communities = nb::cast<Vertex>(entry.attr("communities")),
                                  .stability = number("stability"),
                                  .modularity = number("modularity"),
                                  .quality = number("quality"),
                                  .labels = copy_of<Vertex>(entry.attr("labels"))});
  }
  return to_text(report::profile_page(title, profile, reading));
}

/// Raises OSError as Python's own files do.
void write_page(const nb::bytes& path, const std::string& page) try {
  const std::string name(path.c_str(), path.size());
  without_gil([&] {
    write::require_form(name, write::kPageForms);
    write::Output output(name);
    output.put(page);
    output.commit();
  });
} catch (const write::SystemFailure& failure) {
  errno = failure.code;
  PyErr_SetFromErrnoWithFilename(PyExc_OSError, path.c_str());
  throw nb::python_error();
}

}  // namespace

void add_drawing(nb::module_& module) {
  module.attr("has_report") = true;
  module.def("draw_result", draw_result);
  module.def("draw_profile", draw_profile);
  module.def("write_page", write_page);
}

}  // namespace commdet::python
#else
void commdet::python::add_drawing(nb::module_& module) { module.attr("has_report") = false; }
#endif
